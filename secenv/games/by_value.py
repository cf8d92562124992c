"""The game by value: each candidate's worth is drawn independently, and is seen.

Column k is the k-th best of `problem.values` at every position, and it is the true rank too.
"""

import bisect
import functools
import itertools
import math
import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from secenv import limits
from secenv._support.checks import require_table_size
from secenv._support.grids import plain_number
from secenv._support.jit import kernel
from secenv.errors import InputError, NoExactScore, NotInThisGame, SecenvWarning, TooLargeToScore
from secenv.games.binomials import (
    binomial_fractions,
    expected_capped_count,
    expected_order_statistics,
)
from secenv.games.draws import Draws, drawn_column, draws_for
from secenv.games.game import (
    BATCH_CANDIDATES,
    Accounts,
    Columns,
    Game,
    Hires,
    Program,
    Sight,
    Words,
)
from secenv.problem import HighestState, Problem, ValueState, as_merits, distribution_of, pays
from secenv.problem.cutting import TOLERANCE, estimated_optimum
from secenv.problem.definition import pool_sizes
from secenv.problem.values import (
    as_typed,
    chances_above,
    merged,
    nearest_columns,
    odds_as_fractions,
)
from secenv.problem.words import describe_draws

_FEW_DRAWS = 3  # with this many expected, one run in twenty has none


