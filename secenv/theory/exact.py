"""The exact score of a memoryless policy, by one backward pass.

Ranks so far are independent and uniform on 1..i. So with p the policy's chance of hiring, and
V_j its value to come after j hires, going back over a pool's interviews:

    V_j += (1 / i) * sum over k <= i of p(k) (g(i, k) + V_{j+1} - V_j)
"""

import dataclasses
import functools

import numpy as np

from secenv._support.jit import kernel
from secenv._support.progress import stage
from secenv.policies import ArrayPolicy, PolicyArrays, policy_arrays
from secenv.problem import Layout, Problem, layout_of
from secenv.theory.gain import last_row, step_back
from secenv.theory.passes import position_ranges
from secenv.theory.solver import solve


@dataclasses.dataclass(frozen=True)
class Score:
    """A policy's exact `ratio`, beside the `optimum`'s."""

    ratio: float
    optimum: float

    @property
    def gap(self) -> float:
        """The distance below the optimum."""
        gap = self.optimum - self.ratio
        # The two passes round differently, and an optimal policy should show a gap of 0.
        return 0.0 if -1e-10 < gap / self.optimum < 2e-13 else gap

    @property
    def share(self) -> float:
        """The fraction of the optimum that is reached."""
        return 1 - self.gap / self.optimum


def score(problem: Problem, policy: ArrayPolicy) -> Score:
    optimum = _optimum(problem)
    row = last_row(problem, [weight / problem.perfect for weight in problem.weights])
    layout, arrays = layout_of(problem), policy_arrays(policy, problem)
    value = np.zeros((len(layout.quota), problem.max_quota + 1))
    with stage("scoring") as progress:
        for last, first in position_ranges(problem, max(problem.best, arrays.width), progress):
            _go_back(row, layout, arrays, value, last, first)
    # Added one by one, since NumPy's pairwise sum would change the last bit of stored figures.
    return Score(float(value[:, 0].cumsum()[-1]), optimum)


@functools.lru_cache(maxsize=16)
def _optimum(problem: Problem) -> float:
    return solve(problem).ratio


@kernel
def _go_back(
    row: np.ndarray, layout: Layout, policy: PolicyArrays, value: np.ndarray, last: int, first: int
) -> None:
    """Take `row` and `value[pool, hired]` back over the positions from `last` to `first`."""
    lengths, pool, quota = layout
    thresholds, table, width = policy
    best = len(row) - 1
    t = 0
    for length in lengths:
        t += min(length, last)
    for i in range(last, first - 1, -1):
        for q in range(len(lengths) - 1, -1, -1):
            if lengths[q] < i:
                continue
            t -= 1
            p = pool[q]
            for j in range(quota[p]):
                price, rise = value[p, j] - value[p, j + 1], 0.0
                if len(table):
                    ranks = min(i, max(best, width))
                    for k in range(ranks):
                        rise += table[t, j, min(k, width)] * (row[min(k, best)] - price)
                    rise -= table[t, j, width] * (i - ranks) * price
                else:
                    for k in range(min(i, width)):
                        if i >= thresholds[q, j, k]:
                            rise += row[min(k, best)] - price
                value[p, j] += rise / i
        step_back(row, i)
