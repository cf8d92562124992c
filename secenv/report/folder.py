"""Writing a run's folder: results, tables, figures and the page."""

import os
import re
from pathlib import Path
from typing import Any

from secenv._support.files import write_atomic
from secenv.errors import InputError
from secenv.tournament.maps import detailed_problems
from secenv.tournament.results import Results, Standings

_OUR_FIGURES = re.compile(r"(\d+-)?(leaderboard|ranks|sweep|map-\d+-[\w-]*)\.(svg|png)")


def write_report(
    results: Results, folder: str | os.PathLike[str], *, overwrite: bool = False
) -> Path:
    """Save `results` with their tables and figures, and return the path of `report.html`.

    Other results that are already in `folder` are replaced only with `overwrite`.
    """
    folder, text = Path(folder), results.to_json()
    saved = folder / "results.json"
    if not overwrite and saved.exists() and saved.read_bytes() != text.encode():
        raise InputError(f"{folder} holds other results; choose another, or pass overwrite=True")
    folder.mkdir(parents=True, exist_ok=True)
    write_atomic(saved, text)
    return write_views(results, folder)


def write_views(results: Results, folder: Path) -> Path:
    """Write all that is derived from `results.json`."""
    from secenv.report import page, plots

    # The byte-order mark is for Excel, which would garble accents; ASCII is left without one.
    csv = results.to_csv()
    write_atomic(folder / "results.csv", csv if csv.isascii() else "\ufeff" + csv)
    write_atomic(folder / "results.md", results.to_markdown())
    write_atomic(folder / "results.tex", results.to_latex())
    (folder / "figures").mkdir(exist_ok=True)
    figures: dict[str, bytes] = {}

    def save(name: str, figure: Any) -> str:
        write_atomic(folder / "figures" / f"{name}.png", plots.encoded(figure, "png"))
        figure.set_layout_engine(None)  # it is laid out; any engine, even "none", draws it twice
        figures[name] = plots.encoded(figure, "svg")
        write_atomic(folder / "figures" / f"{name}.svg", figures[name])
        return name

    def section(prefix: str, standings: Standings) -> dict[str, Any]:
        rows = standings.results
        played = any(result.status == "ok" for result in rows)
        hired = any(result.hired_ranks for result in rows)
        maps = [
            (r, save(f"{prefix}map-{k}-{_slug(r.name)}", plots.hire_map(r.hire_map, r.name)))
            for k, r in enumerate(rows, 1)
            if r.hire_map
        ]
        return {
            "standings": standings,
            "leaderboard": played and save(f"{prefix}leaderboard", plots.leaderboard(standings)),
            "ranks": hired and save(f"{prefix}ranks", plots.hired_ranks(standings)),
            "maps": maps,
        }

    with plots.styled():
        if sweep := len(results.problems) > 1:
            save("sweep", plots.curves(results))
        sections = [
            section(f"{k + 1}-" * sweep, results.problems[k])
            for k in detailed_problems(len(results.problems))
        ]
    for old in (folder / "figures").iterdir():
        if _OUR_FIGURES.fullmatch(old.name) and old.stem not in figures:
            old.unlink()
    write_atomic(folder / "report.html", page.render(results, figures, sections))
    return folder / "report.html"


def _slug(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:40]
