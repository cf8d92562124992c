"""The setting of a live Stable-Baselines3 model, read from its environment's wrappers.

Wrappers without memory are applied. That they have none is tested on copies, which play beside a
plain environment. A `step` of the user's own is not played on them; there, and where wrappers are
out of reach, what the model was last shown is checked. `live_play` and `own_steps` do the rest.
"""

import copy
import dataclasses
import inspect
from collections.abc import Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector.utils import concatenate, create_empty_array

from secenv._support.blame import describe_error
from secenv._support.seeding import seeded
from secenv.envs.observation import Observer
from secenv.errors import NoExactScore
from secenv.models.setting import Setting, can_arise, transform_behind, unchanged, undo
from secenv.models.snapshot import restoring
from secenv.problem import Problem

# These change neither observations nor actions. Some hold open files, so they cannot be copied.
_PASSIVE = {
    *("DataCollector", "HumanRendering", "Monitor", "NormalizeReward", "OrderEnforcing"),
    *("PassiveEnvChecker", "RecordEpisodeStatistics", "RecordVideo", "RenderCollection"),
    *("CountedEnv", "RewardWrapper", "Wrapper"),
    *("TimeLimit", "VecCheckNan", "VecMonitor", "VecVideoRecorder"),
}
_LIBRARIES = ("gymnasium.", "stable_baselines3.", "sb3_contrib.", "secenv.")
_TRIAL_STEPS = (2_000, 50_000)  # the least and the most
_ADVICE = "to score it, write an Agent that shows it the same, and simulate that in a tournament"


def plays_secenv(model: Any) -> bool:
    """Whether the model holds an environment of ours, which still answers."""
    env = model.get_env()
    if env is None or vars(env.unwrapped).get("closed"):
        return False
    return env.has_attr("secenv_options")


def takes_masks(policy: Any) -> bool:
    return "action_masks" in inspect.signature(policy.predict).parameters


def is_masked(model: Any) -> bool:
    """Whether the model takes masks, and its environment gives them."""
    return takes_masks(model.policy) and model.get_env().unwrapped.has_attr("action_masks")


def trial_steps(problem: Problem) -> int:
    return int(np.clip(5 * problem.candidates, *_TRIAL_STEPS))


def trial_hiring_rate(problem: Problem, rng: np.random.Generator) -> float:
    """For one episode of blind hiring. Some never hire, so that late states are reached."""
    return rng.choice([0, 1, 4]) * problem.hires / problem.candidates


def live_setting(model: Any, earlier: Setting | None = None) -> Setting:
    """Raises `NoExactScore` if the model does not play by the present state alone.

    With an `earlier` answer for the same environment, its wrappers are not played again.
    """
    from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv, VecEnvWrapper

    env, normaliser = model.get_env(), model.get_vec_normalize_env()
    setting = Setting(
        **env.get_attr("secenv_options", 0)[0],
        problem=env.get_attr("problem", 0)[0],
        normalise=normaliser.normalize_obs if normaliser and normaliser.norm_obs else unchanged,
    )
    unknown = []
    while isinstance(env, VecEnvWrapper):
        if env is not normaliser and type(env).__name__ not in _PASSIVE:
            unknown.append(type(env).__name__)
        env = env.venv
    masked = is_masked(model)
    if unknown or isinstance(env, SubprocVecEnv):
        return _from_last_observations(model, setting, unknown, masked)
    if isinstance(env, DummyVecEnv):
        setting = _from_wrappers(env.envs[0], setting, masked, earlier)
        if all(map(has_known_step, [*chain(env.envs[0]), env.envs[0].unwrapped])):
            return dataclasses.replace(setting, verified=True)
        return _checked_under_own_steps(model, env, setting)
    return dataclasses.replace(setting, verified=True)


