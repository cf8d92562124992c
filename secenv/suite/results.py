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
from secenv.errors import InputError
from secenv.policies import Table
from secenv.runs.earlier import entry_key, stored_fields
from secenv.runs.json_file import FileKind
from secenv.runs.results import Figures, RunResults
from secenv.scoring.status import Status
from secenv.suite import tables
from secenv.suite.classic_rule import classic_rule
from secenv.suite.comparing import Comparison, compare
from secenv.suite.editions import EDITIONS
from secenv.suite.packed_table import unpack
from secenv.suite.records import LearnerResult, score_matrix, summarised
from secenv.suite.task import Task, chosen_suite, chosen_tasks, tasks_of


@dataclasses.dataclass(frozen=True, repr=False)
class SuiteResults(RunResults):
    """Each of `learners` on the same `tasks`, with seeds 0 to `seeds` - 1 and a budget of `steps`.

    It is `official` on all tasks, at the full budget, with five seeds or more (in v0, three).
    `results["ppo"]` is that learner's result.
    """

    file_kind = FileKind("suite", (1, 2), "secenv suite LEARNER")

    suite: str
    steps: int
    official: bool
    seeds: int
    tasks: tuple[str, ...]
    learners: Annotated[tuple[LearnerResult, ...], pydantic.Field(min_length=1)]
    plugin_faults: tuple[str, ...] = ()
    versions: dict[str, str] = dataclasses.field(default_factory=dict)
    fingerprint: str = ""

    def __post_init__(self) -> None:
        if not set(self.tasks) <= tasks_of(self.suite).keys():
            raise ValueError(f"this secenv does not know these tasks of suite {self.suite}")

    def __getitem__(self, name: str) -> LearnerResult:
        for learner in self.learners:
            if learner.name == name:
                return learner
        raise KeyError(unknown_name_message("learner", name, [one.name for one in self.learners]))

    def matrix(self, name: str) -> np.ndarray:
        """A learner's scores, seeds x tasks, for rliable. Failures and negatives count as 0."""
        return score_matrix(self[name].runs)

    def compare(self, first: str, second: str) -> Comparison:
        """Whether one learner is better than another.

        Args:
            first, second: Names as the tables show them, such as "ppo (reference)".

        Returns:
            The difference, its interval, and the chance that the first wins.

        Raises:
            KeyError: If there is no such learner.

        Example:
            >>> secenv.suite.reference(suite="v1").compare("ppo", "q-learning").difference > 0
            True
        """
        own = dataclasses.replace(self, learners=tuple(shown_learners(self)))
        return compare(own[first], own[second])

    def table(self, name: str, task: str | Task, seed: int = 0) -> Table:
        """The final policy of one run, for `explain` or a tournament.

        Args:
            name: The learner's.
            task: Such as "BudgetHard".
            seed: The run's.

        Returns:
            Its chance of hiring in every state.

        Raises:
            InputError: If the run has none: it failed, its policy has memory, or it is of v0.

        Example:
            >>> table = secenv.suite.reference(suite="v1").table("ppo", "PaperMedium")
            >>> secenv.explain(table.problem, table).gap > 0
            True
        """
        chosen, *others = chosen_tasks(task, self.suite)
        if others:
            raise InputError(f"{task} is more than one task; name one, such as {chosen.name}")
        for run in self[name].runs:
            if (run.task, run.seed) == (chosen.name, seed) and run.packed_table:
                return unpack(run.packed_table, chosen.problem)
        raise InputError(
            f"{name} has no table for {chosen.name} with seed {seed}; there is one for each run "
            "of suite v1 that finished with a policy without memory"
        )

    def main_grids(self) -> list[grids.Grid]:
        """The overall scores and those by task, beside the reference learners'; then the pairs."""
        edition, learners = EDITIONS[self.suite], shown_learners(self)
        tasks = "1 task" if len(self.tasks) == 1 else f"{len(self.tasks)} tasks"
        seeds = "1 seed" if self.seeds == 1 else f"{self.seeds} seeds"
        standing = "official" if self.official else "not official"
        title = [f"secenv suite {self.suite}, {standing}: {tasks}, {seeds}, {self.steps:,} steps"]
        if self.steps != edition.steps:
            title.append(f"the reference learners are shown only at {edition.steps:,} steps")
        elif self.seeds != edition.seeds:
            title.append(f"the reference learners have {edition.seeds} seeds")
        pairs = tables.pair_grid(self.learners, learners[len(self.learners) :])
        return [
            tables.overall_grid(learners, title, edition),
            tables.task_grid(learners, tables.weakest_skills(self.learners, self.suite)),
            *([pairs] if pairs.rows else []),
        ]

    def _format(self) -> int:
        return EDITIONS[self.suite].file_format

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


def reference(suite: str | None = None) -> SuiteResults:
    """The official results of the built-in learners.

    Args:
        suite: Its version, "v1" or "v0". Without one it is "v0".

    Returns:
        The results that come with secenv.

    Raises:
        InputError: If there is no such version.

    Example:
        >>> secenv.suite.reference(suite="v1").matrix("ppo").shape
        (5, 21)
    """
    return _shipped(chosen_suite(suite))


@functools.cache
def _shipped(suite: str) -> SuiteResults:
    return SuiteResults.load(Path(__file__).with_name(f"reference-{suite}.json"))


def is_official(suite: str, tasks: tuple[str, ...], steps: int, seeds: int) -> bool:
    edition = EDITIONS[suite]
    return len(tasks) == len(tasks_of(suite)) and steps == edition.steps and seeds >= edition.seeds


def on_tasks(results: SuiteResults, tasks: tuple[str, ...]) -> SuiteResults:
    """The results as if only `tasks` had been run."""
    learners = []
    for learner in results.learners:
        maps = {task: picture for task, picture in learner.hire_maps.items() if task in tasks}
        runs = [run for run in learner.runs if run.task in tasks]
        learners.append(summarised(runs, results.suite, **stored_fields(learner), hire_maps=maps))
    official = is_official(results.suite, tasks, results.steps, results.seeds)
    return dataclasses.replace(results, tasks=tasks, official=official, learners=tuple(learners))


def shown_learners(results: SuiteResults) -> list[LearnerResult]:
    """Its own, the reference learners if the budget is the same, and in v0 the 37% rule."""
    edition, shown = EDITIONS[results.suite], list(results.learners)
    if results.steps == edition.steps:
        shown += [
            dataclasses.replace(learner, name=f"{learner.name} (reference)", hire_maps={})
            for learner in on_tasks(reference(results.suite), results.tasks).learners
            if all((learner.name, learner.runs) != (own.name, own.runs) for own in results.learners)
        ]
    if edition.shows_classic_rule:
        shown.append(classic_rule(chosen_tasks(results.tasks, results.suite)))
    return shown
