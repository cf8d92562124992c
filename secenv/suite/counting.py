"""Environments whose steps count against a budget."""

import mmap
import os
from collections.abc import Callable
from typing import Any, NoReturn, Self

import gymnasium as gym

from secenv.envs.batch import GameBatch
from secenv.errors import InputError

MOVED = (
    "an environment of the run was moved to another process, where its steps would not count; "
    "for many at once, use run.make(num_envs) or run.make_sb3(num_envs)"
)


class Counter:
    """Calls `before_step` with each step's games and actions. It stays in this process."""

    def __init__(self, before_step: Callable[[GameBatch, Any], None]) -> None:
        self._before_step = before_step
        self._process = os.getpid()
        self._moved = mmap.mmap(-1, 1)  # shared with a fork, whose own error we would never see

    @property
    def was_moved(self) -> bool:
        """Whether a forked process has tried to use it."""
        return bool(self._moved[0])

    def count(self, games: GameBatch, actions: Any) -> None:
        self.require_this_process()
        self._before_step(games, actions)

    def require_this_process(self) -> None:
        if os.getpid() != self._process:
            self._moved[0] = 1
            raise InputError(MOVED)

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # a copy of an environment draws on the same budget

    def __reduce__(self) -> NoReturn:
        raise InputError(MOVED)


class CountedEnv(gym.Wrapper[Any, Any, Any, Any]):
    """Tells the counter of each step before it is taken."""

    def __init__(self, env: gym.Env[Any, Any], counter: Counter) -> None:
        super().__init__(env)
        self._counter, self._batch = counter, vars(env.unwrapped)["_batch"]

    def step(self, action: Any) -> Any:
        self._counter.count(self._batch, action)
        return self.env.step(action)


class CountedVectorEnv(gym.vector.VectorWrapper):
    """Tells the counter of each step before it is taken."""

    def __init__(self, env: gym.vector.VectorEnv, counter: Counter) -> None:
        super().__init__(env)
        self._counter, self._batch = counter, vars(env.unwrapped)["_batch"]

    @property
    def autoreset_mode(self) -> gym.vector.AutoresetMode:
        """TorchRL reads it here, and not from the metadata."""
        return self.metadata["autoreset_mode"]

    def step(self, actions: Any) -> Any:
        self._counter.count(self._batch, actions)
        return self.env.step(actions)
