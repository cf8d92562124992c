"""Cuts of a continuous distribution for games that are decided at one of its ends."""

import math
from collections.abc import Callable

import numpy as np

from secenv.problem.values import Distribution, merged

Quantile = Callable[[np.ndarray], np.ndarray]  # from a chance, counted from the best end

_PARTS = 1000  # equally likely ones, where those are fine enough
_GROWTH = 0.02  # of the chance from one edge to the next, where they are not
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
