"""What each game needs of the cut of a distribution."""

import functools

from secenv.problem.cutting import Needs, estimated_optimum
from secenv.problem.graded_cuts import chance_of_the_best
from secenv.problem.scipy_values import fine_cut, fine_cut_of_prices, fine_cut_of_the_best
from secenv.problem.values import Distribution, negated

Pools = list[tuple[int, int]]  # each one's interviews and quota


def needs_of_a_seller(candidates: int, pools: Pools, vacancy: float, is_plain: bool) -> Needs:
    """Only the plain game has tables and models that were made for the default levels."""
    optimum = functools.partial(estimated_optimum, pools, vacancy)
    return Needs(optimum, functools.partial(fine_cut, candidates=candidates), is_plain)


def needs_of_a_buyer(candidates: int, pools: Pools, vacancy: float | None) -> Needs:
    """Without a `vacancy`, it is the worst value."""

    def optimum(prices: Distribution) -> float:
        unfilled = prices.values[0] if vacancy is None else vacancy
        return estimated_optimum(pools, -unfilled, negated(prices))

    return Needs(optimum, functools.partial(fine_cut_of_prices, candidates=candidates), False)


def needs_of_the_best(candidates: int, lowest: bool) -> Needs:
    """Where only the highest value pays, or the `lowest`."""

    def optimum(values: Distribution) -> float:
        return chance_of_the_best(candidates, negated(values) if lowest else values)

    cut = functools.partial(fine_cut_of_the_best, candidates=candidates, lowest=lowest)
    return Needs(optimum, cut, may_be_coarse=False, scales_features=False)
