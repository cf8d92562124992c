"""Tools for Stable-Baselines3. They need the `[rl]` extra."""

from secenv._support.checks import import_extra

import_extra("stable_baselines3", "rl")

from secenv.envs.sb3 import SecretaryVecEnv  # noqa: E402
from secenv.learn.callback import ExactScoreCallback  # noqa: E402
from secenv.learn.recipe import train  # noqa: E402

__all__ = ["ExactScoreCallback", "SecretaryVecEnv", "train"]
