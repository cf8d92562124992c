"""How much a policy loses against the optimum in each state.

The gap is the sum, over states, of the chance that the policy reaches the state times the optimal
value that its choice there gives up.
"""

from typing import NamedTuple

import numpy as np

from secenv._support.checks import require_table_size
from secenv.games import game_of
from secenv.policies import ArrayPolicy, Thresholds
from secenv.problem import Problem
from secenv.theory.backward import backward_pass
from secenv.theory.contextual import going_forward, optimal_edges
from secenv.theory.forward import hire_chances, present_worth, reach_chances
from secenv.theory.tables import as_table

_NOISE = 1e-14  # what rounding can make of a tie


class Losses(NamedTuple):
    """Each is `[interview, hired, column]`, as in `Explanation`. The losses are ratios."""

    hire: np.ndarray
    too_eager: np.ndarray
    too_picky: np.ndarray
    worth_hiring: np.ndarray


def exact_losses(problem: Problem, policy: ArrayPolicy) -> Losses:
    """Raises `NoExactScore` if the policy's choices do not follow from the game's states."""
    game, position = game_of(problem), problem.schedule()[1]
    if game.has_contexts:
        ranked = isinstance(policy, Thresholds)
        return _over_contexts(problem, as_table(policy, problem) if ranked else policy)
    hire = hire_chances(problem, policy)
    columns = game.columns(game.divisor)
    arrives = game.chances(columns)[position - 1, None]
    hire *= arrives > 0
    prices = backward_pass(problem, columns, keep_history=True).price_history
    benefit = game.gains(columns)[position - 1, None] - prices[..., None]
    benefit[np.abs(benefit) < _NOISE] = 0
    eager = benefit < 0
    loss = np.abs(benefit) * np.where(eager, hire, 1 - hire)
    loss *= arrives
    loss *= reach_chances(problem, (hire * arrives).sum(axis=2) * problem.acceptance)[..., None]
    loss *= present_worth(problem, columns.terms)[:, None, None]
    return Losses(hire, loss * eager, loss * ~eager, benefit > 0)


def _over_contexts(problem: Problem, policy: ArrayPolicy) -> Losses:
    """A column's figures are summed over the contexts, or are their mean."""
    game, edges = game_of(problem), optimal_edges(problem)
    contexts, shape = game.contexts(), (problem.candidates, problem.hires, game.column_count)
    require_table_size(shape[0] * shape[1] * shape[2])
    hire, eager, picky, optimal = np.zeros((4, *shape))
    # Each context's chance, whoever is hired.
    seen: np.ndarray = np.eye(1, contexts.count, contexts.first)
    for t, (reach, by_column, by_case, _) in enumerate(going_forward(problem, policy)):
        gained, lost = edges[t].clip(0), (-edges[t]).clip(0)
        eager[t] = by_column * contexts.by_column(reach, by_case * lost)
        picky[t] = (1 - by_column) * contexts.by_column(reach, gained)
        picky[t] += contexts.by_column(reach, (1 - by_case) * gained)
        arrives = contexts.by_column(seen, np.ones_like(by_case))
        np.divide(
            by_column * contexts.by_column(seen, by_case), arrives, hire[t], where=arrives > 0
        )
        optimal[t] = contexts.by_column(seen, edges[t] > 0) - arrives / 2
        flows = contexts.flows(seen, np.ones((1, game.column_count)))
        seen = np.bincount(contexts.after, flows[0], contexts.count)[None]
    worth = present_worth(problem, game.terms())[:, None, None] / game.divisor
    return Losses(hire.round(14), eager * worth, picky * worth, optimal > 0)
