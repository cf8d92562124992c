import math

import secenv
from secenv_strategies._queues import QueueFraction, by_fraction


def one_over_e(problem: secenv.Problem, fraction: QueueFraction = 1 / math.e) -> secenv.Thresholds:
    """Pass the first `fraction` of each queue, then hire any best-so-far.

    The classic rule, optimal for one queue, one hire and the best alone as n grows.
    From Lindley (1961) and Dynkin (1963).
    """
    return by_fraction(problem, [fraction], offset=1)
