"""An explanation, reduced to a picture of bounded size that can be saved and drawn."""

import dataclasses
import math

import numpy as np

from secenv._support.grids import plain_number
from secenv._support.optional import optional
from secenv.errors import InputError
from secenv.games import game_of
from secenv.policies import ArrayPolicy
from secenv.problem import Problem
from secenv.theory.regret import Explanation, split_gap
from secenv.theory.solver import solve

_PANELS, _COLUMNS, _ROWS = 6, 100, 24
_CELLS = 10**7


@dataclasses.dataclass(frozen=True)
class Panel:
    """One queue at one hire count. A cell is a band of ranks or values, at a band of positions.

    Attributes:
        positions: The first position of each band, then the queue's size + 1.
        ranks: The first rank of each band. The last band is all ranks past K. By value, they
            count the problem's values from the best.
        thresholds: The optimal threshold of each of those ranks but the last, if there are any.
        hire: `[rank band][position band]`: the chance of hiring, or None where it never arises.
        loss: The ratio that is lost there.
        optimal: Where there are no thresholds, the share of each cell that the optimum hires.
        labels: By value, the least and the greatest value of each band, as text.
    """

    queue: int
    hired: int
    positions: tuple[int, ...]
    ranks: tuple[int, ...]
    thresholds: tuple[int, ...]
    hire: tuple[tuple[float | None, ...], ...]
    loss: tuple[tuple[float, ...], ...]
    optimal: tuple[tuple[float, ...], ...] | None = optional()
    labels: tuple[str, ...] | None = optional()


@dataclasses.dataclass(frozen=True)
class HireMap:
    """`panels` are the costliest of `all_panels`; `mistakes` are (plain words, cost).

    If it is estimated, `episodes` says from how many.
    """

    too_eager: float
    too_picky: float
    mistakes: tuple[tuple[str, float], ...]
    panels: tuple[Panel, ...]
    all_panels: int
    episodes: int | None = optional()


def detailed_problems(problems: int) -> list[int]:
    """Which of a sweep's problems get maps, and a section in the report."""
    return sorted({0, problems // 2, problems - 1})


def fits_a_map(problem: Problem) -> bool:
    """Whether it has few enough states for a map to be made unasked."""
    return sum(problem.lengths) * problem.max_quota * game_of(problem).column_count <= _CELLS


def hire_map_of(problem: Problem, policy: ArrayPolicy) -> HireMap | None:
    """None if its gap cannot be split, or there are too many states."""
    try:
        return hire_map(problem, split_gap(problem, policy))
    except InputError:
        return None


def hire_map(problem: Problem, explanation: Explanation, panels: int = _PANELS) -> HireMap:
    queue = problem.schedule()[0]
    costs = np.zeros((problem.queues + 1, problem.max_quota))
    np.add.at(costs, queue, explanation.loss.sum(axis=2))
    places = [
        (q, hired)
        for pool in problem.pools
        for q in pool.queues
        for hired in range(pool.quota if problem.lengths[q - 1] else 0)
    ]
    shown = sorted(sorted(places, key=lambda place: -round(costs.item(place), 12))[:panels])
    thresholds = solve(problem).thresholds
    return HireMap(
        explanation.too_eager,
        explanation.too_picky,
        tuple((str(mistake), mistake.cost) for mistake in explanation.mistakes[:5]),
        tuple(_panel(problem, explanation, q, j, thresholds) for q, j in shown),
        len(places),
        explanation.episodes or None,
    )


def _panel(
    problem: Problem,
    explanation: Explanation,
    queue: int,
    hired: int,
    thresholds: np.ndarray | None,
) -> Panel:
    own, size = problem.schedule()[0] == queue, problem.lengths[queue - 1]
    game, columns = game_of(problem), _bands(size, _COLUMNS)
    gaining, count = game.gaining_columns, game.column_count
    rows = np.array([*_bands(gaining, _ROWS), *range(gaining, count)[:1]])
    arises = game.chances(game.columns())[:size] > 0
    ranges = map(game.value_range, rows, [*(rows[1:] - 1), count - 1])
    labels = tuple(_value_label(*values) for values in ranges if values)
    if labels and count > gaining:
        labels = (*labels[:-1], "not best so far")

    def summed(cells: np.ndarray) -> np.ndarray:
        return np.add.reduceat(np.add.reduceat(cells, columns, dtype=float), rows, axis=1).T

    def mean(cells: np.ndarray) -> np.ndarray:
        return (summed(cells[own, hired]) / summed(arises).clip(1)).round(3)

    visits = arises if explanation.visits is None else explanation.visits[own, hired]
    offers = summed(np.nan_to_num(explanation.hire[own, hired]) * visits)
    hire = np.where(summed(visits) > 0, (offers / summed(visits).clip(1)).round(3), np.array(None))
    loss = summed(explanation.loss[own, hired])
    starts, optimal = (), None
    if thresholds is None:
        optimal = tuple(map(tuple, mean(explanation.worth_hiring).tolist()))
    else:
        starts = tuple(thresholds[queue - 1, hired, rows[:-1]].tolist())
    return Panel(
        queue=queue,
        hired=hired,
        positions=(*(columns + 1).tolist(), size + 1),
        ranks=tuple((rows + 1).tolist()),
        thresholds=starts,
        hire=tuple(map(tuple, hire.tolist())),
        loss=tuple(tuple(float(f"{cell:.3g}") for cell in row) for row in loss),
        optimal=optimal,
        labels=labels or None,
    )


def _value_label(least: float, greatest: float) -> str:
    if least == greatest:
        return plain_number(least)
    return f"{plain_number(least, 4)} to {plain_number(greatest, 4)}"


def _bands(count: int, most: int) -> np.ndarray:
    """The starts of bands of one width, so that their losses can be compared."""
    return np.arange(0, count, math.ceil(count / most))
