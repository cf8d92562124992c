"""From a uniform sort key to the column that it draws, in constant time."""

from typing import NamedTuple

import numpy as np

from secenv._support.jit import helper
from secenv.problem.values import chances_above


class Draws(NamedTuple):
    """For each row of odds, column k takes the keys from `edges[row, k]` up to the next edge."""

    edges: np.ndarray
    guide: np.ndarray  # [row]: the column at the start of each of many equal parts of [0, 1)


NO_DRAWS = Draws(np.empty((0, 0)), np.empty((0, 0), np.int32))  # of a game that is shuffled instead


def draws_for(rows: np.ndarray) -> Draws:
    edges = np.array([chances_above(odds) for odds in rows])
    for own, odds in zip(
        edges, rows, strict=True
    ):  # rounding must not give the impossible a chance
        own[np.flatnonzero(odds)[-1] + 1 :] = 1
    # A power of two, so that scaling a key is exact, and enough that few parts hold an edge.
    most = max(1, min(22, 24 - len(rows).bit_length()))
    parts = 2 ** min(max(rows.shape[1].bit_length() + 3, 8), most)
    guide = [np.searchsorted(own, np.arange(parts) / parts, side="right") - 1 for own in edges]
    return Draws(edges, np.array(guide, np.int32))


@helper
def drawn_column(draws: Draws, row: int, sort_key: float) -> int:
    column = draws.guide[row, int(sort_key * draws.guide.shape[1])]
    while sort_key >= draws.edges[row, column + 1]:
        column += 1
    return column
