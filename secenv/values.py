"""The values that candidates may have in a game where values are seen, and their chances."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from secenv import limits
from secenv._checks import is_number, require_at_most, require_int
from secenv.errors import InputError

DEFAULT_LEVELS = 1000
LARGEST = 1e150  # so that sums and squares of values stay finite


class Distribution(NamedTuple):
    values: np.ndarray  # distinct, best first
    odds: np.ndarray  # their chances


def make_distribution(values: Any, odds: Any, levels: Any) -> Distribution:
    """From `Problem`'s arguments of these names."""
    if levels is not None:
        levels = require_int("levels", levels, 1, limits.VALUES)
    if hasattr(values, "ppf") or hasattr(values, "icdf"):
        if odds is not None:
            raise InputError("a distribution has chances of its own; remove odds")
        return _from_scipy(values, levels or DEFAULT_LEVELS)
    if odds is not None and any(isinstance(given, set | frozenset) for given in (values, odds)):
        raise InputError("a set has no order to match values with odds by; give lists")
    numbers = _numbers("values", values)
    weights = np.ones(len(numbers)) if odds is None else _numbers("odds", odds)
    if len(weights) != len(numbers):
        raise InputError(
            f"there are {len(numbers):,} values but {len(weights):,} odds; give one for each value"
        )
    if weights.min() < 0 or not weights.any():
        raise InputError("odds must be 0 or more, and not all 0; they are relative, as in [1, 2]")
    found = _merged(numbers, weights)
    if levels is not None and len(found.values) > levels:
        upwards = found.odds[::-1].cumsum()
        # A little less, so that rounding cannot lift a quantile off the value that ends at it.
        places = np.searchsorted(upwards, _middles(levels) * upwards[-1] - 1e-13)
        return _merged(found.values[::-1][places], np.ones(levels))
    hint = "set levels = 1000 to cut them down"
    require_at_most("the number of distinct values", len(found.values), limits.VALUES, hint)
    return found


def chances_above(odds: np.ndarray) -> np.ndarray:
    """[k]: the chance of one of the k best values. It starts at 0 and ends at 1."""
    chances = np.append(0, odds.cumsum(dtype=np.longdouble)).astype(np.float64).clip(0, 1)
    chances[-1] = 1
    return chances


def expected_capped_count(cap: Any, trials: int, chance: np.ndarray) -> np.ndarray:
    """E[min(cap, Binomial(trials, chance))], for caps from 1 to `trials`."""
    from scipy.special import betainc, betaincc

    reaches_cap = betainc(cap, trials - cap + 1, chance)
    # k C(n, k) = n C(n - 1, k - 1) turns the sum over smaller counts into a binomial tail too.
    tail = betaincc(np.maximum(cap - 1, 1), trials - cap + 1, chance)
    return cap * reaches_cap + trials * chance * np.where(cap > 1, tail, 0)


def prophet(distribution: Distribution, candidates: int, hires: int, vacancy: float) -> float:
    """The expected sum of the best `hires` of all values, with `vacancy` for any that is less."""
    worth = distribution.values[distribution.values > vacancy]
    steps = worth - np.append(worth[1:], vacancy)
    at_least = chances_above(distribution.odds)[1 : len(worth) + 1]
    return hires * vacancy + math.fsum(steps * expected_capped_count(hires, candidates, at_least))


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


def _from_scipy(distribution: Any, levels: int) -> Distribution:
    try:
        points = _few_points(distribution, levels)
        if points is not None:
            values, odds = points, distribution.pmf(points)
        else:
            quantile = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
            values, odds = np.asarray(quantile(_middles(levels)), float), np.ones(levels)
    except (TypeError, ValueError) as error:
        hint = "freeze one distribution with its parameters, as in scipy.stats.gamma(2)"
        raise InputError(f"the distribution gives no quantiles ({error}); {hint}") from None
    if not (np.abs(values) <= LARGEST).all():
        raise InputError(
            "the distribution's quantiles are not finite numbers; "
            "check its parameters, such as that scale is above 0"
        )
    return _merged(values, odds)


def _few_points(distribution: Any, most: int) -> np.ndarray | None:
    """All the values of a discrete distribution, unless they are more than `most`."""
    family = getattr(distribution, "dist", distribution)
    if not any("discrete" in kind.__name__.lower() for kind in type(family).__mro__):
        return None
    low, high = distribution.support()
    if hasattr(family, "xk"):  # made from a list of points, which `loc` may shift
        return family.xk + (low - family.xk.min()) if len(family.xk) <= most else None
    return np.arange(low, high + 1) if high - low < most else None


def _middles(levels: int) -> np.ndarray:
    return (np.arange(levels) + 0.5) / levels


def _merged(values: np.ndarray, weights: np.ndarray) -> Distribution:
    distinct, index = np.unique(values[weights > 0] + 0.0, return_inverse=True)  # -0.0 is 0.0
    odds = np.bincount(index, weights[weights > 0])
    total = math.fsum(odds)
    # Chances are left as they are, so that a problem equals the one made from its own fields.
    return Distribution(distinct[::-1], (odds if abs(total - 1) < 1e-14 else odds / total)[::-1])


def _numbers(name: str, given: Any) -> np.ndarray:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        kinds = "a list of numbers such as [1, 2, 3]"
        if name == "values":
            kinds += ", or a frozen scipy distribution"
        raise InputError(f"{name} must be {kinds}, not {given!r}")
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked entries; give {name}.compressed()")
    items = np.asarray(given) if hasattr(given, "dtype") else list(given)
    if isinstance(items, np.ndarray) and items.ndim != 1:
        raise InputError(f"{name} must be one list of numbers, not of shape {items.shape}")
    if not len(items):
        raise InputError(f"{name} is empty; give at least one number")
    if not (isinstance(items, np.ndarray) and items.dtype.kind in "iuf"):
        for item in items:
            if type(item) is not float and not (is_number(item) and not abs(item) > LARGEST):
                raise InputError(f"{name} must be numbers of at most {LARGEST:g}, not {item!r}")
    numbers = np.array(items, np.float64)
    if not (usable := np.abs(numbers) <= LARGEST).all():
        place = int(usable.argmin())
        raise InputError(
            f"{name} must be finite, but number {place + 1:,} is {numbers[place]}; remove it"
        )
    return numbers
