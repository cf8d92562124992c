"""The files that are derived from a log's grades."""

import functools
from collections.abc import Iterator

from secenv.grading.records import Grades
from secenv.report.map_plot import draw_hire_map
from secenv.report.views import Drawing, report_files, slug


def grade_view_files(grades: Grades) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, one at a time."""
    drawings: dict[str, Drawing] = {}
    sections = []
    for place, player in enumerate(grades.players, 1):
        name = f"map-{place}-{slug(player.name)}"
        if player.hire_map:
            drawings[name] = functools.partial(draw_hire_map, player.hire_map, player.name)
        if player.episodes:
            sections.append((player, name))
    return report_files(grades, drawings, "grades.html.jinja", sections=sections)
