"""The key `count`: how many candidates really come is drawn, and hidden."""

from typing import Any

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most
from secenv.errors import InputError
from secenv.problem.fields import relative_odds
from secenv.problem.words import listed

UNIFORM = "uniform"
Count = str | tuple[float, ...]


def checked_count(given: Any, candidates: int) -> Count:
    """`UNIFORM`, or chances that add up to 1."""
    require_at_most("candidates, with count,", candidates, limits.SIMULATED_CANDIDATES, "lower n")
    if isinstance(given, str) and given.strip().lower() == UNIFORM:
        return UNIFORM
    if isinstance(given, str) or np.isscalar(given):
        raise InputError(
            f'count must be "uniform", or a list of odds for 1 to {candidates:,} candidates, not '
            f"{given!r}; the most that can come is candidates"
        )
    if len(chances := relative_odds("count", given)) != candidates:
        raise InputError(
            f"count has {len(chances):,} odds, but candidates is {candidates:,}; "
            f"give one for each of 1 to {candidates:,}, and 0 for a number that cannot be"
        )
    return chances


def describe_count(count: Count) -> str:
    return "a uniform count" if isinstance(count, str) else f"count {listed(count, digits=3)}"
