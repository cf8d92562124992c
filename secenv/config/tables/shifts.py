"""Signs that some rows' cells have slid into their neighbours' columns."""

import re
import statistics

from secenv.config.tables.cells import is_number_text, is_words
from secenv.config.tables.notices import Notices, lines_named
from secenv.config.tables.rows import Cells
from secenv.config.tables.table import Table

_SAMPLE = 1000  # rows that show what a column usually holds
_FOR_WORDS = re.compile(r"(note|comment|remark|memo|description|detail)s?", re.IGNORECASE)
_FOR_CODES = re.compile(r"code|(\b|_)(id|no|nr|zip)\b", re.IGNORECASE)
_CUT_THOUSANDS = re.compile(r"\D{0,4}[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?\D{0,4}")
_CUT_DECIMALS = re.compile(r"\D{0,4}[0-9.]+,[0-9]{1,2}\D{0,4}")


def warn_of_shifts(table: Table, column: int, notices: Notices) -> None:
    """Warn of rows in which the cell in `column` may belong to another."""
    if not (delimiter := table.header.source.delimiter):
        return
    pushed = {*_pushed_right(table, column), *_cut_before_zeros(table, column), *_too_long(table)}
    if places := sorted(pushed):
        notices.warn(
            f"cells seem to have shifted on {lines_named([table.lines[k] for k in places])}; "
            f'put any that holds a {delimiter!r} in "quotes"'
        )
    if places := _too_short(table, column):
        notices.warn(
            f"there are fewer cells than headings on "
            f"{lines_named([table.lines[k] for k in places])}, so some may have shifted; "
            f"write a {delimiter!r} for each empty cell"
        )


def _pushed_right(table: Table, column: int) -> list[int]:
    """Rows in which a stray delimiter seems to have pushed a number into a column of words."""
    headings, by_commas = table.header.headings, table.header.source.delimiter == ","
    sample = [r for r in table.rows[:_SAMPLE] if column < len(r) and is_number_text(r[column])]
    if not sample or column + 1 == len(headings):
        return []
    usual = statistics.mode(_kinds(row[:column]) for row in sample)
    places = []
    for later in {column + 1, len(headings) - 1}:
        is_for_words = _FOR_WORDS.fullmatch(headings[later].strip()) or any(
            is_words(row[later]) for row in sample if later < len(row)
        )
        for k, cell in enumerate(table.column(later) if is_for_words else ()):
            if cell and not cell[0].isalpha() and is_number_text(cell):
                row = table.rows[k]
                if (by_commas and _is_cut(row, column, later)) or _kinds(row[:column]) != usual:
                    places.append(k)
    return places


def _cut_before_zeros(table: Table, column: int) -> list[int]:
    """Rows such as 398,000, where the next cell is written as no number of its own is."""
    heading = "".join(table.header.headings[column + 1 : column + 2])
    if table.header.source.delimiter != "," or not heading or _FOR_CODES.search(heading):
        return []
    return [
        k
        for k, cell in enumerate(table.column(column + 1))
        if cell.startswith("0") and _CUT_THOUSANDS.fullmatch(_pair(table.rows[k], column))
    ]


def _kinds(cells: Cells) -> tuple[bool, ...]:
    """Which of them are words."""
    return tuple(map(is_words, cells))


def _is_cut(row: Cells, column: int, later: int) -> bool:
    """Whether a number up to `column` seems to be cut at a comma, which filled `later`."""
    if later == column + 1 and _CUT_DECIMALS.fullmatch(_pair(row, column)):
        return True
    return any(_CUT_THOUSANDS.fullmatch(_pair(row, k)) for k in range(column + 1))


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
