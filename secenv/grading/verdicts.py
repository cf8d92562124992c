"""The optimum's verdict on single decisions, whose values need not be among the problem's."""

from typing import NamedTuple

import numpy as np

from secenv.problem import Problem, as_merits
from secenv.theory.judge import judge_of


class Verdicts(NamedTuple):
    """For each decision. Amounts are in its own interview's money, and before any refusal.

    Attributes:
        columns: The nearest that the game has.
        edges: The lead of hiring over passing.
        prices: What a hire must be expected to gain, to be worth it.
        possible: Whether its value can come after the earlier ones.
    """

    columns: np.ndarray
    edges: np.ndarray
    prices: np.ndarray
    possible: np.ndarray


def verdicts(
    problem: Problem,
    episodes: np.ndarray,
    interviews: np.ndarray,
    hired: np.ndarray,
    readings: np.ndarray,
) -> Verdicts:
    """`episodes` numbers them from 0. In a game with contexts, each earlier decision counts."""
    judge = judge_of(problem)
    game, possible = judge.game, np.ones(len(readings), bool)
    if not game.has_contexts:
        cases, extra = game.placed(readings, None)
        return Verdicts(cases, *judge.edges_and_prices(interviews, hired, cases, extra), possible)
    contexts, merits, count = game.contexts(), as_merits(problem, readings), episodes.max() + 1
    context, best = np.full(count, contexts.first), np.full(count, -np.inf)
    (columns, cases), extra = np.empty((2, len(readings)), np.int64), np.empty(len(readings))
    order = np.argsort(interviews, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(interviews[order])) + 1):
        e = episodes[rows]
        columns[rows], extra[rows] = game.placed(readings[rows], merits[rows] >= best[e])
        cases[rows] = contexts.cases(context[e], columns[rows] + 1)
        context[e], best[e] = contexts.after[cases[rows]], np.maximum(best[e], merits[rows])
    edges, prices = judge.edges_and_prices(interviews, hired, cases, extra)
    return Verdicts(columns, edges, prices, contexts.can_arise(cases))
