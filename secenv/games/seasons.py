"""Seasons: the game by value, with odds that change from one stretch of positions to the next."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most, require_table_size
from secenv._support.grids import plain_number
from secenv.errors import InputError, TooLargeToScore
from secenv.games.binomials import binomial_fractions
from secenv.games.game import Columns, Dealing, Program
from secenv.games.odds_rows import GameWithRows
from secenv.problem import Problem
from secenv.problem.seasons import season_lengths
from secenv.problem.values import chances_above
from secenv.problem.words import describe_draws


class GameWithSeasons(GameWithRows):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        seasons = problem.seasons or ()
        self.rows = np.zeros((len(seasons), self.column_count))
        for row, season in zip(self.rows, seasons, strict=True):
            row[self._columns_of(np.array(season.values))] = season.odds
        self._lengths = season_lengths(len(seasons), problem.candidates)
        self._ends = self._lengths.cumsum()
        self.no_limit = "seasons are parts of a known n, so there is no limit to find; solve that n"

    def columns_at(self, columns: Columns, position: int) -> tuple[Columns, int]:
        season = int(np.searchsorted(self._ends, position))
        first = int(self._ends[season] - self._lengths[season]) + 1
        return columns._replace(mass=self._rows_like(columns.mass)[season]), first

    def chances(self, columns: Columns) -> np.ndarray:
        require_table_size(self.problem.candidates * self.column_count)
        return self._rows_like(columns.mass).repeat(self._lengths, axis=0)

    def require_scorable_ranks(self) -> None:
        raise TooLargeToScore(
            "with seasons, ranks so far depend on each other, so a rule on ranks has no exact "
            "score; use one that reads the values"
        )

    def program(
        self, positions: np.ndarray, number: Callable[[float], Any], divisor: Any
    ) -> Program:
        chance = self._rows_like(positions)[self.rows_drawn_from(positions)]
        return Program(chance, chance * np.array([*map(number, self._merits)]) / divisor)

    def rows_drawn_from(self, hidden: np.ndarray) -> np.ndarray:
        n = self.problem.candidates
        return np.arange(n) * len(self.rows) // n

    def dealing(self) -> Dealing:
        return super().dealing()._replace(rows_take_turns=True)

    def given_episodes(self, given: np.ndarray) -> np.ndarray:
        true_ranks, seasons = super().given_episodes(given), self.rows_drawn_from(given)
        if len(strays := np.argwhere(self.rows[seasons, true_ranks - 1] == 0)):
            value, t = plain_number(given[tuple(strays[0])]), strays[0, -1]
            raise InputError(
                f"{value} cannot come at position {t + 1}, which is in season {seasons[t] + 1}; "
                "give one of that season's values"
            )
        return true_ranks

    def rules(self) -> tuple[str, str]:
        aim, sight = super().rules()
        return aim, f"{sight} What values to expect changes over {len(self.rows):,} seasons."

    def candidates_in_words(self) -> list[str]:
        sentences = [self._count_in_words(), "Each has a value, drawn independently."]
        for row, end, length in zip(self.rows, self._ends, self._lengths, strict=True):
            where = f"positions {end - length + 1} to {end}" if length > 1 else f"position {end}"
            sentences.append(
                f"At {where}, it is {describe_draws(self._values.tolist(), row.tolist())}."
            )
        return sentences

    def _rows_like(self, numbers: np.ndarray) -> np.ndarray:
        return self.rows_in_fractions if numbers.dtype.hasobject else self.rows

    def _prophets_hires(self, columns: int) -> np.ndarray:
        """The count that is that good is a sum of binomials, of which only the first J matter."""
        from scipy.stats import binom

        hires = self.problem.hires
        steps = columns * hires * int(self._lengths.clip(None, hires).sum())
        hint = "lower the hires, or set levels"
        require_at_most("seasons x values x hires x hires", steps, limits.CHECKER_STEPS, hint)
        few = np.eye(1, hires).repeat(columns, axis=0)  # [column, count]: its chance so far
        for row, length in zip(self.rows, self._lengths, strict=True):
            at_least, before = chances_above(row)[1 : columns + 1], few
            few = np.zeros_like(before)
            for count in range(min(hires, length + 1)):
                chance = binom.pmf(count, length, at_least)
                few[:, count:] += before[:, : hires - count] * chance[:, None]
        return hires - few @ np.arange(hires, 0, -1)

    def _few_above(self) -> Iterator[list[Fraction]]:
        hires = self.problem.hires
        for at_least in self.rows_in_fractions.cumsum(axis=1).T:
            few = np.array([Fraction(1)])
            for p, length in zip(at_least, self._lengths.tolist(), strict=True):
                few = np.convolve(few, np.array(binomial_fractions(length, p, hires)))[:hires]
            yield list(few)
