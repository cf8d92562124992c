import secenv
from secenv_strategies._queues import QueueFraction, by_fraction
from secenv_strategies._sizes import require_few_cells


def virtual_plus(problem: secenv.Problem, fraction: QueueFraction = 0.38) -> secenv.Thresholds:
    """Pass the first `fraction` of each queue, then hire any of the J best so far.

    Virtual+, of Mladenovic and others, "Online Adversarial Attacks" (2021).
    """
    require_few_cells(problem.queues * problem.max_quota * problem.hires)
    return by_fraction(problem, [fraction] * problem.hires, offset=1)
