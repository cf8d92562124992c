"""The built-in strategies. They arrive by the same hook as anyone's."""

from collections.abc import Callable
from typing import Any

import secenv
from secenv_strategies.aosp import aosp
from secenv_strategies.lp import lp, lp_fair
from secenv_strategies.one_over_e import one_over_e
from secenv_strategies.random_set import random_set
from secenv_strategies.two_threshold import two_threshold


@secenv.hookimpl
def secenv_strategies() -> dict[str, Callable[..., Any]]:
    return {
        "aosp": aosp,
        "one-over-e": one_over_e,
        "two-threshold": two_threshold,
        "lp": lp,
        "lp-fair": lp_fair,
        "random": random_set,
    }
