"""The files that are derived from the suite's results: tables, matrices, figures and the page."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from secenv._support.grids import to_csv
from secenv.envs.catalogue import SKILLS
from secenv.plugins.registry import Kind
from secenv.policies.table import table_file
from secenv.report import legend, suite_plots
from secenv.report.map_plot import draw_hire_map
from secenv.report.views import Drawing, report_files, slug
from secenv.scoring.maps import HireMap
from secenv.suite.editions import EDITIONS
from secenv.suite.packed_table import unpack
from secenv.suite.records import skill_scores
from secenv.suite.results import SuiteResults, shown_learners
from secenv.suite.tables import score_text, skill_grid
from secenv.suite.task import Task, tasks_of


class _Loss(NamedTuple):
    """Where a learner's policy of seed 0 loses on one task, and the name of that `figure`."""

    learner: str
    task: Task
    score: str
    picture: HireMap
    figure: str


def suite_view_files(results: SuiteResults) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, one at a time."""
    learners, suite, tasks = shown_learners(results), results.suite, tasks_of(results.suite)
    drawings: dict[str, Drawing] = {
        "scores": functools.partial(suite_plots.overall, learners, suite),
        "skills": functools.partial(suite_plots.heat_map, learners, suite),
        "curves": functools.partial(suite_plots.learning_curves, learners, suite, results.steps),
    }
    if suite_plots.has_radar(learners, suite):
        drawings["radar"] = functools.partial(suite_plots.radar, learners, suite)
    losses = []
    for k, learner in enumerate(results.learners, 1):
        stem = f"{k}-{slug(learner.name)}"
        rows = [results.tasks, *results.matrix(learner.name).tolist()]
        yield f"matrix-{stem}.csv", to_csv(rows).encode()
        for run in learner.runs:
            if run.packed_table:
                table = unpack(run.packed_table, tasks[run.task].problem)
                yield f"tables/{stem}-{run.task}-{run.seed}.npz", table_file(table)
        for task, picture in learner.hire_maps.items():
            name = f"map-{stem}-{slug(task)}"
            drawings[name] = functools.partial(draw_hire_map, picture, task)
            score = score_text(next(run for run in learner.runs if run.task == task).score or 0)
            losses.append(_Loss(learner.name, tasks[task], score, picture, name))
    yield from report_files(
        results,
        drawings,
        "suite.html.jinja",
        edition=EDITIONS[suite],
        losses=losses,
        skills={name: SKILLS[suite][name] for name in skill_scores(learners[0].runs, suite)},
        skill_grid=skill_grid(learners, suite),
        has_radar="radar" in drawings,
        built_ins=legend.built_ins(learners, Kind.LEARNER),
    )
