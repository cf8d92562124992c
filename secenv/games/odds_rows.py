"""What games by value share whose candidates are drawn from one of several rows of odds."""

import abc
import functools
from collections.abc import Iterator

import numpy as np

from secenv._support.jit import kernel
from secenv._support.streams import HIDDEN, stream_key, uniforms
from secenv.games.by_value import GameByValue
from secenv.games.draws import Draws, drawn_column, draws_for
from secenv.games.game import Dealing
from secenv.problem.values import odds_as_fractions


class GameWithRows(GameByValue):
    """`problem.odds` is the mean of the `rows`, `[row, column]`.

    Sort keys are those of the mean odds, so all after the dealing is as in any game by value.
    """

    rows: np.ndarray

    @abc.abstractmethod
    def rows_drawn_from(self, hidden: np.ndarray) -> np.ndarray:
        """`[episode, interview]`, given a uniform number for each episode. It may be broadcast."""

    def draw_episodes(self, seed: int, start: int, stop: int) -> Iterator[tuple[int, np.ndarray]]:
        key = stream_key(seed, HIDDEN)
        for first, sort_keys in super().draw_episodes(seed, start, stop):
            yield first, self._redrawn(sort_keys, uniforms(key, first, len(sort_keys)))

    def deal(self, rng: np.random.Generator) -> np.ndarray:
        uniform = rng.random((1, self.problem.candidates))
        return self.true_ranks(self._redrawn(uniform, rng.random(1))[0])

    def dealing(self) -> Dealing:
        return Dealing(self._row_draws)

    def random_readings(
        self, rng: np.random.Generator, episodes: int, positions: np.ndarray
    ) -> np.ndarray:
        return np.array([self.revealed(self.deal(rng)[positions - 1]) for _ in range(episodes)])

    @functools.cached_property
    def rows_in_fractions(self) -> np.ndarray:
        return np.array([odds_as_fractions(row) for row in self.rows])

    @functools.cached_property
    def _row_draws(self) -> Draws:
        return draws_for(self.rows)

    def _redrawn(self, uniform: np.ndarray, hidden: np.ndarray) -> np.ndarray:
        rows = np.broadcast_to(self.rows_drawn_from(hidden), uniform.shape)
        _redraw(uniform, rows, self._row_draws, self.draws.edges[0])
        return uniform


@kernel
def _redraw(keys: np.ndarray, rows: np.ndarray, draws: Draws, edges: np.ndarray) -> None:
    """Move each uniform key from its place in its row's column to that place among `edges`."""
    for e in range(len(keys)):
        for t in range(keys.shape[1]):
            row = rows[e, t]
            k = drawn_column(draws, row, keys[e, t])
            low, high = draws.edges[row, k], draws.edges[row, k + 1]
            key = edges[k] + (keys[e, t] - low) / (high - low) * (edges[k + 1] - edges[k])
            keys[e, t] = key if key < edges[k + 1] else min(edges[k], 1 - 2.0**-53)
