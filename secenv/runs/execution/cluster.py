"""Running tasks on Dask. Each Dask thread hands its task to a worker process of our own."""

import concurrent.futures
import contextlib
import dataclasses
import logging
import math
import re
import shutil
import tempfile
import threading
import time
import uuid
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import cloudpickle

from secenv._support.blame import describe_error
from secenv._support.checks import import_extra
from secenv._support.foreign_paths import loads_with_native_paths
from secenv._version import __version__
from secenv.errors import InputError, SecenvWarning
from secenv.runs.execution.work import Failure, Outcome
from secenv.runs.execution.workers import Job, Workers

_PATIENCE = 5  # seconds to wait for a scheduler
_IDLE = 20  # seconds after which a Dask worker takes a silent client for dead


class Cluster:
    """The client's side. `files` go to every worker that lacks them.

    Whatever may hold a path travels as our own pickle, since the other side may be another system.
    """

    def __init__(self, address: str, files: Iterable[Path]) -> None:
        distributed = import_extra("distributed", "cluster")
        if not re.fullmatch(r"(\w+://)?(\[[\w:]+\]|[\w.-]+):\d+", address):
            raise InputError(f"a scheduler's address is like tcp://host:8786, not {address!r}")
        self._address, self._run = address, uuid.uuid4().hex
        self._capacity, self._counted_at = 0, -math.inf
        with contextlib.ExitStack() as closing:
            closing.enter_context(_without_dask_logs())
            try:
                self._client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
            except (OSError, ValueError, OverflowError) as error:
                hint = "start `dask scheduler` and `dask worker`"
                raise InputError(f"no Dask scheduler answers at {address}; {hint}") from error
            closing.callback(self._disconnect)
            contents = tuple((cloudpickle.dumps(path), path.read_bytes()) for path in files)
            with self._talking_to_the_scheduler():
                self._executor = self._client.get_executor(pure=False)
                # A task, not scattered data, so that it survives the worker that holds it.
                self._files = self._client.submit(dict, contents, key=f"secenv-files-{self._run}")
                if not self._client.nthreads():
                    message = f"the scheduler has no worker yet; start one: dask worker {address}"
                    warnings.warn(message, SecenvWarning, stacklevel=1)
            self._closing = closing.pop_all()

    @property
    def capacity(self) -> int:
        """The threads of all Dask workers, counted at most two seconds ago; at least 1."""
        if time.monotonic() > self._counted_at + 2:  # workers come and go
            with self._talking_to_the_scheduler():
                self._capacity = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return max(self._capacity, 1)

    def submit(self, job: Job) -> concurrent.futures.Future[Any]:
        with self._talking_to_the_scheduler():
            # As a tuple, since Dask would look inside a dataclass.
            arguments = self._run, __version__, self._files, *dataclasses.astuple(job)
            return self._executor.submit(_run_on_worker, *arguments)

    def outcome(self, future: concurrent.futures.Future[Any]) -> Outcome[Any]:
        """The outcome of a future that is done."""
        from distributed import KilledWorker

        with self._talking_to_the_scheduler():
            try:
                return loads_with_native_paths(future.result())
            except KilledWorker:
                return Outcome(None, Failure.CRASHED, "every Dask worker that ran it died")

    def close(self) -> None:
        self._closing.close()

    def _disconnect(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            self._executor.shutdown(wait=False)
            if self._client.status == "running":
                self._client.run(
                    _end_visit, self._run, on_error="ignore", callback_timeout=_PATIENCE
                )
        with contextlib.suppress(Exception):
            self._client.close(timeout=_PATIENCE)

    @contextlib.contextmanager
    def _talking_to_the_scheduler(self) -> Iterator[None]:
        """Turn whatever Dask raises into one line."""
        from distributed.comm import CommClosedError

        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                yield
        except (InputError, SecenvWarning):
            raise
        except (Exception, concurrent.futures.CancelledError) as error:
            lost = isinstance(error, CommClosedError | concurrent.futures.CancelledError)
            if lost or self._client.status != "running":
                raise InputError(
                    f"lost the Dask scheduler at {self._address}; start it again, and then this "
                    "run, which resumes if it has --out"
                ) from error
            raise InputError(
                f"the Dask cluster failed ({describe_error(error)}); check that the scheduler is "
                "up and that every worker has secenv, then run again"
            ) from error


@contextlib.contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Dask logs pages of tracebacks for a lost scheduler, which we report in a line."""
    logger = logging.getLogger("distributed")
    loggers = [logger, *map(logger.getChild, ("client", "batched", "core", "comm", "utils"))]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


class _Visit:
    """What one client keeps on one Dask worker: processes, and copies of its files."""

    def __init__(self, run: str, pickled_files: dict[bytes, bytes]) -> None:
        self.workers, self.busy, self.last_used = Workers(), 0, time.monotonic()
        self.copies = None
        files = {loads_with_native_paths(path): content for path, content in pickled_files.items()}
        if not all(_has_content(path, content) for path, content in files.items()):
            self.copies = Path(tempfile.mkdtemp(prefix="secenv-")).resolve()
            for path, content in files.items():
                copy = self.copies.joinpath(*path.parts[1:])
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
        threading.Thread(target=self._expire, args=(run,), daemon=True).start()

    def _expire(self, run: str) -> None:
        while _visits.get(run) is self:
            time.sleep(1)
            with _lock:
                if not self.busy and time.monotonic() > self.last_used + _IDLE:
                    _end_visit(run)


_visits: dict[str, _Visit] = {}
_lock = threading.RLock()


def _run_on_worker(run: str, version: str, files: dict[bytes, bytes], *job: Any) -> bytes:
    from distributed import get_worker

    if version != __version__:
        raise InputError(f"a worker has secenv {__version__}, not {version}; install the same")
    worker: Any = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with _lock:
        visit = _visits[run] = _visits.get(run) or _Visit(run, files)
        visit.busy += 1
    try:
        outcome = visit.workers.run(Job(*job), visit.copies, lambda: task.state != "cancelled")
        return cloudpickle.dumps(outcome)
    finally:
        with _lock:
            visit.busy -= 1
            visit.last_used = time.monotonic()


def _end_visit(run: str) -> None:
    with _lock:
        if visit := _visits.pop(run, None):
            visit.workers.close()
            if visit.copies:
                shutil.rmtree(visit.copies, ignore_errors=True)


def _has_content(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False
