"""The cells of one sheet of an Excel or OpenDocument workbook."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

from secenv import limits
from secenv._support.checks import require_at_most, unknown_name_message
from secenv.config.tables.cell_formats import formatted_units
from secenv.config.tables.cells import StoredNumber
from secenv.errors import InputError

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_MAGIC = (b"PK\3\4", b"\xd0\xcf\x11\xe0")  # a zip file, and Excel's older container


def is_spreadsheet(path: Path) -> bool:
    """By its content too, since many sites serve text under the name .xls."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        return path.suffix.lower() in _SUFFIXES and file.read(4) in _MAGIC
    return False


def read_sheet(path: Path, name: str | None) -> list[tuple[str, ...]]:
    """The rows of that sheet, or else of the first one shown, from row 1.

    Empty columns go, but for one between any two blocks, which may be separate tables.
    A formula gives its saved result. calamine gives an error, such as #DIV/0!, as an empty cell.
    """
    from python_calamine import CalamineError, CalamineWorkbook

    hint = "save the sheet alone"
    require_at_most("its size in bytes", path.stat().st_size, limits.VALUE_FILE_BYTES, hint)
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            name = _sheet_name(book, name)
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(
            f"cannot read it as a workbook ({error}); copy the table to a new one, with no password"
        ) from None
    filled = {k for k, column in enumerate(zip(*rows, strict=True)) if any(c != "" for c in column)}
    if not filled:
        raise InputError(f'sheet {name!r} is empty; name another, as in "book.xlsx:Sheet2:price"')
    kept = [k for k in range(max(filled) + 1) if k in filled or k - 1 in filled]
    units = formatted_units(path, name)
    return [tuple(_as_text(row[k], units.get((r, k))) for k in kept) for r, row in enumerate(rows)]


def _sheet_name(book: "CalamineWorkbook", name: str | None) -> str:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if name is None:
        shown = (sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible)
        name = next(shown, "")
    for sheet in sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return sheet.name
    raise InputError(unknown_name_message("sheet", name, [sheet.name for sheet in sheets]))


def _as_text(cell: object, units: frozenset[str] | None) -> str:
    """Dates, times and booleans become text that is no number."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        number = StoredNumber(repr(cell).removesuffix(".0"))
        if units:
            number.units = units
        return number
    return str(cell)
