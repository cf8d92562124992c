"""The built-in strategies and learners. They arrive by the same hooks as anyone's."""

from collections.abc import Callable
from typing import Any

import secenv
from secenv_strategies._variants import extras
from secenv_strategies.aosp import aosp
from secenv_strategies.fixed_price import fixed_price
from secenv_strategies.kleinberg import Kleinberg
from secenv_strategies.learners.dqn import dqn
from secenv_strategies.learners.ppo import ppo
from secenv_strategies.learners.ppo_gru import ppo_gru
from secenv_strategies.learners.q_learning import q_learning
from secenv_strategies.learners.threshold_search import threshold_search
from secenv_strategies.lp import lp, lp_fair
from secenv_strategies.one_over_e import one_over_e
from secenv_strategies.optimal import optimal
from secenv_strategies.random_set import random_set
from secenv_strategies.re_solve import re_solve
from secenv_strategies.single_ref import single_ref
from secenv_strategies.two_threshold import two_threshold
from secenv_strategies.virtual_plus import virtual_plus

# What secenv asks of this plugin alone, so that it need not know these names itself.
# Any other built-in gives way to a plugin of its name, so that a new one displaces nobody's.
RESERVED_NAMES = ("aosp", "one-over-e", "two-threshold", "lp", "lp-fair", "random")
BASELINE = "random"
CLASSIC_RULE = "one-over-e"
THEOREM_2_RULE = "two-threshold"
WARM_UP = ({"use": "one-over-e", "fraction": 0.5}, "aosp")
LEARNER_NEEDS = dict.fromkeys(["ppo", "dqn"], ("stable_baselines3", "rl")) | {
    "ppo-gru": ("torch", "rl")
}


def default_field(problem: secenv.Problem) -> list[str]:
    """The optimum, simple rules that are quick to build at any size, and chance."""
    if problem.values and extras(problem):
        return ["optimal", "fixed-price", "one-over-e", "random"]
    if problem.values:
        return ["optimal", "re-solve", "fixed-price", "aosp", "one-over-e", "random"]
    if problem.payoffs or extras(problem):
        return ["optimal", "one-over-e", "random"]
    return ["aosp", "two-threshold", "one-over-e", "random"]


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
    return {
        "ppo": ppo,
        "dqn": dqn,
        "q-learning": q_learning,
        "ppo-gru": ppo_gru,
        "threshold-search": threshold_search,
    }
