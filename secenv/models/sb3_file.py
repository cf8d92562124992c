"""Stable-Baselines3 `.zip` files. They name no algorithm, but they do name their policy's class."""

import base64
import contextlib
import inspect
import json
import pickletools
import zipfile
from pathlib import Path

from secenv._support.checks import import_extra
from secenv._support.imports import allow_imports_from
from secenv._support.sources import files_of_modules, local_modules
from secenv.errors import InputError
from secenv.models.evidence import Trained
from secenv.models.options import MaxRank, load_normaliser
from secenv.models.sb3 import saved_policy
from secenv.policies import Agent, Table
from secenv.problem import Problem

# Schedules are pickled code that another Python may not read, and playing needs none of these.
_UNUSED = (
    *("learning_rate", "lr_schedule", "clip_range", "clip_range_vf", "exploration_schedule"),
    *("delta_std", "delta_std_schedule", "rollout_buffer_class", "replay_buffer_class"),
)


def load_sb3(
    path: Path,
    problem: Problem,
    skip: bool | None = None,
    max_rank: MaxRank | None = None,
    stochastic: bool = False,
    vecnormalize: Path | None = None,
) -> Table | Agent:
    """A Stable-Baselines3 model: greedy, or with `stochastic` as it acts while it trains."""
    trained = _read(path)
    normalise = None if vecnormalize is None else load_normaliser(vecnormalize)
    return saved_policy(trained, problem, skip, max_rank, stochastic, normalise)


def source_files(path: Path) -> set[Path]:
    """The modules beside a model that it names, such as its feature extractor's."""
    return files_of_modules(path.parent, _modules_beside(path))


def _read(path: Path) -> Trained:
    if not zipfile.is_zipfile(path):
        raise InputError(f"{path.name} is not a whole zip file; save the model again")
    import_extra("stable_baselines3", "rl")
    from stable_baselines3.common.save_util import load_from_zip_file

    allow_imports_from(path.parent, _modules_beside(path))
    try:
        data, parameters, _ = load_from_zip_file(
            path, custom_objects=dict.fromkeys(_UNUSED), device="cpu"
        )
    except ModuleNotFoundError as error:
        raise InputError(
            f"{path.name} needs the module {error.name}; install it, or put it beside the model"
        ) from None
    if not data or "policy_class" not in data or "policy" not in parameters:
        raise InputError(f"{path.name} holds no Stable-Baselines3 model; use model.save")
    arguments = [data["observation_space"], data["action_space"]]
    if "policy.optimizer" in parameters or "lr_schedule" in _parameter_names(data["policy_class"]):
        arguments.append(lambda progress: 0.0)  # the learning rate, which ARS's policies lack
    policy = data["policy_class"](*arguments, **data["policy_kwargs"])
    policy.load_state_dict(parameters["policy"])
    with contextlib.suppress(KeyError, ValueError):  # it is only evidence
        state = parameters["policy.optimizer"]
        policy.optimizer.load_state_dict(state)
    policy.set_training_mode(False)
    return Trained(policy, data)


def _parameter_names(kind: type) -> list[str]:
    return list(inspect.signature(kind).parameters)


def _modules_beside(path: Path) -> set[str]:
    """Read from the pickles' text, so that none of them has to run."""
    names = set()
    with contextlib.suppress(KeyError, ValueError, zipfile.BadZipFile):
        with zipfile.ZipFile(path) as archive:
            data = json.loads(archive.read("data"))
        for item in data.values():
            if isinstance(item, dict) and ":serialized:" in item:
                for _, text, _ in pickletools.genops(base64.b64decode(item[":serialized:"])):
                    if isinstance(text, str) and len(text) < 200:
                        names.add(text.partition(".")[0])
    return local_modules(path.parent, {name for name in names if name.isidentifier()})
