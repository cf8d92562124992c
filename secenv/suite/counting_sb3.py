"""Stable-Baselines3's kind of environment, with its steps counted. It needs the `[rl]` extra."""

from typing import Any

from secenv.envs.sb3 import SecretaryVecEnv
from secenv.problem import Problem
from secenv.suite.counting import Counter


class CountedVecEnv(SecretaryVecEnv):
    def __init__(self, num_envs: int, problem: Problem, counter: Counter, **options: Any) -> None:
        super().__init__(num_envs, problem, **options)
        self._counter = counter

    def step_wait(self) -> Any:
        self._counter.count(self._batch, self._moves)
        return super().step_wait()
