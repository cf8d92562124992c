"""A Stable-Baselines3 model as a policy, in the setting that it was trained in."""

import dataclasses
import functools
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces

from secenv.envs.observation import Observer
from secenv.errors import InputError, Misfit, SecenvWarning
from secenv.games import game_of
from secenv.models import evidence
from secenv.models.evidence import Trained
from secenv.models.live_play import check_against_play
from secenv.models.options import MaxRank, load_normaliser, note_other_problem, shape_misfit
from secenv.models.own_steps import check_through_steps
from secenv.models.recurrent import RecurrentAgent
from secenv.models.setting import (
    Setting,
    Transform,
    can_arise,
    transform_behind,
    unchanged,
    undo,
)
from secenv.models.tabulate import model_table, warn_if_skip_matters, with_skip
from secenv.models.torch_module import evaluation_mode
from secenv.models.wrappers import live_setting, plays_secenv
from secenv.policies import Agent, Table
from secenv.problem import Problem
from secenv.problem.derived import coarse_columns, has_coarse_width
from secenv.theory.exact import score

# Training returns cast doubt on a score when they are this far above it, over enough episodes.
_STANDARD_ERRORS, _MARGIN, _FEWEST_EPISODES = 3, 0.02, 30


def sb3_object(thing: Any) -> Any:
    """The algorithm or policy that `thing` is, or whose `predict` it is; else None."""
    if "stable_baselines3" not in sys.modules:
        return None
    from stable_baselines3.common.base_class import BaseAlgorithm
    from stable_baselines3.common.policies import BasePolicy

    if getattr(thing, "__name__", None) == "predict":
        thing = getattr(thing, "__self__", None)
    return thing if isinstance(thing, BaseAlgorithm | BasePolicy) else None


def live_model_policy(
    model: Any,
    problem: Problem,
    skip: bool | None = None,
    max_rank: MaxRank | None = None,
    stochastic: bool = False,
    vecnormalize: Path | None = None,
) -> Table | Agent:
    """A live algorithm or policy: as it plays in its environment, or else as if it were a file."""
    return live_policy(model, problem, skip, max_rank, stochastic, vecnormalize, through_steps=True)


def live_policy(
    model: Any,
    problem: Problem,
    skip: bool | None = None,
    max_rank: int | None = None,
    stochastic: bool = False,
    vecnormalize: Path | None = None,
    *,
    through_steps: bool,
) -> Table | Agent:
    """The same. `through_steps` runs the user's own wrappers too, which may write logs."""
    normalise = None if vecnormalize is None else load_normaliser(vecnormalize)
    if not hasattr(model, "policy"):
        return saved_policy(Trained(model, {}), problem, skip, max_rank, stochastic, normalise)
    trained, normaliser = Trained(model.policy, vars(model)), model.get_vec_normalize_env()
    if not plays_secenv(model):
        if normalise is None and normaliser and normaliser.norm_obs:
            normalise = normaliser.normalize_obs
        return saved_policy(trained, problem, skip, max_rank, stochastic, normalise)
    _require_two_actions(trained)
    setting = live_setting(model)
    warned = check_against_play(model, setting)
    if normalise:
        setting = dataclasses.replace(setting, normalise=normalise)
    if model._last_obs is None and model.num_timesteps:
        setting = _checked_after_loading(trained, setting, normaliser is not None)
    elif not (setting.verified or setting.skip):  # a wrapper out of our sight may skip for it
        inferred = evidence.inferred_skip(trained, setting.transform, None)
        setting = dataclasses.replace(setting, skip=inferred)
    if skip is not None:
        setting = dataclasses.replace(setting, skip=skip, skip_is_inferred=False)
    if through_steps and not warned:
        check_through_steps(model, setting)
    return _policy(trained, setting, problem, max_rank, stochastic)


def saved_policy(
    trained: Trained,
    problem: Problem,
    skip: bool | None,
    max_rank: int | None,
    stochastic: bool,
    normalise: Transform | None,
) -> Table | Agent:
    """A model without its environment."""
    _require_two_actions(trained)
    setting = evidence.inferred_setting(trained, problem, skip, normalise)
    return _policy(trained, setting, problem, max_rank, stochastic)


