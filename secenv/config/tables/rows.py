"""A CSV file or a spreadsheet as rows of cells, each with its line."""

import array
import collections
import csv
import dataclasses
import functools
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from secenv import limits
from secenv._support.text import read_text
from secenv.config.tables.spreadsheet import is_spreadsheet, read_sheet
from secenv.errors import InputError

Cells = tuple[str, ...]
Row = tuple[int, Cells]  # the line on which it starts, from 1, and its cells
Block = tuple[Sequence[int], Sequence[Sequence[str]]]  # the same of several rows

_BLOCK_ROWS = 500  # with more, the garbage collector would walk them


class Source(Protocol):
    """One way to cut a file into cells."""

    @property
    def delimiter(self) -> str | None:
        """What parts the cells, if anything does."""

    def rows(self) -> Iterator[Row]:
        """Every row, blank ones too."""

    def blocks(self) -> Iterator[Block]:
        """The same, many at a time, which is far quicker."""

    def as_typed(self, line: int) -> str:
        """That line of a text file, with its quotes. A spreadsheet has none."""


@dataclasses.dataclass
class _Text:
    text: str  # kept whole, since a list of its lines would be thrice the size
    delimiter: str | None

    def rows(self) -> Iterator[Row]:
        # Only a quote that is never closed carries a row into the blank line that is added.
        ended = itertools.chain((line[0] for line in re.finditer(".*\n", self.text)), ["\n"])
        reader = csv.reader(ended, delimiter=self.delimiter or "\x1f", skipinitialspace=True)
        line, last = 1, self.text.count("\n")
        try:
            for cells in reader:
                if cells and reader.line_num > last:
                    raise csv.Error
                yield line, tuple(cells)
                line = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"line {line} opens a quote that is not closed, or has a huge cell; "
                'close or remove the "'
            ) from None

    def blocks(self) -> Iterator[Block]:
        if self.text.count('"') % 2:  # `rows` refuses a quote that is never closed
            collections.deque(self.rows(), maxlen=0)
        lines = io.StringIO(self.text)
        reader = csv.reader(lines, delimiter=self.delimiter or "\x1f", skipinitialspace=True)
        while True:
            first = reader.line_num + 1
            try:
                rows = list(itertools.islice(reader, _BLOCK_ROWS))
            except csv.Error:
                raise InputError(f"line {reader.line_num} has a huge cell; remove it") from None
            if not rows:
                return
            if reader.line_num + 1 - first == len(rows):
                yield range(first, first + len(rows)), rows
            else:
                spans = (1 + "".join(cells).count("\n") for cells in rows[:-1])
                yield list(itertools.accumulate(spans, initial=first)), rows

    def as_typed(self, line: int) -> str:
        return self.text[self._starts[line - 1] : self._starts[line] - 1]

    @functools.cached_property
    def _starts(self) -> Sequence[int]:
        ends = (end.end() for end in re.finditer("\n", self.text))
        return array.array("i", itertools.chain([0], ends))


class _Sheet(NamedTuple):
    cells: list[Cells]
    delimiter: None = None

    def rows(self) -> Iterator[Row]:
        return enumerate(self.cells, 1)

    def blocks(self) -> Iterator[Block]:
        yield range(1, len(self.cells) + 1), self.cells

    def as_typed(self, line: int) -> str:
        return ""


def read_sources(path: Path, sheet: str | None = None) -> list[Source]:
    """The ways to cut this file into cells. The header will show which is meant.

    The last takes each line of a text file as one cell.
    """
    if is_spreadsheet(path):
        return [_Sheet(read_sheet(path, sheet))]
    text = read_text(path, limits.VALUE_FILE_BYTES, "a CSV file")
    if not text.strip():
        raise InputError("it is empty; save it again with the values in it")
    if not text.isascii() and re.search("[\udc80-\udcff]", text):
        text = text.encode(errors="surrogateescape").decode("cp1252", "replace")
    spaces = [" "] if re.match(r'"[^"\n]*"\s"', text) else []  # as R writes a table
    text += "\n"
    return [_Text(text, delimiter) for delimiter in ("\t", ";", ",", "|", *spaces, None)]
