"""The 37% rule, scored as a learner that takes no step."""

import functools

from secenv.plugins.registry import built_in_plugin
from secenv.scoring.exact import evaluate
from secenv.scoring.status import Status
from secenv.suite.learning import CHECKPOINTS
from secenv.suite.records import LearnerResult, RunResult, summarised
from secenv.suite.task import Task, score_of


def classic_rule(tasks: list[Task]) -> LearnerResult:
    return summarised(list(map(_run, tasks)), tasks[0].suite, name="37% rule")


@functools.cache
def _run(task: Task) -> RunResult:
    ratio = evaluate(task.problem, built_in_plugin().CLASSIC_RULE).ratio
    score = score_of(task, ratio)
    return RunResult(
        task.name, 0, Status.OK, 0, ratio, score, max(score, 0), (score,) * CHECKPOINTS
    )
