"""All that a run of the suite found, and its saved form."""

import dataclasses
import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pydantic

from secenv._support import grids
from secenv._support.checks import unknown_name_message
from secenv.envs.catalogue import TASKS
from secenv.runs.earlier import entry_key, stored_fields
from secenv.runs.json_file import FileKind
from secenv.runs.results import Figures, RunResults
from secenv.scoring.status import Status
from secenv.suite import tables
from secenv.suite.records import LearnerResult, score_matrix, summarised

FULL_BUDGET = 1_000_000
OFFICIAL_SEEDS = 3


@dataclasses.dataclass(frozen=True, repr=False)
class SuiteResults(RunResults):
    """Each of `learners` on the same `tasks`, with seeds 0 to `seeds` - 1 and a budget of `steps`.

    It is `official` on all tasks, at the full budget, with three seeds or more. `results["ppo"]`
    is that learner's result.
    """

    file_kind = FileKind("suite", (1,), "secenv suite LEARNER")

    suite: str
    steps: int
    official: bool
    seeds: int
    tasks: tuple[str, ...]
    learners: Annotated[tuple[LearnerResult, ...], pydantic.Field(min_length=1)]
    plugin_faults: tuple[str, ...] = ()
    versions: dict[str, str] = dataclasses.field(default_factory=dict)
    fingerprint: str = ""

    def __getitem__(self, name: str) -> LearnerResult:
        for learner in self.learners:
            if learner.name == name:
                return learner
        raise KeyError(unknown_name_message("learner", name, [one.name for one in self.learners]))

    def matrix(self, name: str) -> np.ndarray:
        """A learner's scores, seeds x tasks, for rliable. Failures and negatives count as 0."""
        return score_matrix(self[name].runs)

    def main_grids(self) -> list[grids.Grid]:
        """The overall scores and those by task, beside the reference learners'."""
        tasks = "1 task" if len(self.tasks) == 1 else f"{len(self.tasks)} tasks"
        seeds = "1 seed" if self.seeds == 1 else f"{self.seeds} seeds"
        standing = "official" if self.official else "not official"
        title = [f"secenv suite {self.suite}, {standing}: {tasks}, {seeds}, {self.steps:,} steps"]
        if self.steps != FULL_BUDGET:
            title.append(f"the reference learners are shown only at {FULL_BUDGET:,} steps")
        learners = shown_learners(self)
        return [tables.overall_grid(learners, title), tables.task_grid(learners)]

    def has_failures(self) -> bool:
        return any(run.status == Status.FAILED for one in self.learners for run in one.runs)

    def figures(self) -> dict[tuple[object, str], Figures]:
        return {
            ((run.task, run.seed), entry_key(stored_fields(one))): Figures(one.name, run.curve)
            for one in self.learners
            for run in one.runs
            if run.status == Status.OK
        }

    def _csv_rows(self) -> Iterator[list[Any]]:
        return tables.csv_rows(self.learners)

    def _entrant_troubles(self) -> list[str]:
        return tables.remarks(self.learners)


@functools.cache
def reference() -> SuiteResults:
    """The official results of the built-in learners, which come with secenv.

    Returns:
        The results that come with secenv.

    Example:
        >>> secenv.suite.reference().matrix("ppo").shape
        (3, 24)
    """
    return SuiteResults.load(Path(__file__).with_name("reference-v0.json"))


def is_official(tasks: tuple[str, ...], steps: int, seeds: int) -> bool:
    return len(tasks) == len(TASKS) and steps == FULL_BUDGET and seeds >= OFFICIAL_SEEDS


def on_tasks(results: SuiteResults, tasks: tuple[str, ...]) -> SuiteResults:
    """The results as if only `tasks` had been run."""
    learners = []
    for learner in results.learners:
        maps = {task: picture for task, picture in learner.hire_maps.items() if task in tasks}
        runs = [run for run in learner.runs if run.task in tasks]
        learners.append(summarised(runs, **stored_fields(learner), hire_maps=maps))
    official = is_official(tasks, results.steps, results.seeds)
    return dataclasses.replace(results, tasks=tasks, official=official, learners=tuple(learners))


def shown_learners(results: SuiteResults) -> list[LearnerResult]:
    """Its own, then the reference learners on the same tasks, if the budget is the same."""
    if (results.suite, results.steps) != (reference().suite, reference().steps):
        return list(results.learners)
    others = [
        dataclasses.replace(learner, name=f"{learner.name} (reference)", hire_maps={})
        for learner in on_tasks(reference(), results.tasks).learners
        if all((learner.name, learner.runs) != (own.name, own.runs) for own in results.learners)
    ]
    return [*results.learners, *others]
