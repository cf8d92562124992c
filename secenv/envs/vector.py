"""The native vector environment behind `gym.make_vec`."""

from collections.abc import Mapping
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from secenv._checks import require_choice
from secenv.envs import rendering
from secenv.envs.games import Games, checked_actions
from secenv.envs.observation import view_arrays
from secenv.envs.state import RESTART, WAIT
from secenv.errors import InputError
from secenv.problem import Problem


class SecretaryVectorEnv(VectorEnv):
    """`num_envs` copies of `SecretaryEnv`, stepped in compiled code.

    It takes that environment's arguments, and `autoreset_mode`. The `order` option of `reset` is
    one order for all, or a row each. `info["global_ranks"]` is an array padded with zeros.
    """

    metadata = {**rendering.METADATA, "autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int = 1,
        problem: Problem | Mapping[str, Any] | None = None,
        *,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        if not isinstance(autoreset_mode, AutoresetMode):
            require_choice("autoreset_mode", autoreset_mode, [mode.value for mode in AutoresetMode])
        self.autoreset_mode = AutoresetMode(autoreset_mode)
        self.metadata = {**self.metadata, "autoreset_mode": self.autoreset_mode}
        self._games = Games(num_envs, problem, **options)
        self._started = False
        self.num_envs = num_envs
        self.problem = self._games.problem
        self.render_mode = rendering.checked_mode(render_mode)
        self.single_observation_space = self._games.observer.space
        self.single_action_space = gym.spaces.Discrete(2)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(
        self, *, seed: int | list[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        games, count, options = self._games, self.num_envs, options or {}
        mask = np.asarray(options.get("reset_mask", np.ones(count, np.bool_)))
        if mask.shape != (count,) or mask.dtype != np.bool_:
            raise InputError(f"reset_mask must be a bool array of shape ({count},)")
        if not (self._started or mask.all()):
            raise gym.error.ResetNeeded("call reset() without a reset_mask first")
        cards = games.given_cards(options, count)
        self._seed(seed, mask)
        if cards is not None:
            games.set_next_cards(np.broadcast_to(cards, (count, cards.shape[-1]))[mask], mask)
        games.move(np.where(mask, RESTART, WAIT))
        self._started = True
        info = self._ending_info(np.zeros(count, np.bool_)) | self._view_info(mask)
        return self._observe(), info

    def step(
        self, actions: Any
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        games, state, mode = self._games, self._games.state, self.autoreset_mode
        if not self._started:
            raise gym.error.ResetNeeded("call reset() before step()")
        if mode is AutoresetMode.DISABLED and state.over.any():
            raise gym.error.ResetNeeded('call reset(options={"reset_mask": terminations}) first')
        moves = checked_actions(actions, self.num_envs)
        moves[state.over] = RESTART
        games.move(moves)
        rewards, over = state.rewards.copy(), state.over.copy()
        info = self._ending_info(over)
        if mode is AutoresetMode.SAME_STEP and over.any():
            games.move(np.where(over, RESTART, WAIT))
        info |= self._view_info()
        return self._observe(), rewards, over, np.zeros(len(over), np.bool_), info

    def render(self) -> Any:
        frames = [rendering.render(self._games, e, self.render_mode) for e in range(self.num_envs)]
        return tuple(frames) if self.render_mode in ("ansi", "rgb_array") else None

    def _seed(self, seed: int | list[int | None] | None, mask: np.ndarray) -> None:
        seeds = None if seed is None or np.isscalar(seed) else list(seed)  # type: ignore[arg-type]
        if seeds is not None and len(seeds) != self.num_envs:
            raise InputError(f"give one seed, or a list of {self.num_envs}, not of {len(seeds)}")
        if seeds is None and seed is not None:
            super().reset(seed=int(seed))  # type: ignore[arg-type]
            self._games.seed(self.np_random, mask)
        elif not self._started:
            self._games.seed(self.np_random)
        for e, own in enumerate(seeds or ()):
            if own is not None and mask[e]:
                self._games.seed(np.random.default_rng(own), e)

    def _observe(self) -> np.ndarray:
        if self.render_mode == "human":
            self.render()
        return self._games.observe()

    def _view_info(self, mask: np.ndarray | None = None) -> dict[str, Any]:
        arrays = view_arrays(self._games.observer, self._games.state.views)
        if mask is None:
            return _masked(np.ones(self.num_envs, np.bool_), **arrays)
        return _masked(mask, **{name: np.where(mask, array, 0) for name, array in arrays.items()})

    def _ending_info(self, over: np.ndarray) -> dict[str, Any]:
        """What the games that are `over` add. With fixed infos, the keys are always there."""
        games, state = self._games, self._games.state
        ended = over.nonzero()[0]
        if not (len(ended) or games.fixed_info):
            return {}
        shown = games.hires_shown(state.hired_cards.take(ended, axis=0))
        ratio, hires = np.zeros(len(over)), np.zeros(state.hired_cards.shape, shown.dtype)
        ratio[ended] = state.earned[ended] / self.problem.perfect
        hires[ended] = shown
        info = _masked(over, ratio=ratio, **{games.hires_key: hires})
        if self.autoreset_mode is not AutoresetMode.SAME_STEP:
            return info
        if games.fixed_info:
            last = games.observe()
            last[~over] = 0
        else:
            last = np.full(self.num_envs, None)
            last[over] = np.fromiter(games.observe()[over], object)
        return _masked(over, final_obs=last, final_info=info | self._view_info(over))


def _masked(mask: np.ndarray, **values: Any) -> dict[str, Any]:
    """Gymnasium's form of a vector info: each key has a twin that says which envs have it."""
    return values | {f"_{key}": mask.copy() for key in values}
