"""Turning a function of observations into a table, by batched queries."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from secenv._support.checks import require_table_size
from secenv._support.progress import stage
from secenv.envs.observation import Observer, encode, make_views
from secenv.errors import InputError, NoExactScore, SecenvWarning
from secenv.games import game_of
from secenv.policies import Table
from secenv.problem import Problem, schedule_of
from secenv.theory.exact import score

Predict = Callable[[np.ndarray], Any]  # from a batch of observations to chances of hiring

_BATCH = 2**14
_PROBES = 2**12  # states asked again
_VISIBLE = 5e-7  # a smaller loss does not show in six decimals


def model_table(predict: Predict, problem: Problem, observer: Observer, skip: bool | None) -> Table:
    """Ask `predict` about every state. If `skip` is unknown, warn where it would matter."""
    game = game_of(problem)
    if skip:
        game.require_ranks("skip")
    shape = (sum(problem.lengths), problem.max_quota, observer.columns)
    require_table_size(shape[0] * shape[1] * shape[2])
    schedule = schedule_of(problem)
    asked = np.ones(shape, np.bool_)
    asked[np.arange(shape[1]) >= schedule.quota[:, None]] = False
    asked &= np.arange(shape[2]) < game.arising(schedule.position[:, None, None], shape[2])
    if skip:
        asked[:, :, -1] = False
    table, cells = np.zeros(shape), np.flatnonzero(asked)

    def ask(batch: np.ndarray) -> np.ndarray:
        t, hired, k = np.unravel_index(batch, shape)
        views = make_views(schedule.queue[t], schedule.position[t], hired, k + 1)
        return _chances_of_batch(predict, encode(observer, views))

    with stage("asking the model") as progress:
        for start in range(0, len(cells), _BATCH):
            progress.fraction = start / len(cells)
            batch = cells[start : start + _BATCH]
            table.flat[batch] = ask(batch)
    sample = np.random.default_rng(0).choice(cells, min(_PROBES, 16 * len(cells)))
    _require_one_answer(table.flat[sample], ask(sample), ask(sample))
    policy = Table(table, problem)
    if skip is None:
        warn_if_skip_matters(policy, problem)
    return policy


def with_skip(table: Table) -> Table:
    """A model's table, with the ranks past `max_rank` passed for it."""
    chances = table.probabilities.copy()
    chances[:, :, -1] = 0
    return Table(chances, table.problem)


def as_array(output: Any) -> np.ndarray:
    """What a model returned, which may be a tensor of a type that NumPy lacks."""
    if hasattr(output, "detach"):
        output = output.detach().cpu()
        return (output.double() if output.is_floating_point() else output).numpy()
    return np.asarray(output)


def warn_if_skip_matters(table: Table, problem: Problem) -> None:
    if not game_of(problem).can_skip or not table.probabilities[:, :, -1].any():
        return
    max_rank = table.probabilities.shape[2] - 1
    as_is, skipping = score(problem, table).ratio, score(problem, with_skip(table)).ratio
    if skipping - as_is > _VISIBLE:
        warnings.warn(
            f"the model hires ranks past {max_rank}, and scores {as_is:.6f}; if it was "
            f"trained with skip, set skip = true, and it scores {skipping:.6f}",
            SecenvWarning,
            stacklevel=4,
        )


def require_no_memory_arguments(function: Any, who: str) -> None:
    """Refuse a function that needs more than a batch, as a recurrent one does."""
    try:
        parameters = inspect.signature(function, follow_wrapped=False).parameters.values()
    except (TypeError, ValueError):  # it is compiled
        return
    needed = [
        parameter.name
        for parameter in parameters
        if parameter.default is parameter.empty and parameter.kind < parameter.VAR_POSITIONAL
    ]
    if len(needed) > 1:
        raise InputError(
            f"{who} takes ({', '.join(needed)}), but is given only a batch of observations. If it "
            "has memory, use secenv.from_recurrent(predict, problem), where "
            "predict(observations, memory, starts) gives (chances, memory)"
        )


def _chances_of_batch(predict: Predict, batch: np.ndarray) -> np.ndarray:
    try:
        return checked_chances(predict(batch), len(batch))
    except Exception as error:
        if _takes_one_observation(predict, batch):
            raise InputError(
                f"the model takes one observation, but is given a batch of shape {batch.shape}; "
                "index it as batch[:, 0], or use lambda batch: [f(row) for row in batch]"
            ) from error
        raise


def _takes_one_observation(predict: Predict, batch: np.ndarray) -> bool:
    """Whether a function that failed on `batch` did so since it wants the rows one by one."""
    try:
        checked_chances([as_array(predict(row)) for row in batch[:2]], len(batch[:2]))
    except Exception:
        return False
    try:  # if it gives a number a row, the fault lies in those numbers
        return as_array(predict(batch)).shape[:1] != (len(batch),)
    except InputError:  # it already names the cause
        return False
    except Exception:
        return True


def _require_one_answer(before: np.ndarray, again: np.ndarray, repeat: np.ndarray) -> None:
    # In another batch, rounding may tip a near tie; in the same batch, nothing should change.
    if np.abs(again - repeat).max() > 1e-4 or np.mean(np.abs(again - before) > 0.02) > 0.01:
        raise NoExactScore(
            "the model answers one observation in two ways, so it has no exact score; return its "
            "probabilities or its greedy action (deterministic=True, model.eval()), not a sample"
        )


def checked_chances(output: Any, count: int) -> np.ndarray:
    wanted = f"it must give chances of hiring, of shape ({count},)"
    if isinstance(output, tuple) and not all(map(np.isscalar, output)):
        raise InputError(f"the model gave a tuple of {len(output)} things; {wanted}")
    array = as_array(output)
    if array.dtype.kind not in "biuf" or array.shape not in ((count,), (count, 1), (count, 2)):
        raise InputError(f"the model gave {array.dtype} of shape {array.shape}; {wanted}")
    array = array.reshape(count, -1).astype(np.float64)
    if np.isnan(array).any():
        raise InputError("the model gave NaN; its training may have diverged")
    valid = (array >= 0) & (array <= 1)
    if array.shape[1] == 2:
        valid &= np.abs(array.sum(axis=1, keepdims=True) - 1) < 1e-2
    if not valid.all():
        raise InputError(
            f"the model gave {array[~valid.all(axis=1)][0].tolist()}, not probabilities; "
            "end it with a sigmoid, a softmax or an argmax"
        )
    return array[:, -1]
