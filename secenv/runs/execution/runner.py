"""Running items here, in workers or on a cluster, and handing back their outcomes in order."""

import collections
import concurrent.futures
import dataclasses
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeVar

import cloudpickle

from secenv._support.blame import describe_error
from secenv._support.progress import stage
from secenv.runs.execution.cluster import Cluster
from secenv.runs.execution.reads import Recorded, recorded
from secenv.runs.execution.store import Store
from secenv.runs.execution.work import Failure, Outcome, Value, WorkItem, attempt
from secenv.runs.execution.workers import Job, Workers

Owner = TypeVar("Owner")
_AHEAD = 16  # outcomes held for each worker while an earlier item is still running


@dataclasses.dataclass(eq=False)
class _Started(Generic[Owner, Value]):
    """An item that waits in line until its outcome, and all before it, are known."""

    owner: Owner
    item: WorkItem[Value]
    outcome: Outcome[Value] | None = None


class Runner:
    """Runs isolated items on `jobs` processes, or on `cluster` once that is set.

    `warm_up` runs in a worker before any item with a timeout. With a `store`, finished items
    are saved, and saved ones are not run again.
    """

    def __init__(
        self, jobs: int = 1, warm_up: Callable[[], None] | None = None, threads: int = 1
    ) -> None:
        self.cluster: Cluster | None = None
        self.store: Store | None = None
        self._jobs, self._threads_an_item = jobs, threads
        self._warm_up = cloudpickle.dumps((warm_up, ())) if warm_up else None
        self._workers = Workers()
        self._threads = concurrent.futures.ThreadPoolExecutor(jobs)

    @property
    def capacity(self) -> int:
        """How many items can run at once."""
        return self.cluster.capacity if self.cluster else self._jobs

    def run(
        self, items: Iterable[tuple[Owner, WorkItem[Value]]]
    ) -> Iterator[tuple[Owner, Outcome[Value]]]:
        """Yield each item's outcome with its owner, in order. A stopped budget's are dropped."""
        pending = (_Started(owner, item) for owner, item in items if not item.budget.stopped)
        line: collections.deque[_Started[Owner, Value]] = collections.deque()
        running: dict[concurrent.futures.Future[Outcome[Value]], _Started[Owner, Value]] = {}
        with stage("") as progress:
            while True:
                room = len(running) < self.capacity and len(line) < _AHEAD * self.capacity
                if room and (started := next(pending, None)):
                    line.append(started)
                    progress.label = line[0].item.label
                    if future := self._start(started):
                        running[future] = started
                elif running:
                    progress.label = line[0].item.label
                    for future in concurrent.futures.wait(running, 0.2, "FIRST_COMPLETED").done:
                        outcome = self.cluster.outcome(future) if self.cluster else future.result()
                        self._finish(running.pop(future), outcome)
                elif not line:
                    return
                while line and (first := line[0].outcome):
                    yield line.popleft().owner, first

    def run_one(self, item: WorkItem[Value]) -> Outcome[Value]:
        ((_, outcome),) = self.run([(None, item)])
        return outcome

    def close(self) -> None:
        """End the workers, and leave the cluster."""
        self._workers.close()
        self._threads.shutdown(cancel_futures=True)
        if self.cluster:
            self.cluster.close()

    def _start(
        self, started: _Started[Any, Value]
    ) -> concurrent.futures.Future[Outcome[Value]] | None:
        """Returns a future, unless the item has its outcome already."""
        item = started.item
        if self.store and item.saving and (saved := self.store.load(item.saving)):
            started.outcome = item.budget.charge(saved)
            return None
        if not item.isolated:
            self._finish(started, attempt(item.function, *item.args))
            return None
        try:
            call = cloudpickle.dumps((recorded, (item.function, *item.args)))
        except Exception as error:
            hint = "give a factory that builds it, or run with one job and no timeout"
            message = f"it cannot be sent to a worker ({describe_error(error)}); {hint}"
            self._finish(started, Outcome(None, Failure.RAISED, message))
            return None
        job = Job(call, item.budget.remaining, self._warm_up, self._threads_an_item)
        return (
            self.cluster.submit(job)
            if self.cluster
            else self._threads.submit(self._workers.run, job)
        )

    def _finish(self, started: _Started[Any, Value], outcome: Outcome[Value]) -> None:
        if isinstance(answer := outcome.value, Recorded):
            outcome = dataclasses.replace(outcome, value=answer.value, reads=answer.reads)
        if self.store and started.item.saving:
            self.store.save(started.item.saving, outcome)
        started.outcome = started.item.budget.charge(outcome)
