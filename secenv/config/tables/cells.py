"""What one cell holds: nothing, words, or an amount with its sign and its unit."""

import functools
import re
from typing import NamedTuple

from secenv.config.tables.currencies import currencies_meant

SPACES = " '\xa0\u202f\u2009\u2019"  # all used between thousands
_DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014"
_TIDY: dict[int, int | None] = str.maketrans(
    _DASHES, "-" * len(_DASHES), "\ufeff\u200b\u200e\u200f"
)
_TIDY |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
_MISSING = re.compile(
    r"|\.{1,3}|-{1,3}|[?:…]|nat|missing|unknown|ex|\\n|k\.a\."
    r"|[(\[<]?(n[./]?[ad]\.?|nan|null|none|nil)[)\]>]?|\(blank\)"
    # A spreadsheet's errors, in any language. Bloomberg adds a reason to #N/A.
    r"|#(n/a( .*)?|nv|div/0!|getting_data|[¡¿]?[^\W\d]+[!?])",
    re.IGNORECASE,
)
_PLACEHOLDER = re.compile(
    r"t\.?b\.?[acd]|p\.?o\.?[ar]|sold|pending|withdrawn|ask|call|negotiable|absent|vb"
    r"|(price )?on (request|application)|auf anfrage|sur demande",
    re.IGNORECASE,
)
_PARTS = re.compile(
    rf"([^0-9]*?)((?:(?<![^\W\d])[.,])?[0-9](?:[0-9.,{SPACES}]*[0-9])?(?:[eE][-+]?[0-9]+)?)([^0-9]*)"
)
_SIGNS = {("", ""): False, ("+", ""): False, ("", "+"): False}
_SIGNS |= {("-", ""): True, ("", "-"): True, ("(", ")"): True}


def _digits_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}([{thousands}{SPACES}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    if thousands == ",":
        grouped += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # lakhs and crores
    plain = rf"(?:[0-9]+(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    return re.compile(rf"[-+]?(?:{plain}|(?:{grouped})(?:[{decimal}][0-9]*)?)")


DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}  # by decimal sign


class StoredNumber(str):
    """A spreadsheet's numeric cell, as Python writes it. There is no style to guess."""

    units: frozenset[str] = frozenset()  # that its format shows


class Amount(NamedTuple):
    """A number as it is written."""

    digits: str  # with its separators, and a leading - if it is negative
    units: frozenset[str]  # the currencies that it may be in, or "%", or none


def is_missing(cell: str) -> bool:
    """Whether it is empty, or a marker such as NA."""
    return bool(_MISSING.fullmatch(cell.translate(_TIDY).strip()))


def is_placeholder(cell: str) -> bool:
    """Whether it is what people write for want of an amount, such as TBD, and so no heading."""
    return bool(_PLACEHOLDER.fullmatch(cell.strip(" .()[]*$€£")))


def is_number_text(cell: str) -> bool:
    return amount_in(cell) is not None


def is_words(cell: str) -> bool:
    """Whether it is text, and neither missing nor anything that starts like a number."""
    return not is_missing(cell) and not re.match(r"\W*[0-9]", cell) and not is_number_text(cell)


def amount_in(cell: str) -> Amount | None:
    """The amount in a cell such as 5, $1,002.50, (20.00), 7- or 4,5 %; None if there is none."""
    text = (cell if cell.isascii() else cell.translate(_TIDY)).strip()
    if text.startswith(("'", '="')):  # two ways to make a spreadsheet keep digits as text
        text = text.lstrip("'=").strip('"')
    if not (parts := _PARTS.fullmatch(text)):
        # The accounting format writes zero as a currency and a dash.
        units = currencies_meant(text.replace("-", "").strip()) if text.count("-") == 1 else None
        return Amount("0", units) if units else None
    before, digits, after = parts.groups()
    if whole := re.match(r"([.,])-*", after):  # 950,- is a round amount, and not a negative one
        digits, after = digits + whole[1], after[whole.end() :]
    marks = _sign_and_units(before, after)
    if marks is None or not (DIGITS["."].fullmatch(digits) or DIGITS[","].fullmatch(digits)):
        return None
    is_negative, units = marks
    return Amount(f"-{digits}" if is_negative else digits, units)


@functools.lru_cache(maxsize=256)
def _sign_and_units(before: str, after: str) -> tuple[bool, frozenset[str]] | None:
    """Whether the text around some digits makes them negative, and the units that it gives."""
    signs = (re.sub(r"[^-+()]", "", before), re.sub(r"[^-+()]", "", after))
    marks = re.sub(r"[-+()]", " ", f"{before} {after}").split()
    if len(marks) == 2 and "$" in marks:  # as in $5 CAD
        marks.remove("$")
    meanings = [frozenset("%") if mark == "%" else currencies_meant(mark) for mark in marks]
    units = frozenset.intersection(*meanings) if meanings else frozenset()
    if signs not in _SIGNS or (marks and not units):
        return None
    return _SIGNS[signs], units
