"""The graded benchmark: frozen tasks, a fixed budget, and one score for a learner."""

from secenv.suite.comparing import Comparison
from secenv.suite.learning import Run
from secenv.suite.results import SuiteResults, reference
from secenv.suite.running import run
from secenv.suite.task import Task, chosen_tasks


def tasks(suite: str | None = None) -> list[Task]:
    """The suite's tasks.

    Args:
        suite: Its version, "v1" or "v0". Without one it is "v0".

    Returns:
        Each with its `name`, `id`, `skill`, `level`, `problem` and `floor`.

    Raises:
        InputError: If there is no such version.

    Example:
        >>> secenv.suite.tasks(suite="v1")[0].id
        'secenv/PaperEasy-v1'
    """
    return chosen_tasks(None, suite)


__all__ = ["Comparison", "Run", "SuiteResults", "Task", "reference", "run", "tasks"]
