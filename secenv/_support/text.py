"""Decoding a text file, however it was saved."""

import codecs
import re
from pathlib import Path

from secenv.errors import InputError

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, most_bytes: int, kind: str) -> str:
    """The text, with \\n for every line end. Bytes of a legacy code page stay as surrogates."""
    try:
        with path.open("rb") as file:
            # Room is set aside for as much as is asked for. A pipe has no size.
            data = file.read(min(path.stat().st_size or most_bytes, most_bytes) + 1)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if len(data) > most_bytes:
        raise InputError(f"it is over {most_bytes:,} bytes; is it {kind}? If so, split it")
    encoding = next((name for bom, name in _BOMS.items() if data.startswith(bom)), None)
    if not encoding and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8", "strict" if encoding else "surrogateescape")
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"it is not a text file; save it as {kind}, in UTF-8")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n")  # far quicker than below
    return re.sub("\r+\n?", "\n", text) if "\r" in text else text
