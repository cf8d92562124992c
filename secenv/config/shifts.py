"""Signs that some rows' cells have slid into their neighbours' columns."""

import re
import statistics

from secenv.config.cells import is_number_text, is_words
from secenv.config.remarks import Remarks, lines_named
from secenv.config.rows import Cells
from secenv.config.table import Table

_SAMPLE = 1000  # rows that show what a column usually holds
_CUT_THOUSANDS = re.compile(r"\D{0,4}[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?\D{0,4}")
_CUT_DECIMALS = re.compile(r"\D{0,4}[0-9.]+,[0-9]{1,2}\D{0,4}")


def warn_of_shifts(table: Table, column: int, remarks: Remarks) -> None:
    """Warn of rows in which the cell in `column` may belong to another."""
    if not (delimiter := table.header.source.delimiter):
        return
    if places := sorted({*_pushed_right(table, column), *_too_long(table)}):
        remarks.warn(
            f"cells seem to have shifted on {lines_named([table.lines[k] for k in places])}; "
            f'put any that holds a {delimiter!r} in "quotes"'
        )
    if places := _too_short(table, column):
        remarks.warn(
            f"there are fewer cells than headings on "
            f"{lines_named([table.lines[k] for k in places])}, so some may have shifted; "
            f"write a {delimiter!r} for each empty cell"
        )


def _pushed_right(table: Table, column: int) -> list[int]:
    """Rows in which a stray delimiter seems to have pushed a number into the next column."""
    sample = [row for row in table.rows[:_SAMPLE] if column < len(row)]
    beside = table.column(column + 1)
    by_commas = table.header.source.delimiter == ","
    # The next column is for words, or is left off where there is nothing to say.
    if not any(
        len(row) == column + 1 or is_words(row[column + 1])
        for row in sample
        if is_number_text(row[column])
    ):
        zeros = (k for k, cell in enumerate(beside) if by_commas and cell.startswith("000"))
        return [k for k in zeros if _CUT_THOUSANDS.fullmatch(_pair(table.rows[k], column))]
    usual = statistics.mode(_kinds(row[:column]) for row in sample)
    return [
        k
        for k, (row, cell) in enumerate(zip(table.rows, beside, strict=True))
        if cell
        and not cell[0].isalpha()
        and is_number_text(cell)
        and ((by_commas and _is_cut(row, column)) or _kinds(row[:column]) != usual)
    ]


def _kinds(cells: Cells) -> tuple[bool, ...]:
    """Which of them are words."""
    return tuple(map(is_words, cells))


def _is_cut(row: Cells, column: int) -> bool:
    """Whether a number up to `column` seems to be cut in two at a comma."""
    return bool(_CUT_DECIMALS.fullmatch(_pair(row, column))) or any(
        _CUT_THOUSANDS.fullmatch(_pair(row, k)) for k in range(column + 1)
    )


def _pair(row: Cells, k: int) -> str:
    return ",".join(row[k : k + 2])


def _too_long(table: Table) -> list[int]:
    """Rows whose blank last cell was pushed past the header, unless all rows end so."""
    width = len(table.header.headings)
    shortest = max(width, min(map(len, table.rows), default=0))
    return [k for k, row in enumerate(table.rows) if len(row) > shortest and row[width - 1].strip()]


def _too_short(table: Table, column: int) -> list[int]:
    """Rows that lack a cell, where the loss would pull a number from the next column."""
    width = len(table.header.headings)
    full = [row for row in table.rows[:_SAMPLE] if len(row) >= width > column + 1]
    if not any(is_number_text(row[column + 1]) for row in full):
        return []
    usual = statistics.mode(map(_kinds, full))
    return [
        k
        for k, row in enumerate(table.rows)
        if column < len(row) < width
        and is_number_text(row[column])
        # A row is as it should be if it only stops before some words.
        and not (usual[len(row)] and _kinds(row) == usual[: len(row)])
    ]