def is_recurrent(policy: Any) -> bool:
    return hasattr(policy, "lstm_actor")


def network_table(trained: Trained, setting: Setting, problem: Problem, stochastic: bool) -> Table:
    """The table of a model without memory."""
    _require_no_nan(trained.policy)
    predict = functools.partial(_hiring_chances, trained, setting, stochastic)
    with evaluation_mode(trained.policy):
        return model_table(
            predict, problem, _fitting_observer(trained, setting, problem), setting.skip
        )


def check_against_returns(
    trained: Trained, setting: Setting, problem: Problem, table: Table
) -> bool:
    """Warn if the model's last episodes in training earned more than `table` can explain.

    Lower returns say nothing: they come from before the last update, and from exploring.
    True if it warned so.
    """
    episodes = trained.attributes.get("ep_info_buffer") or ()
    ratios = game_of(problem).ratio(np.array([episode["r"] for episode in episodes]))
    lowest, highest = game_of(problem).ratio_range()
    if (
        len(ratios) < _FEWEST_EPISODES
        or ratios.min() < lowest - 1e-5
        or ratios.max() > highest + 1e-5
    ):
        return False  # too few, or rewards in another unit
    least = ratios.mean() - _STANDARD_ERRORS * ratios.std(ddof=1) / len(ratios) ** 0.5 - _MARGIN
    scored = score(problem, table).ratio
    if scored >= least:
        return False
    no_skip = dataclasses.replace(setting, skip=False)
    ways = [network_table(trained, no_skip, problem, sampling) for sampling in (True, False)]
    best = max(score(problem, way).ratio for way in ways)
    if best >= least:
        return False
    if game_of(problem).can_skip and any(
        score(problem, with_skip(way)).ratio >= least for way in ways
    ):
        if setting.skip is False and setting.skip_is_inferred:
            warn_if_skip_matters(table, problem)
        return False
    # If its observations were checked, a moderate drop is more likely an unsteady learner's own.
    moderate = best >= ratios.mean() / 2
    if moderate and _observations_were_checked(trained, setting, problem):
        return False
    warnings.warn(
        f"the model's last {len(ratios)} episodes in training earned {ratios.mean():.3f}, far "
        f"above the {scored:.3f} that it scores here. Unless it was trained "
        "on another problem, or its last updates spoiled it, it had a wrapper that is missing: "
        "set vecnormalize, or score it live in its environment",
        SecenvWarning,
        stacklevel=1,
    )
    return True


def _recurrent_step(
    policy: Any,
    setting: Setting,
    observer: Observer,
    stochastic: bool,
    observations: np.ndarray,
    memory: Any,
    starts: np.ndarray,
) -> tuple[np.ndarray, Any]:
    with evaluation_mode(policy):
        actions, memory = policy.predict(setting.show(observations), memory, starts, not stochastic)
    hires = np.take(setting.actions, actions)
    past = observations[:, -1] == (1 if setting.observation == "features" else observer.max_rank)
    if setting.skip is None and observer.max_rank and hires[past].any():
        warnings.warn(
            f"the model hires ranks past {observer.max_rank}; "
            "if it was trained with skip, set skip = true",
            SecenvWarning,
            stacklevel=1,
        )
    return hires, memory


def _policy(
    trained: Trained, setting: Setting, problem: Problem, max_rank: int | None, stochastic: bool
) -> Table | Agent:
    if max_rank is not None:
        setting = dataclasses.replace(setting, max_rank=max_rank)
    if setting.problem and game_of(setting.problem).state_type is not game_of(problem).state_type:
        raise Misfit(f"the model was trained on {setting.problem}; train it on this kind of game")
    setting = _with_coarse_indices(trained, setting, problem)
    observer = _fitting_observer(trained, setting, problem)
    note_other_problem(setting.problem, problem)
    if is_recurrent(trained.policy):
        _require_no_nan(trained.policy)
        step = functools.partial(_recurrent_step, trained.policy, setting, observer, stochastic)
        return RecurrentAgent(
            step, problem, setting.observation, setting.max_rank, bool(setting.skip)
        )
    table = network_table(trained, setting, problem, stochastic)
    if not setting.verified and setting.problem in (None, problem):
        check_against_returns(trained, setting, problem, table)
    return table


