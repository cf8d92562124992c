"""The PettingZoo environment: an agent a queue."""

from collections.abc import Mapping
from typing import Any

import gymnasium as gym
import numpy as np
from pettingzoo import AECEnv

from secenv.envs import rendering
from secenv.envs.observation import encode, make_views, view_info
from secenv.envs.single import SecretaryEnv
from secenv.problem import Problem, layout_of


class SecretaryAEC(AECEnv):
    """Agents `queue_1`, `queue_2`, ... take the turns of the single environment.

    Each sees its own latest interview and its pool's hire count. All get every reward, so all
    stay until the episode ends, even those whose quota is spent.
    """

    metadata = {**rendering.METADATA, "name": "secretary_v0", "is_parallelizable": False}

    def __init__(self, problem: Problem | Mapping[str, Any] | None = None, **options: Any) -> None:
        super().__init__()
        self._env = SecretaryEnv(problem, **options)
        self._batch = self._env._batch
        self.problem = self._env.problem
        if narrator := self._batch.observer._narrator:
            narrator.told_the_rules = set(range(1, self.problem.queues + 1))
        self.render_mode = self._env.render_mode
        self._pool = layout_of(self.problem).pool
        self._index = {f"queue_{q + 1}": q for q in range(self.problem.queues)}
        self.possible_agents = list(self._index)
        # A space each, since a space carries the generator that samples from it.
        self.action_spaces = {agent: gym.spaces.Discrete(2) for agent in self._index}
        self.observation_spaces = dict.fromkeys(self._index, self._env.observation_space)
        self.state_space = _repeated(self._env.observation_space, self.problem.queues)

    def observation_space(self, agent: str) -> gym.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> gym.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        self._env.reset(seed=seed, options=options)
        self.agents = list(self.possible_agents)
        self._views = make_views(
            np.arange(1, self.problem.queues + 1), 1, 0, self._batch.observer._sight.placeholder
        )
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self._update(0.0, False)

    def step(self, action: Any) -> None:
        if self.terminations[self.agent_selection]:
            self._was_dead_step(action)
            return
        _, reward, over, _, _ = self._env.step(action)
        self._cumulative_rewards[self.agent_selection] = 0.0
        self._update(reward, over)
        self._accumulate_rewards()

    def observe(self, agent: str) -> np.ndarray:
        return encode(self._batch.observer, self._views[[self._index[agent]]])[0]

    def state(self) -> np.ndarray:
        """All agents' observations, end to end, for a central critic. It holds no future."""
        return encode(self._batch.observer, self._views).ravel()

    def render(self) -> Any:
        return self._env.render()

    def close(self) -> None:
        self._env.close()

    def _update(self, reward: float, over: bool) -> None:
        state = self._batch.state
        q = state.views["queue"][0] - 1
        self._views[q] = state.views[0]
        self._views["hired"] = state.hires.by_pool[0, self._pool]
        self.agent_selection: str = self.possible_agents[q]
        self.rewards = dict.fromkeys(self.agents, reward)
        self.terminations = dict.fromkeys(self.agents, over)
        self.truncations = dict.fromkeys(self.agents, False)
        outcome = self._batch.outcome_info(0)
        self.infos = {
            agent: view_info(self._batch.observer, self._views, q) | outcome
            for agent, q in self._index.items()
        }


def _repeated(space: gym.Space[Any], times: int) -> gym.Space[Any]:
    """The space of `times` observations, end to end."""
    if isinstance(space, gym.spaces.MultiDiscrete):
        return gym.spaces.MultiDiscrete(np.tile(space.nvec, times))
    if isinstance(space, gym.spaces.Text):
        return gym.spaces.Tuple([space] * times)
    return gym.spaces.Box(0, 1, (gym.spaces.flatdim(space) * times,), np.float32)
