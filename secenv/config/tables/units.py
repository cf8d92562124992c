"""Signs of mixed units that the cells' own text does not give."""

import itertools

from secenv.config.tables.cells import StoredNumber, amount_in, is_missing
from secenv.config.tables.currencies import currencies_meant
from secenv.config.tables.header import plain_heading
from secenv.config.tables.notices import Notices
from secenv.config.tables.table import Table
from secenv.errors import InputError

_CURRENCY_HEADINGS = ("currency", "currency code", "ccy", "währung", "devise", "moneda", "valuta")
_SAMPLE = 1000  # rows that show whether a column is one of currencies


def check_formats(table: Table, notices: Notices) -> None:
    """Compare the units of a sheet's cells, whether a format shows them or they are typed."""
    stored: dict[frozenset[str], int] = {}  # the first line with each
    typed: dict[frozenset[str], int] = {}
    for line, cell in zip(table.lines, table.column(table.header.column), strict=True):
        if isinstance(cell, StoredNumber):
            if float(cell):  # zero fits any unit
                stored.setdefault(cell.units, line)
        elif amount := amount_in(cell):
            typed.setdefault(amount.units, line)
    percent = frozenset("%")
    if stored and percent in typed:
        cell = table.rows[table.lines.index(typed[percent])][table.header.column]
        raise InputError(
            f"line {typed[percent]} has {cell} as text, but line {min(stored.values())} has a "
            "number, and a sheet stores 1% as 0.01; enter all as numbers"
        )
    shown = sorted((line, units) for units, line in (typed | stored).items())
    money = [(line, units) for line, units in shown if units - percent]
    for (first, units), (second, others) in itertools.combinations(money, 2):
        if not units & others:
            raise InputError(
                f"line {first} is in {'/'.join(sorted(units))} and line {second} in "
                f"{'/'.join(sorted(others))}; convert all to one currency, or correct the format"
            )
    # Only a warning, since the others may be fractions as well.
    if percent in stored and (plain := [line for line, units in shown if units != percent]):
        notices.warn(
            f"line {stored[percent]} is formatted as a percentage and line {plain[0]} is not; "
            "1% is read as 0.01, so check that all are on that scale"
        )


def warn_of_currencies(table: Table, notices: Notices) -> None:
    """Only a warning, since the column that is read may have been converted."""
    for index, heading in enumerate(table.header.headings):
        is_headed = plain_heading(heading) in _CURRENCY_HEADINGS
        if not is_headed and not _holds_currencies(table, index):
            continue
        marks = sorted({c.strip().upper() for c in set(table.column(index)) if not is_missing(c)})
        named = {currencies_meant(m) or frozenset([m] if is_headed else []): m for m in marks}
        pairs = itertools.combinations(filter(None, named), 2)
        if pair := next(((named[a], named[b]) for a, b in pairs if not a & b), None):
            notices.warn(
                f"the column {heading!r} has both {pair[0]} and {pair[1]}; "
                "if the values are in several currencies, convert all to one"
            )


def _holds_currencies(table: Table, index: int) -> bool:
    cells = {cell for row in table.rows[:_SAMPLE] for cell in row[index : index + 1]}
    known = [bool(currencies_meant(cell.strip())) for cell in cells if not is_missing(cell)]
    return 2 * sum(known) > len(known)
