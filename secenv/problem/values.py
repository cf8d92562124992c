"""The values that candidates may have in a game where values are seen, and their chances."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

LARGEST = 1e150  # so that sums and squares of values stay finite


class Distribution(NamedTuple):
    values: np.ndarray  # distinct, best first
    odds: np.ndarray  # their chances


def merged(values: np.ndarray, weights: np.ndarray) -> Distribution:
    """Each value once, with the chance that its `weights` add up to."""
    distinct, index = np.unique(values[weights > 0] + 0.0, return_inverse=True)  # -0.0 is 0.0
    odds = np.bincount(index, weights[weights > 0])
    total = math.fsum(odds)
    # Chances are left as they are, so that a problem equals the one made from its own fields.
    return Distribution(distinct[::-1], (odds if abs(total - 1) < 1e-14 else odds / total)[::-1])


def negated(distribution: Distribution) -> Distribution:
    """Prices to pay as amounts to earn, best first again."""
    return Distribution(0.0 - distribution.values[::-1], distribution.odds[::-1])


def middle_chances(levels: int) -> np.ndarray:
    """The middle of each of `levels` equal parts of [0, 1]."""
    return (np.arange(levels) + 0.5) / levels


def nearest_columns(values: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """For each of `numbers`, the place of the nearest among `values`, which are best first."""
    return np.searchsorted(-(values[:-1] + values[1:]) / 2, -numbers)


def chances_above(odds: np.ndarray) -> np.ndarray:
    """[k]: the chance of one of the k best values. It starts at 0 and ends at 1."""
    chances = np.append(0, odds.cumsum(dtype=np.longdouble)).astype(np.float64).clip(0, 1)
    chances[-1] = 1
    return chances


def as_typed(number: float) -> Fraction:
    """A payoff of 0.1 means a tenth, not the float nearest to it."""
    return Fraction(repr(float(number)))


def odds_as_fractions(odds: Iterable[float]) -> list[Fraction]:
    """The simple fractions that `odds` stand for, such as sixths. They add up to exactly 1."""
    fractions = []
    for chance in odds:
        simple = Fraction(chance).limit_denominator(10**7)
        fractions.append(simple if float(simple) == chance else as_typed(chance))
    total = sum(fractions)
    return [fraction / total for fraction in fractions]
