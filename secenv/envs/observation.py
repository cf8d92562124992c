"""The one encoder of observations, for the environments and for scoring models."""

from typing import Any

import numpy as np
from gymnasium import spaces

from secenv._support.checks import require_choice
from secenv._support.jit import kernel
from secenv.envs.text import Narrator
from secenv.games import game_of
from secenv.problem import HighestState, Problem, State, ValueState, layout_of

# What the interviewer knows at an interview. `hired` counts from 0, and the others from 1.
# `rank` is the column that is seen: the rank so far, or the value's among `problem.values`.
VIEW_FIELDS = ("queue", "position", "hired", "rank")
VIEW = np.dtype([(name, np.int64) for name in VIEW_FIELDS])
RANK_OFFSET = 3  # how many features stand before the one-hot rank, or the value


class Observer:
    """Turns a `State` or a `ValueState` into what the environment with these options would show.

    Args:
        problem, observation, max_rank: As for the environment.

    Attributes:
        space: The environment's observation space.
        max_rank: The largest rank that is shown as itself; 0 in a game by value.
        columns: How many ranks or values it tells apart.

    Example:
        >>> secenv.Observer(secenv.Problem(4))(secenv.State(1, 2, 4, 1, 0, 1)).tolist()
        [0.5, 0.0, 0.0, 1.0, 0.0]
    """

    def __init__(
        self, problem: Problem, observation: str = "features", max_rank: int | None = None
    ) -> None:
        self._kind = require_choice("observation", observation, ("features", "indices", "text"))
        self._game = game_of(problem)
        self._sight = sight = self._game.sight(max_rank)
        self.max_rank, self.columns = sight.max_rank, len(sight.readings)
        self._features = RANK_OFFSET + int(sight.slots[-1]) + sight.levels.shape[1]
        layout = layout_of(problem)
        self._lengths, self._quotas = layout.lengths, layout.quota[layout.pool]
        self.space: spaces.Space[Any]
        self._narrator: Narrator | None = None
        if observation == "features":
            self.space = spaces.Box(0, 1, (self._features,), np.float32)
        elif observation == "text":
            self._narrator = Narrator(self._game, sight)
            self.space = self._narrator.space
        else:
            sizes = problem.queues, max(problem.lengths), problem.max_quota + 1, self.columns
            self.space = spaces.MultiDiscrete(list(sizes))

    def __call__(self, state: State | ValueState | HighestState) -> Any:
        rank = min(self._game.column_of(state) + 1, self.columns)
        return encode(self, np.array([(state.queue, state.position, state.hired, rank)], VIEW))[0]


def make_views(queue: Any, position: Any, hired: Any, rank: Any) -> np.ndarray:
    """An array of `VIEW`, as long as `queue`."""
    views = np.empty(len(queue), VIEW)
    views["queue"], views["position"], views["hired"], views["rank"] = queue, position, hired, rank
    return views


def view_info(observer: Observer, views: np.ndarray, row: int) -> dict[str, Any]:
    queue, position, hired, rank = views.item(row)
    key, reading = observer._game.words.reading, observer._sight.readings.item(rank - 1)
    info = {"queue": queue, "position": position, "hired": hired, key: reading}
    if (best_so_far := observer._sight.best_so_far) is not None:
        info["best_so_far"] = best_so_far.item(rank - 1)
    return info


def view_arrays(observer: Observer, views: np.ndarray) -> dict[str, np.ndarray]:
    """`view_info` for all rows at once, in fresh arrays."""
    arrays = {name: views[name].copy() for name in ("queue", "position", "hired")}
    columns = views["rank"] - 1
    arrays[observer._game.words.reading] = observer._sight.readings.take(columns)
    if (best_so_far := observer._sight.best_so_far) is not None:
        arrays["best_so_far"] = best_so_far.take(columns)
    return arrays


def encode(observer: Observer, views: np.ndarray) -> np.ndarray:
    """The observations of a contiguous array of `VIEW`, a row each."""
    if observer._narrator:
        return np.array([observer._narrator(*view) for view in views.tolist()], object)
    if observer._kind == "indices":
        indices = np.empty((len(views), len(VIEW_FIELDS)), np.int64)
        _fill_indices(views, indices)
        return indices
    features = np.zeros((len(views), observer._features), np.float32)
    sight = observer._sight
    _fill_features.with_fixed_types(
        views, observer._lengths, observer._quotas, sight.slots, sight.levels, features
    )
    return features


@kernel
def _fill_indices(views: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(views)):
        view = views[row]
        out[row, 0] = view["queue"] - 1
        out[row, 1] = view["position"] - 1
        out[row, 2] = view["hired"]
        out[row, 3] = view["rank"] - 1


@kernel
def _fill_features(
    views: np.ndarray,
    lengths: np.ndarray,
    quotas: np.ndarray,
    slots: np.ndarray,
    levels: np.ndarray,
    out: np.ndarray,
) -> None:
    for row in range(len(views)):
        view = views[row]
        q = view["queue"] - 1
        out[row, 0] = view["position"] / max(lengths[q], 1)
        out[row, 1] = q / len(lengths)
        out[row, 2] = view["hired"] / max(quotas[q], 1)
        column = view["rank"] - 1
        out[row, RANK_OFFSET + slots[column]] = levels[column, 0]
    for k in range(1, levels.shape[1]):  # apart, which keeps the usual loop quick
        for row in range(len(views)):
            column = views[row]["rank"] - 1
            out[row, RANK_OFFSET + slots[column] + k] = levels[column, k]
