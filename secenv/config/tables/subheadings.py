"""Telling a header's further rows, such as units or years, from the first rows of data."""

import re
from collections.abc import Sequence

from secenv.config.tables.cells import (
    amount_in,
    is_missing,
    is_number_text,
    is_placeholder,
    is_words,
)
from secenv.config.tables.currencies import currencies_meant
from secenv.config.tables.header import Header, plain_heading
from secenv.config.tables.rows import Cells

_MORE_ROWS = 4
_SAMPLE = 200  # rows that show what the data are like
_ROW_TITLES = ("ticker", "symbol", "unit", "units", "year", "period", "currency")
_YEAR = re.compile(r"\(?(?:[FC]Y ?|[QH][1-4] )?((?:19|20)\d\d)(?:[/-]\d\d| ?[QH][1-4]|[AEF])?\)?")
_THOUSANDS = re.compile(r"[^0-9]*(?:(?<![.,])000|[x\xd7] ?1[,.]?000)[^0-9]*")
_UNITS = re.compile(
    r"%|[km]|mn|bn|mio|mrd|(thousand|million|billion|euro|dollar|pound|cent|unit|point|mark)s?"
    r"|percent|pct|pence|k?g|lbs?|t|tonnes|[kcm]?m[23]?|sq(ft|m)?|l|litres?|[km]wh|hours|days|years"
)


def further_heading_rows(header: Header, rows: Sequence[Cells]) -> int:
    """How many of the rows beneath a header go on with it."""
    top = _padded(header, rows)
    for count, cells in enumerate(top[: _MORE_ROWS + 1]):
        # A blank belongs to a header only beneath another of its rows: pandas names its index so.
        is_blank = count > 0 and not cells[header.column] and _has_no_amount(cells)
        if not is_blank and not _is_heading(header, cells, _data(header, top[count + 1 :])):
            return count
    return 0


def may_start_with_a_heading(header: Header, rows: Sequence[Cells]) -> bool:
    """Whether the first of the rows that stay has half the evidence of being a heading."""
    if not (top := _padded(header, rows)):
        return False
    own, data = top[0][header.column], _data(header, top[1:])
    is_year = _YEAR.fullmatch(own)
    # Excel stores a typed (000) as 0.
    if (is_year or own == "0") and _stands_apart(header, top[0], data):
        return True
    return bool(is_year) and _is_stray_year(top[0], header.column, data)


def _padded(header: Header, rows: Sequence[Cells]) -> list[Cells]:
    width = len(header.headings)
    return [(*map(str.strip, row), *[""] * width)[:width] for row in rows[:_SAMPLE]]


def _data(header: Header, rows: list[Cells]) -> list[Cells]:
    return [r for r in rows if is_number_text(own := r[header.column]) and not _is_thousands(own)]


def _is_heading(header: Header, cells: Cells, data: list[Cells]) -> bool:
    own = cells[header.column]
    numbering = tuple(f"({k + 1})" for k in range(len(cells)))
    if plain_heading(cells[0]) == "ticker" or (len(cells) > 1 and cells == numbering):
        return True
    if not _has_no_amount(cells) or is_placeholder(own):
        return False
    if _is_thousands(own):  # unless all are padded with zeros
        return own != "000" or not any(re.match("0[0-9]", row[header.column]) for row in data)
    if _YEAR.fullmatch(own):
        return not is_number_text(own) or _is_row_of_years(header, cells, data)
    if not is_words(own) or re.fullmatch(r"[\w.]+ [0-9.,]+\w?", own):  # "about 7" is a bad value
        return False
    return _is_unit(own) or _stands_apart(header, cells, data)


def _has_no_amount(cells: Cells) -> bool:
    return all(
        is_words(c) or is_missing(c) or _is_thousands(c) or _YEAR.fullmatch(c) for c in cells
    )


def _is_thousands(cell: str) -> bool:
    return bool(_THOUSANDS.fullmatch(cell))


def _is_unit(cell: str) -> bool:
    words = re.findall(r"\w+|[^\w\s]", plain_heading(cell))
    is_bracketed = words[0] in "([" and words[-1] in ")]"
    return is_bracketed or any(_UNITS.fullmatch(word) or currencies_meant(word) for word in words)


def _stands_apart(header: Header, cells: Cells, data: list[Cells]) -> bool:
    """Whether the row lacks the name, number or date by which the rows of data are known."""

    def differs(k: int) -> bool:
        if plain_heading(cells[k]) in ("", plain_heading(header.headings[k]), *_ROW_TITLES):
            return True
        return is_words(cells[k]) and not any(is_words(row[k]) for row in data)

    filled = [k for k in range(len(cells)) if data and all(row[k] for row in data)]
    others = [k for k in filled if k != header.column]
    if others and others[0] < header.column:
        return differs(others[0])
    return bool(others) and all(map(differs, others))


def _is_row_of_years(header: Header, cells: Cells, data: list[Cells]) -> bool:
    """A price may well be 2024, so both the row's shape and its amounts must say so."""
    years = [k for k, cell in enumerate(cells) if _YEAR.fullmatch(cell)]
    if not _stands_apart(header, cells, data):
        return len(years) > 1 and all(_is_stray_year(cells, k, data) for k in years)
    is_titled = plain_heading(cells[0]) in _ROW_TITLES
    return is_titled or len(years) > 1 or not _has_thousands(data, header.column)


def _is_stray_year(cells: Cells, k: int, data: list[Cells]) -> bool:
    is_recent = re.search("20(?!00)[0-3][0-9]", cells[k])
    return bool(is_recent) and len(data) > 2 and not _has_thousands(data, k)


def _has_thousands(data: list[Cells], k: int) -> bool:
    """Whether that column has an amount of a year's size, with either decimal sign."""
    amounts = filter(None, (amount_in(row[k]) for row in data))
    return any(re.match(r"-?[1-3]\D?[0-9]{3}(?!\D?[0-9]{3}|[0-9])", a.digits) for a in amounts)
