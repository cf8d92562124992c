"""Thresholds that are a fraction of each queue, whatever has been hired."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated

import numpy as np
from annotated_types import Interval

import secenv

Share = Annotated[float, Interval(ge=0, le=1)]


def by_share(
    problem: secenv.Problem, shares: Sequence[float | Fraction], offset: int = 0
) -> secenv.Thresholds:
    """Hire rank k from position floor(shares[k - 1] * the queue's size) + offset."""
    # In floats, 0.29 * 100 is under 29.
    exact = [Fraction(str(share)) for share in shares]
    firsts = {m: [int(share * m) + offset for share in exact] for m in set(problem.lengths)}
    positions = np.array([firsts[m] for m in problem.lengths])
    return secenv.Thresholds(positions[:, None].repeat(problem.max_quota, axis=1))
