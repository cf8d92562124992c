"""Worker processes, so that an item that hangs or dies takes nothing else with it.

They are plain subprocesses. The usual pools break when one worker is killed, and either run the
user's main script again or start Python with the working folder on its path.
"""

import concurrent.futures
import contextlib
import dataclasses
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from secenv._support.imports import search_path_for_workers
from secenv.runs.execution.work import Failure, Outcome
from secenv.runs.execution.worker_process import READY, Request, send

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from secenv.runs.execution.worker_process import serve; serve()"
)
# One thread and one hash seed, or figures could depend on the machine and the process.
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",  # Apple's Accelerate
)
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "PYTHONIOENCODING": ":backslashreplace"}
_POLL = 0.1
_FIRST_WINDOWS_ERROR = 0xC0000000  # exit codes from here on are the system's, not the program's


@dataclasses.dataclass(frozen=True)
class Job:
    """A pickled (function, args), and the seconds that it may take.

    `warm_up` is another such call. It loads what items need, so that this is not timed.
    `threads` is for numerical libraries, and the same for all jobs of one `Workers`.
    """

    call: bytes
    seconds: float | None = None
    warm_up: bytes | None = None
    threads: int = 1


class Workers:
    """As many processes as there are calls to `run` at once, started when first needed."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._closed = False

    def run(
        self, job: Job, copies: Path | None = None, wanted: Callable[[], bool] = lambda: True
    ) -> Outcome[Any]:
        """A crash gets a second try, since the item may not be to blame."""
        outcome = self._run_once(job, copies, wanted)
        if outcome.failure is Failure.CRASHED and not self._closed:
            return self._run_once(job, copies, wanted)
        return outcome

    def close(self) -> None:
        """End the idle workers. The busy ones are ended by the calls that wait for them."""
        self._closed = True
        with contextlib.suppress(IndexError):  # other threads may empty the list too
            while True:
                self._idle.pop().kill()

    def _run_once(self, job: Job, copies: Path | None, wanted: Callable[[], bool]) -> Outcome[Any]:
        def still_wanted() -> bool:
            return not self._closed and wanted()

        try:
            worker = self._idle.pop()
        except IndexError:
            worker = _Worker(job.threads)
        try:
            if job.seconds is not None and job.warm_up:
                worker.ask(Request(job.warm_up), None, still_wanted)
            outcome = worker.ask(Request(job.call, copies), job.seconds, still_wanted)
        except BaseException:
            worker.kill()
            raise
        if outcome.failure in (Failure.CRASHED, Failure.TIMED_OUT):
            worker.kill()
        else:
            self._idle.append(worker)
        if self._closed:
            self.close()
        return outcome


class _Worker:
    """One process, and the thread that talks to it."""

    def __init__(self, threads: int) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *search_path_for_workers()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ENVIRONMENT | dict.fromkeys(_THREAD_VARIABLES, str(threads)),
            # Out of Ctrl-C's reach, and one group with its own children: on POSIX, and on Windows.
            start_new_session=hasattr(os, "killpg"),
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        # Pipes have no portable timeout, so a thread talks to the process while we keep time.
        self._thread = concurrent.futures.ThreadPoolExecutor(1)
        self._thread.submit(self._wait_until_ready)

    def ask(
        self, request: Request, seconds: float | None, wanted: Callable[[], bool]
    ) -> Outcome[Any]:
        """The outcome of one request. It times out after `seconds`, or once it is not `wanted`."""
        deadline = time.monotonic() + (float("inf") if seconds is None else seconds)
        answer = self._thread.submit(self._exchange, request)
        while not concurrent.futures.wait([answer], _POLL).done:
            if self._process.poll() is not None:
                return self._crash()
            if time.monotonic() > deadline or not wanted():
                return Outcome(None, Failure.TIMED_OUT)
        try:
            outcome = answer.result()
        except (EOFError, OSError, pickle.UnpicklingError):
            return self._crash()
        if isinstance(outcome, OSError):
            raise outcome
        return outcome

    def kill(self) -> None:
        _kill_with_children(self._process)
        self._process.wait()
        self._thread.submit(self._close_pipes)
        self._thread.shutdown(wait=False)

    def _wait_until_ready(self) -> None:
        assert self._process.stdout
        while self._process.stdout.readline() not in (READY, b""):
            pass

    def _exchange(self, request: Request) -> Outcome[Any] | OSError:
        assert self._process.stdin
        assert self._process.stdout
        send(self._process.stdin, request)
        return pickle.load(self._process.stdout)

    def _close_pipes(self) -> None:
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                assert pipe
                pipe.close()

    def _crash(self) -> Outcome[Any]:
        try:
            code = self._process.wait(5)
        except subprocess.TimeoutExpired:
            return Outcome(None, Failure.CRASHED, "its process stopped answering")
        return Outcome(None, Failure.CRASHED, f"its process died with {_cause_of_death(code)}")


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError):  # it is gone already, or there is no taskkill
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            # By its full path, since Windows would look in the working folder first.
            taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
            subprocess.run([taskkill, "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    with contextlib.suppress(OSError):
        process.terminate()  # which on Windows cannot be refused


def _cause_of_death(code: int) -> str:
    if code >= _FIRST_WINDOWS_ERROR:
        return f"STATUS(0x{code:X})"
    name = {-number: number.name for number in signal.Signals}.get(code, "EXIT")
    return f"{name}({code})"
