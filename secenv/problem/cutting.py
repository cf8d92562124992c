"""From `Problem`'s `values`, `odds` and `levels` to the finite distribution that is played."""

import collections
import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most, require_int
from secenv.errors import InputError, SecenvWarning
from secenv.problem.containers import values_and_weights
from secenv.problem.fine_cut import FineCut
from secenv.problem.scipy_values import equal_cut, few_points
from secenv.problem.values import Distribution, merged, middle_chances

DEFAULT_LEVELS = 1000
TOLERANCE = 1e-3  # how far a cut may move the optimum, as a fraction of it
_MARGIN = 0.95  # for the error of `estimated_optimum`
_ESTIMATED_HIRES = 128  # a pool with more is scaled down to this many
_STEPS_A_HIRE = 20  # for each e-fold of interviews


class Cut(NamedTuple):
    """`coarse_values` are those of the default levels, if `distribution` had to be finer."""

    distribution: Distribution
    coarse_values: np.ndarray | None = None


Optimum = Callable[[Distribution], float]


class Needs(NamedTuple):
    """What a game needs of a cut.

    Attributes:
        optimum: Its optimum with any values, well enough to compare two cuts by.
        fine_cut: Cuts a distribution so finely that it cannot tell.
        may_be_coarse: Whether the default levels may stay, where they are good enough.
        scales_features: Whether features are scaled by those levels, where the cut is finer.
    """

    optimum: Optimum
    fine_cut: Callable[[Any], FineCut]
    may_be_coarse: bool
    scales_features: bool = True


def cut_values(values: Any, odds: Any, levels: Any, needs: Needs) -> Cut:
    """Warns if the cut moves the optimum by more than `TOLERANCE`."""
    optimum = needs.optimum
    if levels is not None:
        levels = require_int("levels", levels, 1, limits.VALUES)
    if not (hasattr(values, "ppf") or hasattr(values, "icdf")):
        return Cut(_cut_list(merged(*values_and_weights(values, odds)), levels, optimum))
    if odds is not None:
        raise InputError("a distribution has chances of its own; remove odds")
    if whole := few_points(values, levels or DEFAULT_LEVELS):
        return Cut(whole)
    coarse = equal_cut(values, levels or DEFAULT_LEVELS)
    fine, doubt = needs.fine_cut(values)
    if doubt > TOLERANCE:
        _warn(
            f"the distribution's far tail cannot be computed, so the optimum may be off by up to "
            f"{_percent(doubt)}; give a truncated distribution, or lower n"
        )
    if levels is not None:
        _warn_of_levels(levels, relative_error(coarse, fine, optimum))
        return Cut(coarse)
    if needs.may_be_coarse and abs(relative_error(coarse, fine, optimum)) <= _MARGIN * TOLERANCE:
        return Cut(coarse)
    return Cut(fine, coarse.values if needs.scales_features and len(coarse.values) > 1 else None)


def relative_error(cut: Distribution, whole: Distribution, optimum: Optimum) -> float:
    truth = optimum(whole)
    return optimum(cut) / truth - 1 if truth else 0.0


def estimated_optimum(
    pools: Iterable[tuple[int, int]], vacancy: float, distribution: Distribution
) -> float:
    """The optimal total of pools of (interviews, quota), well enough to compare two cuts by.

    The solver's time grows with n and the hires, which making a problem must not. So this takes
    many interviews in one step once prices move slowly, and scales a large quota down.
    """
    values, odds = distribution
    excess = np.append(0, (-np.diff(values) * odds.cumsum()[:-1]).cumsum())  # over each value
    least = min(values[-1], vacancy) - 1
    prices_known = np.append(values, least)[::-1].copy()
    excess_known = np.append(excess, excess[-1] + values[-1] - least)[::-1].copy()
    total = 0.0
    for (interviews, quota), count in collections.Counter(pools).items():
        hires = min(quota, interviews)
        scale = max(1.0, hires / _ESTIMATED_HIRES)
        prices, done, end = np.full(round(hires / scale), vacancy), 0, round(interviews / scale)
        while len(prices) and done < end:
            step = min(max(1, done // (_STEPS_A_HIRE * len(prices))), end - done)
            rises = np.interp(prices, prices_known, excess_known)
            rises[:-1] -= rises[1:]
            prices += step * rises
            done += step
        total += count * (scale * math.fsum(prices) + (quota - hires) * vacancy)
    return total


def _cut_list(whole: Distribution, levels: int | None, optimum: Optimum) -> Distribution:
    if levels is None or len(whole.values) <= levels:
        hint = "set levels = 100_000 to cut them down"
        require_at_most("the number of distinct values", len(whole.values), limits.VALUES, hint)
        return whole
    upwards = whole.odds[::-1].cumsum()
    # A little less, so that rounding cannot lift a quantile off the value that ends at it.
    places = np.searchsorted(upwards, middle_chances(levels) * upwards[-1] - 1e-13)
    cut = merged(whole.values[::-1][places], np.ones(levels))
    _warn_of_levels(levels, relative_error(cut, whole, optimum))
    return cut


def _warn_of_levels(levels: int, error: float) -> None:
    if abs(error) > TOLERANCE:
        _warn(
            f"with levels = {levels:,}, the optimum is {_percent(abs(error))} too "
            f"{'low' if error < 0 else 'high'}; raise levels, or leave it out"
        )


def _percent(fraction: float) -> str:
    return f"{float(f'{100 * fraction:.2g}'):g}%"


def _warn(message: str) -> None:
    warnings.warn(message, SecenvWarning, stacklevel=2)
