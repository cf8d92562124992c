"""The one encoder of observations, for the environments and for scoring models."""

import numpy as np
from gymnasium import spaces

from secenv import limits
from secenv._checks import require_choice, require_int
from secenv._support.jit import kernel
from secenv.problem import Problem, State, layout_of


class Observer:
    """Turns a `State` into what the environment with these options would show.

    Attributes:
        space: The environment's observation space.
        max_rank: The largest rank that is shown as itself.
    """

    def __init__(
        self, problem: Problem, observation: str = "features", max_rank: int | None = None
    ) -> None:
        self._features = (
            require_choice("observation", observation, ("features", "indices")) == "features"
        )
        self.max_rank = require_int(
            "max_rank", problem.best if max_rank is None else max_rank, 1, limits.BEST
        )
        self._lengths, pool, quota = layout_of(problem)
        self._quota = quota[pool]
        self.space: spaces.Space[np.ndarray]
        if self._features:
            self.space = spaces.Box(0, 1, (self.max_rank + 4,), np.float32)
        else:
            sizes = problem.queues, max(problem.lengths), problem.max_quota + 1, self.max_rank + 1
            self.space = spaces.MultiDiscrete(list(sizes))

    def __call__(self, state: State) -> np.ndarray:
        return encode(self, np.array([[state.queue, state.position, state.hired, state.rank]]))[0]


def encode(observer: Observer, views: np.ndarray) -> np.ndarray:
    """Observations for rows of (queue, position, hired, rank)."""
    if not observer._features:
        indices = views - (1, 1, 0, 1)
        indices[:, 3].clip(None, observer.max_rank, out=indices[:, 3])
        return indices
    features = np.zeros((len(views), observer.max_rank + 4), np.float32)
    _features(views, observer._lengths, observer._quota, features)
    return features


@kernel
def _features(views: np.ndarray, lengths: np.ndarray, quota: np.ndarray, out: np.ndarray) -> None:
    for e in range(len(views)):
        q = views[e, 0] - 1
        out[e, 0] = views[e, 1] / max(lengths[q], 1)
        out[e, 1] = q / len(lengths)
        out[e, 2] = views[e, 2] / max(quota[q], 1)
        out[e, min(2 + views[e, 3], out.shape[1] - 1)] = 1
