"""The numbers in a column of cells, whichever way their author writes a thousand and a half."""

import contextlib
import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from secenv.config.tables.cells import DIGITS, SPACES, StoredNumber, amount_in
from secenv.config.tables.notices import Notices
from secenv.errors import InputError

_TO_PYTHON = {".": str.maketrans("", "", "," + SPACES), ",": str.maketrans(",", ".", "." + SPACES)}
_SETTLE = 'give the decimal sign with --decimal . or --decimal , (in a config, decimal = ".")'


class _Written(NamedTuple):
    """A column's cells of text, their lines, and the digits in each."""

    cells: list[str]
    lines: list[int]
    digits: list[str]

    def at(self, k: int) -> str:
        return f"line {self.lines[k]} has {self.cells[k]}"


def checked_decimal(decimal: Any) -> str | None:
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r}')
    return decimal


def parse_numbers(
    cells: Sequence[str],
    lines: Sequence[int],
    delimiter: str | None,
    decimal: str | None,
    notices: Notices,
) -> np.ndarray:
    """The numbers in cells that are not missing, and that share one style and one unit.

    `lines` has each cell's line, for messages. Without a `decimal` sign, the cells must show it,
    and the file's `delimiter` is a clue.
    """
    numbers = None if decimal == "," else _plain_numbers(cells)
    if numbers is None:
        written, misfits = _written_cells(cells, lines)
        table = _TO_PYTHON[_decimal_sign(written, misfits, delimiter, decimal, notices)]
        read = (float(digits.translate(table)) for digits in written.digits)
        each = (float(c) if isinstance(c, StoredNumber) else next(read) for c in cells)
        numbers = np.fromiter(each, float, len(cells))
    if not (finite := np.isfinite(numbers)).all():
        k = int(finite.argmin())
        raise InputError(f"line {lines[k]}: {cells[k]!r} is too large a number; correct it")
    return numbers


def _plain_numbers(cells: Sequence[str]) -> np.ndarray | None:
    """The quick way, for bare digits among which no point can stand between thousands."""
    if re.search(r"[^-+0-9.eE ]", "".join(cells)):
        return None
    pointed = [cell for cell in cells if "." in cell and not isinstance(cell, StoredNumber)]
    if pointed and all(DIGITS[","].fullmatch(cell.strip()) for cell in pointed):
        return None
    with contextlib.suppress(ValueError):
        return np.fromiter(map(float, cells), float, len(cells))
    return None


def _written_cells(cells: Sequence[str], lines: Sequence[int]) -> tuple[_Written, list[int | None]]:
    """The cells that are text, and their `_first_misfits`."""
    is_text = [not isinstance(cell, StoredNumber) for cell in cells]
    texts = [cell.strip() for cell in itertools.compress(cells, is_text)]
    written = _Written(texts, list(itertools.compress(lines, is_text)), texts)
    misfits = _first_misfits(texts)
    if None not in misfits:  # there may be more to the cells than digits
        written = written._replace(digits=_digits_in_one_unit(written))
        misfits = _first_misfits(written.digits)
    return written, misfits


def _digits_in_one_unit(written: _Written) -> list[str]:
    """Each cell's digits and sign, without the currency or percent sign that all must share."""
    digits = []
    first_with: dict[frozenset[str], int] = {}
    for k, cell in enumerate(written.cells):
        if (amount := amount_in(cell)) is None:
            raise InputError(
                f"line {written.lines[k]}: {cell[:40]!r} is not a number; "
                "write a plain one, such as 1234.5, or leave the cell empty"
            )
        digits.append(amount.digits)
        if amount.units or amount.digits.strip("-0.,"):  # a bare zero fits any unit
            first_with.setdefault(amount.units, k)
    for units, k in first_with.items():
        for others, j in first_with.items():
            if j < k and ("%" in units) != ("%" in others):
                raise InputError(f"{written.at(j)} and {written.at(k)}; write all with %, or none")
            if j < k and units and others and not units & others:
                raise InputError(
                    f"{written.at(j)} and {written.at(k)}; convert all to one currency"
                )
    return digits


def _decimal_sign(
    written: _Written,
    misfits: list[int | None],
    delimiter: str | None,
    decimal: str | None,
    notices: Notices,
) -> str:
    not_point, not_comma = misfits
    if decimal:
        if (misfit := not_point if decimal == "." else not_comma) is not None:
            raise InputError(
                f"{written.at(misfit)}, which is no number if the decimal sign is {decimal!r}; "
                "correct it, or change --decimal"
            )
        return decimal
    if not_point is not None and not_comma is not None:
        raise InputError(
            f"{written.at(not_comma)} and {written.at(not_point)}; "
            "write all with a decimal point, or all with a decimal comma"
        )
    if not_point is not None or not_comma is not None:
        return "." if not_point is None else ","

    # Both fit, so any point or comma is followed by three digits.
    marked = [k for k, digits in enumerate(written.digits) if "," in digits or "." in digits]
    if not marked:
        return "."
    digits = written.digits[marked[0]]
    readings = {sign: float(digits.translate(_TO_PYTHON[sign])) for sign in ".,"}
    small, large = sorted(readings.values(), key=abs)
    doubt = f"line {written.lines[marked[0]]}: {digits} may mean {small:g} or {large:.0f}"
    if not (sign := _likely_sign(written, marked, delimiter)):
        raise InputError(f"{doubt}; {_SETTLE}")
    notices.warn(f"{doubt}, and is read as {readings[sign]:g}; to be sure, {_SETTLE}")
    return sign


def _likely_sign(written: _Written, marked: list[int], delimiter: str | None) -> str | None:
    """The decimal sign of a column that fits both, if one is far likelier."""
    separators = {sign for k in marked for sign in ".," if sign in written.digits[k]}
    usual = "," if delimiter == ";" else "."  # semicolons are used where the comma is taken
    in_dollars_or_pounds = all(re.match(r"\W*[$£]", written.cells[k]) for k in marked)
    if separators == {","} and usual == "." and in_dollars_or_pounds:
        return "."
    # No program writes decimals as both 950 and 1.200, but thousands are written so.
    has_whole = any(re.fullmatch(r"-?[0-9]{2,}", digits) for digits in written.digits)
    like_thousands = has_whole and any(written.digits[k].endswith("0") for k in marked)
    # Nor is money often written to three decimals.
    first = amount_in(written.cells[marked[0]])
    is_money = first is not None and bool(first.units - {"%"})
    return usual if separators == {usual} and not like_thousands and not is_money else None


def _first_misfits(texts: Sequence[str]) -> list[int | None]:
    """The first that is no number with a decimal point, and the first with a decimal comma."""
    return [
        next((k for k, text in enumerate(texts) if not matches(text)), None)
        for matches in (DIGITS["."].fullmatch, DIGITS[","].fullmatch)
    ]
