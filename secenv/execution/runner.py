"""Running tasks here, in workers or on a cluster, and handing back their outcomes in order."""

import collections
import concurrent.futures
import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

import cloudpickle

from secenv._support.blame import describe_error
from secenv.errors import InputError
from secenv.execution.cluster import Cluster
from secenv.execution.store import Store
from secenv.execution.workers import Workers
from secenv.tournament.tasks import Outcome, Value, attempt

_AHEAD = 16  # outcomes held for each worker while an earlier task is still running


@dataclasses.dataclass
class Budget:
    """The seconds that one strategy's code may take on one problem, over all its tasks."""

    seconds: float | None = None
    spent: float = 0.0
    stopped: bool = False

    def charge(self, outcome: Outcome) -> Outcome:
        self.spent += outcome.seconds
        late = self.seconds is not None and self.spent > self.seconds
        if outcome.kind == "late" or (late and outcome.kind == "ok"):
            hint = "raise the timeout, or lower its episodes"
            outcome = Outcome("late", {}, f"it ran past the timeout of {self.seconds:g} s; {hint}")
        self.stopped |= outcome.kind != "ok"
        return outcome


@dataclasses.dataclass(eq=False)
class Task:
    """`function(*args)`. With a `key`, its outcome is kept if it took `worth` seconds or more."""

    function: Callable[..., Value]
    args: tuple[Any, ...]
    isolated: bool
    then: Callable[[Outcome], None]
    budget: Budget = dataclasses.field(default_factory=Budget)
    key: str | None = None
    worth: float = 0.0
    outcome: Outcome | None = None


class Runner:
    def __init__(
        self, jobs: int = 1, store: Store | None = None, tick: Callable[[], None] = lambda: None
    ) -> None:
        self.cluster: Cluster | None = None
        self.store = store
        self._jobs, self._tick = jobs, tick
        self._workers = Workers()
        self._threads = concurrent.futures.ThreadPoolExecutor(jobs)

    @property
    def capacity(self) -> int:
        return self.cluster.capacity if self.cluster else self._jobs

    def run(self, tasks: Iterable[Task]) -> None:
        """Call each task's `then`, in order. Those of a stopped budget are dropped."""
        pending = (task for task in tasks if not task.budget.stopped)
        line: collections.deque[Task] = collections.deque()
        running: dict[concurrent.futures.Future[Outcome], Task] = {}
        while True:
            room = len(running) < self.capacity and len(line) < _AHEAD * self.capacity
            if room and (task := next(pending, None)):
                line.append(task)
                if future := self._start(task):
                    running[future] = task
            elif running:
                for future in concurrent.futures.wait(running, 0.2, "FIRST_COMPLETED").done:
                    self._finish(running.pop(future), self._result(future))
            elif not line:
                return
            while line and (outcome := line[0].outcome):
                line.popleft().then(outcome)
            self._tick()

    def close(self) -> None:
        self._workers.close()
        self._threads.shutdown(cancel_futures=True)
        if self.cluster:
            self.cluster.close()

    def _start(self, task: Task) -> concurrent.futures.Future[Outcome] | None:
        if self.store and task.key and (saved := self.store.get(task.key)):
            task.outcome = task.budget.charge(saved)
            return None
        if not task.isolated:
            self._finish(task, attempt(task.function, *task.args))
            return None
        try:
            payload = cloudpickle.dumps((task.function, task.args))
        except Exception as error:
            hint = "give a factory that builds it, or run with one job and no timeout"
            message = f"it cannot be sent to a worker ({describe_error(error)}); {hint}"
            self._finish(task, Outcome("failed", {}, message))
            return None
        limit = task.budget.seconds and task.budget.seconds - task.budget.spent
        if self.cluster:
            return self.cluster.submit(payload, limit)
        return self._threads.submit(self._workers.run, payload, limit)

    def _result(self, future: concurrent.futures.Future[Outcome]) -> Outcome:
        try:
            return future.result()
        except (Exception, concurrent.futures.CancelledError) as error:
            if not self.cluster:
                raise
            if type(error).__name__ == "KilledWorker":
                return Outcome("crashed", {}, "every Dask worker that ran it died")
            raise InputError(
                f"the Dask cluster failed ({describe_error(error)}); check that the scheduler is up "
                "and that every worker has secenv, then run again"
            ) from error

    def _finish(self, task: Task, outcome: Outcome) -> None:
        kept = outcome.kind == "ok" and outcome.seconds >= task.worth
        if self.store and task.key and kept and "frozen" not in outcome.value:
            self.store.put(task.key, outcome)
        task.outcome = task.budget.charge(outcome)