class GameByValue(Game):
    state_type: type[ValueState] | type[HighestState] = ValueState
    words = Words(
        reading="value",
        seen="value {}",
        truth="value",
        hires_key="hired_values",
        episode_option="values",
        columns="values",
        fewer_states="return Prices, or lower levels",
        smaller="set levels",
        letters="and J the number of hires",
    )
    exact_cells = 25_000  # few, since each interview lengthens every fraction
    shows_values = True

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.readings = problem.values or ()
        self._merits, self._odds = distribution_of(problem)
        self._values = as_merits(problem, self._merits)
        self.earnings = self.column_merits = self._merits
        self.gaining_columns = self.column_count = len(self._merits)
        best = self._merits[0]
        if best > self.vacancy and (best > 0 or problem.discount == 1):  # it is always worth taking
            self.highest_price = math.nextafter(best, -math.inf)
        if not (problem.cost or problem.discount < 1):
            self.no_limit = (
                "a game by value has no limit to find: as n grows, every hire is of the best "
                "value, and the ratio is 1; solve a finite n, or give a cost or a discount"
            )

    def perfect(self) -> float:
        """The prophet takes the best `hires` of all values, or the vacancy where that is more."""
        worth = self._merits[self._merits > self.vacancy]
        steps = worth - np.append(worth[1:], self.vacancy)
        return self.problem.hires * self.vacancy + math.fsum(
            steps * self._prophets_hires(len(worth))
        )

    def total_range(self) -> tuple[float, float]:
        """Luck can beat the prophet's mean."""
        least, most = min(self._merits[-1], self.vacancy, 0), max(self._merits[0], self.vacancy)
        return float(least * self.problem.hires), float(most * self.problem.hires)

    def columns(self, unit: float = 1.0) -> Columns:
        gain = np.append(self._merits / unit, 0)
        return Columns(gain, self._odds, self.terms(unit), False, True)

    def columns_in_fractions(self) -> Columns:
        gain = np.array([*map(as_typed, self._merits), as_typed(0)])
        mass = np.array(odds_as_fractions(self._odds))
        return Columns(gain, mass, self.terms_in_fractions(), False, True)

    def rank_columns(self, unit: float) -> Columns:
        """Rank k of i gains the mean k-th best of i values."""
        self.require_scorable_ranks()
        gain = np.append(self._order_statistics / unit, 0)
        return Columns(gain, np.ones(len(gain) - 1), self.terms(unit), True, True)

    def require_scorable_ranks(self) -> None:
        """Every rank has a gain of its own, so the work grows as n squared."""
        if (longest := max(self.problem.lengths)) > limits.RANKED_VALUES:
            raise TooLargeToScore(
                f"in a game by value, a rule on ranks is scored on queues of at most "
                f"{limits.RANKED_VALUES:,}, not {longest:,}; lower n"
            )

    def gains(self, columns: Columns) -> np.ndarray:
        return np.broadcast_to(columns.gain[:-1], (max(self.problem.lengths), self.column_count))

    def chances(self, columns: Columns) -> np.ndarray:
        return np.broadcast_to(columns.mass, (max(self.problem.lengths), self.column_count))

    def arising(self, position: Any, columns: int) -> Any:
        return position * 0 + columns

    def threshold_table(self, thresholds: np.ndarray) -> np.ndarray:
        """How likely a rule on ranks is to hire each value.

        Of i candidates, E[min(r, Binomial(i, p))] are both among the r best of them and among the
        best share p of all values. Earlier ranks say nothing of either.
        """
        self.require_scorable_ranks()
        if self.has_contexts:
            raise NoExactScore(
                "in this game, what a rule on ranks does with a value depends on the earlier ones, "
                "so it has no table, and its gap cannot be split exactly; its score is still exact"
            )
        shape = sum(self.problem.lengths), self.problem.max_quota, self.column_count
        require_table_size(math.prod(shape))
        table, shares = np.zeros(shape), chances_above(self._odds)
        for t, (q, i) in enumerate(zip(*self.problem.schedule(), strict=True)):
            hires = (i >= thresholds[q - 1, :, :i]).astype(np.int8)
            # The hired ranks as a signed sum of sets "the r best".
            signs = -np.diff(hires, append=0)
            ends = np.flatnonzero(signs.any(axis=0))
            counts = expected_capped_count(ends[:, None] + 1, i, shares)
            table[t] = signs[:, ends] @ np.diff(counts) / (i * self._odds)
        return table.round(14).clip(0, 1)

    def program(
        self, positions: np.ndarray, number: Callable[[float], Any], divisor: Any
    ) -> Program:
        odds = odds_as_fractions(self._odds) if positions.dtype.hasobject else self._odds
        chance = positions / positions * np.array(odds)
        gains = np.array([*map(number, self._merits)]) / divisor
        return Program(chance, chance * self._worth(positions, gains))

    def perfect_in_fractions(self) -> Fraction:
        """Each hire's vacancy, and each step up from there."""
        hires, vacancy = self.problem.hires, as_typed(self.vacancy)
        levels = [*(max(as_typed(value), vacancy) for value in self._merits), vacancy]
        total = hires * vacancy
        for (high, low), exactly in zip(itertools.pairwise(levels), self._few_above(), strict=True):
            total += (high - low) * (hires - sum((hires - k) * c for k, c in enumerate(exactly)))
        return total

    def draw_episodes(self, seed: int, start: int, stop: int) -> Iterator[tuple[int, np.ndarray]]:
        """Sort keys are independent and uniform, so they also break ties at random."""
        n = self.problem.candidates
        rng = np.random.Generator(np.random.PCG64(seed).advance(start * n))
        sort_keys = np.empty((max(1, BATCH_CANDIDATES // n), n))
        for first in range(start, stop, len(sort_keys)):
            yield first, rng.random(out=sort_keys[: stop - first])

    def true_ranks(self, sort_keys: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.draws.edges[0], sort_keys, side="right")

    def pay(
        self, sort_keys: np.ndarray, hires: Hires, accounts: Accounts, counts: np.ndarray
    ) -> None:
        _pay(sort_keys, self.draws, self._merits, hires, accounts)

    def deal(self, rng: np.random.Generator) -> np.ndarray:
        return self.true_ranks(rng.random(self.problem.candidates))

    def given_episodes(self, given: np.ndarray) -> np.ndarray:
        return self._columns_of(given) + 1

    def revealed(self, true_ranks: np.ndarray) -> np.ndarray:
        return np.where(true_ranks > 0, self._values.take(true_ranks - 1), 0.0)

    @functools.cached_property
    def draws(self) -> Draws:
        return draws_for(self._odds[None])

    def unseen_worth(self, episodes: int) -> float:
        n, values, odds = self.problem.candidates, self._merits, self._odds
        rare = min(int(np.searchsorted(odds.cumsum() * n * episodes, _FEW_DRAWS)), len(values) - 1)
        return float(n * odds[:rare] @ (values[:rare] - values[rare]))

    def best_gain(self, episodes: int) -> float:
        unseen = min(1, _FEW_DRAWS / (self.problem.candidates * episodes))
        return float(np.diff(chances_above(self._odds).clip(0, unseen)) @ self.earnings / unseen)

    def sight(self, max_rank: Any) -> Sight:
        if max_rank is not None:
            self.require_ranks("max_rank")
        # By the coarse cut, so that a model is shown the same however fine the tail is.
        scale, count = self.problem.coarse_values or self._values, len(self._values)
        spread = scale[0] - scale[-1]
        levels = (
            np.abs(((self._values - scale[-1]) / spread).clip(0, 1)) if spread else np.ones(count)
        )
        return Sight(
            self._values, np.zeros(count, np.int64), levels[:, None].astype(np.float32), 0, count
        )

    def column_of(self, state: Any) -> int:
        merit = as_merits(self.problem, state.value)
        k = bisect.bisect_left(self._demerits, -merit)  # far quicker, where it is one of the values
        if k < len(self._demerits) and self._demerits[k] == -merit:
            return k
        return int(self._columns_of(np.array([state.value], np.float64))[0])

    def placed(
        self, readings: np.ndarray, is_best: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        merits = as_merits(self.problem, readings)
        columns = nearest_columns(self._merits, merits)
        return columns, merits - self._merits[columns]

    def random_readings(
        self, rng: np.random.Generator, episodes: int, positions: np.ndarray
    ) -> np.ndarray:
        return rng.choice(self._values, (episodes, len(positions)), p=self._odds)

    def require_ranks(self, option: str) -> None:
        raise NotInThisGame(f"this game shows values, and no ranks; remove {option}")

    def warn_of_features(self) -> None:
        """They show all values past the coarse cut's greatest alike, which at large n is costly."""
        problem, (values, odds) = self.problem, distribution_of(self.problem)
        top = (problem.coarse_values or (math.nan,))[0]
        if not (alike := values >= as_merits(problem, top)).any():
            return
        seen = merged(np.where(alike, np.average(values[alike], weights=odds[alike]), values), odds)
        optimum = functools.partial(estimated_optimum, pool_sizes(problem), self.vacancy)
        lost = abs(1 - optimum(seen) / optimum(distribution_of(problem)))
        if lost > TOLERANCE:
            onwards = "down" if problem.minimize else "up"
            warnings.warn(
                f"features show every value from {plain_number(top)} {onwards} as 1, "
                f"so a model that reads them stays about {100 * lost:.2g}% under the optimum; use "
                'observation="indices", or for features over the whole range, '
                "values=problem.values, odds=problem.odds",
                SecenvWarning,
                stacklevel=2,
            )

    def rules(self) -> tuple[str, str]:
        aim = "you pay each one's value" if pays(self.problem) else "each earns its value"
        return aim, "You see each candidate's value."

    def candidates_in_words(self) -> list[str]:
        draws = describe_draws(self._values.tolist(), self._odds.tolist())
        return [self._count_in_words(), f"Each has a value, drawn independently. It is {draws}."]

    def mistake_groups(self) -> list[slice]:
        """Values are many, so they are taken together."""
        return [slice(0, self.column_count)]

    def value_range(self, first: int, last: int) -> tuple[float, float]:
        least, greatest = sorted(self._values[[first, last]].tolist())
        return least, greatest

    def _columns_of(self, given: np.ndarray) -> np.ndarray:
        """Rounding is forgiven, and a value of the coarse cut stands for the nearest finer one."""
        nearest = nearest_columns(self._merits, as_merits(self.problem, given))
        slack = 1e-9 * np.abs(given) + 1e-12 * np.abs(self._merits).max()
        matches = (np.abs(self._values[nearest] - given) <= slack) & np.isfinite(given)
        if not matches.all() and self.problem.coarse_values:
            coarse = np.sort(self.problem.coarse_values)[::-1]
            distance = np.abs(coarse[nearest_columns(coarse, given)] - given)
            matches |= (distance <= slack) & np.isfinite(given)
        if not matches.all():
            stray, near = given[~matches][0], self._values[nearest][~matches][0]
            raise InputError(f"{stray} is not among problem.values; the nearest is {near}")
        return nearest

    def _worth(self, positions: np.ndarray, gains: np.ndarray) -> np.ndarray:
        """The `gains` at each position, times the chance of getting there."""
        return gains

    def _prophets_hires(self, columns: int) -> np.ndarray:
        """For each of the first `columns`, how many that good or better the prophet hires."""
        at_least = chances_above(self._odds)[1 : columns + 1]
        return expected_capped_count(self.problem.hires, self.problem.candidates, at_least)

    def _few_above(self) -> Iterator[list[Fraction]]:
        """For each value, the exact chances that 0, 1, ... J - 1 candidates are at least that."""
        for p in itertools.accumulate(odds_as_fractions(self._odds)):
            yield binomial_fractions(self.problem.candidates, p, self.problem.hires)

    @functools.cached_property
    def _demerits(self) -> list[float]:
        return (-self._merits).tolist()

    @functools.cached_property
    def _order_statistics(self) -> np.ndarray:
        return expected_order_statistics(distribution_of(self.problem), max(self.problem.lengths))


@kernel
def _pay(
    sort_keys: np.ndarray, draws: Draws, values: np.ndarray, hires: Hires, accounts: Accounts
) -> None:
    earned, discounts = accounts
    for e in range(len(sort_keys)):
        total = 0.0
        for h in range(hires.total[e]):
            column = drawn_column(draws, 0, sort_keys[e, hires.interviews[e, h]])
            total += values[column] * discounts[e, h]
        earned[e] += total
