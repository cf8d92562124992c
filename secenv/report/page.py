"""The report: one page that needs no other file and no network."""

import base64
from collections.abc import Mapping
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from secenv.tournament import tables
from secenv.tournament.formats import html_grid
from secenv.tournament.results import Results, Standings

_PAIRS = 28  # with more, only neighbours in the ranking are shown at first


def render(results: Results, figures: Mapping[str, bytes], sections: list[dict[str, Any]]) -> str:
    """`figures` are SVG by name; a section is a problem's standings and its figures' names."""
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {
        "table": lambda grid: Markup(html_grid(grid)),
        "image": lambda name: (
            f"data:image/svg+xml;base64,{base64.b64encode(figures[name]).decode()}"
        ),
        "printable": tables.printable,
        "swept": tables.swept,
    }
    source = resources.files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    return environment.from_string(source).render(
        results=results, sections=sections, tables=tables, differences=_differences
    )


def _differences(standings: Standings) -> list[tables.Grid]:
    """The table to show, then perhaps a longer one to fold away. Empty for a lone strategy."""
    rows = list(tables.differences(standings))
    header = ["strategy", "against", "lead", "95% interval", "verdict"]
    chosen = [rows] if len(rows) <= _PAIRS else [[row for row in rows if row[0] == 1], rows]
    return [
        tables.Grid([], header, [row for _, row in part], range(2), []) for part in chosen if part
    ]
