"""The four terms that any game may have: a cost, a discount, refusals, and prices to pay."""

from typing import Any

import numpy as np

from secenv._support.checks import is_number
from secenv.errors import InputError
from secenv.problem.containers import without_decimal
from secenv.problem.values import LARGEST

_NEUTRAL = {"cost": 0, "discount": 1, "acceptance": 1}


def term_fields(cost: Any, discount: Any, acceptance: Any, minimize: Any) -> dict[str, Any]:
    """The terms, checked."""
    if not is_number(cost := without_decimal(cost)) or not 0 <= cost <= LARGEST:
        raise InputError(
            f"cost must be a finite number of 0 or more, not {cost!r}; "
            "it is what each interview costs, so give it with no minus sign"
        )
    if not isinstance(minimize, bool | np.bool_):
        raise InputError(f"minimize must be true or false, without quotes, not {minimize!r}")
    return {
        "cost": float(cost) + 0.0,
        "discount": _fraction("discount", discount, "for 2% less at each position, write 0.98"),
        "acceptance": _fraction("acceptance", acceptance, "if half of all offers fail, write 0.5"),
        "minimize": bool(minimize),
    }


def describe_terms(cost: float, discount: float, acceptance: float, minimize: bool) -> list[str]:
    """Those that are set, for a title."""
    amounts = {"cost": cost, "discount": discount, "acceptance": acceptance}
    said = [f"{name} {amount:.10g}" for name, amount in amounts.items() if amount != _NEUTRAL[name]]
    return ["minimize", *said] if minimize else said


def _fraction(name: str, given: Any, example: str) -> float:
    if not is_number(number := without_decimal(given)) or not 0 < number <= 1:
        raise InputError(f"{name} must be above 0 and at most 1, not {given!r}; {example}")
    return float(number)
