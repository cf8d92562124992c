"""The numbers in a column of cells, whichever way their author writes a thousand and a half."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from secenv.errors import InputError

_SPACES = " '\xa0\u202f\u2009\u2019"  # all used between thousands


class _Style(NamedTuple):
    number: re.Pattern[str]
    to_python: dict[int, int | None]


def _style(decimal: str, thousands: str) -> _Style:
    integer_part = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACES}][0-9]{{3}})+)"
    digits = rf"(?:{integer_part}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    pattern = re.compile(rf"[-+\u2212]?{digits}(?:[eE][-+]?[0-9]+)?")
    return _Style(pattern, str.maketrans(f"{decimal}\u2212", ".-", thousands + _SPACES))


_POINT, _COMMA = _style(".", ","), _style(",", ".")


def is_number_text(cell: str) -> bool:
    return any(style.number.fullmatch(cell) for style in (_POINT, _COMMA))


def parse_numbers(cells: Sequence[str], lines: Sequence[int], delimiter: str | None) -> np.ndarray:
    """All cells must be in one style. `lines` has each one's line, for messages."""
    style = _style_of(cells, lines, delimiter)
    numbers = np.array([float(cell.translate(style.to_python)) for cell in cells])
    if not (finite := np.isfinite(numbers)).all():
        k = int(finite.argmin())
        raise InputError(f"line {lines[k]}: {cells[k]!r} is too large a number; correct it")
    return numbers


def _style_of(cells: Sequence[str], lines: Sequence[int], delimiter: str | None) -> _Style:
    not_point, not_comma = (_first_misfit(cells, style) for style in (_POINT, _COMMA))
    if not_point is not None and not_comma is not None:
        for cell, line in zip(cells, lines, strict=True):
            if not is_number_text(cell):
                hint = "write a plain one, such as 1234.5, or leave the cell empty"
                raise InputError(f"line {line}: {cell[:40]!r} is not a number; {hint}")
        raise InputError(
            f"line {lines[not_comma]} has {cells[not_comma]} and line {lines[not_point]} has "
            f"{cells[not_point]}; write all with a decimal point, or all with a decimal comma"
        )
    if not_point is not None or not_comma is not None:
        return _POINT if not_point is None else _COMMA

    # Both styles fit, so any point or comma is followed by three digits.
    marked = [k for k, cell in enumerate(cells) if "," in cell or "." in cell]
    if not marked:
        return _POINT
    if delimiter == ";" and not any("." in cells[k] for k in marked):
        return _COMMA  # semicolons are used where the comma is the decimal sign
    # No program writes decimals as both 950 and 1.200, but thousands are written so.
    like_thousands = len(marked) < len(cells) and any(cells[k].endswith("0") for k in marked)
    points_alone = not any("," in cells[k] for k in marked)
    if points_alone and delimiter != ";" and (delimiter == "," or not like_thousands):
        return _POINT
    cell = cells[marked[0]]
    readings = sorted(float(cell.translate(style.to_python)) for style in (_POINT, _COMMA))
    raise InputError(
        f"line {lines[marked[0]]}: {cell} may mean {readings[0]:g} or {readings[1]:.0f}; "
        "save the column with no separator between thousands, or with other than three decimals"
    )


def _first_misfit(cells: Sequence[str], style: _Style) -> int | None:
    matches = style.number.fullmatch
    return next((k for k, cell in enumerate(cells) if not matches(cell)), None)
