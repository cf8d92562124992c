"""The graded benchmark: frozen tasks, a fixed budget, and one score for a learner."""

from secenv.envs.catalogue import TASKS, Task
from secenv.suite.learning import Run
from secenv.suite.results import SuiteResults, reference
from secenv.suite.running import run


def tasks() -> list[Task]:
    """The suite's tasks.

    Returns:
        Each with its `name`, `id`, `skill`, `level` and `problem`.

    Example:
        >>> secenv.suite.tasks()[0].id
        'secenv/PaperEasy-v0'
    """
    return list(TASKS)


__all__ = ["Run", "SuiteResults", "Task", "reference", "run", "tasks"]
