"""The exact score of a memoryless policy, by one backward pass.

Ranks so far are independent and uniform on 1..i. So with p the policy's chance of hiring, and
V_j its value to come after j hires, going back over a pool's interviews:

    V_j += (1 / i) * sum over k <= i of p(k) (g(i, k) + V_{j+1} - V_j)
"""

import dataclasses
import functools

import numpy as np

from secenv._support.jit import kernel
from secenv.policies import ArrayPolicy, kernel_arrays
from secenv.problem import Problem, layout
from secenv.theory.gain import last_row, step_back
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
    return Score(_value(row, *layout(problem), *kernel_arrays(policy, problem)), optimum)


@functools.lru_cache(maxsize=16)
def _optimum(problem: Problem) -> float:
    return solve(problem).ratio


@kernel
def _value(
    row: np.ndarray,
    lengths: np.ndarray,
    pool: np.ndarray,
    quota: np.ndarray,
    thresholds: np.ndarray,
    table: np.ndarray,
    width: int,
) -> float:
    best = len(row) - 1
    value = np.zeros((len(quota), quota.max() + 1))
    t = lengths.sum()
    for i in range(lengths.max(), 0, -1):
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
    return value[:, 0].sum()
