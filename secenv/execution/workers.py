"""Worker processes, so that a strategy that hangs or dies takes nothing else with it.

Each has an executor to itself: killing one worker of a shared pool would break the pool.
"""

import concurrent.futures
import contextlib
import ctypes
import dataclasses
import functools
import multiprocessing
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cloudpickle

from secenv.loading.entrant import Entry
from secenv.policies import Rule
from secenv.problem import Problem
from secenv.tournament import tasks
from secenv.tournament.tasks import Outcome

# One thread and one hash seed, or figures could depend on the machine and the process.
_ENVIRONMENT = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_ENVIRONMENT |= {"PYTHONHASHSEED": "0", "PYTHONIOENCODING": ":backslashreplace"}
_POLL = 0.1


class Workers:
    """As many processes as there are calls to `run` at once, started when first needed."""

    def __init__(self) -> None:
        self._idle: list[Any] = []
        self._closed = False

    def run(
        self,
        payload: bytes,
        limit: float | None,
        copies: Path | None = None,
        wanted: Callable[[], bool] = lambda: True,
    ) -> Outcome:
        """Run a pickled (function, args). A crash gets a second try: it may not be to blame."""
        outcome = self._try(payload, limit, copies, wanted)
        return self._try(payload, limit, copies, wanted) if outcome.kind == "crashed" else outcome

    def close(self) -> None:
        """End the idle workers. The busy ones are ended by the calls that wait for them."""
        self._closed = True
        while self._idle:
            self._idle.pop().shutdown(kill_workers=True)

    def _try(
        self, payload: bytes, limit: float | None, copies: Path | None, wanted: Callable[[], bool]
    ) -> Outcome:
        import loky

        def wait(future: Any, limit: float | None) -> Any:
            deadline = time.monotonic() + (float("inf") if limit is None else limit)
            while not concurrent.futures.wait([future], _POLL).done:
                if self._closed or time.monotonic() > deadline or not wanted():
                    raise TimeoutError
            return future.result()

        executor = None
        try:
            try:
                executor = self._idle.pop()
            except IndexError:
                # Dask's workers are daemons, which may start no process; ours end with them.
                multiprocessing.current_process().daemon = False
                executor = loky.ProcessPoolExecutor(
                    1, initializer=_start, initargs=(os.getpid(),), env=_ENVIRONMENT
                )
            if limit is not None:
                wait(executor.submit(_warm_up), None)
            outcome = wait(executor.submit(_call, payload, copies), limit)
            self._idle.append(executor)
            executor = None
            return outcome
        except TimeoutError:
            return Outcome("late", {})
        except loky.BrokenProcessPool as error:
            code = re.search(r"\{(\w+\(-?\d+\))\}", str(error))
            return Outcome("crashed", {}, f"its process died{f' with {code[1]}' if code else ''}")
        finally:
            if executor:
                executor.shutdown(kill_workers=True)
            if self._closed:
                self.close()


def _start(parent: int) -> None:
    from loky import process_executor

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    # loky would take importing torch for a leak, and restart us.
    process_executor._MAX_MEMORY_LEAK_SIZE = sys.maxsize
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # die with the parent, even inside C code
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    import psutil

    with contextlib.suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


@functools.cache
def _warm_up() -> None:
    """Load what every task needs, so that it does not count against a timeout."""
    problem = Problem(2)
    entry = Entry("one-over-e", Path.cwd(), options={"fraction": 0.5})
    frozen = tasks.Frozen(Rule(bool), [])
    tasks.attempt(tasks.prepare, entry, problem, 0, 0, True)
    tasks.attempt(tasks.prepare, Entry("aosp", entry.base), problem, 0, 0, True)
    tasks.play_code(entry, problem, 0, frozen, 0, 1)


def _call(payload: bytes, copies: Path | None) -> Outcome:
    def unpack() -> tasks.Value:
        function, args = cloudpickle.loads(payload)
        here = [dataclasses.replace(a, copies=copies) if isinstance(a, Entry) else a for a in args]
        return function(*here)

    return tasks.attempt(unpack, in_worker=True)
