"""The files that are derived from a tournament's results: tables, figures and the page."""

import base64
import dataclasses
import functools
from collections.abc import Callable, Iterator

from secenv._support.grids import Grid
from secenv.plugins.registry import Kind
from secenv.report import legend, plots
from secenv.report.figures import looks_like_our_figure
from secenv.report.map_plot import draw_hire_map
from secenv.report.views import Drawing, report_files, slug, table_files
from secenv.scoring.maps import detailed_problems
from secenv.scoring.status import Status
from secenv.tournament import tables
from secenv.tournament.records import Result, Standings
from secenv.tournament.results import Results

_PAIRS = 28  # with more, only neighbours in the ranking are shown at first


@dataclasses.dataclass
class Section:
    """One problem's part of the page, with the names of its figures."""

    standings: Standings
    leaderboard: str | None = None
    ranks: str | None = None
    maps: list[tuple[Result, str]] = dataclasses.field(default_factory=list)


def tournament_view_files(results: Results) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, one at a time."""
    sections, drawings = _plan_figures(results)
    return report_files(
        results,
        drawings,
        "page.html.jinja",
        sections=sections,
        tables=tables,
        differences=_difference_grids,
        letters=legend.letters(standings.problem for standings in results.problems),
        built_ins=legend.built_ins(results.strategies, Kind.STRATEGY),
    )


def recognised_views(results: Results, read: Callable[[str], bytes]) -> Iterator[str]:
    """The names under which `read` gives a view of `results`, told by its content alone.

    This is for a folder that has no list of our files. Pictures differ from one matplotlib to the
    next, so those are told by their names, their maker and their size.
    """
    for name, content in table_files(results).items():
        if read(name) == content:
            yield name
    html = read("report.html")
    is_our_page = b"<title>secenv tournament: " in html[:300] and html.endswith(b"</html>")
    if is_our_page:
        yield "report.html"
    for figure in _plan_figures(results)[1]:
        png, svg = f"figures/{figure}.png", f"figures/{figure}.svg"
        if looks_like_our_figure(read(png)):
            yield png
        # The page holds each SVG as it was written.
        unedited = not is_our_page or base64.b64encode(read(svg)) + b'"' in html
        if looks_like_our_figure(read(svg)) and unedited:
            yield svg


def _plan_figures(results: Results) -> tuple[list[Section], dict[str, Drawing]]:
    """The page's sections, and how to draw each figure, by name."""
    drawings: dict[str, Drawing] = {}
    sections = []
    sweep = len(results.problems) > 1
    if sweep:
        drawings["sweep"] = functools.partial(plots.curves, results)
    for k in detailed_problems(len(results.problems)):
        standings, prefix = results.problems[k], f"{k + 1}-" if sweep else ""
        section = Section(standings)
        if any(result.status == Status.OK for result in standings.results):
            section.leaderboard = f"{prefix}leaderboard"
            drawings[section.leaderboard] = functools.partial(plots.leaderboard, standings)
        if any(result.hired_ranks for result in standings.results):
            section.ranks = f"{prefix}ranks"
            drawings[section.ranks] = functools.partial(plots.hired_ranks, standings)
        for place, result in enumerate(standings.results, 1):
            if result.hire_map:
                name = f"{prefix}map-{place}-{slug(result.name)}"
                section.maps.append((result, name))
                drawings[name] = functools.partial(draw_hire_map, result.hire_map, result.name)
        sections.append(section)
    return sections, drawings


def _difference_grids(standings: Standings) -> list[Grid]:
    """The table to show, then perhaps a longer one to fold away. Empty if all are exact."""
    pairs = list(tables.differences(standings))
    header = ["strategy", "against", "lead", "95% interval", "verdict"]
    neighbours = [pair for pair in pairs if pair.places_apart == 1]
    parts = [pairs] if len(pairs) <= _PAIRS else [neighbours, pairs]
    return [Grid([], header, [pair.cells for pair in part], range(2), []) for part in parts if part]
