"""The way to the PettingZoo environment, which can be imported without PettingZoo."""

from collections.abc import Mapping
from typing import Any

from secenv._support.checks import import_extra
from secenv.problem import Problem


def aec_env(problem: Problem | Mapping[str, Any] | None = None, **options: Any) -> Any:
    """A PettingZoo AEC environment with an agent a queue. It takes `Secretary-v0`'s arguments."""
    import_extra("pettingzoo", "multiagent")
    from pettingzoo.utils import OrderEnforcingWrapper

    from secenv.envs.aec import SecretaryAEC

    return OrderEnforcingWrapper(SecretaryAEC(problem, **options))
