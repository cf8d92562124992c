"""The forward pass: how likely a policy is to reach each state."""

import numpy as np

from secenv._support.checks import require_table_size
from secenv._support.jit import kernel
from secenv.games import Terms, game_of
from secenv.policies import ArrayPolicy
from secenv.problem import Problem, layout_of
from secenv.theory.tables import as_table


def hire_chances(problem: Problem, policy: ArrayPolicy) -> np.ndarray:
    """The chance of hiring in each column of `Game.gains`: (interviews, max_quota, columns).

    Ranks past K all earn 0, so their mean will do.
    """
    best, count = problem.best, game_of(problem).column_count
    require_table_size(sum(problem.lengths) * problem.max_quota * count)
    table = as_table(policy, problem).probabilities
    told_apart = table.shape[2] - 1
    chances = table[:, :, np.minimum(np.arange(count), told_apart)]
    if told_apart >= count:
        position = problem.schedule()[1][:, None]
        total = table[:, :, told_apart] * (position - told_apart).clip(0)
        for k in range(best, told_apart):
            total += table[:, :, k] * (position > k)
        chances[:, :, best] = total / (position - best).clip(1)
    return chances


def present_worth(problem: Problem, terms: Terms) -> np.ndarray:
    """For each interview, what an offer's edge there is worth at the start."""
    factors = np.full(max(problem.lengths), terms.discount)
    if len(terms.goes_on):
        factors[1:] *= terms.goes_on[:-1]
    factors[0] = terms.acceptance
    return factors.cumprod()[problem.schedule()[1] - 1]


def reach_chances(problem: Problem, hiring: np.ndarray) -> np.ndarray:
    """The chance of each (interview, hired), given the chance of a hire there. Same shape."""
    _, pool, quota = layout_of(problem)
    reached = np.zeros_like(hiring)
    now = np.zeros((len(quota), problem.max_quota + 1), hiring.dtype)
    now[:, 0] = 1
    _reach.for_work(hiring.size, hiring.dtype)(
        hiring, pool[problem.schedule()[0] - 1], quota, now, reached
    )
    return reached


@kernel
def _reach(
    hiring: np.ndarray, pool: np.ndarray, quota: np.ndarray, now: np.ndarray, reached: np.ndarray
) -> None:
    for t in range(len(hiring)):
        p = pool[t]
        for j in range(quota[p] - 1, -1, -1):
            reached[t, j] = now[p, j]
            moved = now[p, j] * hiring[t, j]
            now[p, j] -= moved
            now[p, j + 1] += moved
