"""The way to the PettingZoo environment, which can be imported without PettingZoo."""

from collections.abc import Mapping
from typing import Any

from secenv._support.checks import import_extra
from secenv.problem import Problem


def aec_env(problem: Problem | Mapping[str, Any] | None = None, **options: Any) -> Any:
    """A PettingZoo AEC environment with an agent a queue.

    Args:
        problem, options: As for `Secretary-v0`.

    Returns:
        The environment. Its agents are `queue_1`, `queue_2` and so on.

    Raises:
        InputError: If an argument is wrong, or PettingZoo is not installed.

    Example:
        >>> secenv.aec_env(secenv.Problem(10, queues=2)).possible_agents
        ['queue_1', 'queue_2']
    """
    import_extra("pettingzoo", "multiagent")
    from pettingzoo.utils import OrderEnforcingWrapper

    from secenv.envs.aec import SecretaryAEC

    return OrderEnforcingWrapper(SecretaryAEC(problem, **options))
