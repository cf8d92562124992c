"""Reading one column of numbers from a CSV file, as people and spreadsheets save it."""

import csv
import io
import itertools
import re
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from secenv import limits
from secenv._checks import errors_prefixed, unknown_name_message
from secenv._support.text import read_text
from secenv.config.cell_numbers import is_number_text, parse_numbers
from secenv.errors import InputError, SecenvNote

_DELIMITERS = ("\t", ";", ",", "|", None)  # None: each line is one cell
_TOP_LINES = 200  # in which the header is looked for
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt):?\s*", re.IGNORECASE)
_MEAN = re.compile(r"(average|mean):?\s*", re.IGNORECASE)  # above the last row, it may be a grade


class _Header(NamedTuple):
    line: int  # from 1; 0 if there is none
    delimiter: str | None
    column: int
    width: int


def read_column(path: Path, name: str | None) -> np.ndarray:
    """The numbers under the heading `name`, or else those of the only column."""
    with errors_prefixed(path.name):
        text = read_text(path, limits.VALUE_FILE_BYTES, "a CSV file")
        if not text.strip():
            raise InputError("it is empty; save it again with the values in it")
        if re.search("[\udc80-\udcff]", text):  # only headings and spaces can differ by code page
            text = text.encode(errors="surrogateescape").decode("cp1252", "replace")
        try:
            header = _find_header(text, name) if name else _only_column(text)
            cells, lines, empty = _cells(text, header)
        except csv.Error as error:
            raise InputError(f"it is not valid CSV ({error}); look for a stray quote") from None
        if not cells:
            raise InputError("the column holds no number; check its name")
        numbers = parse_numbers(cells, lines, header.delimiter)
    if not name:
        _note_headings_with_digits(path, text, header)
    if empty:
        counted = "1 empty cell is" if empty == 1 else f"{empty:,} empty cells are"
        message = f"{path.name}: {counted} left out, and {len(numbers):,} values remain"
        warnings.warn(message, SecenvNote, stacklevel=2)
    return numbers


def _note_headings_with_digits(path: Path, text: str, header: _Header) -> None:
    for line, row in _top_rows(text, None):
        if line <= header.line and re.search("[0-9]", row[0]):
            message = f"{path.name}: line {line} ({row[0]!r}) is taken for a heading, and left out"
            warnings.warn(message, SecenvNote, stacklevel=3)


def _rows(text: str, delimiter: str | None) -> Iterator[tuple[int, list[str]]]:
    """(the line on which it ends, its cells)."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter or "\x1f", skipinitialspace=True)
    return ((reader.line_num, row) for row in reader)


def _top_rows(text: str, delimiter: str | None) -> list[tuple[int, list[str]]]:
    """The first rows that are not blank."""
    rows = itertools.islice(_rows(text[: 2**20], delimiter), _TOP_LINES)
    return [(line, row) for line, row in rows if any(cell.strip(" \t;,") for cell in row)]


def _heading(cell: str) -> str:
    """A heading, whatever its letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", cell).strip("\ufeff\u200b").casefold().split())


def _find_header(text: str, name: str) -> _Header:
    found, others = [], []
    for delimiter in _DELIMITERS:
        for line, row in _top_rows(text, delimiter):
            headings = [_heading(cell) for cell in row]
            if delimiter and len(row) == 1:
                continue
            if headings.count(_heading(name)) > 1:
                raise InputError(f"line {line} has two columns called {name!r}; rename one")
            if _heading(name) in headings:
                found.append(_Header(line, delimiter, headings.index(_heading(name)), len(row)))
            elif not any(map(is_number_text, headings)):
                others += [h for h in headings if h and not re.search("[,;\t|]", h)]
    if not found and not others:
        raise InputError(f"no column has a heading; add a first line that calls one {name!r}")
    if not found:
        raise InputError(unknown_name_message("column", name, dict.fromkeys(others)))
    # A title may hold the name too, so take the first that has a number right beneath it.
    for header in sorted(found, key=lambda header: (header.line, -header.width)):
        beneath = [row for line, row in _top_rows(text, header.delimiter) if line > header.line]
        cells = [row[header.column].strip() for row in beneath if len(row) > header.column]
        if is_number_text(next(filter(None, cells), "")):
            return header
    return max(found, key=lambda header: header.width)


def _only_column(text: str) -> _Header:
    """For a file of one number a line, perhaps under a heading."""
    above, last_words = 0, ""
    for line, row in _top_rows(text, None):
        if is_number_text(row[0].strip()) and not re.search("[,;\t|]", last_words):
            return _Header(above, None, 0, 1)
        if re.match(r"\W*[0-9]", row[0]) and last_words:
            break
        above, last_words = line, row[0]
    raise InputError('it is not one column of numbers; name the column, as in "offers.csv:price"')


def _cells(text: str, header: _Header) -> tuple[list[str], list[int], int]:
    """The column's cells and their lines, and how many are empty."""
    cells: list[str] = []
    lines: list[int] = []
    empty, last_row = 0, []
    for line, row in _rows(text, header.delimiter):
        if line <= header.line:
            continue
        if len(row) > header.width and any(cell.strip() for cell in row[header.width :]):
            raise InputError(
                f"line {line} has {len(row)} cells, but the header has {header.width}; "
                f'put any that holds a {header.delimiter!r} in "quotes"'
            )
        if cell := row[header.column].strip() if len(row) > header.column else "":
            if any(map(_TOTAL.fullmatch, row)):
                raise InputError(f"line {line} looks like a total, which is no value; remove it")
            cells.append(cell)
            lines.append(line)
            last_row = row
        elif any(other.strip() for other in row):
            empty += 1
    if any(map(_MEAN.fullmatch, last_row)):
        raise InputError(f"line {lines[-1]} looks like a mean, which is no value; remove it")
    if header.width == 1 and lines:  # in a lone column, an empty cell is a blank line
        empty = lines[-1] - lines[0] + 1 - len(lines)
    return cells, lines, empty
