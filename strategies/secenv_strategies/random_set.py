import secenv
from secenv_strategies._pools import hires_left_per_interview


def random_set(problem: secenv.Problem) -> secenv.Table:
    """Fill the quota with a uniformly random set of candidates.

    Hiring with chance (hires left) / (interviews left) makes every set equally likely.
    """
    return secenv.Table(hires_left_per_interview(problem).clip(0, 1)[:, :, None])
