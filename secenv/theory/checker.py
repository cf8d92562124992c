"""The paper's primal and dual programs, as a checker that shares no code with the solver.

For interview t of a pool, with j hires made, and a column k of chance c[t,k]:

    primal   x[t,j,k] <= sum over s < t, l of c[s,l] (x[s,j-1,l] - x[s,j,l]),  plus 1 if j = 0
    dual     y[t,j,k] + c[t,k] sum over s > t, l of (y[s,j,l] - y[s,j+1,l]) >= a[t,k]

The objective is the sum of a x, plus the vacancy v for each of the J hires. By value, c is the
odds and a = c (value - v). By rank, at position i, c = 1 / i and a = b(i,k) / n - c v, where

    b(i,k) = sum over l >= k of w_l C(i-1, k-1) C(n-i, l-k) / C(n-1, l-1)

Every protocol gives a feasible x, and every feasible y bounds all of those from above. So a
feasible pair with equal objectives proves x optimal.
"""

import dataclasses
import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np

from secenv.problem import Problem
from secenv.problem.values import as_typed, odds_as_fractions

FLOAT_TOLERANCE = 1e-9


@dataclasses.dataclass(frozen=True)
class Certificate:
    """The verdict on a primal and a dual solution.

    Attributes:
        primal: The ratio that the policy earns.
        dual: A ratio that no protocol can beat.
        tolerance: 0 where the arithmetic is in exact fractions.
        faults: What is wrong with the proof; empty if it holds.
        thresholds: Those that were put to the proof, `[queue - 1, hired, rank - 1]`, or None
            where the policy has another form.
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
    """Check x and y, both (interviews, max_quota, columns), of floats or of fractions."""
    exact = x.dtype.hasobject
    number: Any = Fraction if exact else float
    tolerance = 0.0 if exact else FLOAT_TOLERANCE
    queue, position = problem.schedule()
    index = np.arange(1, position.max() + 1).astype(x.dtype)[:, None] * number(1)
    vacancy = number(as_typed(problem.vacancy))
    divisor = _exact_divisor(problem) if exact else problem.perfect
    if problem.values:
        odds = odds_as_fractions(problem.odds or ()) if exact else problem.odds
        values = np.array([*map(as_typed, problem.values)] if exact else problem.values)
        chance = index / index * np.array(odds)
        worth = chance * (values - vacancy) / divisor
    else:
        chance = (np.arange(problem.best) < index) / index
        weights = [number(as_typed(weight)) / divisor for weight in problem.weights]
        worth = _b(problem.candidates, index[:, 0], weights) / problem.candidates
        worth -= chance * (vacancy / divisor)
    primal = dual = problem.hires * vacancy / divisor
    excess = shortfall = number(0)
    by_queue = np.split(np.argsort(queue), np.cumsum(problem.lengths)[:-1])
    for pool in problem.pools:
        t = np.sort(np.concatenate([by_queue[q - 1] for q in pool.queues]))
        if not (pool.quota and len(t)):
            continue
        xs, ys = x[t, : pool.quota], y[t, : pool.quota] / divisor
        c, a = chance[position[t] - 1, None], worth[position[t] - 1, None]

        hires = (xs * c).sum(axis=2)
        before = hires.cumsum(axis=0) - hires
        room = np.hstack([np.ones_like(before[:, :1]), before[:, :-1]]) - before
        excess = max((xs - room[..., None]).max(), -xs.min(), excess)
        primal += (a * xs).sum()

        paid = ys.sum(axis=2)
        after = paid[::-1].cumsum(axis=0)[::-1] - paid
        price = after - np.hstack([after[:, 1:], np.zeros_like(after[:, :1])])
        # Summed, since many small violations together could lower the bound a long way.
        shortfall += np.maximum(a - ys - c * price[..., None], 0).sum() - np.minimum(ys, 0).sum()
        dual += paid[:, 0].sum()
    errors = {
        "the primal solution breaks a constraint": excess,
        "the dual solution breaks its constraints": shortfall,
        "the objectives differ": abs(primal - dual),
    }
    faults = [f"{what} by {float(by):.3g}" for what, by in errors.items() if not by <= tolerance]
    return Certificate(number(primal), number(dual), tolerance, tuple(faults))


def _exact_divisor(problem: Problem) -> Fraction:
    """`problem.perfect` in fractions: each hire's vacancy, and each step up from there."""
    n, hires, vacancy = problem.candidates, problem.hires, as_typed(problem.vacancy)
    if not problem.values:
        top = sorted(map(as_typed, problem.weights), reverse=True)[:hires]
        return hires * vacancy + sum(weight - vacancy for weight in top if weight > vacancy)
    levels = [*(max(as_typed(value), vacancy) for value in problem.values), vacancy]
    chances = itertools.accumulate(odds_as_fractions(problem.odds or ()))
    total = hires * vacancy
    for (high, low), p in zip(itertools.pairwise(levels), chances, strict=True):
        short = sum((hires - k) * math.comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(hires))
        total += (high - low) * (hires - short)
    return total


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
