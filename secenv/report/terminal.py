"""Tables and messages in a terminal. Nothing here reads text as markup."""

import re
import sys

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from secenv._support.grids import Grid, printable

_RULE = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def console(stderr: bool = False) -> Console:
    """One that reads no markup, and is 80 columns wide when redirected."""
    file = sys.stderr if stderr else sys.stdout
    width = None if file.isatty() else 80
    return Console(file=file, width=width, markup=False, emoji=False, highlight=False)


def print_text(*lines: str) -> None:
    """Print paragraphs, wrapped at words."""
    out = console()
    for line in lines:
        out.print(_encodable(line))


def print_document(text: str) -> None:
    """Print CSV, LaTeX or the like. Redirected, it is UTF-8, as the files that we write are."""
    if not sys.stdout.isatty() and hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    sys.stdout.write(text.rstrip("\n") + "\n")


def print_message(message: object, label: str = "warning") -> None:
    """One line on stderr, never wrapped, so that it can be searched for."""
    style = "bold red" if label == "error" else "bold yellow"
    console(True).print(Text.assemble((f"{label}: ", style), printable(message)), soft_wrap=True)


def print_grid(grid: Grid, keys: int = 0) -> None:
    """Print a table. With `keys`, one too wide is split, and that many columns are repeated."""
    out = console()
    rows = [[_encodable(cell) for cell in row] for row in (grid.header, *grid.rows)]
    widths = [max(cell_len(row[c]) for row in rows) for c in range(len(grid.header))]
    if keys and grid.word_columns.start == 0:
        keys = max(keys, len(grid.word_columns))  # a row may take several names to tell
    parts = [list(range(keys))]
    for c in range(keys, len(widths)):
        too_wide = sum(widths[k] + 2 for k in (*parts[-1], c)) > out.width
        if keys and len(parts[-1]) > keys and too_wide:
            parts.append(list(range(keys)))
        parts[-1].append(c)
    print_text(*grid.title)
    for part in parts:
        table = Table(box=_RULE, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for c in part:
            words = c in grid.word_columns
            table.add_column(
                Text(rows[0][c]),
                justify="left" if words else "right",
                overflow="fold",
                no_wrap=not words and widths[c] < 24,  # names give way, never figures
            )
        over = sum(widths[c] + 2 for c in part) - 2 - out.width
        for row in rows[1:]:
            # A name that must wrap does so before its options, not inside a number.
            cells = list(row)
            for c in grid.word_columns:
                if cell_len(row[c]) > widths[c] - over:
                    cells[c] = re.sub(r"(?<=\S)\(", "\n(", row[c], count=1)
            table.add_row(*(Text(cells[c]) for c in part))
        out.print()
        out.print(table)
    if grid.notes:
        print_text("", *grid.notes)


def _encodable(text: str) -> str:
    """Escaped before it is measured, so that columns line up in an ASCII pipe too."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
