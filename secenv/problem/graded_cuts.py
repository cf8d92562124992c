"""Cuts of a continuous distribution for games that are decided at one of its ends."""

import math
from collections.abc import Callable

import numpy as np

from secenv.problem.values import Distribution, merged

Quantile = Callable[[np.ndarray], np.ndarray]  # from a chance, counted from the best end

_PARTS = 1000  # equally likely ones, where those are fine enough
_GROWTH = 0.02  # of the chance from one edge to the next, where they are not
_WITHOUT_TIES = 0.58  # the chance of taking the best of many continuous values
_WON_BY_A_TIE = 0.35
_END_DRAWS = 1e-4  # how often an episode meets the part at the very end


def cheap_half(quantile: Quantile, candidates: int) -> Distribution:
    """The values below the median, each part standing for its mean, and its chance among those.

    The best price may be tiny beside the others, so parts shrink in proportion towards it.
    """
    first, even_from = _END_DRAWS / candidates, round(1 / _GROWTH)
    count = math.ceil(math.log(even_from / _PARTS / first) / _GROWTH)
    graded = np.geomspace(first, even_from / _PARTS, count, endpoint=False)
    edges = np.append(graded, np.arange(even_from, _PARTS // 2 + 1) / _PARTS)
    ends, middles = quantile(edges), quantile((edges[:-1] + edges[1:]) / 2)
    means = (ends[:-1] + 4 * middles + ends[1:]) / 6  # Simpson's rule
    return merged(np.append(quantile(edges[:1] / 2), means), np.diff(edges, prepend=0))


def for_the_best_of(quantile: Quantile, candidates: int) -> Distribution:
    """Parts that stand for their middles, such that the best of an episode is seldom in a tie.

    Ties are fewest where the edges are even in the square root of the chance that no candidate is
    better. Where that would make parts wide, they are the equal ones.
    """
    even = np.arange(_PARTS + 1) / _PARTS
    graded = np.append(0, -np.expm1(np.log(even[-2:0:-1]) * 2 / candidates))
    graded = graded[: np.searchsorted(np.diff(graded), 0.999 / _PARTS) + 1]
    edges = np.append(graded, even[even > graded[-1] + 0.5 / _PARTS])
    return merged(quantile((edges[:-1] + edges[1:]) / 2), np.diff(edges))


def chance_of_the_best(candidates: int, best_first: Distribution) -> float:
    """About the optimum where only the best value pays. Ties add a third of their chance."""
    odds = best_first.odds
    worse = np.append(odds[:0:-1].cumsum()[::-1], 0)
    return _WITHOUT_TIES + _WON_BY_A_TIE * (1 - candidates * odds @ worse ** (candidates - 1))
