"""The files of any report: tables, figures, and a page that needs no other file or network."""

import base64
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from secenv._support.grids import printable, to_html
from secenv._support.progress import stage
from secenv.report.figures import png_and_svg
from secenv.runs.results import RunResults
from secenv.scoring.wording import gap_line
from secenv.tournament.tables import swept_value

Drawing = Callable[[], Figure]


def report_files(
    results: RunResults, drawings: dict[str, Drawing], template: str, **names: Any
) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, one at a time. `names` are for the page's template."""
    yield from table_files(results).items()
    svgs: dict[str, bytes] = {}
    with stage("drawing the report") as progress:
        for name, draw in drawings.items():
            progress.fraction = len(svgs) / len(drawings)
            png, svgs[name] = png_and_svg(draw)
            yield f"figures/{name}.png", png
            yield f"figures/{name}.svg", svgs[name]
    yield "report.html", _page(template, svgs, results=results, **names)


def slug(name: str) -> str:
    """What of a name can safely stand in a file's."""
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:40]


def table_files(results: RunResults) -> dict[str, bytes]:
    """The content of each table's file, by its name."""
    return {
        "results.csv": csv_file(results),
        "results.md": results.to_markdown().encode(errors="replace"),
        "results.tex": results.to_latex().encode(errors="replace"),
    }


def csv_file(results: RunResults) -> bytes:
    text = results.to_csv()
    # The byte-order mark is for Excel, which would garble accents; ASCII is left without one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _page(template: str, svgs: Mapping[str, bytes], **names: Any) -> bytes:
    def image(name: str) -> str:
        return f"data:image/svg+xml;base64,{base64.b64encode(svgs[name]).decode()}"

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("secenv.report", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {
        "table": lambda grid: Markup(to_html(grid)),
        "image": image,
        "printable": printable,
        "swept": swept_value,
    }
    text = environment.get_template(template).render(gap_line=gap_line, **names)
    return text.encode(errors="replace")
