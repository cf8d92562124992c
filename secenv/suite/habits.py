"""Checking the watched policy against the actions that a learner takes in its environments.

Learners explore, so single actions say nothing. A *habit* is the action that a learner clearly
takes more often than not in a group of like states. Sampling and epsilon-greedy play have the
habits of their greedy policy, and blind play has the same habit everywhere. So a score is doubted
only if the habits depend on the state, go against the policy, and earn clearly more than it.
"""

import collections
from typing import Any

import numpy as np

from secenv.envs.batch import GameBatch
from secenv.envs.observation import VIEW_FIELDS, Observer
from secenv.policies import Table
from secenv.problem import Problem, layout_of
from secenv.suite.floors import random_ratio
from secenv.theory.exact import optimal_ratio, score

_KEPT_STEPS = 2**15  # the latest, of those between two checkpoints
_KEPT_CHECKPOINTS = 5
_POSITION_BINS, _HIRED_BINS, _COLUMN_BINS = 8, 3, 8
_GROUPS = _POSITION_BINS * _HIRED_BINS * _COLUMN_BINS
_STANDARD_ERRORS = 3  # by which a habit is more than half of a group's actions
_CLEARLY_MORE = 0.1  # in the suite's score, from `random` to the optimum


class Habits:
    """A learner's latest actions on `trained_on`, beside those of its policy for `problem`."""

    def __init__(self, problem: Problem, trained_on: Problem) -> None:
        self._trained_on, self._rows = trained_on, _rows_seen_in_training(problem, trained_on)
        self._columns = Observer(trained_on).columns
        self._views = np.zeros((_KEPT_STEPS, len(VIEW_FIELDS)), np.int64)
        self._actions = np.zeros(_KEPT_STEPS, np.bool_)
        self._playing = np.zeros(_KEPT_STEPS, np.bool_)
        self._next_row = 0
        self._chances: np.ndarray | None = None  # the last table, on `trained_on`
        # For each of the last checkpoints: steps by [group, the policy's action, the learner's].
        self._counts: collections.deque[np.ndarray] = collections.deque(maxlen=_KEPT_CHECKPOINTS)

    def note(self, games: GameBatch, actions: Any) -> None:
        """Keep the step that `games` are about to take."""
        state, hires = games.state, np.asarray(actions).ravel()
        if len(hires) != len(state.over):
            return  # the environment will refuse it
        count = min(len(hires), _KEPT_STEPS)
        start = self._next_row if self._next_row + count <= _KEPT_STEPS else 0
        rows, self._next_row = slice(start, start + count), start + count
        self._views[rows] = state.views[:count].view(np.int64).reshape(count, -1)
        self._actions[rows] = hires[:count] == 1
        self._playing[rows] = ~state.over[:count]  # otherwise the step only resets

    def compare(self, table: Table) -> None:
        """Count the steps since the last table. It learned meanwhile, so both tables must agree."""
        # A model may have been given another max_rank, and the last column stands for the rest.
        chances = table.probabilities[self._rows].take(range(self._columns), axis=2, mode="clip")
        earlier = chances if self._chances is None else self._chances
        queue, position, hired, rank = self._views[self._playing].T
        states = _interviews(self._trained_on, queue, position), hired, rank - 1
        before, now = earlier[states] > 0.5, chances[states] > 0.5
        cells = 4 * self._groups(*states) + 2 * now + self._actions[self._playing]
        counts = np.bincount(cells[before == now], minlength=4 * _GROUPS)
        self._counts.append(counts.reshape(_GROUPS, 2, 2))
        self._chances, self._playing[:], self._next_row = chances, False, 0

    def doubt(self) -> str | None:
        """Why the last table seems not to be what the learner has learned, or None."""
        chances = self._chances
        assert chances is not None
        counts = np.sum(self._counts, axis=0)
        hiring, passing = _clear_habits(counts), _clear_habits(counts[..., ::-1])
        if not (hiring.any() and passing.any() and (hiring[0] or passing[1])):
            return None
        interview, hired, column = np.ix_(*map(np.arange, chances.shape))
        cells = self._groups(interview, hired, column), (chances > 0.5).astype(np.int8)
        steps = counts.sum(axis=-1)
        rates = np.where((steps > 0)[cells], (counts[..., 1] / steps.clip(1))[cells], chances)
        by_habit = np.where((rates > 0.5) != (chances > 0.5), rates > 0.5, chances)
        ratio, earned, as_played = (
            score(self._trained_on, Table(one)).ratio for one in (chances, by_habit, rates)
        )
        unit = optimal_ratio(self._trained_on) - random_ratio(self._trained_on)
        # The habits of a population may beat all its members, so the play itself must be ahead too.
        if earned - ratio <= _CLEARLY_MORE * unit or as_played - ratio <= _CLEARLY_MORE * unit / 2:
            return None
        return (
            f"in training it takes other actions than the watched policy, which there has a ratio "
            f"of {ratio:.3f} against their {earned:.3f} or so. The policy is scored on the "
            "environment's own observations, and a module by its forward: if training normalises, "
            "masks or calls something else, watch a function that does the same"
        )

    def _groups(self, interview: np.ndarray, hired: np.ndarray, column: np.ndarray) -> np.ndarray:
        problem = self._trained_on
        position_bin = interview * _POSITION_BINS // sum(problem.lengths)
        hired_bin = hired * _HIRED_BINS // problem.max_quota
        # The last column has a bin to itself, since by rank it stands for all who earn nothing.
        column_bin = column * (_COLUMN_BINS - 1) // max(self._columns - 1, 1)
        return (position_bin * _HIRED_BINS + hired_bin) * _COLUMN_BINS + column_bin


def _clear_habits(counts: np.ndarray) -> np.ndarray:
    """For each action of the policy, whether the learner's second is somewhere a clear habit."""
    by_bin = counts.reshape(_POSITION_BINS, _HIRED_BINS, _COLUMN_BINS, 2, 2)
    # Chances to hire are rare, so each column is also counted from each position on.
    from_then_on = by_bin.sum(axis=1)[::-1].cumsum(axis=0).reshape(-1, 2, 2)
    first, second = np.moveaxis(np.concatenate([counts, from_then_on]), -1, 0)
    return (second - first > _STANDARD_ERRORS * np.sqrt(first + second)).any(axis=0)


def _rows_seen_in_training(problem: Problem, trained_on: Problem) -> np.ndarray | slice:
    """For each interview in training, that of `problem` which is observed in the same way."""
    if problem == trained_on:
        return slice(None)
    queue, position = trained_on.schedule()
    stretch = layout_of(problem).lengths / layout_of(trained_on).lengths
    return _interviews(problem, queue, (position * stretch[queue - 1]).round().astype(np.int64))


def _interviews(problem: Problem, queue: np.ndarray, position: np.ndarray) -> np.ndarray:
    """Where these stand in the problem's schedule, from 0."""
    lengths, by_queue = layout_of(problem).lengths, np.argsort(problem.schedule()[0], kind="stable")
    return by_queue[(lengths.cumsum() - lengths)[queue - 1] + position - 1]
