"""Showing long work on stderr. A thread does it, so that it goes on while a kernel runs."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator

from secenv._support.grids import printable
from secenv._support.progress import COMPILING, COMPILING_UNSAVED, open_stages
from secenv.report.terminal import console, print_message

_POLL = 0.1
_QUIET = 1.5  # seconds before work counts as long
_LOG_EVERY = 15.0  # seconds between lines where there is no terminal
_NOTES = {
    COMPILING: "compiling, which takes some seconds; later runs reuse the result",
    COMPILING_UNSAVED: (
        "compiling, which takes some seconds; the result cannot be saved, so to spare later runs "
        "the wait, set NUMBA_CACHE_DIR to a folder that can be written"
    ),
}


@contextlib.contextmanager
def showing_progress() -> Iterator[None]:
    """Show the stages that the body opens, unless it is quick."""
    finished = threading.Event()
    show = _draw_bar if sys.stderr.isatty() else _log_lines
    thread = threading.Thread(target=show, args=(finished,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def _note_on_compiling() -> str | None:
    """What to say of the compiling that is under way, if any is."""
    return next((_NOTES[stage.label] for stage in open_stages() if stage.label in _NOTES), None)


def _current() -> tuple[str, float | None, str]:
    """The outermost stage's label and fraction, and what is going on inside it."""
    stages = [stage for stage in open_stages() if stage.label]
    if not stages:
        return "working", None, ""
    inner = [
        f"{stage.label} {stage.fraction:.0%}" if stage.fraction else stage.label
        for stage in stages[1:]
    ]
    return stages[0].label, stages[0].fraction, printable(", ".join(inner))


def _draw_bar(finished: threading.Event) -> None:
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[inner]}", markup=False),
        console=console(stderr=True),
        transient=True,
        redirect_stdout=False,
        auto_refresh=False,
    )
    task = bar.add_task("", total=None, inner="")
    quiet_until = time.monotonic() + _QUIET
    while time.monotonic() < quiet_until and not _note_on_compiling():
        if finished.wait(_POLL):
            return
    with bar:
        while not finished.wait(_POLL):
            label, fraction, inner = _current()
            bar.tasks[0].total = None if fraction is None else 1.0  # without one, the bar pulses
            done = min(fraction or 0, 0.99)  # at its total, the bar would stop its clock
            bar.update(task, description=label, completed=done, inner=inner, refresh=True)


def _log_lines(finished: threading.Event) -> None:
    started, lines, said_compiling = time.monotonic(), 0, False
    while not finished.wait(min(_POLL, _LOG_EVERY)):
        if not said_compiling and (note := _note_on_compiling()):
            print_message(note, "note")
            said_compiling = True
        if (seconds := time.monotonic() - started) >= (lines + 1) * _LOG_EVERY:
            label, fraction, inner = _current()
            done = "under way" if fraction is None else f"{fraction:.0%} done"
            line, lines = f"{done} after {seconds:.0f} s", lines + 1
            print_message(f"{line} ({inner})" if inner else line, label)
