"""Reading one column of numbers from a table, as people and their programs save it."""

from pathlib import Path

import numpy as np

from secenv._support.checks import errors_prefixed
from secenv.config.tables.cell_numbers import parse_numbers
from secenv.config.tables.cells import is_missing
from secenv.config.tables.notices import Notices, lines_named
from secenv.config.tables.shifts import warn_of_shifts
from secenv.config.tables.spreadsheet import is_spreadsheet
from secenv.config.tables.summaries import summary_rows
from secenv.config.tables.summary_labels import full_marks_rows
from secenv.config.tables.table import Table, read_table
from secenv.config.tables.units import check_formats, warn_of_currencies
from secenv.errors import InputError


def read_column(
    path: Path, name: str | None, sheet: str | None = None, decimal: str | None = None
) -> np.ndarray:
    """The numbers under the heading `name`, or else those of the only column.

    Whatever is left out is told in a `SecenvNote`, and whatever is in doubt in a `SecenvWarning`.
    """
    notices = Notices()
    with errors_prefixed(path.name):
        table = _without_full_marks(read_table(path, sheet, name, notices), notices)
        column, delimiter = table.header.column, table.header.source.delimiter
        warn_of_shifts(table, column, notices)
        cells = table.column(column)
        missing = {k: c for k, c in enumerate(cells) if not c[-1:].isdigit() and is_missing(c)}
        gaps = list(missing.values())
        if len(table.header.headings) == 1:  # in a lone column, an empty cell is a blank line
            gaps += [""] * table.blank_lines
        table = table.without(set(missing))
        if not table.rows:
            hint = ", and that its formulas were calculated" if is_spreadsheet(path) else ""
            raise InputError(f"the column holds no number; check its name{hint}")
        numbers = parse_numbers(table.column(column), table.lines, delimiter, decimal, notices)
        summaries = summary_rows(table.without_side_tables(), numbers, notices)
        table, numbers = table.without(set(summaries)), np.delete(numbers, summaries)
        if is_spreadsheet(path):
            check_formats(table, notices)
    warn_of_currencies(table, notices)
    if gaps:
        notices.note(f"{_counted(gaps, path)} left out, and {len(numbers):,} values remain")
    notices.issue(path.name)
    return numbers


def _without_full_marks(table: Table, notices: Notices) -> Table:
    if places := full_marks_rows(table):
        lines = lines_named([table.lines[k] for k in places])
        notices.note(f"left out as the points possible: {lines}")
    return table.without(set(places))


def _counted(gaps: list[str], path: Path) -> str:
    markers = list(dict.fromkeys(gap.strip() for gap in gaps))
    kind = "empty or error" if is_spreadsheet(path) else "empty"
    if markers == [""]:
        return f"1 {kind} cell is" if len(gaps) == 1 else f"{len(gaps):,} {kind} cells are"
    shown = ", ".join(repr(marker) if marker else kind for marker in markers[:8])
    if len(gaps) == 1:
        return f"1 missing value ({shown}) is"
    return f"{len(gaps):,} missing values ({shown}) are"
