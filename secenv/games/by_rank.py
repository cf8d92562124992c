"""The game by rank: candidates come in random order, and only their ranks so far are seen.

Column k at position i is rank k so far, with the chance 1 / i and the gain g(i, k) of `rank_gains`.
"""

import functools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from secenv import limits
from secenv._support.checks import require_int, require_table_size
from secenv._support.jit import kernel
from secenv.errors import InputError
from secenv.games.game import Accounts, Columns, Game, Hires, Program, Sight, Terms, Words
from secenv.games.rank_gains import SATURATED, gain_table, last_row
from secenv.games.shuffling import shuffled_episodes
from secenv.problem import Problem, State, largest_amount
from secenv.problem.values import as_typed
from secenv.problem.words import exact_number


class GameByRank(Game):
    state_type = State
    words = Words(
        reading="rank",
        seen="rank {} so far",
        truth="true rank",
        hires_key="global_ranks",
        episode_option="order",
        columns="best",
        fewer_states="return Rule(fn, max_rank=r) with a small r, Thresholds or a Table",
        smaller="try `secenv solve --limit`",
        letters="J the number of hires, and K how many of the best earn anything",
    )
    exact_cells = 400_000
    shows_values = False
    can_skip = deals_best_first = True

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.readings = range(1, max(problem.lengths) + 1)
        self.earnings = np.array(problem.weights)
        self.gaining_columns, self.column_count = problem.best, problem.best + 1
        self.unit = largest_amount(problem)  # weights may be of any size
        if problem.cost or problem.discount < 1:
            self.no_limit = (
                "by rank, a cost or a discount leaves nothing to gain as n grows, so there is no "
                "limit to find; solve a finite n"
            )
        self.has_thresholds = not (problem.payoffs or self.no_limit)
        if self.has_thresholds and problem.vacancy / self.unit < SATURATED:
            self.saturation = SATURATED
        self.counted_ranks = min(problem.candidates, max(10, min(problem.best, 50)))

    def perfect(self) -> float:
        hires, vacancy = self.problem.hires, self.problem.vacancy
        taken = [w for w in sorted(self.problem.weights, reverse=True)[:hires] if w > vacancy]
        return math.fsum([*taken, (hires - len(taken)) * vacancy])

    def total_range(self) -> tuple[float, float]:
        return 0.0, self.perfect_total

    def columns(self, unit: float = 1.0) -> Columns:
        return self._columns(_last_row_in_floats(self.problem, unit), self.terms(unit))

    def columns_in_fractions(self) -> Columns:
        row = last_row(self.problem, [*map(as_typed, self.problem.weights)])
        return self._columns(row, self.terms_in_fractions())

    def rank_columns(self, unit: float) -> Columns:
        return self.columns(unit)

    def columns_from_top(self, unit: float) -> Columns:
        problem, weights = self.problem, [weight / unit for weight in self.problem.weights]
        gain, vacancy = last_row(problem, weights, True), problem.vacancy / unit - weights[0]
        return self._columns(gain, self.terms(unit)._replace(vacancy=vacancy))

    def gains(self, columns: Columns) -> np.ndarray:
        return gain_table(self.problem, columns)

    def chances(self, columns: Columns) -> np.ndarray:
        longest, best = len(self.readings), self.problem.best
        position = np.arange(1, longest + 1)[:, None]
        ranks = (position - np.arange(best + 1)).clip(0, [1] * best + [longest])
        return ranks * columns.mass[0] / position

    def arising(self, position: Any, columns: int) -> Any:
        return np.minimum(position, columns)

    def threshold_table(self, thresholds: np.ndarray) -> np.ndarray:
        queue, position = self.problem.schedule()
        require_table_size(len(queue) * self.problem.max_quota * (thresholds.shape[2] + 1))
        return np.pad(position[:, None, None] >= thresholds[queue - 1], ((0, 0), (0, 0), (0, 1)))

    def trimmed(self, table: np.ndarray) -> np.ndarray:
        """The ranks past the last that differs from the rest share one column."""
        differing = np.flatnonzero((table != table[:, :, -1:]).any(axis=(0, 1)))
        return table[:, :, : differing.max(initial=-1) + 2]

    def program(
        self, positions: np.ndarray, number: Callable[[float], Any], divisor: Any
    ) -> Program:
        """At position i, rank k is worth b(i, k) / n, where

        b(i, k) = sum over l >= k of w_l C(i - 1, k - 1) C(n - i, l - k) / C(n - 1, l - 1).
        """
        problem = self.problem
        weights = [number(weight) / divisor for weight in problem.weights]
        worth = self._worth(positions, weights)
        ranks = np.hstack([np.arange(problem.best) < positions, (positions - problem.best).clip(0)])
        return Program(ranks / positions, np.hstack([worth, positions * 0]))

    def perfect_in_fractions(self) -> Fraction:
        return self._perfect_among(self.problem.candidates)

    def _perfect_among(self, candidates: int) -> Fraction:
        hires, vacancy = self.problem.hires, as_typed(self.problem.vacancy)
        top = sorted(map(as_typed, self.problem.weights[:candidates]), reverse=True)[:hires]
        return hires * vacancy + sum(weight - vacancy for weight in top if weight > vacancy)

    def draw_episodes(self, seed: int, start: int, stop: int) -> Iterator[tuple[int, np.ndarray]]:
        return shuffled_episodes(self.problem, seed, start, stop)

    def true_ranks(self, sort_keys: np.ndarray) -> np.ndarray:
        return sort_keys

    def pay(
        self, sort_keys: np.ndarray, hires: Hires, accounts: Accounts, counts: np.ndarray
    ) -> None:
        """Dealt best first, `sort_keys` is one row, of the interviews of all episodes."""
        row_length = sort_keys.shape[1] if sort_keys.ndim == 2 else 0
        _pay(sort_keys.ravel(), row_length, self.earnings, hires, accounts, counts)

    def deal(self, rng: np.random.Generator) -> np.ndarray:
        return rng.permutation(self.problem.candidates) + 1

    def given_episodes(self, given: np.ndarray) -> np.ndarray:
        n = given.shape[-1]
        if not (np.sort(given) == np.arange(1, n + 1)).all():
            raise InputError(f"order must hold each of the true ranks 1 to {n} once")
        return given.astype(np.int64)

    def revealed(self, true_ranks: np.ndarray) -> np.ndarray:
        return true_ranks.copy()

    def sight(self, max_rank: Any) -> Sight:
        max_rank = self.problem.best if max_rank is None else max_rank
        slots = np.arange(require_int("max_rank", max_rank, 1, limits.BEST) + 1)
        return Sight(slots + 1, slots, np.ones((len(slots), 1), np.float32), len(slots) - 1, 1)

    def column_of(self, state: State) -> int:
        return state.rank - 1

    def placed(
        self, readings: np.ndarray, is_best: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        columns = np.minimum(readings, self.column_count).astype(np.int64) - 1
        return columns, np.zeros(len(readings))

    def can_show(self, readings: np.ndarray, positions: Any) -> np.ndarray:
        return (readings >= 1) & (readings <= positions) & (readings % 1 == 0)

    def random_readings(
        self, rng: np.random.Generator, episodes: int, positions: np.ndarray
    ) -> np.ndarray:
        seen = np.searchsorted(np.unique(positions), positions) + 1
        return rng.integers(1, seen + 1, (episodes, len(positions)))

    def hidden_gains(self) -> np.ndarray:
        return np.ascontiguousarray(self.gains(self.columns())[:, :-1])

    def rules(self) -> tuple[str, str]:
        best, n = self.problem.best, self.problem.candidates
        everyone = f"of all {n:,}" if self.fewest == n else "of all who come"
        who = "the best" if best == 1 else f"those among the {best} best"
        aim = f"only {who} {everyone} will earn anything"
        if set(self.problem.weights) != {1}:
            aim = f"what each earns goes by its true rank among {everyone.removeprefix('of ')}"
        sight = (
            "You see each candidate's rank among those so far in the same queue, where 1 is best."
        )
        return aim, sight

    def price_in_words(self, price: str, gain: float) -> str:
        return f"This hire is expected to earn {gain:.6g}, and the break-even price is {price}."

    def candidates_in_words(self) -> list[str]:
        weights = self.problem.weights
        earn = ", ".join(f"{k} earns {exact_number(w)}" for k, w in enumerate(weights, 1))
        if len(set(weights)) == 1 < len(weights):
            earn = f"1 to {len(weights)} earns {exact_number(weights[0])}"
        return [
            self._count_in_words(),
            "Each has a different true rank, from 1 for the best, which you do not see.",
            "Every order of arrival is equally likely.",
            f"A hire of true rank {earn}, and any other earns 0.",
        ]

    def _worth(self, positions: np.ndarray, weights: list[Any]) -> np.ndarray:
        n = self.problem.candidates
        return binomial_sums(n, positions[:, 0], weights) / n

    def _columns(self, gain: np.ndarray, terms: Terms) -> Columns:
        mass = np.full(self.problem.best, gain[-1] * 0 + 1)  # ones, in the same type of number
        return Columns(gain, mass, terms, True, not self.problem.payoffs)


@functools.lru_cache(maxsize=4)
def _last_row_in_floats(problem: Problem, unit: float) -> np.ndarray:
    return last_row(problem, [weight / unit for weight in problem.weights])


def binomial_sums(n: int, i: np.ndarray, weights: list[Any]) -> np.ndarray:
    """b(i, k), shape (positions, K). Each term is a small multiple of the one before."""
    b = np.zeros((len(i), len(weights)), i.dtype)
    first = i / i
    for k in range(1, len(weights) + 1):
        term = first
        for rank in range(k, len(weights) + 1):
            b[:, k - 1] += weights[rank - 1] * term
            if rank < n:
                term = term * (n - i - (rank - k)) * rank / ((rank + 1 - k) * (n - rank))
        if k < n:
            first = first * (i - k) / (n - k)
    return b


@kernel
def _pay(
    true_ranks: np.ndarray,
    row_length: int,
    weights: np.ndarray,
    hires: Hires,
    accounts: Accounts,
    counts: np.ndarray,
) -> None:
    earned, discounts = accounts
    for e in range(len(earned)):
        for h in range(hires.total[e]):
            better = true_ranks[e * row_length + hires.interviews[e, h]] - 1
            counts[min(better, len(counts) - 1)] += 1
            if better < len(weights):
                earned[e] += weights[better] * discounts[e, h]
