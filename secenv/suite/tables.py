"""What the suite's tables say, cell by cell."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from secenv._support.grids import Grid, printable
from secenv.envs.catalogue import Task
from secenv.scoring.status import Status
from secenv.suite.records import LearnerResult, RunResult, seeds_are_alike, task_scores

_CSV_FIELDS = ("task", "seed", "status", "steps", "ratio", "score", "area", "stderr", "message")
_ALIKE = (
    "all its seeds gave the same figures at every checkpoint, so its interval means nothing; "
    "check that it learns, and that it takes its randomness from run.seed"
)


def score_text(score: float) -> str:
    """1.000 is kept for the optimum itself."""
    return ">0.999" if 0.9995 <= score < 1 - 1e-10 else f"{score:z.3f}"


def overall_grid(learners: Sequence[LearnerResult], title: list[str]) -> Grid:
    """A row a learner, best first."""
    rows = []
    for learner in sorted(learners, key=lambda learner: -learner.score):
        interval = "{:.3f} to {:.3f}".format(*learner.interval) if learner.interval else "-"
        if seeds_are_alike(learner.runs):
            interval += " !"
        score = _marked(score_text(learner.score), learner.runs)
        rows.append([printable(learner.name), score, interval, score_text(learner.area)])
    notes = ["Random hiring scores 0 and the optimum 1. The area is the mean over training."]
    if any(run.simulated for learner in learners for run in learner.runs):
        notes.append("+-: it has memory, so it is simulated; this is the standard error of that.")
    if lines := remarks(learners):
        notes += ["!: some run failed, and counts as 0, or has a warning.", *lines]
    return Grid(title, ["learner", "score", "95% interval", "area"], rows, range(1), notes)


def task_grid(learners: Sequence[LearnerResult]) -> Grid:
    """A row a task, and a column a learner: the mean score over seeds."""
    scores = [task_scores(learner.runs) for learner in learners]
    rows = []
    for task in scores[0]:
        runs = [[run for run in learner.runs if run.task == task] for learner in learners]
        cells = (_marked(score_text(s[task]), r) for s, r in zip(scores, runs, strict=True))
        rows.append([task, *cells])
    return Grid(
        [], ["task", *(printable(learner.name) for learner in learners)], rows, range(1), []
    )


def catalogue_grid(tasks: Sequence[Task]) -> Grid:
    """A row a task, and a note on what each skill tests."""
    rows = []
    for task in tasks:
        words = str(task.problem)
        if task.training_problem != task.problem:
            words += f", trained at n = {task.training_problem.candidates}"
        rows.append([task.name, words])
    skills = {task.skill: task.tests for task in tasks}
    notes = [f"{skill} tests {tests}." for skill, tests in skills.items()]
    notes.append("Each is a Gymnasium id, such as secenv/BudgetHard-v0, and works as a CONFIG.")
    return Grid([], ["task", "problem"], rows, range(2), notes)


def csv_rows(learners: Sequence[LearnerResult]) -> Iterator[list[Any]]:
    """The header, then a row for each run."""
    yield ["learner", *_CSV_FIELDS]
    for learner in learners:
        for run in learner.runs:
            yield [learner.name, *(getattr(run, field) for field in _CSV_FIELDS)]


def remarks(learners: Sequence[LearnerResult]) -> list[str]:
    """For each learner, a line for its failures, one for its warnings, and one if seeds agree."""
    lines = []
    for learner in learners:
        for status, label in ((Status.FAILED, "failed"), (Status.OK, "warning")):
            if runs := [run for run in learner.runs if run.message and run.status == status]:
                where = f"{runs[0].task}, seed {runs[0].seed}"
                if len(runs) > 1:
                    where += f", and {len(runs) - 1} more"
                lines.append(printable(f"{learner.name} ({label} on {where}): {runs[0].message}"))
        if seeds_are_alike(learner.runs):
            lines.append(printable(f"{learner.name} (warning): {_ALIKE}"))
    return lines


def _marked(text: str, runs: Sequence[RunResult]) -> str:
    if any(run.simulated for run in runs):
        text += f" +-{math.hypot(*(run.stderr or 0 for run in runs)) / len(runs):.3f}"
    return f"{text} !" if any(run.message for run in runs) else text
