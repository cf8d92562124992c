"""Ending a command on Ctrl-C or SIGTERM, with one line that says so."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Iterator
from types import FrameType

_LABELS = {signal.SIGINT: "interrupted", signal.SIGTERM: "terminated"}
_GRACE = 8.0  # seconds for ending workers and the like, after which we leave without
_DEFAULT_ADVICE = "stopped before the end"
_advice = _DEFAULT_ADVICE


class Stopped(BaseException):
    """Not a `KeyboardInterrupt`, which typer would turn into an exit without a word."""

    def __init__(self, number: signal.Signals) -> None:
        self.number = number


def advise_on_stop(advice: str) -> None:
    """Set what the user is told if the command is stopped from here on."""
    global _advice
    _advice = advice


@contextlib.contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Unwind the body on a signal. A second signal, or a slow unwinding, exits at once."""
    timers: list[threading.Timer] = []

    def stop(number: int, frame: FrameType | None) -> None:
        if timers:  # asked twice
            _leave_at_once(signal.Signals(number))
        # An exception that is raised inside a finaliser or a callback from C is lost.
        timers.append(threading.Timer(_GRACE, _leave_at_once, [signal.Signals(number)]))
        timers[0].daemon = True
        timers[0].start()
        raise Stopped(signal.Signals(number))

    advise_on_stop(_DEFAULT_ADVICE)
    handlers = {}
    for number in _LABELS:
        # A shell starts background jobs with SIGINT ignored, and means it.
        in_main_thread = threading.current_thread() is threading.main_thread()
        if in_main_thread and signal.getsignal(number) is not signal.SIG_IGN:
            handlers[number] = signal.signal(number, stop)
    unraisable_hook = sys.unraisablehook
    sys.unraisablehook = lambda lost: None if timers else unraisable_hook(lost)
    try:
        yield
    except Stopped as stopped:
        _print_line(stopped.number)
        sys.exit(128 + stopped.number)
    finally:
        sys.unraisablehook = unraisable_hook
        for timer in timers:
            timer.cancel()
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _print_line(number: signal.Signals) -> None:
    from secenv.report.terminal import console, print_message

    console(stderr=True).show_cursor()
    print_message(_advice, _LABELS[number])


def _leave_at_once(number: signal.Signals) -> None:
    _print_line(number)
    os._exit(128 + number)
