"""The batched core as a Stable-Baselines3 `VecEnv`, since SB3 rejects Gymnasium's vector envs."""

import time
from collections.abc import Iterable, Mapping
from typing import Any

import gymnasium as gym
import numpy as np
from stable_baselines3.common.vec_env import VecEnv

from secenv.envs import rendering
from secenv.envs.batch import GameBatch, checked_actions
from secenv.envs.state import RESTART, WAIT
from secenv.errors import InputError
from secenv.problem import Problem


class SecretaryVecEnv(VecEnv):
    """`num_envs` copies of `Secretary-v0`, whose arguments it takes, stepped in compiled code.

    For speed, `info` is empty until an episode's last step. That has `ratio`, `global_ranks`,
    `terminal_observation`, and the `episode` entry that a `Monitor` would add. With `info="fixed"`,
    every step has the keys of the single environment, and the last adds Stable-Baselines3's own.
    `reset_infos` holds the first info of each episode that is under way.
    """

    def __init__(
        self,
        num_envs: int,
        problem: Problem | Mapping[str, Any] | None = None,
        *,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        self._batch = games = GameBatch(num_envs, problem, **options)
        if isinstance(games.observer.space, gym.spaces.Text):
            raise InputError('Stable-Baselines3 cannot read text; use observation="features"')
        self.problem, self.secenv_options = games.problem, games.options
        self.render_mode = rendering.checked_mode(render_mode)
        super().__init__(num_envs, games.observer.space, gym.spaces.Discrete(2))
        self.metadata = dict(rendering.METADATA)
        games.seed(np.random.default_rng())
        self._returns, self._lengths = np.zeros(num_envs), np.zeros(num_envs, np.int64)
        self._started = time.time()

    def reset(self) -> np.ndarray:
        if self._seeds[0] is not None:
            self._batch.seed(np.random.default_rng(self._seeds[0]))
        for e, options in enumerate(self._options):
            if (true_ranks := self._batch.given_episode(options or {})) is not None:
                self._batch.set_next_episode(true_ranks, e)
        self._reset_seeds()
        self._reset_options()
        self._restart(np.arange(self.num_envs))
        return self._batch.observe()

    def step_async(self, actions: np.ndarray) -> None:
        self._moves = checked_actions(np.ravel(actions), self.num_envs)

    def step_wait(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[dict[str, Any]]]:
        games, state = self._batch, self._batch.state
        if np.count_nonzero(state.over):
            raise gym.error.ResetNeeded("call reset() before step()")
        games.move(self._moves)
        rewards, over = state.rewards.astype(np.float32), state.over.copy()
        self._returns += state.rewards
        self._lengths += 1
        self._show(range(self.num_envs))
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        if games.fixed_info:
            infos = [games.view_info(e) | games.outcome_info(e) for e in range(len(over))]
        if len(ended := over.nonzero()[0]):
            last, now = games.observe(), time.time() - self._started
            for e in ended.tolist():
                if not games.fixed_info:
                    infos[e] = games.outcome_info(e)
                info = infos[e]
                info["terminal_observation"] = last[e]
                info["TimeLimit.truncated"] = False
                info["episode"] = {"r": self._returns.item(e), "l": self._lengths.item(e), "t": now}
            self._restart(ended)
        return games.observe(), rewards, over, infos

    def get_images(self) -> list[Any]:
        return [rendering.render(self._batch, e, "rgb_array") for e in range(self.num_envs)]

    def close(self) -> None:
        """There is nothing to release."""

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        raise AttributeError("the environments are rows of one array; make a new SecretaryVecEnv")

    def env_method(
        self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any
    ) -> list[Any]:
        if method_name == "render":
            return self._frames(self._get_indices(indices))
        if method_name == "get_wrapper_attr":
            return self.get_attr(args[0] if args else kwargs["name"], indices)
        raise AttributeError(f"the environments are rows of one array, with no {method_name!r}")

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [wrapper_class.__name__ == "Monitor" for _ in self._get_indices(indices)]

    def _restart(self, which: np.ndarray) -> None:
        games, moves = self._batch, np.full(self.num_envs, WAIT)
        moves[which] = RESTART
        games.move(moves)
        self._returns[which] = self._lengths[which] = 0
        numbers = which.tolist()
        for e in numbers:
            self.reset_infos[e] = games.view_info(e)
            if games.fixed_info:
                self.reset_infos[e] |= games.outcome_info(e)
        self._show(numbers)

    def _show(self, which: Iterable[int]) -> None:
        """For a human, an environment draws itself after each move, unasked."""
        if self.render_mode == "human":
            self._frames(which)

    def _frames(self, which: Iterable[int]) -> list[Any]:
        return [rendering.render(self._batch, e, self.render_mode) for e in which]
