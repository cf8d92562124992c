"""All that a run of the suite found, and its saved form."""

import dataclasses
import functools
import os
from pathlib import Path
from typing import Annotated

import numpy as np
import pydantic

from secenv._support import grids
from secenv._support.checks import unknown_name_message
from secenv.envs.catalogue import TASKS
from secenv.runs.earlier import stored_fields
from secenv.runs.json_file import load_json_file, results_file, to_json_text
from secenv.suite import tables
from secenv.suite.records import LearnerResult, score_matrix, summarised

FORMAT = 1
FULL_BUDGET = 1_000_000
OFFICIAL_SEEDS = 3


@dataclasses.dataclass(frozen=True, repr=False)
class SuiteResults:
    """Each of `learners` on the same `tasks`, with seeds 0 to `seeds` - 1 and a budget of `steps`.

    It is `official` on all tasks, at the full budget, with three seeds or more. `results["ppo"]`
    is that learner's result.
    """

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

    def to_json(self) -> str:
        """The text of `results.json`."""
        return to_json_text(FORMAT, self)

    def to_csv(self) -> str:
        """A row for each run."""
        return grids.to_csv(tables.csv_rows(self.learners))

    def to_markdown(self) -> str:
        """The overall scores and those by task, beside the reference learners'."""
        return "\n".join(grids.to_markdown(grid).lstrip() for grid in suite_grids(self))

    def to_latex(self) -> str:
        """Those two tables, which need the booktabs package."""
        return "\n".join(map(grids.to_latex, suite_grids(self)))

    def _repr_html_(self) -> str:
        return "".join(map(grids.to_html, suite_grids(self)))

    def __repr__(self) -> str:
        return "\n\n".join(map(grids.to_text, suite_grids(self)))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "SuiteResults":
        """Read `results.json`, or the folder that holds it."""
        return load_json_file(results_file(path), cls, [FORMAT], "secenv suite LEARNER")


@functools.cache
def reference() -> SuiteResults:
    """The official results of the built-in learners, which come with secenv."""
    return SuiteResults.load(Path(__file__).with_name("reference.json"))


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


def trouble_lines(results: SuiteResults) -> list[str]:
    """A line for each plugin that is broken, and for each learner's failures and warnings."""
    return [*results.plugin_faults, *tables.remarks(results.learners)]


def suite_grids(results: SuiteResults) -> list[grids.Grid]:
    """The overall scores, and those by task."""
    tasks = "1 task" if len(results.tasks) == 1 else f"{len(results.tasks)} tasks"
    seeds = "1 seed" if results.seeds == 1 else f"{results.seeds} seeds"
    standing = "official" if results.official else "not official"
    title = [f"secenv suite {results.suite}, {standing}: {tasks}, {seeds}, {results.steps:,} steps"]
    if results.steps != FULL_BUDGET:
        title.append(f"the reference learners are shown only at {FULL_BUDGET:,} steps")
    learners = shown_learners(results)
    return [tables.overall_grid(learners, title), tables.task_grid(learners)]
