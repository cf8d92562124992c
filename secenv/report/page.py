"""A tournament's page."""

import dataclasses
from collections.abc import Mapping

from secenv._support.grids import Grid
from secenv.plugins.registry import Kind
from secenv.report import legend
from secenv.report.templating import render_page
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


def render(results: Results, svgs: Mapping[str, bytes], sections: list[Section]) -> bytes:
    return render_page(
        "page.html.jinja",
        svgs,
        results=results,
        sections=sections,
        tables=tables,
        differences=_difference_grids,
        letters=legend.letters(standings.problem for standings in results.problems),
        built_ins=legend.built_ins(results.strategies, Kind.STRATEGY),
    )


def is_our_page(content: bytes) -> bool:
    return b"<title>secenv tournament: " in content[:300] and content.endswith(b"</html>")


def _difference_grids(standings: Standings) -> list[Grid]:
    """The table to show, then perhaps a longer one to fold away. Empty if all are exact."""
    pairs = list(tables.differences(standings))
    header = ["strategy", "against", "lead", "95% interval", "verdict"]
    neighbours = [pair for pair in pairs if pair.places_apart == 1]
    parts = [pairs] if len(pairs) <= _PAIRS else [neighbours, pairs]
    return [Grid([], header, [pair.cells for pair in part], range(2), []) for part in parts if part]
