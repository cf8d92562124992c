"""The PettingZoo environment: an agent a queue."""

from typing import TYPE_CHECKING, Any

import gymnasium as gym
import numpy as np

from secenv._checks import import_extra
from secenv.envs import rendering
from secenv.envs.games import VIEW
from secenv.envs.observation import encode
from secenv.envs.single import SecretaryEnv
from secenv.problem import Problem, layout_of

if not TYPE_CHECKING:
    import_extra("pettingzoo", "multiagent")

from pettingzoo import AECEnv
from pettingzoo.utils import OrderEnforcingWrapper


class SecretaryAEC(AECEnv):
    """Agents `queue_1`, `queue_2`, ... take the turns of the single environment.

    Each sees its own latest interview and its pool's hire count. All get every reward, so all
    stay until the episode ends, even those whose quota is spent.
    """

    metadata = {**rendering.METADATA, "name": "secretary_v0", "is_parallelizable": False}

    def __init__(self, problem: Problem | None = None, **options: Any) -> None:
        super().__init__()
        self._env = SecretaryEnv(problem, **options)
        self.problem = self._env.problem
        self.render_mode = self._env.render_mode
        self._pool = layout_of(self.problem).pool
        self._index = {f"queue_{q + 1}": q for q in range(self.problem.queues)}
        self.possible_agents = list(self._index)
        # A space each, since a space carries the generator that samples from it.
        self.action_spaces = {agent: gym.spaces.Discrete(2) for agent in self._index}
        self.observation_spaces = dict.fromkeys(self._index, self._env.observation_space)

    def observation_space(self, agent: str) -> gym.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> gym.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        self._env.reset(seed=seed, options=options)
        self.agents = list(self.possible_agents)
        # Before its first turn, a queue shows its first candidate, who always has rank 1.
        self._views = np.array([[q + 1, 1, 0, 1] for q in self._index.values()])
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
        return encode(self._env._games.observer, self._views[[self._index[agent]]])[0]

    def render(self) -> Any:
        return self._env.render()

    def close(self) -> None:
        self._env.close()

    def _update(self, reward: float, over: bool) -> None:
        games = self._env._games
        q = games.views[0, 0] - 1
        self._views[q] = games.views[0]
        self._views[:, 2] = games.hired[0, self._pool]
        self.agent_selection: str = self.possible_agents[q]
        self.rewards = dict.fromkeys(self.agents, reward)
        self.terminations = dict.fromkeys(self.agents, over)
        self.truncations = dict.fromkeys(self.agents, False)
        outcome = games.outcome(0) if over else {}
        self.infos = {
            agent: dict(zip(VIEW, view, strict=True)) | outcome
            for agent, view in zip(self.agents, self._views.tolist(), strict=True)
        }


def make(problem: Problem | None, **options: Any) -> Any:
    return OrderEnforcingWrapper(SecretaryAEC(problem, **options))