@dataclasses.dataclass(frozen=True)
class _Applied:
    """Observation wrappers, innermost first, as a function of a batch."""

    wrappers: Sequence[gym.ObservationWrapper[Any, Any, Any]]

    def one(self, observation: Any) -> Any:
        for wrapper in self.wrappers:
            observation = wrapper.observation(observation)
        return observation

    def __call__(self, observations: np.ndarray) -> Any:
        if observations.ndim == 1:
            return self.one(observations)
        space = self.wrappers[-1].observation_space
        rows = [self.one(row) for row in observations]
        batch: Any = create_empty_array(space, len(rows))
        return concatenate(space, rows, batch)


def _from_wrappers(
    env: gym.Env[Any, Any], setting: Setting, masked: bool, earlier: Setting | None
) -> Setting:
    # Masks may rest on any wrapper, so for those all are played.
    active = [w for w in chain(env) if not is_passive(w) and (masked or has_known_step(w))]
    names = tuple(type(wrapper).__name__ for wrapper in active)
    if not names:
        return setting
    try:
        # Copies still share the global generators with training, and what functions close over.
        with seeded(0), restoring(env):
            # One copy is applied and never stepped, so whatever the other remembers will show.
            applied = chain(_frozen_copy(env, active))
            observing = _Applied([w for w in applied if isinstance(w, gym.ObservationWrapper)])
            passing, hiring = (inner_action(applied, action) for action in (0, 1))
            masks = set()
            if earlier is None:
                played = _frozen_copy(env, active)
                masks = _play_side_by_side(played, observing, (passing, hiring), masked)
    except _Differs:
        raise NoExactScore(
            f"under {', '.join(names)}, the model's observations or actions depend on more than "
            f"the present state, so it has no exact score; {_ADVICE}"
        ) from None
    except Exception as error:
        raise NoExactScore(
            f"what {', '.join(names)} does could not be tested ({describe_error(error)}); "
            "give secenv.from_model a function that shows the model the same"
        ) from error
    return dataclasses.replace(
        setting,
        skip=earlier.skip if earlier else _masks_amount_to_skip(masks) or setting.skip,
        transform=observing if observing.wrappers else unchanged,
        actions=(passing, hiring),
        wrappers=names,
        inner_space=env.unwrapped.observation_space,
    )


def _checked_under_own_steps(model: Any, env: Any, setting: Setting) -> Setting:
    """The setting, if what `DummyVecEnv` last passed on agrees with it."""
    games = [one.unwrapped._batch for one in env.envs]
    if any(game.state.over[0] for game in games):  # not yet reset, or played by hand since
        return setting
    expected = setting.transform(np.concatenate([game.observe() for game in games]))
    parts = expected if isinstance(expected, dict) else {None: expected}
    if all(
        key in env.buf_obs
        and part.shape == env.buf_obs[key].shape
        and np.allclose(part, env.buf_obs[key], atol=1e-6)
        for key, part in parts.items()
    ):
        return setting
    # The environment may only have been stepped by hand, so see whether it is any state at all.
    own = [*chain(env.envs[0]), env.envs[0].unwrapped]
    names = [type(one).__name__ for one in own if not has_known_step(one)]
    return _from_last_observations(model, setting, names, masked=False)


def _from_last_observations(
    model: Any, setting: Setting, names: list[str], masked: bool
) -> Setting:
    env, normaliser = model.get_env(), model.get_vec_normalize_env()
    under = ", ".join(names) or "its wrappers in SubprocVecEnv"
    hint = _ADVICE if names else "with DummyVecEnv, those without memory are applied"
    if masked or any(env.env_is_wrapped(gym.ActionWrapper)):
        raise NoExactScore(f"under {under}, what becomes of its actions cannot be seen; {hint}")
    assert setting.problem
    ours = Observer(setting.problem, setting.observation, setting.max_rank).space
    shown = model._last_obs
    if shown is not None and normaliser:
        shown = normaliser.get_original_obs()
    if shown is None and env.observation_space == ours:
        return setting
    transform = transform_behind(shown, env.observation_space, setting.problem)
    fits = transform is not None and env.observation_space.shape == ours.shape
    if transform and fits and setting.observation == "features":
        fits = can_arise(undo(transform, shown), setting.problem)
    if transform is None or not fits:
        raise NoExactScore(
            f"under {under}, the model is shown something other than the environment's "
            f"observation, so it has no exact score; {hint}"
        )
    return dataclasses.replace(setting, transform=transform)


