"""The `secenv` command. Each command imports what it needs when it runs, so `--help` is quick."""

import os
import sys
import warnings
from typing import Annotated, Any

import typer

from secenv._version import __version__
from secenv.cli import (
    check,
    explain,
    new,
    play,
    report,
    reproduce,
    solve,
    strategies,
    tournament,
    train,
)
from secenv.errors import InputError, PluginError, SecenvWarning

app = typer.Typer(
    help="The benchmark for online selection in which the optimum is known.",
    epilog="Start with: secenv tournament q2j2k2",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    tournament.tournament,
    solve.solve,
    explain.explain,
    train.train,
    strategies.strategies,
    check.check,
    new.new,
    report.report,
    play.play,
    reproduce.reproduce,
):
    app.command()(_command)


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
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    try:
        try:
            app(prog_name="secenv")
        except SystemExit as ending:
            # typer and rich both exit with 1 on a closed pipe, and 1 means that a strategy failed.
            if isinstance(ending.__context__, BrokenPipeError):
                raise ending.__context__ from None
            raise
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    except (InputError, OSError, MemoryError) as error:
        from secenv.report.terminal import warn

        if isinstance(error, OSError) and error.filename:
            warn(f"{error.filename}: {error.strerror}; check the path and its rights", "error")
        else:
            warn(str(error) or "out of memory; lower the size of the problem", "error")
        sys.exit(1 if isinstance(error, PluginError) else 2)


def _show_warning(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
    from secenv.report.terminal import warn

    warn(message if issubclass(category, SecenvWarning) else f"{category.__name__}: {message}")
