"""What each game needs of the cut of a distribution."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from secenv import limits
from secenv.problem.cutting import Needs, estimated_optimum
from secenv.problem.fine_cut import FineCut
from secenv.problem.graded_cuts import chance_of_the_best
from secenv.problem.scipy_values import fine_cut, fine_cut_of_prices, fine_cut_of_the_best
from secenv.problem.values import Distribution, negated

Pools = list[tuple[int, int]]  # each one's interviews and quota


class Search(NamedTuple):
    """The fields of a problem that decide how far into the tail it looks."""

    candidates: int
    pools: Pools
    cost: float
    discount: float


def needs_of_a_seller(search: Search, vacancy: float, is_plain: bool) -> Needs:
    """Only the plain game has tables and models that were made for the default levels."""
    optimum = functools.partial(estimated_optimum, search.pools, vacancy)
    return Needs(optimum, functools.partial(_deep_cut, fine_cut, search, False), is_plain)


def needs_of_a_buyer(search: Search, vacancy: float | None) -> Needs:
    """Without a `vacancy`, it is the worst value."""

    def optimum(prices: Distribution) -> float:
        unfilled = prices.values[0] if vacancy is None else vacancy
        return estimated_optimum(search.pools, -unfilled, negated(prices))

    return Needs(optimum, functools.partial(_deep_cut, fine_cut_of_prices, search, True), False)


def needs_of_the_best(candidates: int, lowest: bool) -> Needs:
    """Where only the highest value pays, or the `lowest`."""

    def optimum(values: Distribution) -> float:
        return chance_of_the_best(candidates, negated(values) if lowest else values)

    cut = functools.partial(fine_cut_of_the_best, candidates=candidates, lowest=lowest)
    return Needs(optimum, cut, may_be_coarse=False, scales_features=False)


def _deep_cut(
    cut: Callable[[Any, int], FineCut], search: Search, buys: bool, values: Any
) -> FineCut:
    """For n candidates, or for as many as the search would take if it had no deadline."""
    length, (parts, doubt) = search.candidates, cut(values, search.candidates)
    while (search.cost or search.discount < 1) and length < limits.CANDIDATES:
        merits, odds = negated(parts) if buys else parts
        best_of_so_many = merits[min(int(odds.cumsum().searchsorted(1 / length)), len(odds) - 1)]
        gained = search.discount * (odds @ (merits - best_of_so_many).clip(0) - search.cost)
        if gained <= (1 - search.discount) * abs(best_of_so_many):  # by waiting for a better one
            break
        length = min(100 * length, limits.CANDIDATES)
        parts = cut(values, length).distribution
    return FineCut(parts, doubt)
