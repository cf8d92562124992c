"""A learner's runs, and the averages of their scores."""

import collections
import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from secenv._support.optional import optional
from secenv.scoring.maps import HireMap
from secenv.scoring.status import Status
from secenv.suite.editions import EDITIONS
from secenv.suite.task import tasks_of


@dataclasses.dataclass(frozen=True)
class RunResult:
    """One task with one seed. A score is 0 for its floor and 1 for the optimum.

    Attributes:
        steps: How many it took.
        ratio, score: Of the final policy; None if the run failed. A score may be below 0.
        area: The mean of `curve`, in which a score below 0 counts as 0.
        curve: The score after each twentieth of the budget.
        message: Why it failed, or a warning.
        simulated: Whether its policy has memory, so that its scores are not exact.
        stderr, curve_stderr: If so, the standard errors of `score` and of `curve`.
        mean, gap_method: If so, the plain mean of its final ratios, and how `ratio` was estimated,
            as in a tournament's `Result`.
        packed_table: If not, and from v1 on, its final policy. `SuiteResults.table` unpacks it.
    """

    task: str
    seed: int
    status: Status
    steps: int
    ratio: float | None = None
    score: float | None = None
    area: float | None = None
    curve: tuple[float, ...] = ()
    message: str | None = None
    simulated: bool = False
    stderr: float | None = None
    curve_stderr: tuple[float, ...] | None = None
    mean: float | None = optional()
    gap_method: str | None = optional()
    packed_table: str | None = optional()


@dataclasses.dataclass(frozen=True)
class LearnerResult:
    """One learner on all of a suite run's tasks and seeds.

    Attributes:
        score, area: Means over its runs, in which a failed run, or a score below 0, counts as 0.
        interval: The 95% interval of `score`. With one seed there is none.
        use, options, origin, files: How it was named and what it is made from, as for a strategy.
        hire_maps: For the worst task of each skill (in v0, its three worst),
            where the policy of seed 0 loses.
    """

    name: str
    score: float
    interval: tuple[float, float] | None
    area: float
    runs: tuple[RunResult, ...]
    use: str = ""
    options: dict[str, Any] = dataclasses.field(default_factory=dict)
    origin: str | None = None
    files: tuple[tuple[str, str], ...] = ()
    hire_maps: dict[str, HireMap] = dataclasses.field(default_factory=dict, repr=False)


def summarised(runs: Sequence[RunResult], suite: str, **identity: Any) -> LearnerResult:
    """`identity` holds the other fields of the result."""
    scores = score_matrix(runs)
    area = float(np.mean([run.area or 0 for run in runs]))
    interval = EDITIONS[suite].interval(scores) if len(scores) > 1 else None
    return LearnerResult(
        score=float(scores.mean()), interval=interval, area=area, runs=tuple(runs), **identity
    )


def score_matrix(runs: Sequence[RunResult]) -> np.ndarray:
    """Seeds x tasks, as they are averaged. `runs` go task by task, and seed by seed within."""
    tasks = len({run.task for run in runs})
    return np.array([max(run.score or 0.0, 0.0) for run in runs]).reshape(tasks, -1).T


def task_scores(runs: Sequence[RunResult]) -> dict[str, float]:
    """The mean over seeds, by task."""
    names = dict.fromkeys(run.task for run in runs)
    return dict(zip(names, score_matrix(runs).mean(axis=0).tolist(), strict=True))


def skill_scores(runs: Sequence[RunResult], suite: str) -> dict[str, float]:
    """The mean over seeds and levels, by skill."""
    tasks, levels = tasks_of(suite), collections.defaultdict(list)
    for name, score in task_scores(runs).items():
        levels[tasks[name].skill].append(score)
    return {skill: float(np.mean(scores)) for skill, scores in levels.items()}


def seeds_are_alike(runs: Sequence[RunResult]) -> bool:
    """Whether on each task all seeds that finished gave one curve, as if they were one run.

    Equal final scores are not enough, since different runs can end at the same policy.
    """
    finished = [run for run in runs if run.status == Status.OK]
    tasks = {run.task for run in finished}
    return len(finished) > len(tasks) == len({(run.task, run.curve) for run in finished})
