"""Running tasks on Dask. Each Dask thread hands its task to a worker process of our own."""

import concurrent.futures
import contextlib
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

from secenv._checks import import_extra
from secenv._version import __version__
from secenv.errors import InputError, SecenvWarning
from secenv.execution.workers import Workers
from secenv.tournament.tasks import Outcome

_PATIENCE = 5  # seconds to wait for a scheduler
_IDLE = 20  # seconds after which a Dask worker takes a silent tournament for dead


class Cluster:
    """The client's side. `files` go to every worker that lacks them."""

    def __init__(self, address: str, files: Iterable[Path]) -> None:
        distributed = import_extra("distributed", "cluster")
        if not re.fullmatch(r"(\w+://)?(\[[\w:]+\]|[\w.-]+):\d+", address):
            raise InputError(f"a scheduler's address is like tcp://host:8786, not {address!r}")
        try:
            self._client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError, OverflowError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address}; start `dask scheduler` and `dask worker`"
            ) from error
        self._run = uuid.uuid4().hex
        self._capacity, self._counted = 0, -1e9
        self._executor = self._client.get_executor(pure=False)
        contents = tuple((str(path), path.read_bytes()) for path in files)
        with _large_is_fine():
            # A task, not scattered data, so that it survives the worker that holds it.
            self._files = self._client.submit(dict, contents, key=f"secenv-files-{self._run}")
        if not self._client.nthreads():
            message = f"the scheduler has no worker yet; start one: dask worker {address}"
            warnings.warn(message, SecenvWarning, stacklevel=1)

    @property
    def capacity(self) -> int:
        if time.monotonic() > self._counted + 2:  # workers come and go
            self._capacity = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return max(self._capacity, 1)

    def submit(self, payload: bytes, limit: float | None) -> concurrent.futures.Future[Outcome]:
        with _large_is_fine():
            arguments = self._run, __version__, self._files, payload, limit
            return self._executor.submit(_on_worker, *arguments)

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            self._executor.shutdown(wait=False)
            if self._client.status == "running":
                self._client.run(_leave, self._run, on_error="ignore", callback_timeout=_PATIENCE)
        self._client.close(timeout=_PATIENCE)


@contextlib.contextmanager
def _large_is_fine() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield


class _Visit:
    """What one tournament keeps on one Dask worker: processes, and copies of its files."""

    def __init__(self, run: str, files: dict[str, bytes]) -> None:
        self.workers, self.busy, self.last_used = Workers(), 0, time.monotonic()
        self.copies = None
        if not all(_holds(Path(name), content) for name, content in files.items()):
            self.copies = Path(tempfile.mkdtemp(prefix="secenv-")).resolve()
            for name, content in files.items():
                copy = self.copies.joinpath(*Path(name).parts[1:])
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
        threading.Thread(target=self._expire, args=(run,), daemon=True).start()

    def _expire(self, run: str) -> None:
        while _visits.get(run) is self:
            time.sleep(1)
            with _lock:
                if not self.busy and time.monotonic() > self.last_used + _IDLE:
                    _leave(run)


_visits: dict[str, _Visit] = {}
_lock = threading.RLock()


def _on_worker(
    run: str, version: str, files: dict[str, bytes], payload: bytes, limit: float | None
) -> Outcome:
    from distributed import get_worker

    if version != __version__:
        raise InputError(f"a worker has secenv {__version__}, not {version}; install the same")
    worker: Any = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with _lock:
        visit = _visits[run] = _visits.get(run) or _Visit(run, files)
        visit.busy += 1
    try:
        return visit.workers.run(payload, limit, visit.copies, lambda: task.state != "cancelled")
    finally:
        with _lock:
            visit.busy -= 1
            visit.last_used = time.monotonic()


def _leave(run: str) -> None:
    with _lock:
        if visit := _visits.pop(run, None):
            visit.workers.close()
            if visit.copies:
                shutil.rmtree(visit.copies, ignore_errors=True)


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False
