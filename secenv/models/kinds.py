"""The kinds of model that secenv knows, as files and as live objects."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from secenv.envs.observation import Observer
from secenv.errors import NoExactScore
from secenv.models.onnx_file import external_data_files, load_onnx
from secenv.models.options import note_other_problem, warn_if_cut_finer
from secenv.models.sb3 import live_model_policy, sb3_object
from secenv.models.sb3_file import load_sb3, source_files
from secenv.models.tabulate import Predict, model_table, require_no_memory_arguments
from secenv.models.torch_module import call_module, is_torch_module, module_policy
from secenv.policies import ArrayPolicy, Table, fitted, is_agent
from secenv.problem import Problem, require_problem


class FileKind(NamedTuple):
    load: Callable[..., Any]  # called as load(path, problem, **options)
    companions: Callable[[Path], set[Path]]  # the other files that it is made from


def _load_table(path: Path, problem: Problem) -> ArrayPolicy:
    table = Table.load(path)
    playing = fitted(table, problem)
    note_other_problem(table.problem, problem, "made for")
    return playing


FILE_KINDS = {
    ".zip": FileKind(load_sb3, source_files),
    ".onnx": FileKind(load_onnx, external_data_files),
    ".npz": FileKind(_load_table, lambda path: set()),
}


def live_model_factory(thing: Any) -> Callable[..., Any] | None:
    """A factory for `thing`, if it is a Stable-Baselines3 model, its `predict`, or a module."""
    if is_agent(thing):
        return None
    if (model := sb3_object(thing)) is not None:
        return functools.partial(live_model_policy, model)
    return functools.partial(module_policy, thing) if is_torch_module(thing) else None


def from_model(
    predict: Predict,
    problem: Problem,
    skip: bool = False,
    *,
    observation: str = "features",
    max_rank: int | None = None,
) -> Table:
    """The table of a model that has no memory.

    Args:
        predict: Maps a NumPy batch of the environment's observations to the chance of hiring:
            shape (batch,), (batch, 1), or (batch, 2) for the chances of (pass, hire). It may also
            be a torch module, a Stable-Baselines3 model, or such a model's `predict`.
        problem: What it is to play, which need not be what it was trained on.
        skip, observation, max_rank: The options of the environment that it was trained in.

    Returns:
        Its chance of hiring in every state, which can be scored, saved or entered.

    Raises:
        NoExactScore: If the model has memory, or answers one observation in two ways.
        InputError: If it does not give chances of hiring.

    Example:
        >>> problem = secenv.Problem(100)
        >>> table = secenv.from_model(lambda seen: (seen[:, 0] > 0.375) * seen[:, 3], problem)
        >>> secenv.evaluate(problem, table).gap
        0.0
    """
    require_problem(problem)
    known_skip = True if skip else None  # False is also the default, so it settles nothing
    if (model := sb3_object(predict)) is not None:
        policy = live_model_policy(model, problem, known_skip, max_rank)
        if not isinstance(policy, Table):
            raise NoExactScore("a recurrent model has no exact score; simulate it in a tournament")
        return policy
    if is_torch_module(predict):
        predict = functools.partial(call_module, predict)
    require_no_memory_arguments(predict, "the function")
    observer = Observer(problem, observation, max_rank)
    warn_if_cut_finer(problem, observer)
    return model_table(predict, problem, observer, known_skip)
