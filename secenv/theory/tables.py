"""Any array policy as a table."""

import numpy as np

from secenv._support.checks import require_table_size
from secenv.policies import ArrayPolicy, Prices, Table, Thresholds, fitted
from secenv.problem import Problem, distribution_of
from secenv.problem.values import chances_above, expected_capped_count


def as_table(policy: ArrayPolicy, problem: Problem) -> Table:
    policy = fitted(policy, problem)
    if isinstance(policy, Table):
        return Table(policy.probabilities, problem)
    states, values = sum(problem.lengths) * problem.max_quota, distribution_of(problem).values
    require_table_size(states * len(values))
    if isinstance(policy, Prices):
        return Table(values > policy.prices[:, :, None], problem)
    if problem.values:
        return Table(_chances_by_value(policy, problem), problem)
    require_table_size(states * (policy.positions.shape[2] + 1))
    queue, position = problem.schedule()
    hires = position[:, None, None] >= policy.positions[queue - 1]
    return Table(np.pad(hires, ((0, 0), (0, 0), (0, 1))), problem)


def _chances_by_value(policy: Thresholds, problem: Problem) -> np.ndarray:
    """How likely a rule on ranks is to hire each value. As a table, that earns the same.

    Of i candidates, E[min(r, Binomial(i, p))] are both among the r best of them and among the
    best share p of all values. Earlier ranks say nothing of either.
    """
    odds = distribution_of(problem).odds
    shares = chances_above(odds)
    table = np.zeros((sum(problem.lengths), problem.max_quota, len(odds)))
    for t, (q, i) in enumerate(zip(*problem.schedule(), strict=True)):
        hires = (i >= policy.positions[q - 1, :, :i]).astype(np.int8)
        # The hired ranks as a signed sum of sets "the r best".
        signs = -np.diff(hires, append=0)
        ends = np.flatnonzero(signs.any(axis=0))
        counts = expected_capped_count(ends[:, None] + 1, i, shares)
        table[t] = signs[:, ends] @ np.diff(counts) / (i * odds)
    return table.round(14).clip(0, 1)
