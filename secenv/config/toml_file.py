"""Reading TOML as people really save and type it."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from secenv import limits
from secenv._support.checks import THOUSANDS_WITH_A_POINT, AmbiguousNumber, parse_float
from secenv._support.text import read_text
from secenv.errors import InputError

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*''', re.DOTALL
)
_BACKSLASH = (
    "a backslash in double quotes starts an escape; write the path with / or in 'single quotes'"
)
_COMMA = "a comma cannot stand in a number; write 0.5 for a half and 100_000 for a large number"
# What a line that does not parse may look like, once its strings are blanked, and the hint.
_HINTS = {
    "[\u2018\u2019\u201c\u201d\u201e]": 'it has curly quotes; type straight ones, as in "aosp"',
    r"=\s*[-+]?[\d.]+,\d|\d,0\d|\d,\d+\s*;": _COMMA,
    r"=\s*\d+([ .']\d{3})+\b": "write a large number as 100000 or 100_000",
    r"=\s*-?(\.\d|\d+\.(?!\d))": "a decimal point needs a digit on each side, as in 0.5",
    r"=\s*\d+\s*(\^|\*\*)": "write a power of ten as 1e6",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"^\s*\w+\s*:": "write key = value; a config is TOML, not YAML",
    r'^\s*\{|""\s*:': "write key = value; a config is TOML, not JSON",
    "^```": "that is a Markdown fence; remove it, and the one at the end",
    r"^\s*(;|//)": "a comment starts with #",
    r"=\s*\(": "a list goes in square brackets, as in [2, 1]",
    r"=\s*\[?\s*(?!true|false)[A-Za-z]": 'text goes in quotes, as in "aosp"',
}


def read_toml(path: Path) -> dict[str, Any]:
    """A config's table. An error names the line, and the likely slip."""
    text = _tidy(read_text(path, limits.CONFIG_BYTES, "a TOML config"))
    try:
        table = parse_toml(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_explain(str(error), text)) from None
    if not table:
        raise InputError("it is empty; a config needs a [problem] table and a list of strategies")
    return table


def parse_toml(text: str) -> dict[str, Any]:
    """Parse it, marking each number like 100.000 with its line, in case it is used as a count."""
    code = _TOKEN.sub(lambda token: "\n" * token[0].count("\n"), text)
    lines = (code.count("\n", 0, m.start()) + 1 for m in THOUSANDS_WITH_A_POINT.finditer(code))

    def parse(literal: str) -> float:
        number = parse_float(literal)
        if isinstance(number, AmbiguousNumber) and "\n" in text:
            number.line = next(lines, None)
        return number

    return tomllib.loads(text, parse_float=parse)


def _tidy(text: str) -> str:
    """Drop comments and odd spaces, and refuse text that would parse but not as it was meant."""

    def refuse(at: int, why: str) -> InputError:
        line = text.count("\n", 0, at) + 1
        return InputError(f"line {line}: {why}")

    def plain(start: int, stop: int) -> str:
        code = text[start:stop]
        spaces = {
            c: " " for c in set(code) if unicodedata.category(c) == "Zs" or c in "\u200b\ufeff"
        }
        return code.translate(str.maketrans(spaces))

    pieces, done = [], 0
    for token in _TOKEN.finditer(text):
        pieces.append(plain(done, token.start()))
        done = token.end()
        escaped = token[0].startswith('"') and bool(
            re.search(r'\\[^"uU]', token[0].replace("\\\\", ""))
        )
        # A path such as "models\new.zip" parses, but with a line break in it.
        if escaped and re.search(r'\.\w+(:[^"]+)?"|^"(\w:|\.)', token[0]):
            raise refuse(token.start(), _BACKSLASH)
        pieces.append("" if token[0].startswith("#") else token[0])
    tidy = "".join([*pieces, plain(done, len(text))])
    if found := re.search("[\udc80-\udcff]", tidy):
        raise InputError(
            f"line {tidy.count(chr(10), 0, found.start()) + 1}: its encoding is not UTF-8, but "
            "probably a legacy code page such as Windows-1252; save it as UTF-8"
        )
    return tidy


def _parses(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _explain(error: str, text: str) -> str:
    """What to tell the user of tomllib's `error`, which gives its line in its text alone."""
    found = re.search(r" \(at line (\d+), column \d+\)", error)
    if not found:
        return f"it is not valid TOML: {error}; look for a missing quote or bracket"
    line = text.split("\n")[int(found[1]) - 1]
    code = _TOKEN.sub('""', line)
    if _parses(line) and _parses("\n".join(text.split("\n")[: int(found[1]) - 1])):
        # The line is valid, and so is all above it, so the two must clash.
        hint = "that key or table is given twice; remove one"
    elif "\\" in line:
        hint = _BACKSLASH
    else:
        hints = (hint for pattern, hint in _HINTS.items() if re.search(pattern, code))
        hint = next(hints, f"{error[: found.start()]}; look for a missing quote, comma or bracket")
    return f"line {found[1]} ({line.strip()[:50]}): {hint}"
