"""The files that are derived from the suite's results: tables, matrices, figures and the page."""

import functools
from collections.abc import Iterator

from secenv._support.grids import to_csv
from secenv.plugins.registry import Kind
from secenv.report import legend, suite_plots
from secenv.report.map_plot import draw_hire_map
from secenv.report.views import Drawing, report_files, slug
from secenv.suite.results import SuiteResults, shown_learners
from secenv.suite.tables import score_text


def suite_view_files(results: SuiteResults) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, one at a time."""
    learners = shown_learners(results)
    drawings: dict[str, Drawing] = {
        "scores": functools.partial(suite_plots.overall, learners),
        "skills": functools.partial(suite_plots.heat_map, learners),
        "curves": functools.partial(suite_plots.learning_curves, learners, results.steps),
    }
    if suite_plots.has_radar(learners):
        drawings["radar"] = functools.partial(suite_plots.radar, learners)
    maps = []
    for k, learner in enumerate(results.learners, 1):
        rows = [results.tasks, *results.matrix(learner.name).tolist()]
        yield f"matrix-{k}-{slug(learner.name)}.csv", to_csv(rows).encode()
        for task, picture in learner.hire_maps.items():
            name = f"map-{k}-{slug(learner.name)}-{slug(task)}"
            drawings[name] = functools.partial(draw_hire_map, picture, task)
            first_run = next(run for run in learner.runs if run.task == task)
            maps.append((learner.name, task, score_text(first_run.score or 0), picture, name))
    built_ins = legend.built_ins(learners, Kind.LEARNER)
    names = {"maps": maps, "has_radar": "radar" in drawings, "built_ins": built_ins}
    yield from report_files(results, drawings, "suite.html.jinja", **names)
