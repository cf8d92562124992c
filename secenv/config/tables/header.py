"""Finding a table's header among titles, and with it the way to cut the file into cells."""

import contextlib
import itertools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from secenv._support.checks import unknown_name_message
from secenv.config.tables.cells import is_missing, is_number_text, is_placeholder, is_words
from secenv.config.tables.row_names import has_row_names
from secenv.config.tables.rows import Cells, Row, Source
from secenv.errors import InputError

_TOP_LINES = 200  # in which the header is looked for


class Header(NamedTuple):
    """A table's row of headings, and the way to cut the file that found it."""

    source: Source
    line: int  # from 1; 0 if there is none
    headings: Cells
    column: int  # the one that was asked for
    has_row_names: bool = False  # if so, `headings` starts with a blank for them


def plain_heading(cell: str) -> str:
    """A heading, whatever its letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", cell).strip("\ufeff\u200b").casefold().split())


def find_header(sources: Sequence[Source], name: str) -> Header:
    """The row with the heading `name`. Two headings, one above the other, make a name too."""
    found: list[tuple[Header, list[Row]]] = []
    others: list[str] = []
    for source in sources:
        top = top_rows(source)
        for k, (line, cells) in enumerate(top):
            headings = [plain_heading(cell) for cell in cells]
            stacked = _stacked(top[k - 1][1], cells) if k else []
            if not any(map(is_number_text, headings)) and (len(cells) > 1 or not source.delimiter):
                others += [h for h in headings if h and not re.search("[,;\t|]", h)]
            names = headings if plain_heading(name) in headings else stacked
            if plain_heading(name) not in names:
                continue
            if names.count(plain_heading(name)) > 1:
                raise InputError(_twice_message(line, name, cells, top[k + 1 :]))
            column = names.index(plain_heading(name))
            if has_row_names(source, top[k], top[k + 1 :]):
                found.append((Header(source, line, ("", *cells), column + 1, True), top[k + 1 :]))
            elif len(cells) > 1 or not source.delimiter:
                found.append((Header(source, line, cells, column), top[k + 1 :]))
    if not found and not others:
        for source in sources:  # this raises if an open quote has swallowed the header
            list(itertools.islice(source.rows(), _TOP_LINES))
        raise InputError(f"no column has a heading; add a first line that calls one {name!r}")
    if not found:
        raise InputError(unknown_name_message("column", name, dict.fromkeys(others)))
    # A title may hold the name too, so take the first that has a number right beneath it.
    found.sort(key=lambda pair: (pair[0].line, -len(pair[0].headings)))
    for header, beneath in found:
        column_cells = (cell for _, row in beneath for cell in row[header.column :][:1])
        if is_number_text(next(itertools.filterfalse(is_missing, column_cells), "")):
            return _first_of_joined(header, found)
    return max((header for header, _ in found), key=lambda header: len(header.headings))


def _first_of_joined(header: Header, found: list[tuple[Header, list[Row]]]) -> Header:
    """Where exports were joined, an earlier copy of the header may have values beneath it too."""
    for other, beneath in found:
        between = (row[header.column :][:1] for line, row in beneath if line < header.line)
        if other.headings == header.headings and any(is_number_text("".join(c)) for c in between):
            return other
    return header


def lone_column_header(sources: Sequence[Source]) -> Header:
    """For a file of one number a line, perhaps under a heading."""
    above, last_words = 0, ""
    for line, (cell, *more) in top_rows(sources[-1]):
        if more or (re.match(r'"[^"]*"\s*\S', sources[-1].as_typed(line)) and above):
            break
        is_name = not above and re.fullmatch("[Rr][0-9]", cell)  # R2 is seldom two rand
        is_value = (is_number_text(cell) and not is_name) or is_placeholder(cell)
        if is_value and not re.search("[,;\t|]", last_words):
            return Header(sources[-1], above, (last_words,), 0)
        if re.match(r"\W*[0-9]", cell) and last_words:
            break
        if not is_missing(cell):
            above, last_words = line, cell
    raise InputError('it is not one column of numbers; name the column, as in "offers.csv:price"')


def top_rows(source: Source) -> list[Row]:
    """The first rows that are not blank."""
    rows = []
    # A quote may look open only because this is the wrong delimiter.
    with contextlib.suppress(InputError):
        for line, cells in itertools.islice(source.rows(), _TOP_LINES):
            if any(cell.strip(" \t;,") for cell in cells):
                rows.append((line, cells))
    return rows


def _stacked(upper: Cells, lower: Cells) -> list[str]:
    """Each lower heading after the upper one, which may be merged over several columns."""
    if len(upper) != len(lower):
        return []
    names, group = [], ""
    for above, cell in zip(upper, lower, strict=True):
        group = above.strip() or group
        names.append(plain_heading(f"{group} {cell}") if (above + cell).strip() else "")
    return names


def _twice_message(line: int, name: str, cells: Cells, beneath: list[Row]) -> str:
    message = f"line {line} has two columns called {name!r}; rename one"
    lower = beneath[0][1] if beneath else ()
    for upper, second in zip(cells, lower, strict=False):
        is_heading = is_words(second) or re.fullmatch("20[0-9]{2}", second)
        if plain_heading(upper) == plain_heading(name) and is_heading:
            return f"{message}, or add the heading beneath it, as in {f'{name} {second}'!r}"
    return message
