"""Logging a model's exact ratio while it trains."""

import warnings
from typing import Any

import numpy as np
from stable_baselines3.common.callbacks import BaseCallback

from secenv._checks import require_int
from secenv.errors import InputError, SecenvWarning
from secenv.loading.models.tabulate import from_model
from secenv.problem import Problem
from secenv.theory.exact import Score, score


class ExactScoreCallback(BaseCallback):
    """Logs `secenv/exact_ratio` and `secenv/share` of the greedy policy, about `every` steps.

    It also notes the environment's options on the model, so that a saved file is scored as it
    was trained.

    Args:
        problem: What to score on; by default the problem of the training environment.

    Attributes:
        curve: (steps, `Score`), from before the first update to after the last.
    """

    def __init__(self, problem: Problem | None = None, every: int = 10_000) -> None:
        super().__init__()
        self.curve: list[tuple[int, Score]] = []
        self._problem, self._every = problem, require_int("every", every, 1)

    def _on_training_start(self) -> None:
        if hasattr(self.model.policy, "lstm_actor"):
            raise InputError("a recurrent model has no exact score; simulate it in a tournament")
        try:
            self._options = self.training_env.get_attr("secenv_options", 0)[0]
        except AttributeError:
            raise InputError(
                "ExactScoreCallback needs a model that trains on Secretary-v0"
            ) from None
        self._scored = self._problem or self.training_env.get_attr("problem", 0)[0]
        vars(self.model)["secenv_options"] = dict(self._options)

    def _on_rollout_start(self) -> None:
        if not self.curve or not 0 <= self.model.num_timesteps - self.curve[-1][0] < self._every:
            self._record()

    def _on_step(self) -> bool:
        return True

    def _on_training_end(self) -> None:
        self._record()
        self.logger.dump(self.model.num_timesteps)

    def _record(self) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SecenvWarning)  # we know whether it skips
            scored = score(self._scored, from_model(self._predict, self._scored, **self._options))
        self.curve.append((self.model.num_timesteps, scored))
        self.logger.record("secenv/exact_ratio", scored.ratio)
        self.logger.record("secenv/share", scored.share)

    def _predict(self, observations: Any) -> np.ndarray:
        if normaliser := self.model.get_vec_normalize_env():
            observations = normaliser.normalize_obs(observations)
        return self.model.predict(observations, deterministic=True)[0]
