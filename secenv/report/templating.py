"""Filling a page's template. A page needs no other file and no network."""

import base64
from collections.abc import Mapping
from typing import Any

import jinja2
from markupsafe import Markup

from secenv._support.grids import printable, to_html
from secenv.scoring.wording import gap_line
from secenv.tournament.tables import swept_value


def render_page(template: str, svgs: Mapping[str, bytes], **names: Any) -> bytes:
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
