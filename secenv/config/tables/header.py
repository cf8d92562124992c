"""Finding a table's header among titles, and with it the way to cut the file into cells."""

import contextlib
import itertools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from secenv._support.checks import unknown_name_message
from secenv.config.tables.cells import is_missing, is_number_text, is_words
from secenv.config.tables.row_names import has_row_names
from secenv.config.tables.rows import Cells, Row, Source
from secenv.errors import InputError

_TOP_LINES = 200  # in which the header is looked for
_MORE_ROWS = 4  # of headings beneath the first, such as units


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
            return header
    return max((header for header, _ in found), key=lambda header: len(header.headings))


def lone_column_header(sources: Sequence[Source]) -> Header:
    """For a file of one number a line, perhaps under a heading."""
    above, last_words = 0, ""
    for line, (cell, *more) in top_rows(sources[-1]):
        if more or (re.match(r'"[^"]*"\s*\S', sources[-1].as_typed(line)) and above):
            break
        if is_number_text(cell) and not re.search("[,;\t|]", last_words):
            return Header(sources[-1], above, (last_words,), 0)
        if re.match(r"\W*[0-9]", cell) and last_words:
            break
        if not is_missing(cell):
            above, last_words = line, cell
    raise InputError('it is not one column of numbers; name the column, as in "offers.csv:price"')


def further_heading_rows(rows: Sequence[Cells], column: int) -> int:
    """How many of the rows beneath a header go on with it, as tickers or units do."""
    for count, cells in enumerate(rows[: _MORE_ROWS + 1]):
        own = cells[column] if column < len(cells) else ""
        all_words = all(is_words(cell) or is_missing(cell) for cell in cells)
        # A blank belongs to a header only beneath another of its rows: pandas names its index so.
        is_heading = all_words and (is_words(own) or (count > 0 and not own.strip()))
        if re.fullmatch(r"[\w.]+ [0-9.,]+\w?", own):  # "about 7" is a value gone wrong
            return count
        if not is_heading and plain_heading(cells[0]) != "ticker":
            return count
    return 0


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
        names.append(plain_heading(f"{group} {cell}"))
    return names


def _twice_message(line: int, name: str, cells: Cells, beneath: list[Row]) -> str:
    message = f"line {line} has two columns called {name!r}; rename one"
    lower = beneath[0][1] if beneath else ()
    for upper, second in zip(cells, lower, strict=False):
        if plain_heading(upper) == plain_heading(name) and is_words(second):
            return f"{message}, or add the heading beneath it, as in {f'{name} {second}'!r}"
    return message
