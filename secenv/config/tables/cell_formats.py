"""The units that an .xlsx file's number formats show. calamine does not give them."""

import contextlib
import re
import zipfile
import zlib
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from secenv.config.tables.currencies import currencies_meant

Units = frozenset[str]
_BUILT_IN = {"9": "0%", "10": "0.00%"}  # the built-in currency formats name no currency


def formatted_units(path: Path, sheet: str) -> dict[tuple[int, int], Units]:
    """By row and column from 0, the cells shown as percentages or money. Other files have none."""
    unreadable = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, expat.ExpatError)
    with contextlib.suppress(KeyError, ValueError, *unreadable), zipfile.ZipFile(path) as book:
        if styles := _styles_with_units(book):
            return _cells_in(styles, book, _sheet_part(book, sheet))
    return {}


def _styles_with_units(book: zipfile.ZipFile) -> dict[str, Units]:
    root = ElementTree.fromstring(book.read("xl/styles.xml"))
    own = {f.get("numFmtId", ""): f.get("formatCode", "") for f in root.iterfind("{*}numFmts/*")}
    codes = _BUILT_IN | own
    shown = (_units(codes.get(xf.get("numFmtId", ""), "")) for xf in root.iterfind("{*}cellXfs/*"))
    return {str(style): units for style, units in enumerate(shown) if units}


def _units(code: str) -> Units:
    # _€ only leaves the sign's width blank, [$-409] is a locale, and [$€-407] shows €.
    code = re.sub(r"\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].", r" \1 ", code.split(";")[0])
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):  # a quoted % does not scale the number
        return frozenset("%")
    marks = re.findall(r'[^-+()0#?.,"\s]+', code.replace("\\", ""))
    return next(filter(None, map(currencies_meant, marks)), frozenset())


def _sheet_part(book: zipfile.ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind("{*}sheets/*")
    ids = {s.get("name"): v for s in sheets for key, v in s.items() if key.endswith("}id")}
    links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
    target = {link.get("Id"): link.get("Target", "") for link in links}[ids[name]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _cells_in(
    styles: dict[str, Units], book: zipfile.ZipFile, part: str
) -> dict[tuple[int, int], Units]:
    found = {}
    row = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        # A row or a cell without an address follows the one before.
        if (tag := tag.rpartition(":")[2]) == "row":
            row, column = int(attributes.get("r", row + 1)), 0
        elif tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            column = sum(26**k * (ord(c) - 64) for k, c in enumerate(letters[::-1])) or column + 1
            if units := styles.get(attributes.get("s", "0")):
                found[row - 1, column - 1] = units

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with book.open(part) as file:
        parser.ParseFile(file)
    return found
