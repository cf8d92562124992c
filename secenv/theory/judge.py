"""What each decision gives up, by the optimum's own values.

A decision's *edge* is the lead of an offer over a pass, and its *loss* is max(0, edge), less the
edge if it is an offer. Along an episode the optimal value telescopes. So whatever a policy
remembers, the mean sum of its losses is its gap, as long as it does not see the future.
"""

import functools
from typing import NamedTuple

import numpy as np

from secenv import limits
from secenv._support.checks import require_table_size
from secenv._support.jit import kernel
from secenv.games import HIRED, PASSED, Decisions, game_of
from secenv.problem import Problem, Schedule, schedule_of
from secenv.theory.backward import backward_pass
from secenv.theory.contextual import optimal_edges
from secenv.theory.solver import require_solvable

_TIE = 1e-12  # of the price; ten times the solver's, so that its policy loses exactly nothing


class Tallies(NamedTuple):
    """Sums over some episodes, each `[interview, hired, column]`. Losses are amounts."""

    visits: np.ndarray
    offers: np.ndarray
    too_eager: np.ndarray
    too_picky: np.ndarray


class _Values(NamedTuple):
    """The optimum's. Either `edges` is empty, or `gains` and `prices` are."""

    gains: np.ndarray  # [position - 1, column]; one row serves where all are alike
    prices: np.ndarray  # [interview, hired]
    edges: np.ndarray  # [interview, hired, case]
    worth: np.ndarray  # [interview]: what an edge there is worth at the start


_NO_TALLIES = Tallies._make(np.empty((4, 0, 0, 0)))


class Judge:
    """Grades the decisions of one problem. Amounts are in the problem's own units.

    Raises `InputError` if the problem has too many states for that.
    """

    def __init__(self, problem: Problem) -> None:
        require_solvable(problem)
        self.problem, self.game = problem, (game := game_of(problem))
        self.schedule = schedule_of(problem)
        worth = problem.acceptance * problem.discount ** (self.schedule.position - 1)
        if game.has_contexts:
            nothing = np.empty((0, 0))
            self._values = _Values(nothing, nothing, optimal_edges(problem), worth)
            return
        columns = game.columns()
        gains = game.gains(columns) if columns.ranked else columns.gain[None, :-1].copy()
        prices = backward_pass(problem, columns, keep_history=True).price_history
        self._values = _Values(gains, prices, np.empty((0, 0, 0)), worth)

    def no_tallies(self) -> Tallies:
        """To pass to `losses`."""
        shape = len(self.schedule.queue), self.problem.max_quota, self.game.column_count
        require_table_size(shape[0] * shape[1] * shape[2])
        return Tallies._make(np.zeros((4, *shape)))

    def losses(self, decisions: Decisions, tallies: Tallies = _NO_TALLIES) -> np.ndarray:
        """Each episode's sum. Its decisions are also added to any `tallies`."""
        columns, outcomes, comers = decisions
        cases = columns = columns.astype(np.int32, copy=False)
        if self.game.has_contexts:
            true_ranks = columns % len(self.game.earnings) + 1
            cases = self.game.contexts().cases_of_episodes(true_ranks).astype(np.int32)
        if comers is None:
            comers = np.full(len(outcomes), outcomes.shape[1])
        losses, hired = np.zeros(len(outcomes)), np.empty(len(self.problem.pools), np.int64)
        seen = columns, cases, outcomes, comers
        add_losses = _add_losses.for_work(10 * outcomes.size)
        add_losses(seen, self.schedule, self._values, self.problem.hires, hired, losses, tallies)
        return losses

    def edges_and_prices(
        self, interviews: np.ndarray, hired: np.ndarray, cases: np.ndarray, extra: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For single decisions, in their own interviews' money, and before any refusal.

        `cases` are the columns, unless the game has contexts. `extra` is how much more each gains
        than its column does.
        """
        gains, prices, edges, _ = self._values
        if len(edges):
            listed = edges[interviews, hired, cases]
            price = self._gains_of_cases(interviews, cases) - listed
            edge = listed + extra
        else:
            rows = (self.schedule.position[interviews] - 1).clip(None, len(gains) - 1)
            price = prices[interviews, hired]
            edge = gains[rows, cases] + extra - price
        return np.where(np.abs(edge) > _TIE * np.abs(price), edge, 0.0), price

    def losses_of(
        self, interviews: np.ndarray, edges: np.ndarray, offers: np.ndarray
    ) -> np.ndarray:
        """Those of single decisions, in the money of the start."""
        return np.where(offers, -edges, edges).clip(0) * self._values.worth[interviews] + 0.0

    def _gains_of_cases(self, interviews: np.ndarray, cases: np.ndarray) -> np.ndarray:
        gains, order = np.empty(len(cases)), np.argsort(interviews, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(interviews[order])) + 1):
            for t in interviews[rows[:1]]:
                gains[rows] = self.game.contexts().gains(t + 1)[cases[rows]]
        return gains


@functools.lru_cache(maxsize=2)
def judge_of(problem: Problem) -> Judge:
    """It is shared, since it takes as long to make as the problem takes to solve."""
    return Judge(problem)


def can_judge(problem: Problem) -> bool:
    """Whether a `Judge` takes little enough memory to be made unasked."""
    game = game_of(problem)
    width = problem.hires * len(game.contexts().after) if game.has_contexts else problem.max_quota
    return sum(problem.lengths) * max(width, problem.best + 1) <= limits.JUDGED_CELLS


@kernel
def _add_losses(
    seen: tuple[np.ndarray, ...],
    schedule: Schedule,
    values: _Values,
    hires: int,
    hired: np.ndarray,
    losses: np.ndarray,
    tallies: Tallies,
) -> None:
    """`hired` is room for each pool's count."""
    columns, cases, outcomes, comers = seen
    gains, prices, edges, worth = values
    for e in range(len(losses)):
        for pool in range(len(hired)):
            hired[pool] = 0
        left, t = hires, -1
        while left and t + 1 < comers[e]:
            t += 1
            j, k, offers = hired[schedule.pool[t]], columns[e, t], outcomes[e, t] != PASSED
            if j == schedule.quota[t]:
                continue
            if len(edges):
                edge = edges[t, j, cases[e, t]]
            else:
                edge = gains[min(schedule.position[t], len(gains)) - 1, k] - prices[t, j]
                edge = edge if abs(edge) > _TIE * abs(prices[t, j]) else 0.0
            loss = max(-edge if offers else edge, 0.0) * worth[t]
            losses[e] += loss
            if len(tallies.visits):
                tallies.visits[t, j, k] += 1
                tallies.offers[t, j, k] += offers
                (tallies.too_eager if offers else tallies.too_picky)[t, j, k] += loss
            if outcomes[e, t] == HIRED:
                hired[schedule.pool[t]] += 1
                left -= 1
