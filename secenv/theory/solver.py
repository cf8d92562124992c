"""The optimum of a problem, and the policy that reaches it. `backward` has the recursion."""

import dataclasses
import functools
import math

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most, require_table_size
from secenv._support.notebook_view import NotebookView
from secenv.errors import InputError
from secenv.games import Game, game_of
from secenv.policies import ArrayPolicy, Prices, Table, Thresholds
from secenv.problem import Problem, as_merits, require_problem, schedule_of
from secenv.theory.backward import TIE, backward_pass
from secenv.theory.contextual import optimal_edges, optimal_policy, optimal_total


@dataclasses.dataclass(frozen=True, eq=False)
class Solution(NotebookView):
    """The optimum of a problem.

    Attributes:
        ratio: `value` over `problem.perfect`; with `minimize`, 1 less its excess over that.
        value: The expected total that is earned, after costs; with `minimize`, that is paid.
        thresholds: `[queue - 1, hired, rank - 1]` is the first position at which that rank is
            hired; the queue's size + 1 means never. None where the optimum need not have that
            form: with payoffs that rise, where values are seen, and where a term breaks it.
    """

    ratio: float
    value: float
    thresholds: np.ndarray | None
    problem: Problem = dataclasses.field(repr=False)
    _ranks_only: bool = dataclasses.field(default=False, repr=False)

    @functools.cached_property
    def prices(self) -> np.ndarray:
        """By `[interview, hired]`, the expected gain above which to hire. Infinite past a quota.

        Each is in the money of its own interview. With `minimize`, buy below it. Where only
        the highest pays, it is the value to beat. A game that needs memory may have none.
        """
        problem, game = self.problem, game_of(self.problem)
        if game.has_contexts and not self._ranks_only:
            if not game.has_prices:
                raise InputError("here a price depends on all that has been seen; use the policy")
            return as_merits(problem, game.contexts().prices(optimal_edges(problem) > 0))
        columns = (game.rank_columns if self._ranks_only else game.columns)(game.unit)
        prices = backward_pass(problem, columns, keep_history=True).price_history
        prices *= game.unit
        np.minimum(prices, game.highest_price, out=prices)
        prices[np.arange(problem.max_quota) >= schedule_of(problem).quota[:, None]] = np.inf
        return game.as_amount(prices)

    @functools.cached_property
    def policy(self) -> ArrayPolicy:
        """An optimal policy. It is `Thresholds` where there are some, else `Prices` or a `Table`.

        Where the optimum needs memory, it is an `Agent`, whose exact score is known all the same.
        """
        problem, game = self.problem, game_of(self.problem)
        if self.thresholds is not None:
            return Thresholds(self.thresholds)
        if game.shows_values:
            if self._ranks_only:
                raise InputError("the best rule on ranks is no threshold here, so it is no policy")
            return optimal_policy(problem) if game.has_contexts else Prices(self.prices)
        require_table_size(sum(problem.lengths) * problem.max_quota * game.column_count)
        gain = game.gains(game.columns())[problem.schedule()[1] - 1]
        clearly_above = self.prices * np.where(self.prices > 0, 1 + TIE, 1 - TIE)
        return Table(gain[:, None, :] > clearly_above[:, :, None], problem)


def ignores_values(solution: Solution) -> bool:
    """Whether it is the best rule on ranks, in a game where values are seen."""
    return solution._ranks_only and game_of(solution.problem).shows_values


def solve(problem: Problem, *, ranks_only: bool = False) -> Solution:
    """The best that any policy can do, and a policy that does it.

    Args:
        problem: The game.
        ranks_only: Whether to allow only policies that see ranks so far, and no values.

    Returns:
        The optimal ratio, total and policy.

    Raises:
        InputError: If the problem is too large to solve.

    Example:
        >>> solution = secenv.solve(secenv.Problem(100))
        >>> round(solution.ratio, 6), solution.thresholds.item()
        (0.371043, 38)
    """
    require_solvable(problem)
    game = game_of(problem)
    if game.has_contexts and not ranks_only:
        return Solution(*_figures(game, optimal_total(problem)), None, problem)
    columns = (game.rank_columns if ranks_only else game.columns)(game.unit)
    found = backward_pass(problem, columns, most=game.saturation)
    value = math.fsum(found.prices.flat)
    if found.prices.max() > game.saturation:
        # With large K, gains and prices both round to w_1, and only their shortfalls differ.
        found = backward_pass(problem, game.columns_from_top(game.unit))
        value = math.fsum([*found.prices.flat, problem.hires])
    thresholds = found.thresholds if len(found.thresholds) else None
    if ranks_only and thresholds is not None:  # leave out the ranks past K that are never hired
        ever = (thresholds <= np.array(problem.lengths)[:, None, None]).any(axis=(0, 1))
        thresholds = thresholds[:, :, : max(1, problem.best, ever.sum())].copy()
    return Solution(*_figures(game, value * game.unit), thresholds, problem, ranks_only)


def _figures(game: Game, total: float) -> tuple[float, float]:
    """The ratio of a total, and the amount."""
    ratio = game.without_noise(game.ratio(total))
    return ratio, 0.0 if ratio == game.ratio_of_nothing == 0 else game.as_amount(total)


def gains(problem: Problem) -> np.ndarray:
    """What a hire is expected to earn.

    Args:
        problem: The game.

    Returns:
        An array `[position - 1, column]`. By rank, the columns are ranks up to `best`, with 0 where
        the rank is larger than the position. By value, they are `problem.values`; a price to pay
        is a gain below 0.

    Raises:
        InputError: If the array would be too large.

    Example:
        >>> secenv.gains(secenv.Problem(4)).ravel().round(2).tolist()
        [0.25, 0.5, 0.75, 1.0]
    """
    require_problem(problem)
    game = game_of(problem)
    return game.gains(game.columns())[:, : game.gaining_columns]


def require_solvable(problem: Problem) -> None:
    """Refuse at once what would take the solver too long."""
    require_problem(problem)
    game = game_of(problem)
    steps = max(problem.lengths) * problem.queues * (problem.max_quota + game.gaining_columns)
    what, hint = game.words.columns, f"lower one of them, or {game.words.smaller}"
    require_at_most(f"interviews x (hires + {what})", steps, limits.SOLVER_STEPS, hint)
