"""The game as Gymnasium and PettingZoo environments."""

from typing import Any

from secenv.problem import Problem


def aec_env(problem: Problem | None = None, **options: Any) -> Any:
    """A PettingZoo AEC environment with an agent a queue. It takes `Secretary-v0`'s arguments."""
    from secenv.envs.aec import make

    return make(problem, **options)
