"""Checks of arguments. Each error names the cause and the fix."""

import contextlib
import difflib
import importlib
import math
import numbers
import re
from collections.abc import Collection, Iterable, Iterator
from types import ModuleType
from typing import Any

from secenv import limits
from secenv._support.extras import install_hint
from secenv.errors import InputError, MissingExtra

THOUSANDS_WITH_A_POINT = re.compile(r"(?<![\w.])[1-9]\d{0,2}\.000(?![\w.])")


class AmbiguousNumber(float):
    """A number typed like 100.000. As a weight it is 100; as a count it may mean 100,000."""

    line: int | None = None

    def as_count_error(self, name: str) -> InputError:
        where = f" on line {self.line}" if self.line else ""
        return InputError(
            f"{name} = {self:.3f}{where} is ambiguous; write {self:.0f} or {self * 1000:.0f}"
        )


def parse_float(text: str) -> float:
    """The number that a person typed."""
    return AmbiguousNumber(text) if THOUSANDS_WITH_A_POINT.fullmatch(text) else float(text)


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def require_int(
    name: str, value: Any, low: int, high: float = math.inf, hint: str = "lower it"
) -> int:
    """`value` as an int. People write 1e6 and 100.0 for whole numbers, so those pass."""
    if isinstance(value, AmbiguousNumber):
        raise value.as_count_error(name)
    if not is_number(value) or value in (math.inf, -math.inf) or value % 1 != 0:
        quotes = " without quotes" if isinstance(value, str) else ""
        raise InputError(f"{name} must be a whole number{quotes}, not {value!r}")
    if value < low:
        raise InputError(f"{name} must be at least {low}, not {value!r}")
    if value > high:
        shown = f"{int(value):,}" if value < 1e21 else "that many"
        raise InputError(f"{name} must be at most {high:,}, not {shown}; {hint}")
    return int(value)


def require_at_most(name: str, size: int, limit: int, hint: str) -> None:
    """Refuse work whose `size` is past one of `limits`."""
    if size > limit:
        raise InputError(f"{name} must be at most {limit:,}, not {size:,}; {hint}")


def require_table_size(cells: int) -> None:
    hint = "use fewer candidates, ranks or levels"
    require_at_most("the number of cells in a table", cells, limits.TABLE_CELLS, hint)


def require_choice(what: str, value: Any, valid: Collection[str]) -> str:
    if not isinstance(value, str) or value not in valid:
        raise InputError(unknown_name_message(what, value, valid))
    return value


def closest_name(name: object, valid: Iterable[str]) -> str | None:
    """The one of `valid` that `name` may be a typo of."""
    by_lower_case = {option.lower(): option for option in valid}
    close = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.55)
    return by_lower_case[close[0]] if close else None


def unknown_name_message(what: str, name: object, valid: Iterable[str]) -> str:
    """A message for a name that is not among `valid`, with the nearest that is."""
    names = list(valid)
    if closest := closest_name(name, names):
        return f"unknown {what} {name!r}; did you mean {closest!r}?"
    if not names:
        return f"unknown {what} {name!r}; there are none, so remove it"
    shown = names if len(names) <= 12 else [*names[:12], "..."]
    return f"unknown {what} {name!r}; choose from {', '.join(shown)}"


@contextlib.contextmanager
def errors_prefixed(where: str) -> Iterator[None]:
    """Say `where` the body's bad input is, unless that is empty."""
    try:
        yield
    except InputError as error:
        if not where:
            raise
        raise InputError(f"{where}: {error}") from None


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtra(f"{error.name} is not installed; {install_hint(extra)}") from error
