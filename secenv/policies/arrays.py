"""Policies that are a number for each state at which to hire: a position, or a price."""

import dataclasses
import warnings
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from secenv import limits
from secenv._support.checks import require_table_size
from secenv.errors import InputError, Misfit, SecenvWarning
from secenv.problem import Problem


@dataclasses.dataclass(frozen=True, init=False, eq=False)
class Thresholds:
    """Hire each rank from a position on.

    Args:
        positions: `[queue - 1, hired, rank - 1]`, of shape (queues, max_quota, any number of
            ranks); further ranks are never hired. A position past the queue's size, or infinity,
            means never. In a game by value these are still ranks so far, with ties broken at
            random.

    Raises:
        InputError: If `positions` is no such array.

    Example:
        >>> secenv.evaluate(secenv.Problem(100), secenv.Thresholds([[[38]]])).gap
        0.0
    """

    positions: np.ndarray

    def __init__(self, positions: ArrayLike) -> None:
        array = checked_array("thresholds", positions, "queue, hired, rank")
        if np.isnan(array).any():
            raise InputError("thresholds must not be NaN; write infinity for never")
        finite = array[np.isfinite(array)]
        if (finite <= 1).all() and (finite % 1).any():
            warnings.warn(
                "no threshold is above 1, so it hires from the first position on; if they are "
                "fractions, multiply them by the number of candidates that they are fractions of",
                SecenvWarning,
                stacklevel=2,
            )
        # Rounded first, since 0.55 * 100 is a little over 55 in floats.
        array = np.ceil(array.clip(1, limits.CANDIDATES + 1).round(9)).astype(np.int64)
        object.__setattr__(self, "positions", array)

    def _fitted(self, problem: Problem) -> Self:
        require_shape(self.positions.shape, problem, "queues")
        return self


@dataclasses.dataclass(frozen=True, init=False, eq=False)
class Prices:
    """In a game by value, hire whoever's value is above a price; with `minimize`, below it.

    Args:
        prices: `[interview, hired]`, of shape (interviews, max_quota), with interviews in the
            order of `Problem.schedule()`.

    Raises:
        InputError: If `prices` is no such array.

    Example:
        >>> die = secenv.Problem(2, values=range(1, 7))
        >>> secenv.evaluate(die, secenv.Prices([[3.5], [0]])).gap
        0.0
    """

    prices: np.ndarray

    def __init__(self, prices: ArrayLike) -> None:
        array = checked_array("prices", prices, "interview, hired")
        if np.isnan(array).any():
            raise InputError("prices must not be NaN; write infinity for never")
        object.__setattr__(self, "prices", array)

    def _fitted(self, problem: Problem) -> Self:
        if not problem.values:
            raise Misfit("Prices are for a game by value; by rank, return Thresholds or a Table")
        require_shape(self.prices.shape, problem, "interviews")
        return self


def require_shape(shape: tuple[int, ...], problem: Problem, rows: str) -> None:
    """Raises `Misfit` unless a policy has a row for each of these "queues" or "interviews"."""
    count = problem.queues if rows == "queues" else sum(problem.lengths)
    if shape[:2] != (count, problem.max_quota):
        size, axis = (", any", ", ranks") if len(shape) > 2 else ("", "")
        needed = f"({count}, {problem.max_quota}{size}): ({rows}, largest quota{axis})"
        raise Misfit(f"the policy has shape {shape}, but this problem needs {needed}")


def checked_array(name: str, values: ArrayLike, axes: str) -> np.ndarray:
    """A copy of `values` as floats, if it is indexed by `axes`, a list of words with commas."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must have rows of one length, indexed [{axes}]") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold numbers, not {array.dtype}")
    if array.ndim != len(axes.split(",")) or not array.size:
        raise InputError(f"{name} must be indexed [{axes}], but the shape is {array.shape}")
    require_table_size(array.size)
    return np.array(array, np.float64, order="C")
