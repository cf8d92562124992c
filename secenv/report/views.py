"""The files that are derived from a tournament's results: tables, figures and the page."""

import base64
import functools
import re
from collections.abc import Callable, Iterator
from typing import Any

from secenv._support.progress import stage
from secenv.report import page, plots
from secenv.report.figures import looks_like_our_figure, png_and_svg
from secenv.report.map_plot import draw_hire_map
from secenv.report.page import Section
from secenv.scoring.maps import detailed_problems
from secenv.scoring.status import Status
from secenv.tournament.results import Results

Drawing = Callable[[], Any]


def view_files(results: Results) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, one at a time."""
    yield from table_files(results).items()
    sections, drawings = _plan_figures(results)
    svgs: dict[str, bytes] = {}
    yield from figure_files(drawings, svgs)
    yield "report.html", page.render(results, svgs, sections)


def figure_files(
    drawings: dict[str, Drawing], svgs: dict[str, bytes]
) -> Iterator[tuple[str, bytes]]:
    """Each figure as a PNG and as an SVG. The SVG is also added to `svgs`, for the page."""
    with stage("drawing the report") as progress:
        for name, draw in drawings.items():
            progress.fraction = len(svgs) / len(drawings)
            png, svgs[name] = png_and_svg(draw)
            yield f"figures/{name}.png", png
            yield f"figures/{name}.svg", svgs[name]


def slug(name: str) -> str:
    """What of a name can safely stand in a file's."""
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:40]


def table_files(results: Any) -> dict[str, bytes]:
    return {
        "results.csv": csv_file(results),
        "results.md": results.to_markdown().encode(errors="replace"),
        "results.tex": results.to_latex().encode(errors="replace"),
    }


def csv_file(results: Any) -> bytes:
    text = results.to_csv()
    # The byte-order mark is for Excel, which would garble accents; ASCII is left without one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def recognised_views(results: Results, read: Callable[[str], bytes]) -> Iterator[str]:
    """The names under which `read` gives a view of `results`, told by its content alone.

    This is for a folder that has no list of our files. Pictures differ from one matplotlib to the
    next, so those are told by their names, their maker and their size.
    """
    for name, content in table_files(results).items():
        if read(name) == content:
            yield name
    html = read("report.html")
    if page.is_our_page(html):
        yield "report.html"
    for figure in _plan_figures(results)[1]:
        png, svg = f"figures/{figure}.png", f"figures/{figure}.svg"
        if looks_like_our_figure(read(png)):
            yield png
        # The page holds each SVG as it was written.
        unedited = not page.is_our_page(html) or base64.b64encode(read(svg)) + b'"' in html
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
