"""Only the highest pays: values are seen, and a hire earns 1 if none of all n is better.

With V values, column k is the k-th best as the best so far, and column V + k is that value after a
better one. The context is the best value so far. Case k is column k, and case V + x is any value
that is beaten by context x.
"""

import functools
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from secenv._support.checks import require_table_size
from secenv.games.binomials import weighted_tails
from secenv.games.by_value import GameByValue
from secenv.games.contexts import Contexts, Moves
from secenv.games.game import Accounts, Columns, Dealing, Hires, Sight
from secenv.problem import HighestState, Problem
from secenv.problem.values import as_typed, chances_above, odds_as_fractions


class _BestSoFar(Contexts):
    """Every sum over values is a running sum, so an interview takes V steps, not V squared."""

    def __init__(self, candidates: int, merits: np.ndarray, odds: np.ndarray) -> None:
        self.count, self.first = len(odds), len(odds) - 1  # nothing is worse than the worst
        self.after = np.tile(np.arange(len(odds)), 2)
        self._candidates, self._merits, self._odds = candidates, merits, odds
        self._worse = _sums_after(odds)

    def gains(self, position: int) -> np.ndarray:
        return np.append(self._unbeaten(self._candidates - position), self._odds * 0)

    def mean(self, amounts: np.ndarray) -> np.ndarray:
        best, beaten = np.split(amounts, 2, axis=-1)
        return (self._odds * best).cumsum(axis=-1) + self._worse * beaten

    def flows(self, reach: np.ndarray, weights: np.ndarray) -> np.ndarray:
        best, beaten = np.split(weights * np.tile(self._odds, 2), 2, axis=-1)
        return np.hstack([best * (reach + _sums_after(reach)), reach * _sums_after(beaten)])

    def by_column(self, reach: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        best, beaten = np.split(amounts, 2, axis=-1)
        before = _sums_after((reach * beaten)[:, ::-1])[:, ::-1]
        return np.hstack([best * (reach + _sums_after(reach)), before]) * np.tile(self._odds, 2)

    def cases(self, context: np.ndarray, true_ranks: np.ndarray) -> np.ndarray:
        return np.where(true_ranks - 1 <= context, true_ranks - 1, self.count + context)

    def cases_of_episodes(self, true_ranks: np.ndarray) -> np.ndarray:
        return self.cases(np.minimum.accumulate(true_ranks, axis=1) - 1, true_ranks)

    def moves(self) -> Moves:
        context, value = np.indices((self.count, self.count), sparse=True)
        is_best, no_better = value <= context, self._odds[::-1].cumsum()[::-1]
        return Moves(
            chance=np.broadcast_to(self._odds, is_best.shape),
            case=np.where(is_best, value, self.count + context),
            after=np.minimum(context, value),
            gains=lambda position: is_best * no_better ** (self._candidates - position),
        )

    def without_memory(self, hires: np.ndarray) -> np.ndarray | None:
        return None if hires[:, :, self.count :].any() else hires

    def prices(self, hires: np.ndarray) -> np.ndarray:
        """The best value that is passed though it is the best so far."""
        taken = np.logical_and.accumulate(hires[:, :, : self.count], axis=2).sum(axis=2)
        return np.append(self._merits, -np.inf)[taken]

    def stop_prices(self, hires: np.ndarray) -> np.ndarray:
        return self.prices(hires[:, :, self.count :])

    def _unbeaten(self, to_come: int) -> np.ndarray:
        if self._odds.dtype.hasobject:
            return (1 - (self._odds.cumsum() - self._odds)) ** to_come
        return np.exp(to_come * self._log_no_better)

    @functools.cached_property
    def _log_no_better(self) -> np.ndarray:
        return np.log1p(-chances_above(self._odds)[:-1].clip(None, 1 - 2.0**-53))


class GameOfTheHighest(GameByValue):
    state_type = HighestState
    has_contexts = True

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        count = len(self._values)
        self.earnings, self.column_merits = np.ones(count), np.tile(self._merits, 2)
        self.column_count, self.readings = 2 * count, range(2 * count)
        self.no_limit = "a limit is not built where only the highest pays; solve a large n"
        self._contexts = _BestSoFar(problem.candidates, self._merits, self._odds)

    def perfect(self) -> float:
        return max(1.0, self.vacancy)

    def perfect_in_fractions(self) -> Fraction:
        return as_typed(self.perfect())

    def total_range(self) -> tuple[float, float]:
        return 0.0, self.perfect()

    def contexts(self, exact: bool = False) -> Contexts:
        if not exact:
            return self._contexts
        odds = np.array(odds_as_fractions(self._odds))
        return _BestSoFar(self.problem.candidates, self._merits, odds)

    def gains(self, columns: Columns) -> np.ndarray:
        require_table_size(self.problem.candidates * self.column_count)
        return np.array([self._contexts.gains(i + 1) for i in range(self.problem.candidates)])

    def chances(self, columns: Columns) -> np.ndarray:
        is_best = self.gains(columns)[::-1, : len(self._odds)]  # as many before as otherwise after
        return np.hstack([is_best, 1 - is_best]) * np.tile(self._odds, 2)

    def pay(
        self, sort_keys: np.ndarray, hires: Hires, accounts: Accounts, counts: np.ndarray
    ) -> None:
        hired = np.take_along_axis(sort_keys, hires.interviews, axis=1)[:, 0]
        wins = self.true_ranks(hired) == self.true_ranks(sort_keys.min(axis=1))
        accounts.earned[:] += wins * hires.total * accounts.discounts[:, 0]

    def earning(self, true_ranks: np.ndarray, t: int) -> float:
        return float(true_ranks[t] == true_ranks.min())

    def dealing(self) -> Dealing:
        return super().dealing()._replace(pays_the_highest=True)

    def unseen_worth(self, episodes: int) -> float:
        return 0.0

    def sight(self, max_rank: Any) -> Sight:
        values, slots, levels, *_ = super().sight(max_rank)
        best_so_far = np.arange(self.column_count) < len(values)
        levels = np.column_stack([np.tile(levels, (2, 1)), best_so_far]).astype(np.float32)
        return Sight(np.tile(values, 2), np.tile(slots, 2), levels, 0, len(values), best_so_far)

    def state_maker(self) -> Callable[[tuple[Any, ...]], HighestState]:
        values = self.problem.values or ()

        def new_state(fields: tuple[Any, ...]) -> HighestState:
            queue, position, size, column, hired, left = fields
            beaten, k = divmod(column, len(values))
            return HighestState(queue, position, size, values[k], hired, left, not beaten)

        return new_state

    def readings_of(self, true_ranks: np.ndarray) -> np.ndarray:
        return self.columns_of(true_ranks)

    def columns_of(self, true_ranks: np.ndarray) -> np.ndarray:
        beaten = true_ranks > np.minimum.accumulate(true_ranks, axis=1)
        return true_ranks - 1 + beaten * len(self._values)

    def columns_seen(self, sort_keys: np.ndarray) -> np.ndarray:
        return self.columns_of(self.true_ranks(sort_keys))

    def column_of(self, state: Any) -> int:
        return super().column_of(state) + (0 if state.best_so_far else len(self._values))

    def placed(
        self, readings: np.ndarray, is_best: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        columns, _ = super().placed(readings, is_best)
        return np.where(np.asarray(is_best), columns, columns + len(self._values)), np.zeros(
            len(readings)
        )

    def random_readings(
        self, rng: np.random.Generator, episodes: int, positions: np.ndarray
    ) -> np.ndarray:
        return self.columns_seen(rng.random((episodes, len(positions))))

    def hidden_gains(self) -> np.ndarray:
        return self.gains(self.columns())

    def rules(self) -> tuple[str, str]:
        better, n = "lower" if self.problem.minimize else "higher", self.problem.candidates
        aim = f"the hire earns 1 if no value of all {n:,} is {better}, and otherwise 0"
        return aim, "You see each candidate's value, and whether it is the best so far."

    def price_in_words(self, price: str, gain: float) -> str:
        return f"It wins with chance {gain:.3g}. The price for a best so far is {price}."

    def price_rule(self) -> str:
        side = "below" if self.problem.minimize else "above"
        return f"Take an offer if it is the best so far, and {side} its price."

    def mistake_groups(self) -> list[slice]:
        return [slice(0, len(self._values)), slice(len(self._values), self.column_count)]

    def value_range(self, first: int, last: int) -> tuple[float, float]:
        return super().value_range(first % len(self._values), last % len(self._values))

    @functools.cached_property
    def _order_statistics(self) -> np.ndarray:
        """What each true rank earns: the chance that so many tie for the best value."""
        n, no_better = self.problem.candidates, self._odds + _sums_after(self._odds)
        return weighted_tails(self._contexts._unbeaten(n), (self._odds / no_better).clip(0, 1), n)


def _sums_after(amounts: np.ndarray) -> np.ndarray:
    """Along the last axis, the sum of all that follow each."""
    sums = np.zeros_like(amounts)
    sums[..., :-1] = amounts[..., :0:-1].cumsum(axis=-1)[..., ::-1]
    return sums
