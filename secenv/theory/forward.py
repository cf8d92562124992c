"""The forward pass: how likely a policy is to reach each state."""

import numpy as np

from secenv._support.jit import kernel, kernel_for
from secenv.policies import ArrayPolicy, as_table, require_table_size
from secenv.problem import Problem, layout_of


def rank_counts(problem: Problem) -> np.ndarray:
    """How many ranks each column stands for. Shape (interviews, 1, K + 1); the last is "past K"."""
    beyond = problem.schedule()[1][:, None, None] - np.arange(problem.best + 1)
    return beyond.clip(0, [1] * problem.best + [problem.candidates])


def hire_chances(problem: Problem, policy: ArrayPolicy) -> np.ndarray:
    """Shape (interviews, max_quota, K + 1). Ranks past K all earn 0, so their mean will do."""
    best = problem.best
    require_table_size(sum(problem.lengths) * problem.max_quota * (best + 1))
    table = as_table(policy, problem).probabilities
    width = table.shape[2] - 1
    chances = table[:, :, np.minimum(np.arange(best + 1), width)]
    if width > best:
        position = problem.schedule()[1][:, None]
        total = table[:, :, width] * (position - width).clip(0)
        for k in range(best, width):
            total += table[:, :, k] * (position > k)
        chances[:, :, best] = total / (position - best).clip(1)
    return chances * (rank_counts(problem) > 0)


def reach_chances(problem: Problem, hiring: np.ndarray) -> np.ndarray:
    """The chance of each (interview, hired), given the chance of a hire there. Same shape."""
    _, pool, quota = layout_of(problem)
    reached = np.zeros_like(hiring)
    now = np.zeros((len(quota), problem.max_quota + 1), hiring.dtype)
    now[:, 0] = 1
    kernel_for(_reach, hiring.dtype)(hiring, pool[problem.schedule()[0] - 1], quota, now, reached)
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
