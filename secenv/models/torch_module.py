"""Torch modules, from a batch of observations to chances or scores."""

import contextlib
import functools
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from secenv._support.blame import describe_error
from secenv.envs.observation import Observer, encode, make_views
from secenv.errors import InputError, Misfit
from secenv.games import game_of
from secenv.models.options import (
    MaxRank,
    ObservationKind,
    OutputKind,
    chances_from,
    warn_if_cut_finer,
)
from secenv.models.tabulate import as_array, model_table, require_no_memory_arguments
from secenv.policies import Rule, Table
from secenv.problem import Problem
from secenv.simulation.stepwise import hiring_chance


def is_torch_module(thing: Any) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(thing, torch.nn.Module)


def module_policy(
    module: Any,
    problem: Problem,
    skip: bool | None = None,
    observation: ObservationKind = "features",
    max_rank: MaxRank | None = None,
    output: OutputKind = "probability",
    stochastic: bool = False,
) -> Table | Rule:
    """A module that takes a batch of observations, or else, like any rule, a `State`."""
    observer = Observer(problem, observation, max_rank)
    if _takes_a_state(module, problem):
        try:
            call_module(module, encode(observer, make_views([1] * 3, 1, 0, 1)))
        except Exception:
            return Rule(module)
        raise InputError(
            "the module takes both a State and a batch of observations; "
            "say which is meant, with secenv.Rule(module) or secenv.from_model(module, problem)"
        )

    warn_if_cut_finer(problem, observer)
    predict = functools.partial(module_chances, module, output, stochastic)
    return model_table(predict, problem, observer, skip)


def module_chances(
    module: Any, output: OutputKind, stochastic: bool, batch: np.ndarray
) -> np.ndarray:
    answers = call_module(module, batch, output)
    if isinstance(answers, tuple):
        raise InputError(
            f"the module gives a tuple of {len(answers)} things; "
            "use a function that picks the chances of hiring from it"
        )
    return chances_from(as_array(answers), output, stochastic, "the module")


def call_module(module: Any, batch: np.ndarray, output: OutputKind = "probability") -> Any:
    """The module's answer, in evaluation mode, to `batch` in its own number type and device."""
    import torch

    require_plain_forward(module)
    tensor = torch.as_tensor(batch)
    held = [*module.parameters(), *module.buffers()]
    if example := [values for values in held if values.is_floating_point()][:1]:
        embeds = any(isinstance(part, torch.nn.Embedding) for part in module.modules())
        stays_whole = embeds and not tensor.is_floating_point()
        tensor = tensor.to(example[0].device, None if stays_whole else example[0].dtype)
    with evaluation_mode(module), torch.no_grad():
        try:
            answers = module(tensor)
        except TypeError:  # it makes its own tensor
            answers = module(batch)
        except RuntimeError as error:
            raise Misfit(
                f"the module failed on observations of shape {batch.shape[1:]}: "
                f"{describe_error(error)}; check its max_rank and observation"
            ) from error
    # It may give a distribution.
    if output == "scores" and isinstance(answers, torch.distributions.Categorical):
        return answers.logits
    return getattr(answers, "probs", answers)


def require_plain_forward(module: Any) -> None:
    """Refuse a module that cannot be called with a batch alone."""
    import torch

    if type(module).__call__ is not torch.nn.Module.__call__:
        return
    name = type(module).__name__
    if getattr(module.forward, "__func__", None) is torch.nn.Module.forward:
        parts = [f"module.{part}" for part, _ in module.named_children()]
        such_as = f" ({', '.join(parts)})" if parts else ""
        raise InputError(
            f"the module {name} has no forward; use the part of it that chooses actions{such_as}, "
            "or a function from a batch of observations to chances of hiring"
        )
    require_no_memory_arguments(module.forward, f"{name}.forward")


@contextlib.contextmanager
def evaluation_mode(module: Any) -> Iterator[None]:
    """Switch dropout and the like off meanwhile, and leave each part's mode as it was."""
    modes = [(part, part.training) for part in module.modules()]
    for part, _ in modes:
        part.training = False
    try:
        yield
    finally:
        for part, training in modes:
            part.training = training


def _takes_a_state(module: Any, problem: Problem) -> bool:
    game = game_of(problem)
    state = game.state_maker()((1, 1, problem.lengths[0], game.readings[0], 0, problem.max_quota))
    try:
        with evaluation_mode(module):
            hiring_chance(module(state), module, state)
    except Exception:
        return False
    return True
