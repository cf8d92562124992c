"""The setting in which a model plays: what it is shown, and what its actions do.

A score is the model's own only in the setting that it was trained in. `wrappers` reads that from
a live environment, and `evidence` infers it from a saved model.
"""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces

from secenv.envs.observation import RANK_OFFSET
from secenv.games import game_of
from secenv.problem import Problem, layout_of

Transform = Callable[[Any], Any]  # of a batch of observations
_ROUNDING = 1e-4


def unchanged(observations: Any) -> Any:
    return observations


@dataclasses.dataclass(frozen=True)
class Setting:
    """How a model meets `Secretary-v0`.

    Attributes:
        observation, max_rank, skip: The environment's options. None means unknown.
        problem: What it was trained on, if that is known.
        transform: What wrappers make of the environment's observations.
        normalise: What a `VecNormalize` then makes of those.
        actions: What its actions 0 and 1 become.
        wrappers: The names of those that may change observations or actions.
        inner_space: The observation space beneath those, if there are any.
        skip_is_inferred: Whether `skip` rests on evidence that can mislead.
        verified: Whether all this was seen in play, and not only inferred.
    """

    observation: str = "features"
    max_rank: int | None = None
    skip: bool | None = None
    problem: Problem | None = None
    transform: Transform = unchanged
    normalise: Transform = unchanged
    actions: tuple[int, int] = (0, 1)
    wrappers: tuple[str, ...] = ()
    inner_space: spaces.Space[Any] | None = None
    skip_is_inferred: bool = False
    verified: bool = False

    def show(self, observations: np.ndarray) -> Any:
        return self.normalise(self.transform(observations))


@dataclasses.dataclass(frozen=True)
class Rescaling:
    """Stretches features from [0, 1] over a space's bounds, as `RescaleObservation` does."""

    space: spaces.Box

    def __call__(self, features: np.ndarray) -> np.ndarray:
        return (self.space.high - self.space.low) * features + self.space.low

    def undo(self, shown: np.ndarray) -> np.ndarray:
        return (shown - self.space.low) / (self.space.high - self.space.low)


def rescaling_of(space: spaces.Space[Any]) -> Rescaling | None:
    """The rescaling that would give `space`, if its bounds are finite and not our own."""
    if not isinstance(space, spaces.Box) or not space.is_bounded():
        return None
    ours = (space.low == 0).all() and (space.high == 1).all()
    return None if ours or (space.low == space.high).any() else Rescaling(space)


def transform_behind(shown: Any, space: spaces.Space[Any], problem: Problem) -> Transform | None:
    """What turned our observations into the batch `shown`, or None if it is nothing we know."""
    if not isinstance(shown, np.ndarray) or shown.shape[1:] != space.shape:
        return None
    if isinstance(space, spaces.MultiDiscrete):
        return unchanged
    rescaling, marked = rescaling_of(space), game_of(problem).sight(None).best_so_far is not None
    if rescaling and are_features(rescaling.undo(shown), marked):
        return rescaling
    return unchanged if are_features(shown, marked) else None


def undo(transform: Transform, shown: np.ndarray) -> np.ndarray:
    """The observations from which an answer of `transform_behind` made `shown`."""
    return transform.undo(shown) if isinstance(transform, Rescaling) else shown


def are_features(batch: np.ndarray, marked: bool = False) -> bool:
    """Whether each row could be a "features" observation, of some problem.

    If it may be `marked`, a value is followed by whether it is the best so far.
    """
    if marked and batch.shape[1:] == (RANK_OFFSET + 2,):
        marks = batch[:, -1]
        return np.allclose(marks, marks > 0.5, 0, _ROUNDING) and are_features(batch[:, :-1])
    if batch.ndim != 2 or batch.shape[1] <= RANK_OFFSET:
        return False
    if batch.shape[1] == RANK_OFFSET + 1:  # by value
        return bool(((batch > -_ROUNDING) & (batch < 1 + _ROUNDING)).all() and batch[:, 0].all())
    fractions, ranks = batch[:, :RANK_OFFSET], batch[:, RANK_OFFSET:]
    in_range = (fractions > -_ROUNDING) & (fractions < 1 + _ROUNDING)
    one_hot = np.arange(ranks.shape[1]) == ranks.argmax(axis=1, keepdims=True)
    return bool(
        in_range.all() and (batch[:, 0] > 0).all() and np.allclose(ranks, one_hot, 0, _ROUNDING)
    )


def can_arise(features: np.ndarray, problem: Problem) -> bool:
    """Whether each row stands for a whole position, queue and hire count of `problem`."""
    layout = layout_of(problem)
    position, queue, hired = features[:, :RANK_OFFSET].astype(np.float64).T
    q = (queue * problem.queues).round().astype(int).clip(0, problem.queues - 1)
    sizes = [layout.lengths[q], problem.queues, layout.quota[layout.pool[q]]]
    return all(
        np.allclose(fraction, (fraction * size).round() / np.maximum(size, 1), 0, 1e-6)
        for fraction, size in zip((position, queue, hired), sizes, strict=True)
    )
