"""The native vector environment behind `gym.make_vec`."""

from collections.abc import Mapping
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from secenv._support.checks import require_choice, require_int
from secenv.envs import rendering
from secenv.envs.batch import GameBatch, checked_actions
from secenv.envs.observation import view_arrays
from secenv.envs.state import RESTART, WAIT
from secenv.errors import InputError
from secenv.problem import Problem


class SecretaryVectorEnv(VectorEnv):
    """`num_envs` copies of `SecretaryEnv`, stepped in compiled code.

    It takes that environment's arguments, `autoreset_mode` and `max_episode_steps`. The `order`
    option of `reset` is one order for all, or a row each. `info["global_ranks"]` is an array padded
    with zeros.
    """

    metadata = {**rendering.METADATA, "autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int = 1,
        problem: Problem | Mapping[str, Any] | None = None,
        *,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        if not isinstance(autoreset_mode, AutoresetMode):
            require_choice("autoreset_mode", autoreset_mode, [mode.value for mode in AutoresetMode])
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        self._batch = GameBatch(num_envs, problem, **options)
        self._started = False
        self._step_limit = None
        if max_episode_steps not in (None, -1):  # gym.make takes both for no limit
            self._step_limit = require_int("max_episode_steps", max_episode_steps, 1)
        self._steps = np.zeros(num_envs, np.int64)  # of each episode; counted only under a limit
        self._everyone = np.ones(num_envs, np.bool_)
        self.num_envs = num_envs
        self.problem = self._batch.problem
        self.render_mode = rendering.checked_mode(render_mode)
        self.single_observation_space = self._batch.observer.space
        self.single_action_space = gym.spaces.Discrete(2)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(
        self, *, seed: int | list[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        games, count, options = self._batch, self.num_envs, options or {}
        mask = np.asarray(options.get("reset_mask", self._everyone))
        if mask.shape != (count,) or mask.dtype != np.bool_:
            raise InputError(f"reset_mask must be a bool array of shape ({count},)")
        if not (self._started or mask.all()):
            raise gym.error.ResetNeeded("call reset() without a reset_mask first")
        true_ranks = games.given_episode(options, count)
        self._seed(seed, mask)
        if true_ranks is not None:
            games.set_next_episode(
                np.broadcast_to(true_ranks, (count, true_ranks.shape[-1]))[mask], mask
            )
        games.move(np.where(mask, RESTART, WAIT))
        self._started = True
        self._steps[mask] = 0
        info = self._info(mask)
        if self.autoreset_mode is AutoresetMode.SAME_STEP and games.fixed_info:
            info |= self._final_info(np.zeros(count, np.bool_))
        return self._observe(), info

    def step(
        self, actions: Any
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        games, state, mode = self._batch, self._batch.state, self.autoreset_mode
        if not self._started:
            raise gym.error.ResetNeeded("call reset() before step()")
        restarting = self._ended()
        if mode is AutoresetMode.DISABLED and restarting.any():
            raise gym.error.ResetNeeded(
                'call reset(options={"reset_mask": terminations | truncations}) first'
            )
        moves = checked_actions(actions, self.num_envs)
        moves[restarting] = RESTART
        games.move(moves)
        rewards, terminations = state.rewards.copy(), state.over.copy()
        truncations = self._count_step(moves)
        final = self._restart_the_ended() if mode is AutoresetMode.SAME_STEP else {}
        return self._observe(), rewards, terminations, truncations, self._info() | final

    def render(self) -> Any:
        frames = [rendering.render(self._batch, e, self.render_mode) for e in range(self.num_envs)]
        return tuple(frames) if self.render_mode in ("ansi", "rgb_array") else None

    def _seed(self, seed: Any, mask: np.ndarray) -> None:
        is_one_for_all = np.isscalar(seed)
        own = [] if seed is None or is_one_for_all else _generators(seed, self.num_envs)
        if is_one_for_all:
            super().reset(seed=int(seed))
            self._batch.seed(self.np_random, mask)
        elif not self._started:
            self._batch.seed(self.np_random)
        for e, rng in enumerate(own):
            if rng is not None and mask[e]:
                self._batch.seed(rng, e)
                self.np_random = rng  # for wrappers that draw from it

    def _ended(self) -> np.ndarray:
        """Which episodes have terminated or been truncated, and wait for a restart."""
        over = self._batch.state.over
        return over if self._step_limit is None else over | (self._steps >= self._step_limit)

    def _count_step(self, moves: np.ndarray) -> np.ndarray:
        """Returns which episodes have reached the time limit."""
        if self._step_limit is None:
            return np.zeros(len(moves), np.bool_)
        self._steps += 1
        self._steps[moves == RESTART] = 0
        return self._steps >= self._step_limit

    def _restart_the_ended(self) -> dict[str, Any]:
        """Returns what the info is to keep of the episodes that ended."""
        ended = self._ended()
        if not np.count_nonzero(ended):
            return self._final_info(ended) if self._batch.fixed_info else {}
        final = self._final_info(ended)
        self._steps[ended] = 0
        self._batch.move(np.where(ended, RESTART, WAIT))
        return final

    def _final_info(self, ended: np.ndarray) -> dict[str, Any]:
        observations = self._batch.observe()
        if self._batch.fixed_info:
            last = observations
            last[~ended] = "" if last.dtype.hasobject else 0
        else:
            last = np.full(self.num_envs, None)
            last[ended] = np.fromiter(observations[ended], object)
        return _masked(ended, final_obs=last, final_info=self._info(ended))

    def _observe(self) -> Any:
        if self.render_mode == "human":
            self.render()
        observations = self._batch.observe()
        return tuple(observations) if observations.dtype.hasobject else observations

    def _info(self, mask: np.ndarray | None = None) -> dict[str, Any]:
        """The info of the environments in `mask`, or of all."""
        games = self._batch
        views, over = view_arrays(games.observer, games.state.views), games.state.over
        if mask is None:
            mask = self._everyone
        else:
            others = ~mask
            for array in views.values():
                array[others] = 0
            over = over & mask
        finished = over.nonzero()[0]
        if games.fixed_info:
            return _masked(mask, **views, **self._outcomes(finished))
        outcomes = _masked(over, **self._outcomes(finished)) if len(finished) else {}
        return outcomes | _masked(mask, **views)

    def _outcomes(self, finished: np.ndarray) -> dict[str, np.ndarray]:
        """The outcomes of the games with these numbers, and zeros for the others."""
        games, state = self._batch, self._batch.state
        ratio = np.zeros(self.num_envs)
        hires = np.zeros(state.hired_ranks.shape, games.hires_type)
        if len(finished):
            ratio[finished] = games.game.ratio(state.earned[finished])
            hires[finished] = games.game.revealed(state.hired_ranks.take(finished, axis=0))
        outcomes = {"ratio": ratio, games.hires_key: hires}
        if games.grades:
            outcomes["loss"] = np.zeros(self.num_envs)
            if len(finished):
                outcomes["loss"][finished] = games.losses(finished)
        return outcomes


def _generators(seeds: Any, count: int) -> list[np.random.Generator | None]:
    """One for each seed of a list, or None where an environment keeps its own."""
    try:
        generators = [None if seed is None else np.random.default_rng(seed) for seed in seeds]
    except (TypeError, ValueError) as error:
        raise InputError(f"each seed must be a whole number from 0, or None ({error})") from None
    if len(generators) != count:
        raise InputError(f"give one seed, or a list of {count}, not of {len(generators)}")
    return generators


def _masked(mask: np.ndarray, **values: Any) -> dict[str, Any]:
    """Gymnasium's form of a vector info: each key has a twin that says which envs have it."""
    for key in list(values):
        values[f"_{key}"] = mask.copy()
    return values
