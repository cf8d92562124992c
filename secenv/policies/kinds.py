"""What holds for every kind of policy."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from secenv.errors import InputError
from secenv.policies.arrays import Prices, Thresholds
from secenv.policies.code import Agent, Rule, is_agent
from secenv.policies.memory import MemoryTable
from secenv.policies.table import Table
from secenv.problem import Problem, as_merits, distribution_of

ArrayPolicy: TypeAlias = Thresholds | Prices | Table | MemoryTable
Policy: TypeAlias = Rule | Agent | ArrayPolicy


class PolicyArrays(NamedTuple):
    """An array policy, for kernels. One of the three arrays is filled, and the others empty."""

    thresholds: np.ndarray
    table: np.ndarray
    cutoffs: np.ndarray  # [interview, hired]: how many of the best values it hires
    told_apart: int  # how many columns it tells apart from the rest


def as_policy(thing: Any) -> Policy:
    """What a factory returned, with a bare function as a `Rule`."""
    if isinstance(thing, Policy):
        return thing
    if isinstance(thing, type):
        raise InputError(f"the strategy gave the class {thing.__name__}; return an instance of it")
    if is_agent(thing):
        return thing
    if callable(thing):
        return Rule(thing)
    raise InputError(
        f"the strategy gave {type(thing).__name__}; "
        "return a function of the state, a Rule, Thresholds, Prices, a Table or an Agent"
    )


def fitted(policy: ArrayPolicy, problem: Problem) -> ArrayPolicy:
    """The policy as it plays `problem`. Raises `Misfit` if it is for other queues or values."""
    return policy._fitted(problem)


def policy_arrays(policy: ArrayPolicy, problem: Problem) -> PolicyArrays:
    policy = fitted(policy, problem)
    empty = PolicyArrays(
        np.empty((0, 0, 0), np.int64), np.empty((0, 0, 0)), np.empty((0, 0), np.int32), 0
    )
    if isinstance(policy, Thresholds):
        return empty._replace(thresholds=policy.positions, told_apart=policy.positions.shape[2])
    if isinstance(policy, Table | MemoryTable):
        return empty._replace(
            table=policy.probabilities, told_apart=policy.probabilities.shape[2] - 1
        )
    cutoffs = np.searchsorted(-distribution_of(problem).values, -as_merits(problem, policy.prices))
    return empty._replace(cutoffs=cutoffs.astype(np.int32))
