"""Any array policy as a table."""

from secenv._support.checks import require_table_size
from secenv.errors import NoExactScore
from secenv.games import game_of
from secenv.policies import ArrayPolicy, MemoryTable, Table, Thresholds, fitted
from secenv.problem import Problem, as_merits


def as_table(policy: ArrayPolicy, problem: Problem) -> Table:
    policy = fitted(policy, problem)
    if isinstance(policy, Table):
        return Table(policy.probabilities, problem)
    if isinstance(policy, MemoryTable):
        raise NoExactScore("in this game the optimum has memory, so it is no table")
    game = game_of(problem)
    if isinstance(policy, Thresholds):
        return Table(game.threshold_table(policy.positions), problem)
    require_table_size(policy.prices.size * game.column_count)
    return Table(game.column_merits > as_merits(problem, policy.prices)[:, :, None], problem)
