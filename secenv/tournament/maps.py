"""An explanation, reduced to a picture of bounded size that can be saved and drawn."""

import dataclasses
import math

import numpy as np

from secenv.problem import Problem
from secenv.theory.regret import Explanation
from secenv.theory.solver import solve

_PANELS, _COLUMNS, _ROWS = 6, 100, 24


@dataclasses.dataclass(frozen=True)
class Panel:
    """One queue at one hire count. A cell is a band of ranks at a band of positions.

    Attributes:
        positions: The first position of each band, then the queue's size + 1.
        ranks: The first rank of each band. The last band is all ranks past K.
        thresholds: The optimal threshold of each of those ranks but the last.
        hire: `[rank band][position band]`: the chance of hiring, or None where it cannot arise.
        loss: The ratio that is lost there.
    """

    queue: int
    hired: int
    positions: tuple[int, ...]
    ranks: tuple[int, ...]
    thresholds: tuple[int, ...]
    hire: tuple[tuple[float | None, ...], ...]
    loss: tuple[tuple[float, ...], ...]


@dataclasses.dataclass(frozen=True)
class HireMap:
    """`panels` are the costliest of `all_panels`; `mistakes` are (plain words, cost)."""

    too_eager: float
    too_picky: float
    mistakes: tuple[tuple[str, float], ...]
    panels: tuple[Panel, ...]
    all_panels: int


def detailed_problems(problems: int) -> list[int]:
    """Which of a sweep's problems get maps, and a section in the report."""
    return sorted({0, problems // 2, problems - 1})


def hire_map(problem: Problem, explanation: Explanation) -> HireMap:
    queue = problem.schedule()[0]
    costs = np.zeros((problem.queues + 1, problem.max_quota))
    np.add.at(costs, queue, explanation.loss.sum(axis=2))
    places = [
        (q, hired)
        for pool in problem.pools
        for q in pool.queues
        for hired in range(pool.quota if problem.lengths[q - 1] else 0)
    ]
    shown = sorted(sorted(places, key=lambda place: -round(costs.item(place), 12))[:_PANELS])
    thresholds = solve(problem).thresholds
    return HireMap(
        explanation.too_eager,
        explanation.too_picky,
        tuple((str(mistake), mistake.cost) for mistake in explanation.mistakes[:5]),
        tuple(_panel(explanation, queue == q, q, j, thresholds[q - 1, j]) for q, j in shown),
        len(places),
    )


def _panel(
    explanation: Explanation, own: np.ndarray, queue: int, hired: int, thresholds: np.ndarray
) -> Panel:
    size, best = int(own.sum()), len(thresholds)
    columns, rows = _bands(size, _COLUMNS), np.append(_bands(best, _ROWS), best)

    def summed(cells: np.ndarray) -> np.ndarray:
        return np.add.reduceat(np.add.reduceat(cells, columns, dtype=float), rows, axis=1).T

    possible = summed(np.arange(size)[:, None] >= np.arange(best + 1))
    hire = (summed(explanation.hire[own, hired]) / possible.clip(1)).round(3)
    loss = summed(explanation.loss[own, hired])
    return Panel(
        queue,
        hired,
        (*(columns + 1).tolist(), size + 1),
        tuple((rows + 1).tolist()),
        tuple(thresholds[rows[:-1]].tolist()),
        tuple(map(tuple, np.where(possible > 0, hire, np.array(None)).tolist())),
        tuple(tuple(float(f"{cell:.3g}") for cell in row) for row in loss),
    )


def _bands(count: int, most: int) -> np.ndarray:
    """The starts of bands of one width, so that their losses can be compared."""
    return np.arange(0, count, math.ceil(count / most))
