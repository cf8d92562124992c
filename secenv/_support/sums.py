"""Sums that keep their digits over billions of terms."""

from secenv._support.jit import helper


@helper
def add(total: float, dropped: float, term: float) -> tuple[float, float]:
    """Kahan's sum: the new total, and what rounding has dropped from it, to pass in next time."""
    term += dropped
    new_total = total + term
    return new_total, term - (new_total - total)
