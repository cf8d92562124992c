"""What is left of a pool at each of its interviews."""

import numpy as np

import secenv
from secenv_strategies._sizes import require_few_cells


def hires_left_per_interview(problem: secenv.Problem) -> np.ndarray:
    """`[interview, hired]`: the pool's hires left over its interviews left, this one included."""
    require_few_cells(sum(problem.lengths) * problem.max_quota)
    queue, position = problem.schedule()
    if problem.quotas is None:
        quota, remaining = np.array([problem.hires]), np.arange(len(queue), 0, -1)
    else:
        quota = np.array(problem.quotas)[queue - 1]
        remaining = np.array(problem.lengths)[queue - 1] - position + 1
    return (quota[:, None] - np.arange(problem.max_quota)) / remaining[:, None]
