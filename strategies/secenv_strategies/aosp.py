import numpy as np

import secenv
from secenv_strategies._sizes import require_few_cells


def aosp(problem: secenv.Problem) -> secenv.Thresholds:
    """The optimal protocol on ranks: hire a rank from its threshold on.

    The Adaptive Observation-Selection Protocol: Algorithms 1 and 2 of Sun, Zhang and Zhang. The
    rank is among everyone the queue has seen. By value, it is the best that ranks alone can do.
    With a term, it is the best rule on ranks, and is skipped where that is no threshold.
    """
    if problem.payoffs:
        raise secenv.Unsupported("with payoffs that rise, no thresholds need be best; use optimal")
    try:
        solution = secenv.solve(problem, ranks_only=True)
        if solution.thresholds is not None:
            return secenv.Thresholds(solution.thresholds)
        table = None if problem.values else solution.policy
    except secenv.InputError as error:  # too large, or ranks have no exact score in this game
        raise secenv.Unsupported(str(error)) from None
    if isinstance(table, secenv.Table):  # with a cost, it may take anyone near the end
        rule = _first_hires(problem, table)
        if secenv.evaluate(problem, rule).gap == 0:
            return rule
    raise secenv.Unsupported("here the best rule on ranks is no threshold; use optimal")


def _first_hires(problem: secenv.Problem, table: secenv.Table) -> secenv.Thresholds:
    """Hire each rank from the first position at which the table does."""
    longest, (queue, position) = max(problem.lengths), problem.schedule()
    require_few_cells(len(queue) * problem.max_quota * longest)
    first = np.full((problem.queues, *table.probabilities.shape[1:]), np.inf)
    np.minimum.at(first, queue - 1, np.where(table.probabilities, position[:, None, None], np.inf))
    return secenv.Thresholds(first[:, :, np.arange(longest).clip(None, problem.best)])
