"""A log's columns as text, from a CSV, Excel or JSON Lines file, a DataFrame or a list of dicts."""

import collections
import itertools
import json
import numbers
import operator
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from secenv import limits
from secenv._support.text import read_text
from secenv.config.tables.cells import StoredNumber
from secenv.config.tables.rows import Block, Source, read_sources
from secenv.config.tables.spreadsheet import is_spreadsheet
from secenv.errors import InputError

HEADINGS = (
    "player",
    "episode",
    "queue",
    "position",
    "value",
    "rank",
    "action",
    "accepted",
    "problem",
)
# A log may have these, to no effect.
_STATE_FIELDS = ("hired", "hires_left", "queue_size", "best_so_far")
_TOP_LINES = 50  # among which the headings must be
_BLOCK_ROWS = 5_000


class Column(NamedTuple):
    """Each distinct cell once, and each row's place among them. So each is parsed once."""

    cells: list[str]
    codes: np.ndarray


class Cells(NamedTuple):
    """The columns that we know, by heading. `lines` has each row's line, or its number from 1."""

    columns: dict[str, Column]
    lines: np.ndarray
    delimiter: str | None = None
    unused: tuple[str, ...] = ()  # the other headings


def file_cells(path: Path, sheet: str | None) -> Cells:
    if not is_spreadsheet(path) and _looks_like_json(path):
        return _record_cells(_json_records(read_text(path, limits.VALUE_FILE_BYTES, "JSON Lines")))
    source, line, headings = _find_headings(read_sources(path, sheet))
    blocks = _beneath(source.blocks(), line)
    return _gathered(headings, blocks)._replace(delimiter=source.delimiter)


def object_cells(log: Any) -> Cells:
    """Of a DataFrame, a dict of columns, or some dicts with a row each."""
    if hasattr(log, "columns") or isinstance(log, Mapping):
        if any(getattr(getattr(log, "index", None), "names", ())):  # as pandas keeps some columns
            log = log.reset_index(drop=set(log.index.names) <= set(log.columns))
        headings = list(log.columns if hasattr(log, "columns") else log)
        _places(headings)  # before a heading that is there twice is looked up
        columns = [
            log[h].to_list() if hasattr(log[h], "to_list") else list(log[h]) for h in headings
        ]
        if len(set(map(len, columns))) > 1:
            raise InputError("its columns differ in length; give each a cell for every row")
        return _gathered(headings, _in_blocks(enumerate(zip(*columns, strict=True), 1)))
    if not isinstance(log, Iterable) or isinstance(log, bytes):
        raise InputError(f"give a file, a DataFrame or a list of dicts, not {type(log).__name__}")
    return _record_cells(enumerate(log, 1))


def _heading(name: object) -> str:
    return str(name).strip().casefold()


def _unused(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for name in names if name and name not in (*HEADINGS, *_STATE_FIELDS))


def _places(headings: Sequence[object]) -> dict[str, int]:
    """Where each column that we know stands."""
    names = list(map(_heading, headings))
    if twice := [name for name in HEADINGS if names.count(name) > 1]:
        raise InputError(f"two columns are called {twice[0]}; rename or remove one")
    return {name: names.index(name) for name in HEADINGS if name in names}


def _find_headings(sources: list[Source]) -> tuple[Source, int, Sequence[str]]:
    for source in sources:
        for line, cells in itertools.islice(source.rows(), _TOP_LINES):
            if "action" in map(_heading, cells) and len(cells) > 1:
                return source, line, cells
    raise InputError(
        "it has no column called action; a log needs the columns episode, action, and value or rank"
    )


def _beneath(blocks: Iterable[Block], line: int) -> Iterator[Block]:
    for lines, rows in blocks:
        above = sum(own <= line for own in lines) if lines[0] <= line else 0
        if above < len(rows):
            yield lines[above:], rows[above:]


def _looks_like_json(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(200).replace(b"\0", b"")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    return bool(re.match(rb"[\s\xef\xbb\xbf\xff\xfe]*(\[\s*)?\{", start))


def _json_records(text: str) -> Iterator[tuple[int, Any]]:
    """Each object and its line. They may also be the items of one array."""
    decode, between = json.JSONDecoder().raw_decode, re.compile(r"[\s,\[\]]*")
    line, start, end = 1, 0, 0
    while (found := between.match(text, end)) and found.end() < len(text):
        line, start = line + text.count("\n", start, found.end()), found.end()
        try:
            record, end = decode(text, start)
        except (ValueError, RecursionError):
            raise InputError(f"line {line} is not whole JSON; mend or remove it") from None
        yield line, record


def _record_cells(records: Iterable[tuple[int, Any]]) -> Cells:
    present: set[str] = set()

    def rows() -> Iterator[tuple[int, Sequence[Any]]]:
        for line, record in records:
            if not isinstance(record, Mapping):
                raise InputError(f"row {line} is {record!r:.40}; give a dict of its columns")
            own = {_heading(key): cell for key, cell in record.items()}
            present.update(own)
            yield line, [own.get(name) for name in HEADINGS]

    cells = _gathered(HEADINGS, _in_blocks(rows()))
    columns = {name: column for name, column in cells.columns.items() if name in present}
    return cells._replace(columns=columns, unused=_unused(sorted(present)))


def _in_blocks(rows: Iterator[tuple[int, Sequence[Any]]]) -> Iterator[Block]:
    while block := list(itertools.islice(rows, _BLOCK_ROWS)):
        lines, cells = zip(*block, strict=True)
        yield lines, cells


def _gathered(headings: Sequence[object], blocks: Iterable[Block]) -> Cells:
    """Only the codes are kept of each block, so memory grows by a few bytes a cell."""
    places, width = _places(headings), len(headings)
    distinct: dict[str, dict[Any, int]] = {
        name: collections.defaultdict(itertools.count().__next__) for name in places
    }
    codes: dict[str, list[np.ndarray]] = {name: [np.empty(0, np.int32)] for name in places}
    all_lines = [np.empty(0, np.int32)]
    for lines, rows in blocks:
        if set(map(len, rows)) != {width}:
            lines = list(itertools.compress(lines, rows))  # less the empty ones
            rows = list(map(_fitted, filter(None, rows), itertools.repeat(width), lines))
        all_lines.append(np.fromiter(lines, np.int32, len(rows)))
        for name, place in places.items():
            own = map(distinct[name].__getitem__, map(operator.itemgetter(place), rows))
            try:
                codes[name].append(np.fromiter(own, np.int32, len(rows)))
            except TypeError:
                raise InputError(f"each {name} must be a number or text, not a list") from None
    columns = {
        name: Column(
            [c if isinstance(c, str) else _as_text(c) for c in distinct[name]],
            np.concatenate(codes[name]),
        )
        for name in places
    }
    return Cells(columns, np.concatenate(all_lines), unused=_unused(map(_heading, headings)))


def _fitted(cells: Sequence[str], width: int, line: int) -> Sequence[str]:
    if "".join(cells[width:]).strip():
        raise InputError(
            f"line {line} has {len(cells)} cells, but the header has {width}; "
            'put any that holds a comma in "quotes", or add the missing heading'
        )
    return [*cells, *[""] * (width - len(cells))]


def _as_text(cell: Any) -> str:
    is_nan = isinstance(cell, float | np.floating) and cell != cell
    if is_nan or type(cell).__name__ in ("NoneType", "NAType", "NaTType"):
        return ""
    if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        return StoredNumber(str(cell).removesuffix(".0"))
    return str(cell)
