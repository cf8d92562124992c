"""The one encoder of observations, for the environments and for scoring models."""

from typing import Any

import numpy as np
from gymnasium import spaces

from secenv import limits
from secenv._checks import require_choice, require_int
from secenv._support.jit import kernel
from secenv.problem import Problem, State, layout_of

# What the interviewer knows at an interview. `hired` counts from 0, and the others from 1.
VIEW_FIELDS = ("queue", "position", "hired", "rank")
VIEW = np.dtype([(name, np.int64) for name in VIEW_FIELDS])
RANK_OFFSET = 3  # how many features stand before the one-hot rank


class Observer:
    """Turns a `State` into what the environment with these options would show.

    Attributes:
        space: The environment's observation space.
        max_rank: The largest rank that is shown as itself.
    """

    def __init__(
        self, problem: Problem, observation: str = "features", max_rank: int | None = None
    ) -> None:
        self._kind = require_choice("observation", observation, ("features", "indices"))
        if max_rank is None:
            max_rank = problem.best
        self.max_rank = require_int("max_rank", max_rank, 1, limits.BEST)
        layout = layout_of(problem)
        self._lengths, self._quotas = layout.lengths, layout.quota[layout.pool]
        self.space: spaces.Space[np.ndarray]
        if observation == "features":
            self.space = spaces.Box(0, 1, (RANK_OFFSET + self.max_rank + 1,), np.float32)
        else:
            sizes = problem.queues, max(problem.lengths), problem.max_quota + 1, self.max_rank + 1
            self.space = spaces.MultiDiscrete(list(sizes))

    def __call__(self, state: State) -> np.ndarray:
        view = np.array([(state.queue, state.position, state.hired, state.rank)], VIEW)
        return encode(self, view)[0]


def make_views(queue: Any, position: Any, hired: Any, rank: Any) -> np.ndarray:
    """An array of `VIEW`, as long as `queue`."""
    views = np.empty(len(queue), VIEW)
    views["queue"], views["position"], views["hired"], views["rank"] = queue, position, hired, rank
    return views


def view_info(views: np.ndarray, row: int) -> dict[str, Any]:
    queue, position, hired, rank = views.item(row)
    return {"queue": queue, "position": position, "hired": hired, "rank": rank}


def encode(observer: Observer, views: np.ndarray) -> np.ndarray:
    """The observations of an array of `VIEW`, a row each."""
    if observer._kind == "indices":
        indices = np.empty((len(views), len(VIEW_FIELDS)), np.int64)
        _fill_indices(views, observer.max_rank, indices)
        return indices
    features = np.zeros((len(views), RANK_OFFSET + observer.max_rank + 1), np.float32)
    _fill_features(views, observer._lengths, observer._quotas, features)
    return features


@kernel
def _fill_indices(views: np.ndarray, max_rank: int, out: np.ndarray) -> None:
    for row, view in enumerate(views):
        out[row, 0] = view["queue"] - 1
        out[row, 1] = view["position"] - 1
        out[row, 2] = view["hired"]
        out[row, 3] = min(view["rank"] - 1, max_rank)


@kernel
def _fill_features(
    views: np.ndarray, lengths: np.ndarray, quotas: np.ndarray, out: np.ndarray
) -> None:
    for row, view in enumerate(views):
        q = view["queue"] - 1
        out[row, 0] = view["position"] / max(lengths[q], 1)
        out[row, 1] = q / len(lengths)
        out[row, 2] = view["hired"] / max(quotas[q], 1)
        out[row, min(RANK_OFFSET + view["rank"], out.shape[1]) - 1] = 1
