"""From a uniform grade to a value's column, in constant time. A lower grade is a better value."""

from typing import NamedTuple

import numpy as np

from secenv._support.jit import helper
from secenv.problem import Problem, distribution_of
from secenv.problem.values import chances_above


class ValueDraws(NamedTuple):
    """Column k takes the grades from `edges[k]` up to `edges[k + 1]`. By rank, all are empty."""

    values: np.ndarray
    edges: np.ndarray
    guide: np.ndarray  # the column at the start of each of many equal parts of [0, 1)


def value_draws(problem: Problem) -> ValueDraws:
    values, odds = distribution_of(problem)
    if not problem.values:
        return ValueDraws(values, odds, np.empty(0, np.int32))
    edges = chances_above(odds)
    # A power of two, so that scaling a grade is exact, and enough that few parts hold an edge.
    parts = 2 ** min(max(len(values).bit_length() + 3, 8), 22)
    guide = np.searchsorted(edges, np.arange(parts) / parts, side="right") - 1
    return ValueDraws(values, edges, guide.astype(np.int32))


@helper
def column_of(draws: ValueDraws, grade: float) -> int:
    column = draws.guide[int(grade * len(draws.guide))]
    while grade >= draws.edges[column + 1]:
        column += 1
    return column


def columns_of_grades(draws: ValueDraws, grades: np.ndarray) -> np.ndarray:
    return np.searchsorted(draws.edges, grades, side="right") - 1
