"""A user's file as a table: its headings, and the rows of data beneath them."""

import array
import dataclasses
import itertools
import re
from collections.abc import Sequence
from pathlib import Path

from secenv.config.tables.cells import is_number_text, is_words
from secenv.config.tables.header import (
    Header,
    find_header,
    lone_column_header,
    top_rows,
)
from secenv.config.tables.notices import Notices, lines_named
from secenv.config.tables.rows import Cells, read_sources
from secenv.config.tables.spreadsheet import is_spreadsheet
from secenv.config.tables.subheadings import further_heading_rows, may_start_with_a_heading
from secenv.errors import InputError

_SHARED_CELLS = 50_000


@dataclasses.dataclass(frozen=True)
class Table:
    """No row is blank. One may be shorter than the header, or have blanks past its end."""

    header: Header
    lines: Sequence[int]
    rows: list[Cells]
    blank_lines: int = 0  # between its rows

    def column(self, index: int) -> list[str]:
        """Its cells, with an empty one for each row that is too short."""
        return [row[index] if index < len(row) else "" for row in self.rows]

    def without(self, places: set[int]) -> "Table":
        """Less the rows at these indices."""
        if not places:
            return self
        kept = [k not in places for k in range(len(self.rows))]
        lines = array.array("i", itertools.compress(self.lines, kept))
        return Table(self.header, lines, [*itertools.compress(self.rows, kept)], self.blank_lines)

    def without_side_tables(self) -> "Table":
        """Less what lies beyond an empty column, unless the rows' only names are there."""
        headings, column = self.header.headings, self.header.column
        gaps = [k for k, h in enumerate(headings) if not (h.strip() or "".join(self.column(k)))]
        start = max((k + 1 for k in gaps if k < column), default=0)
        end = min((k for k in gaps if k > column), default=len(headings))
        if start and not any(is_words(cell) for row in self.rows[:100] for cell in row[start:end]):
            start = 0
        if end - start == len(headings):
            return self
        header = self.header._replace(headings=headings[start:end], column=column - start)
        return Table(header, self.lines, [row[start:end] for row in self.rows], self.blank_lines)


def read_table(path: Path, sheet: str | None, name: str | None, notices: Notices) -> Table:
    """The table with a column called `name`, or else the file's only column."""
    sources = read_sources(path, sheet)
    try:
        header = find_header(sources, name) if name else lone_column_header(sources)
    except InputError as error:
        if sheet is None and is_spreadsheet(path):
            hint = f'for a later sheet, write "{path.name}:SHEET:{name or "COLUMN"}"'
            raise InputError(f"{error} ({hint})") from None
        raise
    if header.has_row_names:
        notices.note(f"line {header.line} is one heading short, so each row starts with its name")
    top = {} if name else dict(top_rows(header.source))
    for line, cells in top.items():
        is_second = line == header.line and line - 1 in top
        if is_second or (line <= header.line and re.search("[0-9]", cells[0])):
            notices.note(f"line {line} ({cells[0]!r}) is taken for a heading, and left out")
    table = _without_footer(_without_headings(_rows_beneath(header, notices), notices), notices)
    _require_headed_cells(table)
    return table


def _rows_beneath(header: Header, notices: Notices) -> Table:
    lines, rows, swallowing = array.array("i"), [], []
    shared: dict[str, str] = {}  # one copy of each date, town and the like saves much memory
    is_text = header.source.delimiter is not None
    for line, cells in header.source.rows():
        text = "".join(cells)
        if line > header.line and text.strip():
            if len(shared) > _SHARED_CELLS:
                shared.clear()
            lines.append(line)
            # A sheet's number equals the same digits as text, but is not read alike.
            rows.append(tuple(map(shared.setdefault, cells, cells)) if is_text else cells)
            if "\n" in text and _swallows_rows(header, line, text.count("\n")):
                swallowing.append(line)
    if swallowing:
        notices.warn(
            f"a quote opened on {lines_named(swallowing)} runs on over lines that look like rows, "
            'which are lost; if they are rows, close or remove the "'
        )
    spanned = lines[-1] - lines[0] + 1 if lines else 0
    return Table(header, lines, rows, spanned - len(lines))


def _swallows_rows(header: Header, line: int, breaks: int) -> bool:
    """Whether two lines of a row that has line breaks would each do as a row."""
    if not (delimiter := header.source.delimiter):
        return False
    typed = (header.source.as_typed(k).split(delimiter) for k in range(line, line + breaks + 1))
    # Quoted commas may put a cell anywhere from its own place to as far from the line's end.
    spare = len(header.headings) - header.column - 1
    places = (cells[header.column : len(cells) - spare or None] for cells in typed)
    return sum(any(is_number_text(cell.strip('" ')) for cell in cells) for cells in places) > 1


def _without_headings(table: Table, notices: Notices) -> Table:
    """Less the header's further rows, and its repeats where exports were joined."""
    count = further_heading_rows(table.header, table.rows)
    headings = {table.header.headings, *table.rows[:count]}
    places = [k for k, row in enumerate(table.rows) if row in headings]
    if places:
        lines = lines_named([table.lines[k] for k in places])
        notices.note(f"left out as more headings: {lines}")
    table = table.without(set(places))
    if may_start_with_a_heading(table.header, table.rows):
        notices.warn(
            f"counted as a value, though it may be a heading: line {table.lines[0]}; "
            "if it is one, remove it"
        )
    return table


def _without_footer(table: Table, notices: Notices) -> Table:
    """Less any last lines of prose, such as a source."""

    def is_prose(row: Cells) -> bool:
        if re.match(r"(sources?|notes?|quelle): ", row[0], re.IGNORECASE):
            return True
        alone = len(table.header.headings) > 1 and not "".join(row[1:]).strip()
        return is_words(row[0]) and " " in row[0].strip() and alone

    count = len(list(itertools.takewhile(is_prose, reversed(table.rows))))
    if count:
        notices.note(f"left out as text beneath the table: {lines_named(table.lines[-count:])}")
    return table.without(set(range(len(table.rows) - count, len(table.rows))))


def _require_headed_cells(table: Table) -> None:
    width = len(table.header.headings)
    for line, row in zip(table.lines, table.rows, strict=True):
        if len(row) > width and "".join(row[width:]).strip():
            raise InputError(
                f"line {line} has {len(row)} cells, but the header has {width}; put any that "
                f'holds a {table.header.source.delimiter!r} in "quotes", or add the missing heading'
            )
