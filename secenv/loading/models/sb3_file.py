"""Stable-Baselines3 `.zip` files. They name no algorithm, but they do name their policy's class."""

import pickle
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces

import secenv
from secenv.loading.models.options import MaxRank, env_options, misfit, table


def sb3_model(
    path: Path,
    problem: secenv.Problem,
    skip: bool | None = None,
    max_rank: MaxRank | None = None,
    stochastic: bool = False,
    vecnormalize: Path | None = None,
) -> secenv.Table | secenv.Agent:
    """A Stable-Baselines3 model: greedy, or with `stochastic` as it acts while it trains."""
    policy, data = _load(path)
    space = data["observation_space"]
    kind = "indices" if isinstance(space, spaces.MultiDiscrete) else "features"
    recorded = data.get("secenv_options", {})
    options = env_options(recorded, skip=skip, max_rank=max_rank, observation=kind)
    observer = secenv.Observer(problem, kind, options.get("max_rank"))
    if _shape(space) != _shape(observer.space):
        raise misfit(_shape(space), _shape(observer.space), kind == "features")
    if data["action_space"] != spaces.Discrete(2):
        raise secenv.Misfit(f"the model's actions are {data['action_space']}, not Discrete(2)")
    normalise = _normaliser(vecnormalize, data)
    if hasattr(policy, "lstm_actor"):
        return Recurrent(policy, observer, normalise, options.get("skip"), stochastic)

    def predict(observations: np.ndarray) -> Any:
        import torch

        observations = normalise(observations)
        if stochastic and hasattr(policy, "get_distribution"):
            with torch.no_grad():
                tensor = policy.obs_to_tensor(observations)[0]
                return policy.get_distribution(tensor).distribution.probs[:, 1]
        greedy = policy.predict(observations, deterministic=True)[0]
        epsilon = data.get("exploration_rate", 0) * stochastic
        return greedy * (1 - epsilon) + epsilon / 2

    return table(predict, problem, options)


class Recurrent(secenv.Agent):
    """A recurrent policy, which must be simulated."""

    def __init__(
        self,
        policy: Any,
        observer: secenv.Observer,
        normalise: Callable[[np.ndarray], np.ndarray],
        skip: bool | None,
        stochastic: bool,
    ) -> None:
        self.policy, self.observer, self.normalise = policy, observer, normalise
        self.skip, self.stochastic = skip, stochastic

    def reset(self, rng: np.random.Generator) -> None:
        self.memory = None

    def act(self, state: secenv.State) -> bool:
        past = state.rank > self.observer.max_rank
        if past and self.skip:
            return False
        action, self.memory = self.policy.predict(
            self.normalise(self.observer(state)), self.memory, deterministic=not self.stochastic
        )
        if action and past and self.skip is None:
            warnings.warn(
                f"the model hires ranks past {self.observer.max_rank}; "
                "if it was trained with skip, set skip = true",
                secenv.SecenvWarning,
                stacklevel=1,
            )
        return bool(action)


def _load(path: Path) -> tuple[Any, dict[str, Any]]:
    if not zipfile.is_zipfile(path):
        raise secenv.InputError(f"{path.name} is not a whole zip file; save the model again")
    try:
        from stable_baselines3.common.save_util import load_from_zip_file
    except ModuleNotFoundError as error:
        hint = 'in your clone of secenv, run: pip install ".[rl]"'
        raise secenv.InputError(f"{error.name} is not installed; {hint}") from None

    # Schedules are pickled code that another Python may not read, and playing needs none.
    unused = dict.fromkeys(["learning_rate", "lr_schedule", "clip_range", "exploration_schedule"])
    data, parameters, _ = load_from_zip_file(path, custom_objects=unused, device="cpu")
    if not data or "policy_class" not in data or "policy" not in parameters:
        raise secenv.InputError(f"{path.name} holds no Stable-Baselines3 model; use model.save")
    policy = data["policy_class"](
        data["observation_space"], data["action_space"], lambda _: 0.0, **data["policy_kwargs"]
    )
    policy.load_state_dict(parameters["policy"])
    policy.set_training_mode(False)
    return policy, data


def _normaliser(path: Path | None, data: dict[str, Any]) -> Callable[[np.ndarray], np.ndarray]:
    if path is None:
        # Our observations are never negative, and centred ones nearly always are somewhere.
        if (last := data.get("_last_obs")) is not None and np.min(last) < 0:
            warnings.warn(
                "the model was trained on normalised observations, so this figure is not its "
                'own; set vecnormalize = "the file that VecNormalize.save wrote"',
                secenv.SecenvWarning,
                stacklevel=1,
            )
        return np.asarray
    if not path.is_file():
        raise secenv.InputError(f"vecnormalize file {path} not found; check the path")
    statistics = pickle.loads(path.read_bytes())
    if not hasattr(statistics, "normalize_obs"):
        raise secenv.InputError(f"{path.name} holds no statistics; write it with VecNormalize.save")
    return statistics.normalize_obs


def _shape(space: spaces.Space[Any]) -> tuple[int, ...]:
    if isinstance(space, spaces.MultiDiscrete):
        return tuple(space.nvec.tolist())
    return space.shape or ()
