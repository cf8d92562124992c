import numpy as np

import secenv

_CELLS = 5 * 10**7


def random_set(problem: secenv.Problem) -> secenv.Table:
    """Fill the quota with a uniformly random set of candidates.

    Hiring with chance (hires left) / (interviews left) makes every set equally likely.
    """
    if sum(problem.lengths) * problem.max_quota > _CELLS:
        raise secenv.Unsupported(f"its table would have over {_CELLS:,} cells; lower n")
    queue, position = problem.schedule()
    if problem.quotas is None:
        quota, remaining = np.array([problem.hires]), np.arange(len(queue), 0, -1)
    else:
        quota = np.array(problem.quotas)[queue - 1]
        remaining = np.array(problem.lengths)[queue - 1] - position + 1
    left = quota[:, None] - np.arange(problem.max_quota)
    return secenv.Table((left / remaining[:, None]).clip(0, 1)[:, :, None])
