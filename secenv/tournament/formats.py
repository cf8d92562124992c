"""Results as CSV, Markdown, LaTeX, HTML and plain text. In each, users' text stays text."""

import csv as csv_module
import html as html_module
import io
import re
from typing import TYPE_CHECKING, Any

from secenv.tournament.tables import Grid, main_grid, printable

if TYPE_CHECKING:
    from secenv.tournament.results import Results

_PROBLEM = (
    "candidates",
    "queues",
    "hires",
    "best",
    "weights",
    "quotas",
    "queue_sizes",
    "interviews",
)
_RESULT = ("status", "exact", "episodes", "mean", "stderr", "gap", "gap_stderr", "share", "message")
_LATEX = {mark: f"\\{mark}" for mark in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line break, these two would be read as its argument
    "*": "{*}",
}


def csv(results: "Results") -> str:
    out = io.StringIO()
    writer = csv_module.writer(out, lineterminator="\n")
    writer.writerow([*_PROBLEM, "optimum", "seed", "name", *_RESULT])
    for standings in results.problems:
        shared = [getattr(standings.problem, key) for key in _PROBLEM]
        shared += [standings.optimum, results.seed]
        for result in standings.results:
            own = [result.name, *(getattr(result, key) for key in _RESULT)]
            writer.writerow(map(_csv_cell, shared + own))
    return out.getvalue()


def markdown(results: "Results") -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", html_module.escape(text, quote=False))

    grid = main_grid(results)
    rule = [":--" if c in grid.left else "--:" for c in range(len(grid.header))]
    rows = [list(map(escape, row)) for row in (grid.header, *grid.rows)]
    table = "\n".join(f"| {' | '.join(row)} |" for row in (rows[0], rule, *rows[1:]))
    notes = [f"Note: {escape(note)}" for note in grid.notes]
    return "\n\n".join([escape("; ".join(grid.title)), table, *notes]) + "\n"


def latex(results: "Results") -> str:
    def line(row: list[str]) -> str:
        cells = [cell.translate(str.maketrans(_LATEX)) for cell in row]
        return " & ".join(re.sub(r" \+-(?=[\d?])", r" $\\pm$ ", cell) for cell in cells) + r" \\"

    grid = main_grid(results)
    columns = "".join("l" if c in grid.left else "r" for c in range(len(grid.header)))
    lines = [f"% {text}" for text in (*grid.title, *grid.notes, r"needs \usepackage{booktabs}")]
    lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", line(grid.header), r"\midrule"]
    return "\n".join([*lines, *map(line, grid.rows), r"\bottomrule", r"\end{tabular}", ""])


def html(results: "Results") -> str:
    return html_grid(main_grid(results))


def html_grid(grid: Grid) -> str:
    def line(tag: str, row: list[str]) -> str:
        sides = ["left" if c in grid.left else "right" for c in range(len(row))]
        cells = (
            f'<{tag} style="text-align:{side}">{html_module.escape(cell)}</{tag}>'
            for side, cell in zip(sides, row, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    # The classes keep a notebook from reading a name such as $x$ as mathematics.
    title = "<br>".join(map(html_module.escape, grid.title))
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{f"<p>{title}</p>" * bool(title)}'
        f'<div style="overflow-x:auto"><table><thead>{line("th", grid.header)}</thead>'
        f"<tbody>{''.join(line('td', row) for row in grid.rows)}</tbody></table></div>"
        + "".join(f'<p class="note">{html_module.escape(note)}</p>' for note in grid.notes)
        + "</div>"
    )


def text(results: "Results") -> str:
    grid = main_grid(results)
    rows = [grid.header, *grid.rows]
    specs = [
        f"{'<' if c in grid.left else '>'}{max(len(row[c]) for row in rows)}"
        for c in range(len(grid.header))
    ]
    return "\n".join(
        [*grid.title, *("  ".join(map(format, row, specs)) for row in rows), *grid.notes]
    )


def _csv_cell(value: Any) -> Any:
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    if isinstance(value, str):
        # A spreadsheet would run these as formulas.
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
    return value
