"""What the backward passes share."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from secenv._support.jit import helper
from secenv._support.progress import Stage
from secenv.games import Columns, game_of
from secenv.problem import Problem

_STEPS_A_RUN = 2 * 10**7  # about a tenth of a second


class Waiting(NamedTuple):
    """What happens between two positions. The fields are those of `Terms` and `Columns`."""

    discount: Any
    goes_on: np.ndarray
    vacancy: Any
    final: np.ndarray


def compiled_terms(columns: Columns) -> tuple[Any, Any, Waiting | None]:
    """The acceptance, the cost and the `Waiting`, for a kernel.

    The last two are None where they change nothing, so that numba leaves their code out.
    """
    vacancy, cost, discount, acceptance, goes_on = columns.terms
    waiting = Waiting(discount, goes_on, vacancy, columns.final)
    return acceptance, cost or None, waiting if discount != 1 or len(goes_on) else None


def position_ranges(
    problem: Problem, columns: Columns, steps: int, progress: Stage
) -> Iterator[tuple[np.ndarray, int, int]]:
    """Yield (mass, last, first), from the end back, for a kernel of `steps` an interview.

    Ctrl-C is heard between its runs.
    """
    game, last = game_of(problem), max(problem.lengths)
    longest, length = last, max(1, _STEPS_A_RUN // (problem.queues * steps))
    while last:
        progress.fraction = 1 - last / longest
        columns, first = game.columns_at(columns, last)
        first = max(first, last - length + 1)
        yield columns.mass, last, first
        last = first - 1


@helper
def extent(ranked: bool, count: int, i: int) -> tuple[int, int]:
    """How many of `count` columns can arise at position i, and the total mass there."""
    return (min(i, count), i) if ranked else (count, 1)


@helper
def between_positions(waiting: Waiting, i: int) -> tuple[Any, Any]:
    """Seen from position i - 1: what amounts at i are worth, and the chance that it is the last."""
    chance = waiting.goes_on[i - 2] if len(waiting.goes_on) else 1
    return waiting.discount * chance, 1 - chance
