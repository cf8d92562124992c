"""What several commands have in common."""

import contextlib
import ctypes
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from secenv._support.checks import parse_float
from secenv.errors import InputError

if TYPE_CHECKING:
    from secenv.config.plan import Plan
    from secenv.plugins.entrant import Entrant


def parse_number(text: str) -> float:
    """A flag's number, as people type it: 100000, 100_000 or 1e5."""
    for parse in (int, parse_float):
        with contextlib.suppress(ValueError):
            return parse(str(text))
    raise typer.BadParameter(f"{text!r} is not a plain number; write one like 0.5, 100000 or 1e5")


def number_option(*names: str, help: str, metavar: str = "N") -> Any:
    """A flag whose value is read by `parse_number`."""
    return typer.Option(*names, help=help, parser=parse_number, metavar=metavar)


CONFIG_HELP = (
    "Take the problem from this TOML file, from a config that comes with secenv such as q2j2k2, "
    "or from a task of the suite."
)
_STRATEGY = "Give a name from `secenv strategies`, file.py:object, module:object, or a model file."
Config = Annotated[str, typer.Argument(help=CONFIG_HELP)]
Strategy = Annotated[str, typer.Argument(help=f"Choose the strategy. {_STRATEGY}")]
Strategies = Annotated[
    list[str] | None,
    typer.Option(
        "--strategy",
        "-s",
        metavar="STRATEGY",
        help=f"Add a strategy to those that play. {_STRATEGY} Repeat the flag to add more.",
    ),
]
Plugins = Annotated[
    list[str] | None,
    typer.Option(
        "--plugin",
        metavar="FILE",
        help="Load more strategies or learners from this Python file or module. "
        "Repeat the flag to load several.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def parse_strategy(text: str) -> Any:
    """A strategy on the command line: its name, or an inline table as in a config."""
    return parse_inline_table(text, """'{use = "ppo.zip", skip = true}'""")


def parse_inline_table(text: str, example: str) -> Any:
    """`text` as a TOML table if it starts like one, and else as it is."""
    if not text.lstrip().startswith("{"):
        return text
    import tomllib

    from secenv.config.toml_file import parse_toml

    try:
        return parse_toml(f"item = {text}")["item"]
    except tomllib.TOMLDecodeError:
        raise InputError(f"cannot read {text}; write it like {example}") from None


def named_entrant(text: str, plan: "Plan | None", plugins: list[str] | None) -> "Entrant":
    """The strategy that `text` names. An entrant of the config comes first, with its options."""
    import dataclasses

    from secenv.plugins.entrant import parse_entrant, with_unique_names
    from secenv.plugins.paths import find_plugins

    listed = with_unique_names(plan.entrants) if plan and plan.entrants else []
    entrant = next((entrant for entrant in listed if entrant.name == text), None)
    if entrant is None:
        (entrant,) = with_unique_names([parse_entrant(parse_strategy(text), Path.cwd())])
    found = (plan.plugins if plan else ()) + find_plugins(plugins or (), Path.cwd())
    return dataclasses.replace(entrant, plugins=found)


def print_json(data: Any) -> None:
    typer.echo(json.dumps(data, allow_nan=False))


@contextlib.contextmanager
def working() -> Iterator[None]:
    """For a command's work: progress is shown, and whatever is printed goes to stderr."""
    from secenv.report.progress import showing_progress

    with _stdout_to_stderr(), showing_progress():
        yield


@contextlib.contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Keep whatever other people's code prints, even from C, out of our results."""
    sys.stdout.flush()
    saved, stream = os.dup(1), sys.stdout
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        stream.flush()
        with contextlib.suppress(OSError, TypeError, AttributeError):
            ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
