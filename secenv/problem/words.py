"""A problem's lists in words: short enough for a title, or whole for its rules."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

from secenv._support.grids import plain_number
from secenv.problem.values import as_typed

LISTED = 6  # numbers; a longer list is cut short or summed up


def listed(numbers: Sequence[float], digits: int = 10) -> str:
    shown = [f"{float(number):.{digits}g}" for number in numbers[:LISTED]]
    if len(numbers) > LISTED:
        shown.append("...")
    return f"({', '.join(shown)})"


def describe_values(values: Sequence[float], odds: Sequence[float]) -> str:
    if len(values) > LISTED:
        least, greatest = map(plain_number, sorted((values[0], values[-1])))
        return f"{len(values):,} values from {least} to {greatest}"
    if len(set(odds)) <= 1:
        return f"values {listed(values)}"
    return f"values {listed(values)}, odds {listed(odds, digits=3)}"


def exact_number(number: float) -> str:
    """With every digit that it has."""
    return repr(float(number) + 0.0).removesuffix(".0")


def describe_draws(values: Sequence[float], odds: Sequence[float]) -> str:
    """All that can be drawn, and how likely each is, to follow the word "is"."""
    pairs = sorted((value, chance) for value, chance in zip(values, odds, strict=True) if chance)
    numbers = [exact_number(value) for value, _ in pairs]
    if len(pairs) == 1:
        return f"always {numbers[0]}"
    if len({chance for _, chance in pairs}) > 1:
        chances = (_exact_chance(chance) for _, chance in pairs)
        return ", ".join(map("{} with chance {}".format, numbers, chances))
    steps = {as_typed(high) - as_typed(low) for (low, _), (high, _) in itertools.pairwise(pairs)}
    if len(steps) == 1 and len(pairs) > LISTED:
        step = exact_number(float(steps.pop()))
        return (
            f"equally likely to be any number from {numbers[0]} to {numbers[-1]} in steps of {step}"
        )
    return f"equally likely to be {', '.join(numbers[:-1])} or {numbers[-1]}"


def _exact_chance(chance: float) -> str:
    simple = Fraction(chance).limit_denominator(10**4)
    return str(simple) if math.isclose(simple, chance, rel_tol=1e-15) else exact_number(chance)
