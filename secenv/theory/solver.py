"""The optimal protocol: Algorithm 1 of Sun, Zhang and Zhang, in O(nJK) time and O(QJK) memory.

Let V_j be the value to come after j hires, and D_j = V_j - V_{j+1} the *price* of the next hire.
Going back over a pool's interviews, with D_J infinite,

    D_j += (1 / i) * sum over k <= min(i, K) of (clip(g(i, k), D_j, D_{j+1}) - D_j)

Rank k is hired where g(i, k) > D_j; a tie passes. This is the difference of two of the paper's
recursions for V, and unlike that difference it keeps its precision when prices are tiny.
"""

import dataclasses
import math

import numpy as np

from secenv import limits
from secenv._checks import require_int
from secenv._support.jit import kernel, kernel_for
from secenv.problem import Problem, layout, require_problem
from secenv.theory.gain import last_row, step_back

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


def solve(problem: Problem) -> Solution:
    """The best that any protocol can do, and the thresholds that do it."""
    require_solvable(problem)
    weights = [weight / problem.weights[0] for weight in problem.weights]
    prices, thresholds = backward(problem, last_row(problem, weights))
    value = math.fsum(prices)
    if prices.max() > SATURATED:
        # With large K, gains and prices both round to w_1, and only their shortfalls differ.
        prices, thresholds = backward(problem, last_row(problem, weights, from_top=True))
        value = math.fsum(prices + 1)
    value *= problem.weights[0]
    return Solution(value / problem.perfect, value, thresholds)


def require_solvable(problem: Problem) -> None:
    require_problem(problem)
    steps = max(problem.lengths) * problem.queues * problem.max_quota * problem.best
    hint = "lower one of them, or try `secenv solve --limit`"
    require_int("interviews x hires x best", steps, 0, limits.SOLVER_STEPS, hint)


def price_table(problem: Problem, row: np.ndarray) -> np.ndarray:
    """The optimal price of a hire at every interview. Shape (interviews, max_quota)."""
    trace = np.zeros((sum(problem.lengths), problem.max_quota), row.dtype)
    backward(problem, row, trace)
    return trace


def backward(
    problem: Problem, row: np.ndarray, trace: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The price of every hire before the first interview, flat, and the thresholds."""
    lengths, pool, quota = layout(problem)
    allowed = np.arange(problem.max_quota + 1) < quota[:, None]
    prices = np.where(allowed, row[-1:], np.inf)
    thresholds = np.empty((problem.queues, problem.max_quota, problem.best), np.int64)
    thresholds[:] = lengths[:, None, None] + 1
    if trace is None:
        trace = np.empty((0, 0), row.dtype)
    run, tie = kernel_for(_backward, row.dtype), 0 if row.dtype.hasobject else _TIE
    run(row.copy(), lengths, pool, quota, prices, thresholds, trace, tie)
    return prices[allowed], thresholds


@kernel
def _backward(
    row: np.ndarray,
    lengths: np.ndarray,
    pool: np.ndarray,
    quota: np.ndarray,
    prices: np.ndarray,
    thresholds: np.ndarray,
    trace: np.ndarray,
    tie: float,
) -> None:
    t = len(trace)
    for i in range(lengths.max(), 0, -1):
        ranks = min(i, len(row) - 1)
        for q in range(len(lengths) - 1, -1, -1):
            if lengths[q] < i:
                continue
            t -= 1
            p = pool[q]
            for j in range(quota[p]):
                price, ceiling = prices[p, j], prices[p, j + 1]
                if t >= 0:
                    trace[t, j] = price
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
