"""Asking a distribution of `scipy.stats`, of the classic kind or the new, for its values."""

import contextlib
import functools
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from secenv.errors import InputError
from secenv.problem.fine_cut import NO_MEAN, FineCut, cut_by_quantiles, cut_points
from secenv.problem.graded_cuts import cheap_half, for_the_best_of
from secenv.problem.values import LARGEST, Distribution, merged, middle_chances

_MOST_POINTS = 2**21  # of a discrete distribution, that are asked about one by one
_NEGLIGIBLE = 1e-18


def few_points(distribution: Any, most: int) -> Distribution | None:
    """A discrete distribution as it is, unless it has more than `most` points."""
    if not _is_discrete(distribution):
        return None
    with _asking():
        if listed := _listed_points(distribution):
            return listed if len(listed.values) <= most else None
        unshifted, shift = _unshifted(distribution)
        low, high = unshifted.support()
        if not high - low < most:
            return None
        points = np.arange(low, high + 1)
        return merged(_finite(points + shift), unshifted.pmf(points))


def equal_cut(distribution: Any, levels: int) -> Distribution:
    """Equally likely parts, each standing for its middle quantile."""
    with _asking():
        values = _quantiles(distribution, middle_chances(levels))
    return merged(_finite(values), np.ones(levels))


def fine_cut(distribution: Any, candidates: int) -> FineCut:
    """Raises `InputError` if it has no mean."""
    with _asking():
        mean = distribution.mean() if callable(getattr(distribution, "mean", None)) else 0.0
        if not np.isfinite(mean) and _has_a_heavy_tail(distribution):
            raise InputError(NO_MEAN)
        if _is_discrete(distribution) and (found := _all_points(distribution, mean)):
            points, lumped = found
            return FineCut(cut_points(points, candidates), min(1.0, candidates * lumped))
        return cut_by_quantiles(functools.partial(_upper_quantiles, distribution), candidates)


def fine_cut_of_prices(distribution: Any, candidates: int) -> FineCut:
    """`fine_cut` for a buyer, to whom the low end matters most."""
    whole, doubt = fine_cut(distribution, 1)
    if _is_discrete(distribution):
        return FineCut(whole, doubt)
    with _asking():
        low = cheap_half(functools.partial(_quantiles, distribution), candidates)
    high = (0.5 - (whole.odds.cumsum() - whole.odds)).clip(0, whole.odds).round(15)
    values = np.append(whole.values, _finite(low.values))
    return FineCut(merged(values, np.append(high, low.odds / 2)), doubt)


def fine_cut_of_the_best(distribution: Any, candidates: int, lowest: bool) -> FineCut:
    """`fine_cut` for a game in which only the highest value pays, or the `lowest`."""
    quantile = functools.partial(_quantiles if lowest else _upper_quantiles, distribution)
    with _asking():
        if _is_discrete(distribution) and (found := _all_points(distribution, 0.0)):
            return FineCut(found[0], 0.0)
        cut = for_the_best_of(quantile, candidates)
    return FineCut(merged(_finite(cut.values), cut.odds), 0.0)


def has_no_greatest_value(values: Any) -> bool:
    """Whether `values` is a distribution with no upper end."""
    return hasattr(values, "support") and bool(np.isinf(values.support()[1]))


@contextlib.contextmanager
def _asking() -> Iterator[None]:
    """scipy warns of its own accuracy in the far tail, which `fine_cut` judges for itself."""
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        hint = "freeze one distribution with its parameters, as in scipy.stats.gamma(2)"
        raise InputError(f"the distribution gives no quantiles ({error}); {hint}") from None


def _quantiles(distribution: Any, chances: np.ndarray) -> np.ndarray:
    quantile = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
    return np.asarray(quantile(chances), float)


def _upper_quantiles(distribution: Any, chances: np.ndarray) -> np.ndarray:
    for name in ("isf", "iccdf"):
        if hasattr(distribution, name):
            return np.asarray(getattr(distribution, name)(chances), float)
    return _quantiles(distribution, 1 - chances)


def _finite(values: np.ndarray) -> np.ndarray:
    if not (np.abs(values) <= LARGEST).all():
        raise InputError(
            "the distribution's quantiles are not finite numbers; "
            "check its parameters, such as that scale is above 0"
        )
    return values


def _has_a_heavy_tail(distribution: Any) -> bool:
    """scipy also gives NaN for some means that exist, so the quantiles must bear it out."""
    if _is_discrete(distribution):
        return True
    far_low, low, high, far_high = _quantiles(
        distribution, np.array([1e-8, 1e-6, 1 - 1e-6, 1 - 1e-8])
    )
    return not far_high - far_low < 50 * (high - low)  # without a mean, it is 100 times or more


def _is_discrete(distribution: Any) -> bool:
    family = getattr(distribution, "dist", distribution)
    return any("discrete" in kind.__name__.lower() for kind in type(family).__mro__)


def _listed_points(distribution: Any) -> Distribution | None:
    """Those of a distribution that was made from a list, which `loc` may shift."""
    family = getattr(distribution, "dist", distribution)
    if not hasattr(family, "xk"):
        return None
    return merged(_finite(family.xk + (distribution.support()[0] - family.xk.min())), family.pk)


def _unshifted(distribution: Any) -> tuple[Any, float]:
    """It without its `loc`, and that. scipy's pmf is 0 wherever taking `loc` off is not exact."""
    if not hasattr(distribution, "dist"):
        return distribution, 0.0
    shapes, keywords = distribution.args[: distribution.dist.numargs], dict(distribution.kwds)
    (shift,) = distribution.args[len(shapes) :] or [keywords.pop("loc", 0)]
    return distribution.dist(*shapes, **keywords), shift


def _all_points(distribution: Any, mean: float) -> tuple[Distribution, float] | None:
    """Its points, and the chance of a tail too long to list, which the best point stands for.

    None if even its middle is too wide to list.
    """
    if listed := _listed_points(distribution):
        return listed, 0.0
    unshifted, shift = _unshifted(distribution)
    low, high = _quantiles(unshifted, np.array([1e-12, 0.9995]))
    if (count := 2 * (high - low) + 64) > _MOST_POINTS / 4:
        return None
    while True:
        points = low + np.arange(count)
        odds = unshifted.pmf(points)
        if odds[-1] * count < _NEGLIGIBLE:
            return merged(points + shift, odds), 0.0
        if (count := 4 * count) > _MOST_POINTS:
            break
    # What the mean leaves over is exact, where the chance that is left over may be mere rounding.
    rest_worth = mean - shift - points @ odds
    rest_chance = min(1 - odds.sum(), rest_worth / (points[-1] + 1))
    if rest_chance > 0:
        points, odds = np.append(points, rest_worth / rest_chance), np.append(odds, rest_chance)
    return merged(points + shift, odds), max(rest_chance, 0.0)
