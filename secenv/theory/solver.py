"""The optimum of a problem, and the policy that reaches it. `backward` has the recursion."""

import dataclasses
import functools
import math

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most, require_table_size
from secenv.policies import ArrayPolicy, Prices, Table, Thresholds
from secenv.problem import Problem, largest_amount, require_problem, schedule_of
from secenv.theory.backward import TIE, backward_pass
from secenv.theory.columns import (
    column_count,
    columns_for_ranks_alone,
    columns_from_top,
    columns_of,
    gains_by_position,
)

SATURATED = 1 - 1e-5  # past this share of w_1, prices are better measured down from w_1


@dataclasses.dataclass(frozen=True, eq=False)
class Solution:
    """The optimum of a problem.

    Attributes:
        ratio: `value` over `problem.perfect`.
        value: The expected total that is earned.
        thresholds: `[queue - 1, hired, rank - 1]` is the first position at which that rank is
            hired; the queue's size + 1 means never. None where the optimum need not have that
            form: with payoffs that rise, and where values are seen.
    """

    ratio: float
    value: float
    thresholds: np.ndarray | None
    problem: Problem = dataclasses.field(repr=False)

    @functools.cached_property
    def prices(self) -> np.ndarray:
        """`[interview, hired]`: hire whoever's expected gain is above it. Infinite past a quota."""
        problem, unit = self.problem, _unit(self.problem)
        ranks_only = bool(problem.values) and self.thresholds is not None
        columns = (columns_for_ranks_alone if ranks_only else columns_of)(problem, unit)
        prices = backward_pass(problem, columns, keep_history=True).price_history
        prices *= unit
        if problem.values and problem.values[0] > problem.vacancy:
            # Only rounding can bring a price up to the best value, which is always worth taking.
            np.minimum(prices, np.nextafter(problem.values[0], -np.inf), out=prices)
        prices[np.arange(problem.max_quota) >= schedule_of(problem).quota[:, None]] = np.inf
        return prices

    @functools.cached_property
    def policy(self) -> ArrayPolicy:
        """An optimal policy: `Thresholds` where there are some, else `Prices` or a `Table`."""
        problem = self.problem
        if self.thresholds is not None:
            return Thresholds(self.thresholds)
        if problem.values:
            return Prices(self.prices)
        require_table_size(sum(problem.lengths) * problem.max_quota * (problem.best + 1))
        gain = gains_by_position(problem, columns_of(problem))[problem.schedule()[1] - 1]
        return Table(gain[:, None, :] > self.prices[:, :, None] * (1 + TIE), problem)


def solve(problem: Problem, *, ranks_only: bool = False) -> Solution:
    """The best that any policy can do. With `ranks_only`, any that sees ranks and no values."""
    require_solvable(problem)
    unit = _unit(problem)
    by_ranks_alone = ranks_only and bool(problem.values)
    columns = (columns_for_ranks_alone if by_ranks_alone else columns_of)(problem, unit)
    can_saturate = bool(problem.weights) and columns.falling and columns.vacancy < SATURATED
    found = backward_pass(problem, columns, most=SATURATED if can_saturate else math.inf)
    value = math.fsum(found.prices.flat)
    if can_saturate and found.prices.max() > SATURATED:
        # With large K, gains and prices both round to w_1, and only their shortfalls differ.
        found = backward_pass(problem, columns_from_top(problem, unit))
        value = math.fsum([*found.prices.flat, problem.hires])
    thresholds = found.thresholds if len(found.thresholds) else None
    if by_ranks_alone:  # leave out the ranks that are never hired
        ever = (found.thresholds <= np.array(problem.lengths)[:, None, None]).any(axis=(0, 1))
        thresholds = found.thresholds[:, :, : max(1, ever.sum())].copy()
    return Solution(value * unit / problem.perfect, value * unit, thresholds, problem)


def require_solvable(problem: Problem) -> None:
    require_problem(problem)
    steps = max(problem.lengths) * problem.queues * (problem.max_quota + column_count(problem))
    if problem.values:
        what, hint = "values", "lower one of them, or set levels"
    else:
        what, hint = "best", "lower one of them, or try `secenv solve --limit`"
    require_at_most(f"interviews x (hires + {what})", steps, limits.SOLVER_STEPS, hint)


def _unit(problem: Problem) -> float:
    """Weights may be of any size. Values are left as they are, so that ties stay ties."""
    return 1.0 if problem.values else largest_amount(problem)
