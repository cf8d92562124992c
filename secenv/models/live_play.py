"""Checking a Stable-Baselines3 model's setting against what it does in its live environment.

A setting is read from copies of the wrappers, and a function that closes over the live environment
does not follow a copy. So here the live one is played, and then put back as it was.
"""

import copy
import dataclasses
import warnings
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector.utils import concatenate, create_empty_array

from secenv._support.blame import describe_error
from secenv._support.seeding import seeded
from secenv.errors import SecenvWarning
from secenv.models.setting import Setting
from secenv.models.snapshot import changeable_parts, restoring
from secenv.models.torch_module import evaluation_mode
from secenv.models.wrappers import (
    chain,
    has_known_step,
    inner_action,
    is_masked,
    is_passive,
    trial_hiring_rate,
    trial_steps,
)

_TIES = 1  # decisions that may differ by rounding
# Passive wrappers that count an episode's steps or rewards, which a function may read.
_COUNTING = ("Monitor", "RecordEpisodeStatistics", "TimeLimit")


@dataclasses.dataclass(frozen=True)
class _Interview:
    """One step of the live environment.

    Attributes:
        observation: Beneath the wrappers.
        shown: What they made of it.
        allowed: Whether the masks allow each of the model's two actions.
        effects: What each of those becomes.
    """

    observation: np.ndarray
    shown: Any
    allowed: tuple[bool, ...]
    effects: list[int]
    rank_is_past_the_last: bool


def check_against_play(model: Any, setting: Setting) -> bool:
    """Warn unless the model decides in its environment as under `setting`. True if it warned."""
    from stable_baselines3.common.vec_env import DummyVecEnv

    envs, masked = model.get_env().unwrapped, is_masked(model)
    if not isinstance(envs, DummyVecEnv) or not (setting.wrappers or masked):
        return False
    env = envs.envs[0]
    try:
        with seeded(0), evaluation_mode(model.policy):
            with restoring(env):
                interviews = _play(env, masked)
            real = _real_hires(model.policy, setting, env.observation_space, interviews, masked)
            with restoring(env):
                scored = _scored_hires(model.policy, setting, interviews)
    except Exception as error:
        finding = f"could not be played in its own environment ({describe_error(error)})"
    else:
        if np.count_nonzero(real != scored) <= _TIES:
            return False
        finding = "takes other actions in its own environment than those that are scored"
    warnings.warn(
        f"under {', '.join(setting.wrappers) or 'its masks'}, the model {finding}, so this figure "
        "may not be its own. A mask or transform that reads the live environment cannot be applied "
        "to other states: score a function that computes the same from each observation, by "
        "secenv.from_model or run.watch",
        SecenvWarning,
        stacklevel=1,
    )
    return True


def _real_hires(
    policy: Any, setting: Setting, space: gym.Space[Any], interviews: list[_Interview], masked: bool
) -> np.ndarray:
    rows = [interview.shown for interview in interviews]
    empty: Any = create_empty_array(space, len(rows))
    masks = {"action_masks": np.array([one.allowed for one in interviews])} if masked else {}
    shown = setting.normalise(concatenate(space, rows, empty))
    actions = policy.predict(shown, deterministic=True, **masks)[0]
    return np.array([one.effects[action] for one, action in zip(interviews, actions, strict=True)])


def _scored_hires(policy: Any, setting: Setting, interviews: list[_Interview]) -> np.ndarray:
    shown = setting.show(np.array([interview.observation for interview in interviews]))
    hires = np.take(setting.actions, policy.predict(shown, deterministic=True)[0])
    if setting.skip:
        hires[[interview.rank_is_past_the_last for interview in interviews]] = 0
    return hires


def _play(env: Any, masked: bool) -> list[_Interview]:
    """Hire blindly for some episodes. This changes `env`, so call it under `restoring`."""
    wrappers = make_quiet(env, own_steps=masked)
    games, rng = env.unwrapped._batch, np.random.default_rng(0)
    max_rank, state = games.observer.max_rank, games.state
    interviews, over = [], True
    for _ in range(trial_steps(games.problem)):
        if over:
            shown = env.reset(seed=int(rng.integers(2**31)))[0]
            hiring = trial_hiring_rate(games.problem, rng)
        allowed: tuple[bool, ...] = (True, True)
        if masked:
            allowed = tuple(map(bool, np.ravel(env.get_wrapper_attr("action_masks")())))
        effects = [inner_action(wrappers, action) for action in (0, 1)]
        past = 0 < max_rank < state.views["rank"][0]
        shown = copy.deepcopy(shown)  # a wrapper may fill the same array again
        interviews.append(_Interview(games.observe()[0], shown, allowed, effects, past))
        action = effects.index(max(effects) if rng.random() < hiring else min(effects))
        action = action if allowed[action] else 1 - action
        hired = state.hires.total[0]
        shown, _, terminated, truncated, _ = env.step(action)
        if games.problem.acceptance == 1:  # else an offer need not end in a hire
            effects[action] = int(state.hires.total[0] > hired)  # whatever a wrapper's step did
        over = terminated or truncated
    return interviews


def make_quiet(env: Any, own_steps: bool) -> list[Any]:
    """Bypass whatever may record, bill or log a step. Returns the wrappers that are left."""
    env.unwrapped.render_mode = None
    wrappers: list[Any] = chain(env)
    applied = [w for w in wrappers if has_known_step(w) and not is_passive(w)]
    read = changeable_parts(part for w in applied for part in _own_parts(w) if callable(part))
    played = []
    for wrapper in wrappers:
        if is_passive(wrapper):
            needed = type(wrapper).__name__ in _COUNTING
        else:  # a step of the user's own is played only if a mask or a transform may rest on it
            own = {id(vars(wrapper)), *changeable_parts(_own_parts(wrapper))}
            needed = has_known_step(wrapper) or own_steps or not own.isdisjoint(read)
        if not needed:
            vars(wrapper).update(step=wrapper.env.step, reset=wrapper.env.reset)
            continue
        played.append(wrapper)
        if isinstance(wrapper, gym.wrappers.NormalizeObservation):
            wrapper.update_running_mean = False
        elif type(wrapper).__name__ == "Monitor":
            vars(wrapper).update(results_writer=None, allow_early_resets=True)
    return played


def _own_parts(wrapper: Any) -> list[Any]:
    """Its class and its attributes, but for what it wraps."""
    return [type(wrapper), *(part for name, part in vars(wrapper).items() if name != "env")]
