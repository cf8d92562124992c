"""What has happened in each game of a batch, for grading it when it is over."""

import numpy as np

from secenv.envs.state import HIRE, RESTART, BatchState
from secenv.games import HIRED, PASSED, REFUSED, Decisions, Game
from secenv.simulation.agents import columns_of_episodes


class Record:
    """`outcomes` are those of `Decisions`, for the episode that each game is in."""

    def __init__(self, game: Game, state: BatchState) -> None:
        self._game, self._state = game, state
        self.outcomes = np.zeros((len(state.over), sum(game.problem.lengths)), np.int8)

    def before(self, moves: np.ndarray) -> None:
        """Call this before the moves are made, and `after` once they are."""
        state = self._state
        self.outcomes[moves == RESTART] = PASSED
        self._offering = (moves == HIRE).nonzero()[0]
        self._interviews = state.cursors["interview"][self._offering]
        self._hired = state.hires.total[self._offering]

    def after(self) -> None:
        state = self._state
        if len(self._offering):
            accepted = state.hires.total[self._offering] > self._hired
            self.outcomes[self._offering, self._interviews] = np.where(accepted, HIRED, REFUSED)
        live = (~state.over).nonzero()[0]  # candidates who are drawn as they come are not kept
        cursors = state.cursors[live]
        state.orders[live, cursors["interview"]] = cursors["true_rank"]

    def decisions(self, finished: np.ndarray) -> Decisions:
        """Of the games with these numbers."""
        true_ranks = self._state.orders[finished].astype(np.int32).clip(1)  # 0 is for nobody
        columns = columns_of_episodes(self._game.problem, true_ranks)
        held = self._state.cursors["interview"][finished] + 1
        return Decisions(columns, self.outcomes[finished], held)
