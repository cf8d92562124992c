"""From a uniform sort key to the column that it draws, in constant time."""

from typing import NamedTuple

import numpy as np

from secenv._support.jit import helper
from secenv.problem.values import chances_above


class Draws(NamedTuple):
    """Column k takes the keys from `edges[k]` up to `edges[k + 1]`."""

    edges: np.ndarray
    guide: np.ndarray  # the column at the start of each of many equal parts of [0, 1)


NO_DRAWS = Draws(np.empty(0), np.empty(0, np.int32))  # of a game that is shuffled instead


def draws_for(odds: np.ndarray) -> Draws:
    edges = chances_above(odds)
    # A power of two, so that scaling a key is exact, and enough that few parts hold an edge.
    parts = 2 ** min(max(len(odds).bit_length() + 3, 8), 22)
    guide = np.searchsorted(edges, np.arange(parts) / parts, side="right") - 1
    return Draws(edges, guide.astype(np.int32))


@helper
def drawn_column(draws: Draws, sort_key: float) -> int:
    column = draws.guide[int(sort_key * len(draws.guide))]
    while sort_key >= draws.edges[column + 1]:
        column += 1
    return column
