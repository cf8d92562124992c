"""Plain rows as Markdown, LaTeX, HTML, CSV and text. In each, users' text stays text."""

import csv
import dataclasses
import html
import io
import re
from collections.abc import Iterable
from typing import Any

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\ud800-\udfff\ufffe\uffff]")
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


@dataclasses.dataclass(frozen=True)
class Grid:
    """A table of plain text. Its `word_columns` are set to the left, and figures to the right."""

    title: list[str]
    header: list[str]
    rows: list[list[str]]
    word_columns: range
    notes: list[str]

    def by_column(self, words: str, figures: str) -> list[str]:
        """For each column, whichever of the two it holds."""
        return [words if c in self.word_columns else figures for c in range(len(self.header))]


def printable(text: object) -> str:
    """Control characters as escapes, so that a name cannot move a cursor or break a row."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def plain_number(number: float, digits: int = 6) -> str:
    """As a person would write it: 1,250,000 and 0.0005, with no exponent unless it is extreme."""
    return f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e15 else f"{number:,.{digits}g}"


def to_markdown(grid: Grid) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", html.escape(text, quote=False))

    header, *rows = [list(map(escape, row)) for row in (grid.header, *grid.rows)]
    lines = [f"| {' | '.join(row)} |" for row in (header, grid.by_column(":--", "--:"), *rows)]
    notes = [f"Note: {escape(note)}" for note in grid.notes]
    return "\n\n".join([escape("; ".join(grid.title)), "\n".join(lines), *notes]) + "\n"


def to_latex(grid: Grid) -> str:
    def line(row: list[str]) -> str:
        cells = [cell.translate(str.maketrans(_LATEX)) for cell in row]
        return " & ".join(re.sub(r" \+-(?=[\d?])", r" $\\pm$ ", cell) for cell in cells) + r" \\"

    columns = "".join(grid.by_column("l", "r"))
    lines = [f"% {text}" for text in (*grid.title, *grid.notes, r"needs \usepackage{booktabs}")]
    lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", line(grid.header), r"\midrule"]
    return "\n".join([*lines, *map(line, grid.rows), r"\bottomrule", r"\end{tabular}", ""])


def to_html(grid: Grid) -> str:
    def line(tag: str, row: list[str]) -> str:
        cells = (
            f'<{tag} style="text-align:{side}">{html.escape(cell)}</{tag}>'
            for side, cell in zip(grid.by_column("left", "right"), row, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    title = f"<p>{'<br>'.join(map(html.escape, grid.title))}</p>" if grid.title else ""
    notes = "".join(f'<p class="note">{html.escape(note)}</p>' for note in grid.notes)
    # The classes keep a notebook from reading a name such as $x$ as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{title}'
        f'<div style="overflow-x:auto"><table><thead>{line("th", grid.header)}</thead>'
        f"<tbody>{''.join(line('td', row) for row in grid.rows)}</tbody></table></div>{notes}</div>"
    )


def to_text(grid: Grid) -> str:
    rows = [grid.header, *grid.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    specs = [f"{side}{width}" for side, width in zip(grid.by_column("<", ">"), widths, strict=True)]
    lines = ["  ".join(map(format, row, specs)) for row in rows]
    return "\n".join([*grid.title, *lines, *grid.notes])


def to_csv(rows: Iterable[Iterable[Any]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return out.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    if not isinstance(value, str):
        return value
    is_formula = value.lstrip().startswith(("=", "+", "-", "@"))  # a spreadsheet would run it
    return f"'{printable(value)}" if is_formula else printable(value)
