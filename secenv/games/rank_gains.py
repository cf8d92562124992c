"""g(i, k): the expected weight of a candidate who is k-th best of the first i in a queue.

    g(n, k) = w_k,    g(i - 1, k) = g(i, k) + (k / i) (g(i, k + 1) - g(i, k))

A *row* holds g(i, 1..K) and then the gain of all further ranks. Only weighted means occur, so
nothing overflows, and a row less a constant obeys the same recursion.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from secenv._support.checks import require_table_size
from secenv._support.jit import helper, kernel
from secenv._support.sums import add
from secenv.games.game import Columns
from secenv.problem import Problem

SATURATED = 1 - 1e-5  # past this share of w_1, prices are better measured down from w_1


def gain_table(problem: Problem, columns: Columns) -> np.ndarray:
    """Every position's row, from the last one. Shape (longest queue, K + 1)."""
    row = columns.gain
    require_table_size(max(problem.lengths) * len(row))
    table = np.zeros((max(problem.lengths), len(row)), row.dtype)
    _fill.for_work(table.size, row.dtype)(
        table, row.copy(), row * 0, columns.final, columns.terms.goes_on
    )
    return table


def last_row(problem: Problem, weights: Sequence[Any], from_top: bool = False) -> np.ndarray:
    """The row at the longest queue's last position, in the number type of `weights`."""
    n, m = problem.candidates, max(problem.lengths)
    one = weights[0] * 0 + 1
    if m == n:  # everyone has been seen, so a rank is the true one
        row = np.array([*weights, one * 0])
        return row - row[0] if from_top else row
    return direct_row(weights, lambda placed, seen: (m - seen) * one / (n - placed), from_top)


def direct_row(
    weights: Sequence[Any], chance: Callable[[int, np.ndarray], Any], from_top: bool
) -> np.ndarray:
    """A row evaluated directly; with `from_top`, less w_1, and without cancellation.

    The k-th best of those seen is among the l best overall just when k or more of those l were
    seen. `chance(l, seen)` is the chance that the next best was seen, if `seen` of the l were.
    """
    padded = np.array([*weights, weights[0] * 0])
    row, seen_chances = padded * 0, padded * 0
    seen_chances[0] += 1  # [s]: the chance that s of the best so far were seen
    counts = np.arange(len(padded)).astype(padded.dtype)
    for placed in range(len(weights)):
        moved = seen_chances * chance(placed, counts)
        seen_chances -= moved
        seen_chances[1:] += moved[:-1]
        if drop := padded[placed] - padded[placed + 1]:
            if from_top:
                row[:-1] -= drop * seen_chances.cumsum()[:-1]  # fewer than k were seen
            else:
                row[:-1] += drop * seen_chances[::-1].cumsum()[-2::-1]  # that k or more were
    if from_top:
        row[-1] -= padded[0]
    return row


@helper
def step_back(row: np.ndarray, dropped: np.ndarray, i: int, one: Any) -> None:
    """Turn the row of position i into that of position i - 1.

    `dropped` is as for `add`, and `one` is 1 in the number type of the row.
    """
    share = one / i  # a division in the loop would take longer than all the rest
    for k in range(min(len(row), i) - 1):
        row[k], dropped[k] = add(row[k], dropped[k], (row[k + 1] - row[k]) * ((k + 1) * share))


@helper
def allow_for_the_end(row: np.ndarray, dropped: np.ndarray, final: np.ndarray, chance: Any) -> None:
    """Move a row towards the `final` one, if there is one, by the chance that it is the last."""
    for k in range(len(final)):
        row[k], dropped[k] = add(row[k], dropped[k], chance * (final[k] - row[k]))


@kernel
def _fill(
    table: np.ndarray, row: np.ndarray, dropped: np.ndarray, final: np.ndarray, goes_on: np.ndarray
) -> None:
    one = row[0] * 0 + 1
    for i in range(len(table), 0, -1):
        for k in range(min(len(row), i)):
            table[i - 1, k] = row[k]
        step_back(row, dropped, i, one)
        if len(final) and i > 1:
            allow_for_the_end(row, dropped, final, one - goes_on[i - 2])
