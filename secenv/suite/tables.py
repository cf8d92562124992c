"""What the suite's tables say, cell by cell."""

import itertools
import math
import statistics
from collections.abc import Iterator, Sequence
from typing import Any

from secenv._support.grids import Grid, printable
from secenv.envs.catalogue import SKILLS
from secenv.scoring.status import Status
from secenv.scoring.wording import EQUAL
from secenv.suite.comparing import compare
from secenv.suite.editions import Edition
from secenv.suite.records import (
    LearnerResult,
    RunResult,
    seeds_are_alike,
    skill_scores,
    task_scores,
)
from secenv.suite.simulating import counts_as_zero
from secenv.suite.task import Task, tasks_of

_CSV_FIELDS = ("task", "seed", "status", "steps", "ratio", "score", "area", "stderr", "message")
_LOW, _FAR_BELOW = 0.5, -1
_ALIKE = (
    "all its seeds gave the same figures at every checkpoint, so its interval means nothing; "
    "check that it learns, and that it takes its randomness from run.seed"
)


def score_text(score: float) -> str:
    """1.000 is kept for the optimum itself."""
    return ">0.999" if 0.9995 <= score < 1 - 1e-10 else f"{score:z.3f}"


def overall_grid(learners: Sequence[LearnerResult], title: list[str], edition: Edition) -> Grid:
    """A row a learner, best first."""
    rows = []
    for learner in sorted(learners, key=lambda learner: -learner.score):
        interval = "{:.3f} to {:.3f}".format(*learner.interval) if learner.interval else "-"
        if seeds_are_alike(learner.runs):
            interval += " !"
        score = _marked(score_text(learner.score), learner.runs)
        rows.append([printable(learner.name), score, interval, score_text(learner.area)])
    zero = edition.floor_words.capitalize()
    notes = [
        f"{zero} scores 0 and the optimum 1. A score below 0 counts as 0. "
        "The area is the mean over training."
    ]
    notes += [edition.caveat] if edition.caveat else []
    if any(run.simulated for learner in learners for run in learner.runs):
        notes.append("+-: it has memory, so it is simulated; this is the standard error of that.")
    if lines := remarks(learners):
        notes += ["!: some run failed, and counts as 0, or has a warning.", *lines]
    return Grid(title, ["learner", "score", "95% interval", "area"], rows, range(1), notes)


def task_grid(learners: Sequence[LearnerResult], notes: list[str]) -> Grid:
    """A row a task, and a column a learner: the mean score over seeds."""
    scores = [task_scores(learner.runs) for learner in learners]
    rows = []
    for task in scores[0]:
        runs = [[run for run in learner.runs if run.task == task] for learner in learners]
        cells = (_marked(score_text(s[task]), r) for s, r in zip(scores, runs, strict=True))
        rows.append([task, *cells])
    return Grid(
        [], ["task", *(printable(learner.name) for learner in learners)], rows, range(1), notes
    )


def skill_grid(learners: Sequence[LearnerResult], suite: str) -> Grid:
    """A row a skill, and a column a learner: the mean score over seeds and levels."""
    scores = [skill_scores(learner.runs, suite) for learner in learners]
    rows = [[skill, *(score_text(own[skill]) for own in scores)] for skill in scores[0]]
    header = ["skill", *(printable(learner.name) for learner in learners)]
    return Grid([], header, rows, range(1), [])


def pair_grid(own: Sequence[LearnerResult], others: Sequence[LearnerResult]) -> Grid:
    """A row for each two learners that took steps, unless both are among the `others`."""
    rows = []
    pairs = [*itertools.combinations(own, 2), *itertools.product(own, filter(_took_steps, others))]
    ranked = (sorted(pair, key=lambda learner: -learner.score) for pair in pairs)
    for better, worse in sorted(ranked, key=lambda pair: (-pair[0].score, -pair[1].score)):
        found = compare(better, worse)
        interval = "{:+z.3f} to {:+z.3f}".format(*found.interval) if found.interval else "-"
        is_clear = found.interval and found.interval[0] > EQUAL
        lead = f"{'' if is_clear else '? '}{found.difference:+z.3f}"
        names = printable(better.name), printable(worse.name)
        rows.append([*names, lead, interval, f"{found.chance:.2f}"])
    notes = ["chance: that one of its runs beats one of the other's, on a random task."]
    if any(row[2].startswith("?") for row in rows):
        notes.append("?: too close to call with these seeds.")
    return Grid([], ["learner", "against", "lead", "95% interval", "chance"], rows, range(2), notes)


def weakest_skills(learners: Sequence[LearnerResult], suite: str) -> list[str]:
    """For each learner, what its lowest score means, if that is low and the suite can tell."""
    finished = (one for one in learners if all(run.status == Status.OK for run in one.runs))
    return [line for learner in finished if (line := _weakest_skill(learner, suite))]


def _weakest_skill(learner: LearnerResult, suite: str) -> str | None:
    scores, tasks = skill_scores(learner.runs, suite), tasks_of(suite)
    unclipped = {
        skill: statistics.fmean(r.score or 0 for r in learner.runs if tasks[r.task].skill == skill)
        for skill in scores
    }
    skill = min(scores, key=lambda skill: (scores[skill], unclipped[skill]))
    if scores[skill] >= _LOW or not (meaning := SKILLS[suite][skill].low_score):
        return None
    if unclipped[skill] < _FAR_BELOW:
        meaning = f"Its score there is {unclipped[skill]:.2f}, far below the fixed rules. {meaning}"
    return f"{printable(learner.name)} is weakest at {skill}. {meaning}"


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
    notes.append(f"Each has a Gymnasium id, such as {tasks[-1].id}, which also works as a CONFIG.")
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


def _took_steps(learner: LearnerResult) -> bool:
    return any(run.steps for run in learner.runs)


def _marked(text: str, runs: Sequence[RunResult]) -> str:
    if any(run.simulated for run in runs):
        counted = (run for run in runs if not counts_as_zero(run.score or 0, run.stderr or 0))
        text += f" +-{math.hypot(*(run.stderr or 0 for run in counted)) / len(runs):.3f}"
    return f"{text} !" if any(run.message for run in runs) else text
