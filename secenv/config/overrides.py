"""Flags laid over a config. Each replaces whatever in the config cannot stand beside it."""

import itertools
import warnings
from collections.abc import Mapping, Sized
from typing import Any

from secenv._support.checks import is_number
from secenv.errors import SecenvNote

_BY_RANK = ("best", "weights", "payoffs")
_BY_VALUE = ("values", "seasons", "markets", "odds", "levels", "decimal", "minimize")
# What each list implies: the counts that are its length, and the one that is its sum.
_LENGTHS = {"weights": "best", "payoffs": "best", "quotas": "queues", "queue_sizes": "queues"}
_SUMS = {"quotas": "hires", "queue_sizes": "candidates"}


def flag_name(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def overridden(
    fields: Mapping[str, Any], sweep: Mapping[str, list[Any]], flags: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """A config's [problem] and [sweep] under these flags, whose `values` are already read."""
    kept = {key: value for key, value in fields.items() if key not in flags}
    swept = {key: values for key, values in sweep.items() if key not in flags}
    implied: dict[str, Any] = {}
    for key in dict.fromkeys([*kept, *swept]):
        tried = swept.get(key) or [kept[key]]
        if not (flag := _contradicting(flags, key, tried)):
            continue
        if (flag, key) == ("values", "best") and "values" in {*fields, *sweep}:
            continue  # only the highest pays, of the new values too
        if key in swept or _changes_more_than_it_says(flag, key):
            message = f"{flag_name(flag)} does not fit the config's {key}, which is set aside"
            warnings.warn(message, SecenvNote, stacklevel=2)
        kept.pop(key, None)
        swept.pop(key, None)
        if key in _SUMS:  # two queues stay two when their quotas go
            implied |= _counts(key, tried[0])
    for key, count in implied.items():
        if key not in swept and not _contradicting(flags, key, [count]):
            kept.setdefault(key, count)
    if sizes := _counts("queue_sizes", flags.get("queue_sizes")):
        kept["candidates"] = sizes["candidates"]
    return kept | dict(flags), swept


def _changes_more_than_it_says(flag: str, key: str) -> bool:
    """Whether the user loses something that the flag does not plainly stand in for."""
    if flag in _BY_RANK:
        return flag == "best" and key in ("weights", "payoffs", "values")
    return key in ("quotas", "queue_sizes", "candidates", "interviews")


def _contradicting(flags: Mapping[str, Any], key: str, tried: list[Any]) -> str | None:
    """The first flag that cannot stand beside one of these values of `key`."""
    for flag, given in flags.items():
        if any(_contradicts(flag, given, key, value) for value in tried):
            return flag
    return None


def _contradicts(flag: str, given: Any, key: str, value: Any) -> bool:
    if (flag, given) == ("best", 1) and key in _BY_VALUE:  # then only the highest pays
        return False
    if flag in _BY_RANK and key in _BY_VALUE:
        return bool(given)
    if flag in ("values", "seasons") and key in _BY_RANK:
        return bool(value)
    if {flag, key} in ({"values", "seasons"}, {"markets", "odds"}) or (
        flag == "seasons" and key in ("odds", "markets")
    ):
        return True
    if flag == "values" and key == "odds":
        return not (isinstance(given, Sized) and isinstance(value, Sized)) or len(given) != len(
            value
        )
    if {flag, key} == {"weights", "payoffs"}:
        # A problem takes rising payoffs under both names.
        same = isinstance(given, list) and isinstance(value, list | tuple) and given == list(value)
        return not (same and any(a < b for a, b in itertools.pairwise(given)))
    said, held = _counts(flag, given), _counts(key, value)
    if key == "interviews" and "candidates" in said:
        return is_number(value) and value > said["candidates"]
    return any(said[name] != held[name] for name in said.keys() & held.keys())


def _counts(key: str, value: Any) -> dict[str, Any]:
    """The counts that one key states or implies."""
    if is_number(value):
        return {key: value}
    if key not in _LENGTHS or not isinstance(value, list | tuple) or not all(map(is_number, value)):
        return {}
    return {_LENGTHS[key]: len(value)} | ({_SUMS[key]: sum(value)} if key in _SUMS else {})
