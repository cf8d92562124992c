"""Turning a learned model into a table, by batched queries."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from secenv.envs.observation import Observer, encode, make_views
from secenv.errors import InputError, NoExactScore, SecenvWarning
from secenv.policies import Table, require_table_size
from secenv.problem import Problem, layout_of, require_problem
from secenv.theory.exact import score

_BATCH = 2**14
_PROBES = 2**12  # states asked again
_VISIBLE = 5e-7  # a smaller loss does not show in six decimals


def from_model(
    predict: Callable[[np.ndarray], Any],
    problem: Problem,
    skip: bool = False,
    *,
    observation: str = "features",
    max_rank: int | None = None,
) -> Table:
    """The table of a model that has no memory.

    Args:
        predict: Maps a NumPy batch of the environment's observations to the chance of hiring:
            shape (batch,), (batch, 1), or (batch, 2) for the chances of (pass, hire).
        problem: What it is to play, which need not be what it was trained on.
        skip, observation, max_rank: The options of the environment that it was trained in.
    """
    require_problem(problem)
    observer = Observer(problem, observation, max_rank)
    shape = (sum(problem.lengths), problem.max_quota, observer.max_rank + 1)
    require_table_size(shape[0] * shape[1] * shape[2])
    _, pool, quota = layout_of(problem)
    queue, position = problem.schedule()
    ranks = np.arange(1, shape[2] + 1)
    asked = (ranks <= position[:, None, None]) & (ranks <= shape[2] - bool(skip))
    asked = asked & (np.arange(shape[1])[:, None] < quota[pool[queue - 1], None, None])
    table, cells = np.zeros(shape), np.flatnonzero(asked)

    def ask(batch: np.ndarray) -> np.ndarray:
        t, hired, k = np.unravel_index(batch, shape)
        views = make_views(queue[t], position[t], hired, k + 1)
        return _chances(predict(encode(observer, views)), len(views))

    for start in range(0, len(cells), _BATCH):
        batch = cells[start : start + _BATCH]
        table.flat[batch] = ask(batch)
    sample = np.random.default_rng(0).choice(cells, min(_PROBES, 16 * len(cells)))
    _require_one_answer(table.flat[sample], ask(sample), ask(sample))
    policy = Table(table, problem)
    if table[:, :, -1].any():
        table[:, :, -1] = 0
        as_is, skipping = score(problem, policy).ratio, score(problem, Table(table)).ratio
        if skipping - as_is > _VISIBLE:
            warnings.warn(
                f"the model hires ranks past {observer.max_rank}, and scores {as_is:.6f}; if it "
                f"was trained with skip, set skip = true, and it scores {skipping:.6f}",
                SecenvWarning,
                stacklevel=2,
            )
    return policy


def _require_one_answer(before: np.ndarray, again: np.ndarray, repeat: np.ndarray) -> None:
    # In another batch, rounding may tip a near tie; in the same batch, nothing should change.
    if np.abs(again - repeat).max() > 1e-4 or np.mean(np.abs(again - before) > 0.02) > 0.01:
        raise NoExactScore(
            "the model answers one observation in two ways, so it has no exact score; return its "
            "probabilities or its greedy action (deterministic=True, model.eval()), not a sample"
        )


def _chances(output: Any, count: int) -> np.ndarray:
    if hasattr(output, "detach"):
        output = output.detach().cpu().double()
    array = np.asarray(output)
    if array.dtype.kind not in "biuf" or array.shape not in ((count,), (count, 1), (count, 2)):
        raise InputError(
            f"for {count} observations the model gave {array.dtype} of shape {array.shape}; "
            f"it must give chances of hiring, of shape ({count},)"
        )
    array = array.reshape(count, -1).astype(np.float64)
    valid = (array >= 0) & (array <= 1)
    if array.shape[1] == 2:
        valid &= np.abs(array.sum(axis=1, keepdims=True) - 1) < 1e-2
    if not valid.all():
        raise InputError(
            f"the model gave {array[~valid.all(axis=1)][0].tolist()}, not probabilities; "
            "end it with a sigmoid, a softmax or an argmax"
        )
    return array[:, -1]
