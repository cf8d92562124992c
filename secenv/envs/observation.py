"""The one encoder of observations, for the environments and for scoring models."""

import warnings
from typing import Any

import numpy as np
from gymnasium import spaces

from secenv import limits
from secenv._support.checks import require_choice, require_int
from secenv._support.grids import plain_number
from secenv._support.jit import kernel
from secenv.errors import InputError, SecenvWarning
from secenv.problem import Problem, State, ValueState, distribution_of, layout_of
from secenv.problem.cutting import TOLERANCE
from secenv.problem.definition import optimum_with
from secenv.problem.values import merged, nearest_columns

# What the interviewer knows at an interview. `hired` counts from 0, and the others from 1.
# In a game by value, `rank` is the value's rank among `problem.values`.
VIEW_FIELDS = ("queue", "position", "hired", "rank")
VIEW = np.dtype([(name, np.int64) for name in VIEW_FIELDS])
RANK_OFFSET = 3  # how many features stand before the one-hot rank, or the value


class Observer:
    """Turns a `State` or a `ValueState` into what the environment with these options would show.

    Attributes:
        space: The environment's observation space.
        max_rank: The largest rank that is shown as itself; 0 in a game by value.
        columns: How many ranks or values it tells apart.
    """

    def __init__(
        self, problem: Problem, observation: str = "features", max_rank: int | None = None
    ) -> None:
        self._kind = require_choice("observation", observation, ("features", "indices"))
        self._values = values = distribution_of(problem).values
        if not problem.values:
            max_rank = problem.best if max_rank is None else max_rank
            self.max_rank = require_int("max_rank", max_rank, 1, limits.BEST)
            self._scaled_values = np.empty(0, np.float32)
        elif max_rank is None:
            # By the coarse cut, so that a model is shown the same however fine the tail is.
            scale = problem.coarse_values or problem.values
            self.max_rank, spread = 0, scale[0] - scale[-1]
            scaled = ((values - scale[-1]) / spread).clip(0, 1) if spread else np.ones(len(values))
            self._scaled_values = scaled.astype(np.float32)
        else:
            raise InputError(
                "a game by value shows no ranks, so there is none to cap; remove max_rank"
            )
        self.columns = len(values) or self.max_rank + 1
        layout = layout_of(problem)
        self._lengths, self._quotas = layout.lengths, layout.quota[layout.pool]
        self.space: spaces.Space[np.ndarray]
        if observation == "features":
            self.space = spaces.Box(0, 1, (RANK_OFFSET + self.max_rank + 1,), np.float32)
        else:
            sizes = problem.queues, max(problem.lengths), problem.max_quota + 1, self.columns
            self.space = spaces.MultiDiscrete(list(sizes))

    def __call__(self, state: State | ValueState) -> np.ndarray:
        rank = state.rank if self.max_rank else value_columns(self._values, [state.value])[0] + 1
        return encode(self, np.array([(state.queue, state.position, state.hired, rank)], VIEW))[0]


def require_no_skip_by_value(problem: Problem, skip: bool | None) -> None:
    if skip and problem.values:
        raise InputError("in a game by value any candidate may be worth hiring; remove skip")


def warn_if_features_hide_the_tail(problem: Problem) -> None:
    """Features show all values past the coarse cut's greatest alike, which at large n is costly."""
    if not problem.coarse_values:
        return
    values, odds = whole = distribution_of(problem)
    top = problem.coarse_values[0]
    if not (alike := values >= top).any():
        return
    seen = merged(np.where(alike, np.average(values[alike], weights=odds[alike]), values), odds)
    if (lost := 1 - optimum_with(problem, seen) / optimum_with(problem, whole)) > TOLERANCE:
        warnings.warn(
            f"features show every value from {plain_number(top)} up as 1, so a model that reads "
            f'them stays about {100 * lost:.2g}% under the optimum; use observation="indices", or '
            "for features over the whole range, values=problem.values, odds=problem.odds",
            SecenvWarning,
            stacklevel=2,
        )


def value_columns(values: np.ndarray, given: Any) -> np.ndarray:
    """Where each of `given` stands among a problem's `values`, from 0, but for rounding."""
    numbers = np.asarray(given, np.float64)
    nearest = nearest_columns(values, numbers)
    matches = (
        np.abs(values[nearest] - numbers) <= 1e-9 * np.abs(numbers) + 1e-12 * np.abs(values).max()
    )
    if not matches.all():
        stray, near = numbers[~matches][0], values[nearest][~matches][0]
        raise InputError(f"{stray} is not among problem.values; the nearest is {near}")
    return nearest


def make_views(queue: Any, position: Any, hired: Any, rank: Any) -> np.ndarray:
    """An array of `VIEW`, as long as `queue`."""
    views = np.empty(len(queue), VIEW)
    views["queue"], views["position"], views["hired"], views["rank"] = queue, position, hired, rank
    return views


def view_info(observer: Observer, views: np.ndarray, row: int) -> dict[str, Any]:
    queue, position, hired, rank = views.item(row)
    if observer.max_rank:
        return {"queue": queue, "position": position, "hired": hired, "rank": rank}
    value = observer._values.item(rank - 1)
    return {"queue": queue, "position": position, "hired": hired, "value": value}


def view_arrays(observer: Observer, views: np.ndarray) -> dict[str, np.ndarray]:
    """`view_info` for all rows at once, in fresh arrays."""
    arrays = {name: views[name].copy() for name in ("queue", "position", "hired")}
    if observer.max_rank:
        arrays["rank"] = views["rank"].copy()
    else:
        arrays["value"] = observer._values.take(views["rank"] - 1)
    return arrays


def encode(observer: Observer, views: np.ndarray) -> np.ndarray:
    """The observations of an array of `VIEW`, a row each."""
    if observer._kind == "indices":
        indices = np.empty((len(views), len(VIEW_FIELDS)), np.int64)
        _fill_indices(views, observer.columns, indices)
        return indices
    features = np.zeros((len(views), RANK_OFFSET + observer.max_rank + 1), np.float32)
    _fill_features(views, observer._lengths, observer._quotas, observer._scaled_values, features)
    return features


@kernel
def _fill_indices(views: np.ndarray, columns: int, out: np.ndarray) -> None:
    for row in range(len(views)):
        view = views[row]
        out[row, 0] = view["queue"] - 1
        out[row, 1] = view["position"] - 1
        out[row, 2] = view["hired"]
        out[row, 3] = min(view["rank"], columns) - 1


@kernel
def _fill_features(
    views: np.ndarray, lengths: np.ndarray, quotas: np.ndarray, values: np.ndarray, out: np.ndarray
) -> None:
    for row in range(len(views)):
        view = views[row]
        q = view["queue"] - 1
        out[row, 0] = view["position"] / max(lengths[q], 1)
        out[row, 1] = q / len(lengths)
        out[row, 2] = view["hired"] / max(quotas[q], 1)
        if len(values):
            out[row, RANK_OFFSET] = values[view["rank"] - 1]
        else:
            out[row, min(RANK_OFFSET + view["rank"], out.shape[1]) - 1] = 1
