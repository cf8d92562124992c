"""The `secenv` command. Each command imports what it needs when it runs, so `--help` is quick."""

import importlib
import os
import sys
import warnings
from typing import Annotated, Any

import typer

from secenv._support.files import is_disk_full
from secenv._version import __version__
from secenv.cli._signals import stopping_on_signals
from secenv.cli._stdout import closed_stdout_as_broken_pipe
from secenv.errors import InputError, PluginError, SecenvNote, SecenvWarning

# In the order of --help. Each is a module here, with a function of the same name.
_COMMANDS = (
    *("tournament", "solve", "advise", "suite", "explain", "grade", "train", "strategies"),
    *("check", "new", "report", "play", "reproduce"),
)

app = typer.Typer(
    help="Secretary problems: find the best rule, score a strategy, or benchmark a learner.",
    epilog="Start with: secenv tournament q2j2k2",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in _COMMANDS:
    app.command()(getattr(importlib.import_module(f"secenv.cli.{_name}"), _name))


def _version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"secenv {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command. Errors and warnings become single lines on stderr."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    try:
        with stopping_on_signals(), closed_stdout_as_broken_pipe():
            _run_app()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    except (InputError, OSError, MemoryError) as error:
        from secenv.report.terminal import print_message

        if is_disk_full(error):
            _drop_unwritable_output()
        print_message(_error_line(error), "error")
        sys.exit(1 if isinstance(error, PluginError) else 2)


def _run_app() -> None:
    try:
        app(prog_name="secenv")
    except SystemExit as ending:
        # typer and rich both exit with 1 on a closed pipe, and 1 means that a strategy failed.
        if isinstance(ending.__context__, BrokenPipeError):
            raise ending.__context__ from None
        raise
    finally:
        sys.stdout.flush()


def _drop_unwritable_output() -> None:
    """If stdout takes no more, Python's last flush would fail too, with a traceback."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def _error_line(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; lower the size of the problem"
    if not isinstance(error, OSError):
        return str(error)
    where = f"{error.filename}: " if error.filename else ""
    if is_disk_full(error):
        hint = "free some space on that disk, then run it again; work that was saved is kept"
        return f"{where}{error.strerror}; {hint}"
    return f"{where}{error.strerror}; check the path and its rights" if where else str(error)


def _show_warning(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
    from secenv.report.terminal import print_message

    if issubclass(category, SecenvNote):
        print_message(message, "note")
    elif issubclass(category, SecenvWarning):
        print_message(message)
    else:
        print_message(f"{category.__name__}: {message}")
