"""Policies that are Python code: a rule, and an agent with memory."""

import abc
import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from secenv._support.checks import require_int
from secenv.errors import InputError
from secenv.problem import State


@dataclasses.dataclass(frozen=True)
class Rule:
    """A policy that is a function with no memory.

    Args:
        fn: From a `State`, or by value a `ValueState`, to a bool or a probability of hiring.
        max_rank: Every larger rank is shown to it as `max_rank + 1`, which makes large n cheap.

    Raises:
        InputError: If `fn` cannot be called.

    Example:
        >>> rule = secenv.Rule(lambda state: state.rank == 1 and state.position > 37, max_rank=1)
        >>> secenv.evaluate(secenv.Problem(100), rule).gap
        0.0
    """

    fn: Callable[[Any], Any]
    max_rank: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.fn):
            raise InputError(f"Rule needs a function of the state, not {self.fn!r}")
        if self.max_rank is not None:
            object.__setattr__(self, "max_rank", require_int("max_rank", self.max_rank, 0))


class Agent(abc.ABC):
    """A policy with memory. It is simulated, never scored exactly.

    Attributes:
        skip_past: With r, it is asked only about ranks up to r, and the others are passed for it.
            That makes large n far quicker.

    Example:
        >>> class SecondRecord(secenv.Agent):
        ...     def reset(self, rng):
        ...         self.records = 0
        ...
        ...     def act(self, state):
        ...         self.records += state.rank == 1
        ...         return self.records == 2
        >>> secenv.check(SecondRecord(), [secenv.Problem(10)])
    """

    skip_past: int | None = None

    def reset(self, rng: np.random.Generator) -> None:  # noqa: B027
        """Forget the last episode. Take all randomness from `rng`."""

    @abc.abstractmethod
    def act(self, state: State) -> bool:
        """Whether to hire this candidate."""


def is_agent(thing: Any) -> bool:
    """Whether it plays as an `Agent` does, which needs no subclassing."""
    return hasattr(thing, "act") and hasattr(thing, "reset") and not isinstance(thing, type)
