"""A config's [sweep] table: the values to try for each key."""

import math
from decimal import Decimal
from typing import Any

from secenv import limits
from secenv._support.checks import AmbiguousNumber, is_number, require_at_most, unknown_name_message
from secenv.errors import InputError

_RANGE_KEYS = ("from", "to", "step")


def flattened(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """With dotted keys whole again: TOML reads an unquoted `rule.wait` as a table in a table."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        is_table = isinstance(value, dict) and len(value) > 0
        nested = is_table and all(isinstance(item, list | dict) for item in value.values())
        own = flattened(value, f"{prefix}{key}.") if nested else {prefix + key: value}
        if twice := flat.keys() & own.keys():
            raise InputError(f"in [sweep], {twice.pop()} is given twice; remove one")
        flat |= own
    return flat


def values_to_try(key: str, given: Any, is_count: bool) -> list[Any]:
    """From a list, or from a range such as {from = 1, to = 5}."""
    if isinstance(given, dict):
        return _range(key, given, is_count)
    if not isinstance(given, list) or not given:
        raise InputError(
            f"in [sweep], {key} must be a list of values to try, or a range such as "
            f"{{from = 0, to = 1, step = 0.1}}, not {given!r}"
        )
    return given


def _range(key: str, given: dict[str, Any], is_count: bool) -> list[Any]:
    """In decimals, so that 29 steps of 0.01 are 0.29. The step is by default 1."""
    ends = {name.lower(): number for name, number in given.items()}
    for name, number in ends.items():
        if name not in _RANGE_KEYS:
            raise InputError(
                f"in the range of {key}, {unknown_name_message('key', name, _RANGE_KEYS)}"
            )
        if not is_number(number) or not abs(number) < 1e300:
            raise InputError(f"in the range of {key}, {name} must be a number, not {number!r}")
        if is_count and isinstance(number, AmbiguousNumber):
            raise number.as_count_error(f"in the range of {key}, {name}")
    are_integers = is_count or all(isinstance(number, int) for number in ends.values())
    if not ends.keys() >= ({"from", "to"} if are_integers else set(_RANGE_KEYS)):
        raise InputError(f"the range of {key} needs from, to and step; add what is missing")
    first, last, step = (Decimal(str(ends.get(name, 1))) for name in _RANGE_KEYS)
    if step == 0 or (last - first) / step < 0:
        raise InputError(f"a step of {step} never takes {key} from {first} to {last}; correct it")
    count = math.floor((last - first) / step) + 1
    require_at_most(f"the number of values of {key}", count, limits.SWEEP_POINTS, "raise its step")
    points = [first + k * step for k in range(count)]
    return [int(x) if are_integers and x == int(x) else float(x) for x in points]
