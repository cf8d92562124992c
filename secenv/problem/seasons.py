"""The key `seasons`: values whose odds change with the position."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from secenv import limits
from secenv._support.checks import errors_prefixed, require_at_most
from secenv.errors import InputError
from secenv.problem.cutting import Cut
from secenv.problem.fields import value_fields
from secenv.problem.values import merged


@dataclasses.dataclass(frozen=True)
class Season:
    """One season's distinct values, best first, and their chances."""

    values: tuple[float, ...]
    odds: tuple[float, ...]


def season_lengths(seasons: int, candidates: int) -> np.ndarray:
    """How many positions each season has. Position i draws from season (i - 1) S // n."""
    return np.diff(-(-np.arange(seasons + 1) * candidates // seasons))


def cut_seasons(
    given: Any, candidates: int, cut: Callable[[Any, Any], Cut], minimize: bool
) -> tuple[tuple[Season, ...], Cut]:
    """Each season, and the values of a position picked at random. `cut` takes values and odds."""
    is_a_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping | set)
    if not (items := list(given) if is_a_list else []):
        raise InputError(
            f"seasons must be a list of what values takes, such as [[2, 6], [1, 9]], "
            f"not {given!r:.60}"
        )
    require_at_most("the number of seasons", len(items), candidates, "each needs a candidate")
    cuts = []
    for number, item in enumerate(items, 1):
        with errors_prefixed(f"season {number}"):
            cuts.append(cut(*_values_and_odds(item)))
    fields = [value_fields(one, None, minimize) for one in cuts]
    seasons = tuple(Season(one["values"], one["odds"]) for one in fields)
    lengths = season_lengths(len(items), candidates)
    union = merged(
        np.concatenate([one.distribution.values for one in cuts]),
        np.concatenate([one.distribution.odds * m for one, m in zip(cuts, lengths, strict=True)]),
    )
    cells, hint = len(items) * len(union.values), "set levels, or use fewer seasons"
    require_at_most("seasons x distinct values", cells, limits.TABLE_CELLS, hint)
    if all(one.coarse_values is None for one in cuts):
        return seasons, Cut(union)
    coarse = [c.distribution.values if c.coarse_values is None else c.coarse_values for c in cuts]
    return seasons, Cut(union, np.unique(np.concatenate(coarse))[::-1])


def _values_and_odds(item: Any) -> tuple[Any, Any]:
    if isinstance(item, Season):
        return item.values, item.odds
    if isinstance(item, Mapping) and "values" in item and item.keys() <= {"values", "odds"}:
        return item["values"], item.get("odds")
    return item, None
