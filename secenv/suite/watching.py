"""The policy that a learner has us watch, as it stands at any moment."""

import contextlib
import functools
import sys
from typing import Any

import numpy as np

from secenv.envs.observation import Observer
from secenv.errors import InputError
from secenv.models.chat import ChatAgent
from secenv.models.options import OutputKind, chances_from
from secenv.models.sb3 import live_policy, sb3_object
from secenv.models.setting import are_features
from secenv.models.tabulate import as_array, model_table, require_no_memory_arguments
from secenv.models.torch_module import (
    is_torch_module,
    module_chances,
    require_plain_forward,
)
from secenv.policies import Policy, is_agent
from secenv.problem import Problem


class Watched:
    """A Stable-Baselines3 model, a torch module, an agent, or a function of observations."""

    def __init__(self, model: Any, output: OutputKind, stochastic: bool) -> None:
        if not (callable(model) or sb3_object(model) or is_agent(model)):
            raise InputError(
                "run.watch takes a Stable-Baselines3 model, a torch module, or a function from a "
                f"batch of observations to chances of hiring, not {type(model).__name__}"
            )
        if not (sb3_object(model) or is_agent(model)):
            if is_torch_module(model):
                require_plain_forward(model)
            else:
                require_no_memory_arguments(model, "the function")
        self._model, self._output, self._stochastic = model, output, stochastic
        self._input = _LastInput()
        self._hook = None
        if is_torch_module(model) and not (sb3_object(model) or is_agent(model)):
            self._hook = model.register_forward_pre_hook(self._input)

    def policy(self, problem: Problem, final: bool) -> Policy:
        """The model as it now stands: its table, or an agent if it has memory."""
        if isinstance(self._model, ChatAgent):
            return self._model.for_problem(problem)
        if is_agent(self._model):
            return self._model
        if (model := sb3_object(self._model)) is not None:
            return live_policy(model, problem, stochastic=self._stochastic, through_steps=final)
        observer = Observer(problem)
        predict: Any = self._call_function
        if is_torch_module(self._model):
            self._require_plain_inputs(observer)
            predict = functools.partial(module_chances, self._model, self._output, self._stochastic)
        return model_table(predict, problem, observer, skip=False)

    def release(self) -> None:
        """Take our hook off the torch module."""
        if self._hook:
            self._hook.remove()
            self._hook = None

    def _call_function(self, batch: np.ndarray) -> Any:
        torch = sys.modules.get("torch")
        with torch.no_grad() if torch else contextlib.nullcontext():
            answers = self._model(batch)
        if self._output == "probability":
            return answers
        return chances_from(as_array(answers), self._output, self._stochastic, "the function")

    def _require_plain_inputs(self, observer: Observer) -> None:
        """The module is scored on our observations, so those must be what it is trained on."""
        watching = self._hook is not None
        self.release()
        if not watching or not hasattr(self._input.value, "shape"):
            return
        seen = as_array(self._input.value)
        rows = seen.reshape(-1, seen.shape[-1]).astype(np.float64)
        rows = rows[rows.any(axis=1)]  # less any padding
        if seen.shape[-1:] != observer.space.shape or not are_features(rows):
            raise InputError(
                "in training the module is given something other than the environment's "
                "observations; watch a function that prepares a batch in the same way and calls it"
            )


class _LastInput:
    """A forward hook. It is a class, so that its module can still be copied and pickled."""

    value: Any = None

    def __call__(self, module: Any, args: tuple[Any, ...]) -> None:
        self.value = args[0] if args else None

    def __getstate__(self) -> dict[str, Any]:
        return {}
