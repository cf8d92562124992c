"""Ending a learner at its timeout, from inside its own process, so that its line can be named."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator
from typing import Any


class TimedOut(BaseException):
    """Raised wherever the learner is."""


@contextlib.contextmanager
def alarm(seconds: float | None) -> Iterator[None]:
    """If this cannot stop the learner, as inside C code, its worker is killed a little later."""
    if seconds is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    # Windows has no SIGALRM, and there SIGINT alone ends a sleep. Workers have no other use for it.
    number = getattr(signal, "SIGALRM", signal.SIGINT)
    expired = threading.Event()

    def send() -> None:
        expired.set()
        if os.name == "nt":  # where os.kill would end the process
            signal.raise_signal(number)
        else:  # where raise_signal would wake only the timer's thread
            os.kill(os.getpid(), number)

    def ring(number: int, frame: Any) -> None:
        if expired.is_set():
            raise TimedOut

    with contextlib.ExitStack() as stack:
        stack.callback(signal.signal, number, signal.signal(number, ring))
        if hasattr(signal, "SIGALRM"):  # it needs no thread, which a learner's fork would not have
            expired.set()
            signal.setitimer(signal.ITIMER_REAL, seconds)
            stack.callback(signal.setitimer, signal.ITIMER_REAL, 0)
        else:
            timer = threading.Timer(seconds, send)
            timer.start()
            stack.callback(timer.join)
            stack.callback(timer.cancel)
        yield