def _checked_after_loading(trained: Trained, setting: Setting, has_normaliser: bool) -> Setting:
    """For a model that was trained elsewhere, and loaded into what may not be its environment."""
    record = evidence.current_record(trained.attributes)
    if record and (missing := [name for name in record.wrappers if name not in setting.wrappers]):
        warnings.warn(
            f"the model was trained under {', '.join(missing)}, which this environment lacks, so "
            "this figure is not its own; load it into an environment with the same wrappers",
            SecenvWarning,
            stacklevel=1,
        )
    normalised = setting.normalise is not unchanged
    if setting.transform is unchanged and (normalised or not has_normaliser):
        assert setting.problem
        evidence.check_normaliser(trained, setting.problem, normalised)
    return dataclasses.replace(
        setting,
        skip=setting.skip or evidence.inferred_skip(trained, setting.transform, None),
        problem=Problem(**record.problem) if record else None,
        skip_is_inferred=record is None,
        verified=False,
    )


def _observations_were_checked(trained: Trained, setting: Setting, problem: Problem) -> bool:
    shown = trained.attributes.get("_last_obs")
    transform = transform_behind(shown, trained.policy.observation_space, problem)
    if shown is None or transform is None or setting.normalise is not unchanged:
        return False
    return setting.observation == "indices" or can_arise(undo(transform, shown), problem)


def _require_no_nan(policy: Any) -> None:
    if any(weights.isnan().any() for weights in policy.parameters()):  # an argmax would hide it
        raise InputError("the model's weights hold NaN; its training has diverged")


def _require_two_actions(trained: Trained) -> None:
    if trained.policy.action_space != spaces.Discrete(2):
        raise Misfit(f"the model's actions are {trained.policy.action_space}, not Discrete(2)")


def _with_coarse_indices(trained: Trained, setting: Setting, problem: Problem) -> Setting:
    """A model that knows the indices of the coarse cut is shown the nearest of those."""
    known = setting.inner_space or trained.policy.observation_space
    if not (isinstance(known, spaces.MultiDiscrete) and has_coarse_width(problem, known.nvec[-1])):
        return setting
    columns = coarse_columns(problem)
    sizes = [*known.nvec[:-1], len(columns)]

    def transform(indices: np.ndarray) -> Any:
        return setting.transform(np.column_stack([indices[:, :-1], columns[indices[:, -1]]]))

    return dataclasses.replace(
        setting, transform=transform, inner_space=spaces.MultiDiscrete(sizes)
    )


def _fitting_observer(trained: Trained, setting: Setting, problem: Problem) -> Observer:
    """Raises `Misfit` unless `problem` gives observations of the form that the model knows."""
    observer = Observer(problem, setting.observation, setting.max_rank)
    known = setting.inner_space or trained.policy.observation_space
    if isinstance(known, spaces.MultiDiscrete) and isinstance(observer.space, spaces.MultiDiscrete):
        taken, given = tuple(known.nvec.tolist()), tuple(observer.space.nvec.tolist())
        if taken != given:
            raise Misfit(
                f"the model takes indices of sizes {taken}, but this problem gives {given}; "
                "train it on this problem"
            )
    elif known.shape != observer.space.shape:
        confirmed = setting.verified or evidence.has_last_observations(trained.attributes)
        raise shape_misfit(known.shape or (), observer.space.shape or (), confirmed)
    return observer


def _hiring_chances(
    trained: Trained, setting: Setting, stochastic: bool, observations: np.ndarray
) -> np.ndarray:
    import torch

    policy, shown = trained.policy, setting.show(observations)
    if stochastic and hasattr(policy, "get_distribution"):
        with torch.no_grad():
            distribution = policy.get_distribution(policy.obs_to_tensor(shown)[0]).distribution
        second = distribution.probs[:, 1].cpu().double().numpy()
    else:
        epsilon = trained.attributes.get("exploration_rate", 0) if stochastic else 0
        second = policy.predict(shown, deterministic=True)[0] * (1 - epsilon) + epsilon / 2
    # `second` is the chance of the model's action 1, which a wrapper may turn into another.
    return second * setting.actions[1] + (1 - second) * setting.actions[0]
