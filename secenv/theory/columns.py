"""The one form that every game has, to the theory.

At an interview the candidate falls in a *column*, which has a chance and an expected gain. By rank,
column k at position i has the chance 1 / i and the gain g(i, k) of `gain`. By value, it has the
chance of the k-th best value, and gains that value. Solving, scoring and explaining see columns.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from secenv import limits
from secenv._support.jit import helper
from secenv.errors import TooLargeToScore
from secenv.problem import Problem, distribution_of, require_problem
from secenv.problem.values import as_typed, odds_as_fractions
from secenv.games.rank_gains import expected_order_statistics, gain_table, last_row


class Columns(NamedTuple):
    """The columns at one position; at first, the last. A backward pass changes a copy of `gain`.

    Attributes:
        gain: Each column's, and last that of all further ranks.
        mass: Each column's chance, times the total mass of `extent`.
        vacancy: What a hire that is not made earns, on the scale of `gain`.
        ranked: Whether the columns are ranks, which change with the position.
        falling: Whether no gain is above the one before it.
    """

    gain: np.ndarray
    mass: np.ndarray
    vacancy: Any
    ranked: bool
    falling: bool


@functools.lru_cache(maxsize=4)
def columns_of(problem: Problem, unit: float = 1.0) -> Columns:
    """The game's columns in floats, with gains in multiples of `unit`. They are shared."""
    if not problem.values:
        return _rank_columns(problem, lambda amount: amount / unit)
    values, odds = distribution_of(problem)
    return Columns(np.append(values / unit, 0), odds, problem.vacancy / unit, False, True)


def columns_in_fractions(problem: Problem) -> Columns:
    if not problem.values:
        return _rank_columns(problem, as_typed)
    gain = np.array([*map(as_typed, problem.values), as_typed(0)])
    mass = np.array(odds_as_fractions(problem.odds or ()))
    return Columns(gain, mass, as_typed(problem.vacancy), False, True)


def columns_from_top(problem: Problem, unit: float) -> Columns:
    """Falling gains by rank, less the first weight, so that tiny shortfalls keep their digits."""
    weights = [weight / unit for weight in problem.weights]
    gain, vacancy = last_row(problem, weights, from_top=True), problem.vacancy / unit - weights[0]
    return Columns(gain, np.ones(problem.best), vacancy, True, True)


def columns_for_ranks_alone(problem: Problem, unit: float) -> Columns:
    """A game by value, to one who sees only ranks: rank k of i gains the mean k-th best of i."""
    require_few_ranks(problem)
    longest = max(problem.lengths)
    gain = np.append(_order_statistics(problem) / unit, 0)
    return Columns(gain, np.ones(longest), problem.vacancy / unit, True, True)


def require_few_ranks(problem: Problem) -> None:
    """Every rank has a gain of its own in a game by value, so the work grows as n squared."""
    if (longest := max(problem.lengths)) > limits.RANKED_VALUES:
        raise TooLargeToScore(
            f"in a game by value, a rule on ranks is scored on queues of at most "
            f"{limits.RANKED_VALUES:,}, not {longest:,}; lower n"
        )


def column_count(problem: Problem) -> int:
    """How many columns can be worth a hire."""
    return len(problem.values) if problem.values else problem.best


@helper
def extent(ranked: bool, count: int, i: int) -> tuple[int, int]:
    """How many of `count` columns can arise at position i, and the total mass there."""
    return (min(i, count), i) if ranked else (count, 1)


def gains(problem: Problem) -> np.ndarray:
    """What a hire is expected to earn, indexed [position - 1, column].

    By rank, the columns are ranks up to `best`, with 0 where the rank is larger than the position.
    By value, they are `problem.values`, the same at every position.
    """
    require_problem(problem)
    return gains_by_position(problem, columns_of(problem))[:, : column_count(problem)]


def gains_by_position(problem: Problem, columns: Columns) -> np.ndarray:
    """Shape (longest queue, columns). By rank, a last column stands for all ranks past K."""
    if columns.ranked:
        return gain_table(problem, columns.gain)
    return np.broadcast_to(columns.gain[:-1], (max(problem.lengths), len(columns.mass)))


def chances_by_position(problem: Problem, columns: Columns) -> np.ndarray:
    """The chance of each entry of `gains_by_position`."""
    longest, count = max(problem.lengths), len(columns.mass)
    if not columns.ranked:
        return np.broadcast_to(columns.mass, (longest, count))
    position = np.arange(1, longest + 1)[:, None]
    ranks = (position - np.arange(count + 1)).clip(0, [1] * count + [longest])
    return ranks * columns.mass[0] / position


def _rank_columns(problem: Problem, number: Callable[[float], Any]) -> Columns:
    gain = last_row(problem, [number(weight) for weight in problem.weights])
    mass = np.full(problem.best, gain[-1] + 1)  # ones, in the same type of number
    return Columns(gain, mass, number(problem.vacancy), True, not problem.payoffs)


@functools.lru_cache(maxsize=4)
def _order_statistics(problem: Problem) -> np.ndarray:
    return expected_order_statistics(distribution_of(problem), max(problem.lengths))
