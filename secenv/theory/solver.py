"""The optimal protocol: Algorithm 1 of Sun, Zhang and Zhang, in O(nJK) time and O(QJK) memory.

Let V_j be the value to come after j hires, and D_j = V_j - V_{j+1} the *price* of the next hire.
Going back over a pool's interviews, with D_J infinite,

    D_j += (1 / i) * sum over k <= min(i, K) of (clip(g(i, k), D_j, D_{j+1}) - D_j)

Rank k is hired where g(i, k) > D_j; a tie passes. This is the difference of two of the paper's
recursions for V, and unlike that difference it keeps its precision when prices are tiny.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from secenv import limits
from secenv._checks import require_at_most
from secenv._support.jit import kernel, kernel_for
from secenv._support.progress import stage
from secenv.problem import Layout, Problem, layout_of, require_problem
from secenv.theory.gain import last_row, step_back
from secenv.theory.passes import position_ranges

_TIE = 1e-13  # a gain this near to the price, relatively, is a tie blurred by rounding
SATURATED = 1 - 1e-5  # past this share of w_1, prices are better measured down from w_1


@dataclasses.dataclass(frozen=True, eq=False)
class Solution:
    """The optimum of a problem.

    Attributes:
        ratio: `value` over the sum of the best `hires` weights.
        value: The expected total weight.
        thresholds: `[queue - 1, hired, rank - 1]` is the first position at which that rank is
            hired; the queue's size + 1 means never.
    """

    ratio: float
    value: float
    thresholds: np.ndarray


class BackwardPass(NamedTuple):
    """What a backward pass finds.

    Attributes:
        prices: (pools, max_quota + 1): D_j before the first interview; infinite past the quota.
        thresholds: As in `Solution`.
        price_history: (interviews, max_quota): D_j at every interview. Empty unless asked for.
    """

    prices: np.ndarray
    thresholds: np.ndarray
    price_history: np.ndarray


def solve(problem: Problem) -> Solution:
    """The best that any protocol can do, and the thresholds that do it."""
    require_solvable(problem)
    weights = [weight / problem.weights[0] for weight in problem.weights]
    found = backward_pass(problem, last_row(problem, weights))
    allowed = np.isfinite(found.prices)
    value = math.fsum(found.prices[allowed])
    if found.prices[allowed].max() > SATURATED:
        # With large K, gains and prices both round to w_1, and only their shortfalls differ.
        found = backward_pass(problem, last_row(problem, weights, from_top=True))
        value = math.fsum(found.prices[allowed] + 1)
    value *= problem.weights[0]
    return Solution(value / problem.perfect, value, found.thresholds)


def require_solvable(problem: Problem) -> None:
    require_problem(problem)
    steps = max(problem.lengths) * problem.queues * problem.max_quota * problem.best
    hint = "lower one of them, or try `secenv solve --limit`"
    require_at_most("interviews x hires x best", steps, limits.SOLVER_STEPS, hint)


def backward_pass(problem: Problem, row: np.ndarray, keep_history: bool = False) -> BackwardPass:
    """Run the recursion from `row`, the last position's gains, in that row's number type."""
    layout = layout_of(problem)
    within_quota = np.arange(problem.max_quota + 1) < layout.quota[:, None]
    thresholds = np.empty((problem.queues, problem.max_quota, problem.best), np.int64)
    thresholds[:] = layout.lengths[:, None, None] + 1
    history = np.zeros((sum(problem.lengths) if keep_history else 0, problem.max_quota), row.dtype)
    found = BackwardPass(np.where(within_quota, row[-1:], np.inf), thresholds, history)
    go_back = kernel_for(_go_back, row.dtype)
    tie = 0 if row.dtype.hasobject else _TIE
    row = row.copy()
    with stage("solving") as progress:
        for last, first in position_ranges(problem, problem.best, progress):
            go_back(row, layout, found, tie, last, first)
    return found


@kernel
def _go_back(
    row: np.ndarray, layout: Layout, found: BackwardPass, tie: float, last: int, first: int
) -> None:
    """Take `row` and `found` back over the positions from `last` to `first`."""
    lengths, pool, quota = layout
    prices, thresholds, history = found
    t = 0
    for length in lengths:
        t += min(length, last)
    for i in range(last, first - 1, -1):
        ranks = min(i, len(row) - 1)
        for q in range(len(lengths) - 1, -1, -1):
            if lengths[q] < i:
                continue
            t -= 1
            p = pool[q]
            for j in range(quota[p]):
                price, ceiling = prices[p, j], prices[p, j + 1]
                if len(history):
                    history[t, j] = price
                if row[0] <= price:
                    continue
                rise = price * 0
                for k in range(ranks):
                    if row[k] <= price:
                        break
                    rise += min(row[k], ceiling) - price
                    if row[k] - price > tie * abs(price):
                        thresholds[q, j, k] = i
                prices[p, j] = price + rise / i
        step_back(row, i)
