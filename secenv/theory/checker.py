"""The paper's primal and dual programs, as a checker that shares no code with the solver.

For interview t of a pool, at position i of its queue, and with j hires made:

    primal   x[t,j,k] <= sum over s < t of (1 / i_s) sum_l (x[s,j-1,l] - x[s,j,l]),  plus 1 if j = 0
    dual     y[t,j,k] + (1 / i) sum over s > t of sum_l (y[s,j,l] - y[s,j+1,l]) >= b(i,k) / (n W)
    b(i,k) = sum over l >= k of w_l C(i-1, k-1) C(n-i, l-k) / C(n-1, l-1)

Every protocol gives a feasible x, and every feasible y bounds all of those from above. So a
feasible pair with equal objectives proves x optimal.
"""

import dataclasses
from fractions import Fraction
from typing import Any

import numpy as np

from secenv.problem import Problem

FLOAT_TOLERANCE = 1e-9


@dataclasses.dataclass(frozen=True)
class Certificate:
    """The verdict on a primal and a dual solution.

    Attributes:
        primal: The ratio that the thresholds earn.
        dual: A ratio that no protocol can beat.
        tolerance: 0 where the arithmetic is in exact fractions.
        faults: What is wrong with the proof; empty if it holds.
        thresholds: Those that were put to the proof, `[queue - 1, hired, rank - 1]`.
    """

    primal: Fraction | float
    dual: Fraction | float
    tolerance: float
    faults: tuple[str, ...]
    thresholds: np.ndarray | None = dataclasses.field(default=None, compare=False, repr=False)

    @property
    def valid(self) -> bool:
        """Whether the proof holds."""
        return not self.faults


def verify(problem: Problem, x: np.ndarray, y: np.ndarray) -> Certificate:
    """Check x and y, both (interviews, max_quota, K): floats, or objects for exact fractions."""
    exact = x.dtype.hasobject
    number: Any = Fraction if exact else float
    tolerance = 0.0 if exact else FLOAT_TOLERANCE
    weights = [number(repr(weight)) for weight in problem.weights]
    total = sum(weights[: problem.hires])
    queue, position = problem.schedule()
    index = np.arange(1, position.max() + 1).astype(x.dtype) * number(1)
    worth = _b(problem.candidates, index, [w / total for w in weights]) / problem.candidates
    primal = dual = excess = shortfall = number(0)
    by_queue = np.split(np.argsort(queue), np.cumsum(problem.lengths)[:-1])
    for pool in problem.pools:
        t = np.sort(np.concatenate([by_queue[q - 1] for q in pool.queues]))
        if not (pool.quota and len(t)):
            continue
        xs, ys = x[t, : pool.quota], y[t, : pool.quota]
        i, b = index[position[t] - 1, None], worth[position[t] - 1, None]

        hires = xs.sum(axis=2) / i
        before = hires.cumsum(axis=0) - hires
        room = np.hstack([np.ones_like(before[:, :1]), before[:, :-1]]) - before
        excess = max((xs - room[..., None]).max(), -xs.min(), excess)
        primal += (b * xs).sum()

        paid = ys.sum(axis=2)
        after = paid[::-1].cumsum(axis=0)[::-1] - paid
        price = (after - np.hstack([after[:, 1:], np.zeros_like(after[:, :1])])) / i
        # Summed, since many small violations together could lower the bound a long way.
        shortfall += np.maximum(b - ys - price[..., None], 0).sum() - np.minimum(ys, 0).sum()
        dual += paid[:, 0].sum()
    errors = {
        "the primal solution breaks a constraint": excess,
        "the dual solution breaks its constraints": shortfall,
        "the objectives differ": abs(primal - dual),
    }
    faults = [f"{what} by {float(by):.3g}" for what, by in errors.items() if not by <= tolerance]
    return Certificate(number(primal), number(dual), tolerance, tuple(faults))


def _b(n: int, i: np.ndarray, weights: list[Any]) -> np.ndarray:
    """b(i, k), shape (positions, K). Each term is a small multiple of the one before."""
    b = np.zeros((len(i), len(weights)), i.dtype)
    first = i / i
    for k in range(1, len(weights) + 1):
        term = first
        for rank in range(k, len(weights) + 1):
            b[:, k - 1] += weights[rank - 1] * term
            if rank < n:
                term = term * (n - i - (rank - k)) * rank / ((rank + 1 - k) * (n - rank))
        if k < n:
            first = first * (i - k) / (n - k)
    return b
