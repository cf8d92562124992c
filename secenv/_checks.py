"""Checks of arguments. Each error names the cause and the fix."""

import contextlib
import difflib
import importlib
import math
import numbers
from collections.abc import Collection, Iterable, Iterator
from types import ModuleType
from typing import Any

from secenv.errors import InputError, MissingExtra


@contextlib.contextmanager
def errors_prefixed(where: str) -> Iterator[None]:
    """Say `where` the body's bad input is, unless that is empty."""
    try:
        yield
    except InputError as error:
        if not where:
            raise
        raise InputError(f"{where}: {error}") from None


def unknown_name_message(what: str, name: object, valid: Iterable[str]) -> str:
    """A message for a name that is not among `valid`, with the nearest that is."""
    names = {option.lower(): option for option in valid}
    if close := difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.55):
        return f"unknown {what} {name!r}; did you mean {names[close[0]]!r}?"
    if not names:
        return f"unknown {what} {name!r}; there are none, so remove it"
    shown = ", ".join(list(names.values())[:12]) + (", ..." if len(names) > 12 else "")
    return f"unknown {what} {name!r}; choose from {shown}"


def require_choice(what: str, value: Any, valid: Collection[str]) -> str:
    if not isinstance(value, str) or value not in valid:
        raise InputError(unknown_name_message(what, value, valid))
    return value


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def require_int(name: str, value: Any, low: int, high: float = math.inf, hint: str = "") -> int:
    """`value` as an int. People write 1e6 and 100.0 for whole numbers, so those pass."""
    if not is_number(value) or value in (math.inf, -math.inf) or value % 1 != 0:
        quotes = " without quotes" if isinstance(value, str) else ""
        raise InputError(f"{name} must be a whole number{quotes}, not {value!r}")
    if value < low:
        raise InputError(f"{name} must be at least {low}, not {value!r}")
    if value > high:
        shown = f"{int(value):,}" if value < 1e21 else "that many"
        raise InputError(f"{name} must be at most {high:,}, not {shown}; {hint or 'lower it'}")
    return int(value)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtra(
            f"{error.name} is not installed; in your clone of secenv, "
            f'run: pip install ".[{extra}]"  (the extra secretary-env[{extra}])'
        ) from error
