"""How many of some independent values lie above a level, and what follows from that."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from secenv._support.jit import kernel
from secenv.problem.values import Distribution, chances_above


def expected_capped_count(cap: Any, trials: int, chance: np.ndarray) -> np.ndarray:
    """E[min(cap, Binomial(trials, chance))], for caps from 1 to `trials`."""
    from scipy.special import betainc, betaincc

    reaches_cap = betainc(cap, trials - cap + 1, chance)
    # k C(n, k) = n C(n - 1, k - 1) turns the sum over smaller counts into a binomial tail too.
    tail = betaincc(np.maximum(cap - 1, 1), trials - cap + 1, chance)
    return cap * reaches_cap + trials * chance * np.where(cap > 1, tail, 0)


def binomial_fractions(trials: int, chance: Fraction, counts: int) -> list[Fraction]:
    """The exact chances of 0, 1, ... `counts` - 1 successes."""
    return [
        math.comb(trials, k) * chance**k * (1 - chance) ** max(trials - k, 0) for k in range(counts)
    ]


def expected_order_statistics(distribution: Distribution, count: int) -> np.ndarray:
    """The mean of the best, the second best, ... of `count` independent values.

    The k-th best is above a step between two values just when k or more of them are.
    """
    values, above = distribution.values, chances_above(distribution.odds)[1:-1]
    return values[-1] + weighted_tails(-np.diff(values), above, count)


def weighted_tails(weights: np.ndarray, chances: np.ndarray, trials: int) -> np.ndarray:
    """`[k - 1]`: the sum over l of weights[l] P(Binomial(trials, chances[l]) >= k)."""
    by_count = np.zeros(trials + 1)
    _add_binomials(weights, chances, np.empty(trials + 1), by_count)
    return by_count[::-1].cumsum()[-2::-1]


@kernel
def _add_binomials(
    steps: np.ndarray, chances: np.ndarray, terms: np.ndarray, out: np.ndarray
) -> None:
    """Add steps[l] P(Binomial(n, chances[l]) = s) to out[s], going outwards from each mode."""
    n = len(out) - 1
    for level in range(len(chances)):
        p = chances[level]
        low = high = min(int((n + 1) * p), n)
        terms[low] = 1.0
        while high < n and terms[high] > 1e-20:
            terms[high + 1] = terms[high] * (n - high) / (high + 1) * p / (1 - p)
            high += 1
        while low > 0 and terms[low] > 1e-20:
            terms[low - 1] = terms[low] * low / (n - low + 1) * (1 - p) / p
            low -= 1
        total = 0.0
        for s in range(low, high + 1):
            total += terms[s]
        for s in range(low, high + 1):
            out[s] += steps[level] / total * terms[s]
