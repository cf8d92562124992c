"""What a game remembers, where the past changes what is to come.

Such a game has one queue. Before each interview it is in a *context*, such as the highest value so
far. The context and the candidate together make a *case*, which decides the gain and the context
that follows. Neither depends on who was hired. Arrays may have an axis for the hires before these.
"""

import abc
from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Moves(NamedTuple):
    """A game with contexts, stated again for the checker. Each is `[context, value]`."""

    chance: np.ndarray
    case: np.ndarray
    after: np.ndarray  # the context that follows
    gains: Callable[[int], np.ndarray]  # at a position


class Contexts(abc.ABC):
    """A game's contexts and cases, in floats or in fractions.

    Attributes:
        count: How many contexts there are.
        first: The context of the first interview.
        after: `[case]`: the context that follows.
    """

    count: int
    first: int
    after: np.ndarray

    @abc.abstractmethod
    def gains(self, position: int) -> np.ndarray:
        """`[case]`: what a hire is expected to earn."""

    @abc.abstractmethod
    def mean(self, amounts: np.ndarray) -> np.ndarray:
        """`[context]`: the mean of `amounts[case]` over the cases that it leads to."""

    @abc.abstractmethod
    def flows(self, reach: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """`[case]`: its chance, from that of each context, with each column weighted."""

    @abc.abstractmethod
    def by_column(self, reach: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        """`[column]`: the sum of `amounts[case]`, each times its chance of showing that column."""

    @abc.abstractmethod
    def cases(self, context: np.ndarray, true_ranks: np.ndarray) -> np.ndarray:
        """The case of each candidate who arrives in that context. A column + 1 does as well."""

    @abc.abstractmethod
    def moves(self) -> Moves:
        """By formulas that the methods above do not use."""

    def cases_of_episodes(self, true_ranks: np.ndarray) -> np.ndarray:
        """`[episode, interview]`, as are the `true_ranks`."""
        cases, context = np.empty_like(true_ranks), np.full(len(true_ranks), self.first)
        for t in range(true_ranks.shape[1]):
            cases[:, t] = self.cases(context, true_ranks[:, t])
            context = self.after[cases[:, t]]
        return cases

    def can_arise(self, cases: np.ndarray) -> np.ndarray:
        """Whether each has any chance, in its context."""
        return np.ones(cases.shape, bool)

    def without_memory(self, hires: np.ndarray) -> np.ndarray | None:
        """A rule `[interview, hired, case]` as one by column, if it is sure to have that form."""
        return None

    def prices(self, hires: np.ndarray) -> np.ndarray:
        """`[interview, hired]`: the merit above which that rule hires, if the game `has_prices`."""
        raise NotImplementedError

    def stop_prices(self, hires: np.ndarray) -> np.ndarray:
        """Likewise, that of an earlier value, past which a rule with memory takes anyone."""
        raise NotImplementedError
