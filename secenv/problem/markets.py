"""The key `markets`: rows of odds over the values, of which one holds, unseen."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from secenv import limits
from secenv._support.checks import errors_prefixed, require_at_most
from secenv.errors import InputError
from secenv.problem.containers import listed_items, plain_numbers, values_and_weights
from secenv.problem.cutting import Cut
from secenv.problem.fields import relative_odds, value_fields
from secenv.problem.values import Distribution, odds_as_fractions

Markets = tuple[tuple[float, ...], ...]


def market_fields(
    given: Any, values: Any, odds: Any, levels: Any, minimize: bool
) -> dict[str, Any]:
    """The values, best first, with each market's chances in that order, and their mean."""
    if hasattr(values, "ppf") or hasattr(values, "icdf") or levels is not None:
        raise InputError(
            "markets are not built for a distribution or for levels; give values as a list"
        )
    if isinstance(values, set | frozenset):
        raise InputError("a set has no order to match the rows of markets by; give a list")
    numbers = values_and_weights(values, None)[0]
    if len(numbers) != len(listed_items("values", values)):
        raise InputError("with markets, values may have no gaps; fill them in")
    distinct, places = np.unique(numbers + 0.0, return_inverse=True)
    rows = _checked_rows(given, len(numbers))
    if len(distinct) < len(numbers):  # added in fractions, so that equal beliefs stay equal
        rows = [_added_up(row, places) for row in rows]
        places = np.arange(len(distinct))
    chances = np.zeros((len(rows), len(distinct)))
    chances[:, places] = rows
    kept = np.flatnonzero(chances.any(axis=0))[::-1]
    fields = value_fields(
        Cut(Distribution(distinct[kept], chances[:, kept].mean(axis=0))), None, minimize
    )
    # A problem's own fields hold both.
    if odds is not None and plain_numbers("odds", odds) != fields["odds"]:
        raise InputError("markets takes the place of odds; remove odds")
    best_first = chances[:, kept[::-1] if minimize else kept]
    return fields | {"markets": tuple(map(tuple, best_first.tolist()))}


def _checked_rows(given: Any, length: int) -> list[tuple[float, ...]]:
    is_a_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    if not (items := list(given) if is_a_list else []):
        raise InputError(
            "markets must be a list of rows of odds, such as [[1, 1, 0], [0, 1, 1]], "
            f"not {given!r:.60}"
        )
    require_at_most("markets x values", len(items) * length, limits.CASES, "use fewer of either")
    rows = []
    for number, item in enumerate(items, 1):
        with errors_prefixed(f"market {number}"):
            rows.append(relative_odds("its odds", item))
        if len(rows[-1]) != length:
            raise InputError(
                f"market {number} has {len(rows[-1]):,} odds, but there are {length:,} values; "
                "give each market one for each value, and 0 for a value that it lacks"
            )
    return rows


def _added_up(row: tuple[float, ...], places: np.ndarray) -> tuple[float, ...]:
    sums = np.zeros(places.max() + 1, object)
    np.add.at(sums, places, np.array(odds_as_fractions(row)))
    return tuple(map(float, sums))
