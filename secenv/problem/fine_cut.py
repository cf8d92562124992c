"""Cutting a distribution into parts, each standing for its mean, so finely that no game can tell.

Such a cut changes the optimum only through the part in which a price falls. There an interview
loses at most a quarter of the part's chance times its width. Parts are halved until that is a tiny
share of what a hire at that price earns, which bounds the error for any number of hires. The top
part has no width, so it is made too rare to matter.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from secenv.errors import InputError
from secenv.problem.values import LARGEST, Distribution, merged

UpperQuantile = Callable[[np.ndarray], np.ndarray]  # the value that is exceeded with each chance

NO_MEAN = (
    "the distribution has no mean, so nothing can be expected of a hire; choose one with a "
    "lighter tail, or a truncated one"
)
_PARTS = 1000  # equally likely ones, to start from
_LOSS = 2e-4  # the most that a part may lose, as a share of what is earned
_TOP_DRAWS = 1e-4  # how often an episode meets the top part
_HALVINGS = 200  # of the top part, at most
_NOISY_HALVINGS = 6  # the last before a quantile function gives out, which are not to be trusted
_ROUNDS = 40


class FineCut(NamedTuple):
    """`doubt` is the most that the optimum may be off, as a fraction of it."""

    distribution: Distribution
    doubt: float


class _TopPart(NamedTuple):
    halvings: int  # of the best of the equal parts, that lead to it
    mean: float
    doubt: float


def cut_by_quantiles(quantile: UpperQuantile, candidates: int) -> FineCut:
    """The fine cut of a distribution, for games of up to `candidates`."""
    top = _top_part(quantile, candidates)
    edges = np.append(_chance(np.arange(top.halvings, 0, -1)), np.arange(1, _PARTS + 1) / _PARTS)
    # The even places hold the edges of the parts, and the odd ones their middles.
    chances = np.insert(edges, range(1, len(edges)), (edges[:-1] + edges[1:]) / 2)
    values = np.append(quantile(chances[:-1]), -np.inf)
    for _ in range(_ROUNDS):
        odds, high, middle, low = np.diff(chances[::2]), values[:-1:2], values[1::2], values[2::2]
        means = np.where(np.isfinite(low), (high + 4 * middle + low) / 6, middle)  # Simpson's rule
        parts = Distribution(np.append(top.mean, means), np.append(edges[0], odds))
        losses = _losses(parts, high, low)
        if not len(coarse := np.flatnonzero(losses > _LOSS)):
            break
        places = np.sort(np.append(2 * coarse + 1, 2 * coarse + 2))
        quarters = (chances[places - 1] + chances[places]) / 2
        chances = np.insert(chances, places, quarters)
        values = np.insert(values, places, quantile(quarters))
    if not (np.abs(parts.values) <= LARGEST).all():
        raise InputError("the distribution's tail cannot be computed; give a sample of it instead")
    return FineCut(merged(*parts), float(losses.max()) + top.doubt)


def cut_points(points: Distribution, candidates: int) -> Distribution:
    """The fine cut of a discrete distribution. Points stay whole, unless they are many or rare."""
    values, odds = points
    rare = _TOP_DRAWS * min(1 / candidates, odds[values > 0].sum())
    top = max(1, int(np.searchsorted(odds.cumsum(), rare)))
    starts = np.append(0, np.arange(top, len(values), 1 + (len(values) - top) // _PARTS))
    while True:
        ends = np.append(starts[1:], len(values))
        chances = np.add.reduceat(odds, starts)
        # From each part's first point, so that a lone point keeps its value to the bit.
        offsets = odds * (values - values[starts].repeat(ends - starts))
        parts = Distribution(values[starts] + np.add.reduceat(offsets, starts) / chances, chances)
        losses = _losses(parts, values[starts[1:]], values[ends[1:] - 1])
        if not len(coarse := 1 + np.flatnonzero(losses > _LOSS)):
            return merged(*parts)
        starts = np.union1d(starts, (starts[coarse] + ends[coarse]) // 2)


def _losses(parts: Distribution, high: np.ndarray, low: np.ndarray) -> np.ndarray:
    """For each part below the top, the most that a price in it loses, as a share of the earnings.

    `high` and `low` are those parts' ends. No price is below 0.
    """
    earnings = (parts.values.clip(0) * parts.odds).cumsum()[1:]
    lost = parts.odds[1:] * np.minimum((high - low) / 4, high).clip(0)
    return np.divide(lost, earnings, out=np.zeros(len(lost)), where=earnings > 0)


def _top_part(quantile: UpperQuantile, candidates: int) -> _TopPart:
    from scipy.integrate import simpson

    values = _follow_the_tail(quantile, candidates)
    chances = _chance(np.arange(len(values)))
    top = min(_halvings_needed(values, candidates), len(values) - 1)
    beyond, other_guess = (_mean_excess(values, back) for back in (0, 2))
    if math.isinf(beyond):
        raise InputError(NO_MEAN)
    # The mean excess over the part's edge is an integral, here over the logarithm of the chance.
    excess = (values[top:] - values[top]) * chances[top:]
    total = simpson(excess, dx=math.log(2)) + excess[-1] + beyond * chances[-1]
    mean = float(values[top] + total / chances[top])
    # No optimum earns less than someone who takes the first value above one of these edges.
    least = (-np.expm1(-candidates * chances) * values).max()
    unseen = candidates * chances[-1] * abs(beyond - other_guess)
    blurred = min(1, candidates * chances[top]) * min(least, values[-1] - values[top] + beyond)
    return _TopPart(top, mean, float(min(1, (unseen + blurred) / least)) if least > 0 else 0.0)


def _follow_the_tail(quantile: UpperQuantile, candidates: int) -> np.ndarray:
    """The quantile at each halving, until the rest hardly counts or the function gives out."""
    values: list[float] = []
    for halvings in range(_HALVINGS):
        try:
            value = float(quantile(np.array([_chance(halvings)]))[0])
        except (ValueError, RuntimeError, OverflowError):
            value = math.nan
        if not abs(value) <= LARGEST or (values and value < values[-1]):
            return np.array(values[: max(halvings - _NOISY_HALVINGS, 1)] or [math.nan])
        values.append(value)
        top = _halvings_needed(np.array(values), candidates)
        if halvings >= top + 4 and (value - values[-3]) / 2 ** (halvings - top) < values[top] / 1e3:
            break
    return np.array(values)


def _chance(halvings: Any) -> Any:
    return 0.5**halvings / _PARTS


def _halvings_needed(values: np.ndarray, candidates: int) -> int:
    """For a top part that is rare in an episode, and among the values that are worth a hire."""
    above_zero = _chance(int((values <= 0).sum())) if values[0] <= 0 else 1.0
    return math.ceil(math.log2(_chance(0) / (_TOP_DRAWS * min(1 / candidates, above_zero))))


def _mean_excess(values: np.ndarray, back: int) -> float:
    """Over the last of `values`, if the tail goes on as it did `back` halvings before that.

    Each halving then raises the value by a fixed multiple of the rise before, as in a generalised
    Pareto tail.
    """
    rises = np.diff(values[-5 - back :: 2][:3])
    if len(values) < 5 + back or rises.min() <= 0:
        return 0.0
    shape = math.log(rises[1] / rises[0], 4) or 1e-9
    if shape >= 1 - 1e-6:
        return math.inf
    scale = (values[-1] - values[-3]) * shape / -math.expm1(-shape * math.log(4))
    return float(scale / (1 - shape))
