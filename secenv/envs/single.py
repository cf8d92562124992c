"""The Gymnasium environment."""

from collections.abc import Mapping
from typing import Any

import gymnasium as gym
import numpy as np

from secenv.envs import rendering
from secenv.envs.batch import GameBatch, checked_actions
from secenv.envs.state import HIRE, PASS, RESTART
from secenv.problem import Problem

_MOVES = {move: np.array([move], np.int64) for move in (PASS, HIRE, RESTART)}


class SecretaryEnv(gym.Env[np.ndarray, Any]):
    """Interview candidates one by one, and hire the best without seeing who comes later.

    ## Action Space
    `Discrete(2)`: 0 passes, 1 hires.

    ## Observation Space
    - `"features"`: float32 in [0, 1]: position / queue size, (queue - 1) / queues, hired / quota,
      then the rank so far, one-hot in `max_rank + 1` slots; by value, the value scaled to [0, 1],
      where 1 is best; and if only the highest pays, then whether it is the best so far.
    - `"indices"`: `MultiDiscrete`, from 0: queue, position, hired, and the rank or value's column.
    - `"text"`: a sentence or two. An episode's first observation states all the rules.

    ## Rewards
    - `"weight"`: the hire's weight, at the hire.
    - `"deferred"`: the sum of those weights, at the end.
    - `"expected"`: the hire's expected weight, given its position and rank so far.

    By value, a hire's weight is its value. Any vacancy is paid with the last step. An interview's
    cost is taken from the step that answers it. Rewards are discounted already, if the problem
    has a discount. With `minimize`, they are minus the amounts that are paid.

    ## Episode End
    It terminates when no quota or no candidate is left, and never truncates.

    ## Arguments
    `problem` (a `Problem`, or a dict of its arguments), or those arguments themselves;
    `observation`; `max_rank` (default K); `reward`; `skip` (pass ranks past `max_rank` without
    asking); `info` ("fixed" for the same keys and shapes at every step); `grade` (the last info
    has `loss`, what the episode's decisions gave up); `render_mode`.
    `reset(options={"order": [...]})` plays those true ranks, in arrival order; by value, the
    option is `"values"`.
    """

    metadata = dict(rendering.METADATA)

    def __init__(
        self,
        problem: Problem | Mapping[str, Any] | None = None,
        *,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        self._batch = GameBatch(1, problem, **options)
        self.problem, self.secenv_options = self._batch.problem, self._batch.options
        self.render_mode = rendering.checked_mode(render_mode)
        self.observation_space = self._batch.observer.space
        self.action_space = gym.spaces.Discrete(2)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        super().reset(seed=seed)
        true_ranks = self._batch.given_episode(options or {})
        # Drawn whole, so that every policy meets the same episodes from the same seed.
        self._batch.set_next_episode(
            self._batch.game.deal(self.np_random) if true_ranks is None else true_ranks
        )
        self._batch.seed_refusals(self.np_random)
        return self._move(_MOVES[RESTART])

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        state = self._batch.state
        if state.over[0]:
            raise gym.error.ResetNeeded("no episode is under way; call reset() first")
        if isinstance(action, int | np.integer) and PASS <= action <= HIRE:
            observation, info = self._move(_MOVES[int(action)])
        else:
            observation, info = self._move(checked_actions(np.ravel(action), 1))
        return observation, state.rewards.item(), state.over.item(), False, info

    def render(self) -> Any:
        return rendering.render(self._batch, 0, self.render_mode)

    def _move(self, move: np.ndarray) -> tuple[np.ndarray, dict[str, Any]]:
        games = self._batch
        games.move(move)
        if self.render_mode == "human":
            self.render()
        return games.observe()[0], games.view_info(0) | games.outcome_info(0)
