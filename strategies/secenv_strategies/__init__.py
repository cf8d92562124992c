"""The built-in strategies and learners. They arrive by the same hooks as anyone's."""

from collections.abc import Callable
from typing import Any

import secenv
from secenv_strategies.aosp import aosp
from secenv_strategies.fixed_price import fixed_price
from secenv_strategies.kleinberg import Kleinberg
from secenv_strategies.learners.dqn import dqn
from secenv_strategies.learners.ppo import ppo
from secenv_strategies.learners.q_learning import q_learning
from secenv_strategies.lp import lp, lp_fair
from secenv_strategies.one_over_e import one_over_e
from secenv_strategies.optimal import optimal
from secenv_strategies.random_set import random_set
from secenv_strategies.re_solve import re_solve
from secenv_strategies.single_ref import single_ref
from secenv_strategies.two_threshold import two_threshold
from secenv_strategies.virtual_plus import virtual_plus


@secenv.hookimpl
def secenv_strategies() -> dict[str, Callable[..., Any]]:
    return {
        "optimal": optimal,
        "aosp": aosp,
        "one-over-e": one_over_e,
        "two-threshold": two_threshold,
        "virtual-plus": virtual_plus,
        "single-ref": single_ref,
        "kleinberg": Kleinberg,
        "fixed-price": fixed_price,
        "re-solve": re_solve,
        "lp": lp,
        "lp-fair": lp_fair,
        "random": random_set,
    }


@secenv.hookimpl
def secenv_learners() -> dict[str, Callable[..., Any]]:
    return {"ppo": ppo, "dqn": dqn, "q-learning": q_learning}
