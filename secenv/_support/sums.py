"""Sums that keep their digits over billions of terms."""

import math

from secenv._support.jit import helper


@helper
def add(total: float, dropped: float, term: float) -> tuple[float, float]:
    """Kahan's sum: the new total, and what rounding has dropped from it, to pass in next time."""
    term += dropped
    new_total = total + term
    return new_total, term - (new_total - total)


@helper
def discounted_count(count: int, rate: float) -> float:
    """1 + d + d^2 + ..., with `count` terms, where `rate` is the logarithm of d."""
    return math.expm1(rate * count) / math.expm1(rate) if rate else float(count)