class _Differs(Exception):
    """The wrapped environment did not do what its wrappers' own functions say."""


def _play_side_by_side(
    wrapped: gym.Env[Any, Any], observing: _Applied, actions: tuple[int, int], masked: bool
) -> set[tuple[bool, bool, bool]]:
    """Returns each (rank is past max_rank, may pass, may hire) that its masks gave."""
    wrapped.unwrapped.reset(seed=0)
    plain: Any = copy.deepcopy(wrapped.unwrapped)
    problem, rng = plain.problem, np.random.default_rng(0)
    max_rank = plain.secenv_options.get("max_rank", problem.best)
    masks, over = set(), True
    for _ in range(trial_steps(problem)):
        if over:
            shown, (ours, info) = wrapped.reset()[0], plain.reset()
            hiring = trial_hiring_rate(problem, rng)
        space = wrapped.observation_space
        flat: list[Any] = [gym.spaces.flatten(space, one) for one in (shown, observing.one(ours))]
        if flat[0].shape != flat[1].shape or not np.allclose(flat[0], flat[1], atol=1e-6):
            raise _Differs
        action = int(rng.random() < hiring)
        if masked:
            may_pass, may_hire = map(bool, np.ravel(wrapped.get_wrapper_attr("action_masks")()))
            masks.add((info.get("rank", 0) > max_rank, may_pass, may_hire))
            action = int(may_hire and (action or not may_pass))
        shown, _, terminated, truncated, _ = wrapped.step(action)
        ours, _, ended, _, info = plain.step(actions[action])
        over = terminated or truncated or ended
    return masks


def _masks_amount_to_skip(masks: set[tuple[bool, bool, bool]]) -> bool:
    """True if they forbid hiring just the ranks past `max_rank`, and False if nothing."""
    if all(may_pass and may_hire for _, may_pass, may_hire in masks):
        return False
    if all(may_pass and may_hire != past for past, may_pass, may_hire in masks):
        return True
    raise NoExactScore(
        "its action masks are computed from the environment, so they cannot be had for every "
        "state; give secenv.from_model a function that passes the same masks to model.predict"
    )


def chain(env: gym.Env[Any, Any]) -> list[gym.Wrapper[Any, Any, Any, Any]]:
    """The wrappers around an environment, innermost first."""
    return [*chain(env.env), env] if isinstance(env, gym.Wrapper) else []


def _definers(env: gym.Env[Any, Any]) -> list[type]:
    """The classes that its `step` and `reset` come from."""
    return [next(k for k in type(env).__mro__ if name in vars(k)) for name in ("step", "reset")]


def has_known_step(env: gym.Env[Any, Any]) -> bool:
    return is_passive(env) or all(k.__module__.startswith(_LIBRARIES) for k in _definers(env))


def is_passive(env: gym.Env[Any, Any]) -> bool:
    return all(k.__name__ in _PASSIVE for k in _definers(env)) and not hasattr(env, "action_masks")


def _frozen_copy(env: gym.Env[Any, Any], kept: Sequence[gym.Env[Any, Any]]) -> gym.Env[Any, Any]:
    """A copy with only the `kept` wrappers, whose running statistics stay as they are."""
    copies: dict[int, Any] = {}
    outermost: Any = copy.deepcopy(env.unwrapped, copies)
    outermost.render_mode = None
    for wrapper in chain(env):
        if wrapper not in kept:
            copies[id(wrapper)] = outermost
            continue
        outermost = copy.deepcopy(wrapper, copies)
        if isinstance(outermost, gym.wrappers.NormalizeObservation):
            outermost.update_running_mean = False
    return outermost


def inner_action(wrappers: Sequence[gym.Env[Any, Any]], action: Any) -> int:
    for wrapper in reversed(wrappers):
        if isinstance(wrapper, gym.ActionWrapper):
            action = wrapper.action(action)
    return int(action)
