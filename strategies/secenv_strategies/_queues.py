"""Thresholds that are a fraction of each queue, whatever has been hired."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated

import numpy as np
from annotated_types import Interval

import secenv

QueueFraction = Annotated[float, Interval(ge=0, le=1)]


def by_fraction(
    problem: secenv.Problem, fractions: Sequence[float | Fraction], offset: int = 0
) -> secenv.Thresholds:
    """Hire rank k from position floor(fractions[k - 1] * the queue's size) + offset."""
    # In floats, 0.29 * 100 is under 29.
    exact = [Fraction(str(fraction)) for fraction in fractions]
    firsts = {m: [int(fraction * m) + offset for fraction in exact] for m in set(problem.lengths)}
    positions = np.array([firsts[m] for m in problem.lengths])
    return secenv.Thresholds(positions[:, None].repeat(problem.max_quota, axis=1))
