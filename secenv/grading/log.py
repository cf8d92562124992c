"""A log's rows as numbers, each checked by itself."""

import os
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from secenv._support.grids import plain_number
from secenv.config.tables.cell_numbers import parse_numbers
from secenv.config.tables.cells import is_missing
from secenv.config.tables.notices import Notices, lines_named
from secenv.errors import InputError
from secenv.games import game_of
from secenv.grading.cells import Cells, Column, file_cells, object_cells
from secenv.plugins.paths import find_path, missing_file_message
from secenv.problem import Problem, as_merits, distribution_of, problem_arguments
from secenv.runs.execution.store import fingerprint

UNNAMED = "player"
_TOTAL = re.compile(r"\s*(grand )?(total|sum|mean|average)\W*", re.IGNORECASE)
_YES = "1 1.0 yes y true t hire h hired accept accepted take taken offer stop select buy sell"
_NO = "0 0.0 no n false f pass p passed reject rejected skip skipped continue wait decline"
_ANSWERS = dict.fromkeys(_YES.split(), 1) | dict.fromkeys(_NO.split(), 0)
_ANSWERS |= dict.fromkeys(["declined", "refuse", "refused", "next"], 0)


class Log(NamedTuple):
    """Arrays with an entry for each row. `queues` and `positions` are None if it lacks them.

    Attributes:
        players, episodes: The names, and each row's place among them.
        readings: Its value, or its rank so far.
        accepted: 1 or 0, or -1 where it does not say.
    """

    lines: np.ndarray
    players: Column
    episodes: Column
    readings: np.ndarray
    offers: np.ndarray
    accepted: np.ndarray
    queues: np.ndarray | None
    positions: np.ndarray | None

    def refuse_first(self, wrong: np.ndarray, fault: Callable[[int], str]) -> None:
        """Raise for the row that is `wrong` and has the lowest line, with its `fault`."""
        if wrong.any():
            rows = np.flatnonzero(wrong)
            row = int(rows[self.lines[rows].argmin()])
            raise InputError(f"line {self.lines[row]}: {fault(row)}")

    def take(self, rows: np.ndarray) -> "Log":
        """Those rows alone, in that order."""

        def taken(field: Any) -> Any:
            if isinstance(field, Column):
                return Column(field.cells, field.codes[rows])
            return None if field is None else field[rows]

        return Log._make(map(taken, self))


def logged_name(problem: Problem) -> str:
    """Its name, and a mark that tells it from others of that name."""
    return f"{problem} #{fingerprint(problem_arguments(problem))[:8]}"


def source_name(log: Any) -> str:
    return Path(log).name if isinstance(log, str | os.PathLike) else "the log"


def read_log(source: Any, problem: Problem, decimal: str | None, notices: Notices) -> Log:
    """`source` is as `grade` takes it."""
    reading = game_of(problem).words.reading
    cells = _file_cells(source) if isinstance(source, str | os.PathLike) else object_cells(source)
    if not len(cells.lines):
        raise InputError("it has no decisions; give a row for each")
    for name in ("action", "episode", reading):
        if name not in cells.columns:
            raise InputError(
                f"it has no column called {name}; "
                f"in this game, a log needs episode, action and {reading}"
            )
    if cells.unused and (lacking := [n for n in ("player", "position") if n not in cells.columns]):
        notices.note(
            f"it has no {' and no '.join(lacking)}; if one of {', '.join(cells.unused[:8])} is "
            "that, rename it"
        )
    cells = _only_decisions(cells, reading, notices)
    _warn_of_another_problem(cells, problem, notices)
    rows, columns = len(cells.lines), cells.columns
    unnamed = Column([UNNAMED], np.zeros(rows, np.int32))
    log = Log(
        lines=cells.lines,
        players=_players(cells, notices) if "player" in columns else unnamed,
        episodes=_names(cells, "episode"),
        readings=_numbers(cells, reading, decimal, notices),
        offers=_answers(cells, "action") == 1,
        accepted=_answers(cells, "accepted")
        if "accepted" in columns
        else np.full(rows, -1, np.int8),
        queues=_counts(cells, "queue", problem.queues, notices),
        positions=_counts(cells, "position", max(problem.lengths), notices),
    )
    log.refuse_first(np.isnan(log.readings), lambda _: f"its {reading} is missing; give it")
    _warn_of_another_scale(log, problem, notices)
    return log


def _file_cells(source: str | os.PathLike[str]) -> Cells:
    file, sheet = os.fspath(source), None
    if parts := re.fullmatch(r"(.*\.(?:xls[xmb]?|ods)):(.+)", file, re.IGNORECASE):
        file, sheet = parts.groups()
    if not (path := find_path(file, Path.cwd())).is_file():
        raise InputError(missing_file_message("log", path))
    return file_cells(path, sheet)


def _where(column: Column, test: Callable[[str], object]) -> np.ndarray:
    """Whether each row's cell passes the test."""
    return np.fromiter(map(bool, map(test, column.cells)), bool, len(column.cells))[column.codes]


def _is_blank(cell: str) -> bool:
    return not cell[-1:].isdigit() and is_missing(cell)


def _only_decisions(cells: Cells, reading: str, notices: Notices) -> Cells:
    """Less blank rows, repeated headings, totals, and text beneath the table."""
    actions = cells.columns["action"]
    dropped = _where(actions, lambda cell: cell.strip().casefold() == "action")
    if (no_action := _where(actions, _is_blank)).any():
        totals = [_where(column, _TOTAL.fullmatch) for column in cells.columns.values()]
        no_decision = no_action & (
            _where(cells.columns[reading], _is_blank) | np.any(totals, axis=0)
        )
        filled = [
            _where(column, lambda cell: bool(cell.strip())) for column in cells.columns.values()
        ]
        if len(lines := cells.lines[no_decision & np.any(filled, axis=0)]):
            notices.note(f"left out, as no decision: {lines_named(lines.tolist())}")
        dropped |= no_decision
    if dropped.all():
        raise InputError("it has no decisions; give a row for each")
    if not dropped.any():
        return cells
    columns = {}
    for name, column in cells.columns.items():
        used, codes = np.unique(column.codes[~dropped], return_inverse=True)
        columns[name] = Column([column.cells[k] for k in used], codes)
    return Cells(columns, cells.lines[~dropped], cells.delimiter)


def _first_lines(cells: Cells, name: str) -> np.ndarray:
    """The line on which each distinct cell of a column first stands."""
    column = cells.columns[name]
    first = np.empty(len(column.cells), np.int64)
    first[column.codes[::-1]] = cells.lines[::-1]
    return first


def _warn_of_another_problem(cells: Cells, problem: Problem, notices: Notices) -> None:
    """`secenv play --log` writes the problem's name in each row."""
    for place, name in enumerate(
        cells.columns["problem"].cells if "problem" in cells.columns else ()
    ):
        if re.match(r"(shared|exclusive) \(Q", name) and name != logged_name(problem):
            line = _first_lines(cells, "problem")[place]
            notices.warn(f"line {line} was played on another problem, {name}; grade it on that")
            return


def _warn_of_another_scale(log: Log, problem: Problem, notices: Notices) -> None:
    if len(values := as_merits(problem, distribution_of(problem).values)):
        least, most = values.min(), values.max()
        if np.mean(np.abs(log.readings - (least + most) / 2) > most - least) > 0.5:
            notices.warn(
                f"most of its values lie far outside the problem's, {plain_number(least)} to "
                f"{plain_number(most)}; check their unit, and that it is the right problem"
            )


def _names(cells: Cells, heading: str) -> Column:
    column = cells.columns[heading]
    # A leading apostrophe keeps a spreadsheet from running the cell.
    names = [
        cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell.strip() for cell in column.cells
    ]
    if "" in names:
        line = _first_lines(cells, heading)[names.index("")]
        raise InputError(f"line {line}: its {heading} is missing; give it in every row")
    if len(distinct := dict.fromkeys(names)) == len(names):
        return Column(names, column.codes)
    places = {name: place for place, name in enumerate(distinct)}
    return Column(list(distinct), np.array([places[name] for name in names])[column.codes])


def _players(cells: Cells, notices: Notices) -> Column:
    """Names that differ only in their case or their encoding are one player's."""
    names, codes = _names(cells, "player")
    keys = [unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in names]
    first: dict[str, str] = {}
    for key, name in zip(keys, names, strict=True):
        if first.setdefault(key, name) != name:
            notices.note(f"{name!r} is taken for the same player as {first[key]!r}")
    places = {key: place for place, key in enumerate(first)}
    return Column(list(first.values()), np.array([places[key] for key in keys])[codes])


def _answers(cells: Cells, heading: str) -> np.ndarray:
    """1 for yes and 0 for no. Only `accepted` may be left blank, which gives -1."""
    column, answers = cells.columns[heading], []
    for place, cell in enumerate(column.cells):
        answers.append(_ANSWERS.get(cell.strip(" .!\t\xa0").casefold().replace(",0", ".0"), -1))
        if answers[-1] < 0 and (heading == "action" or not _is_blank(cell)):
            hint = "hire or pass" if heading == "action" else "yes or no"
            line = _first_lines(cells, heading)[place]
            raise InputError(f"line {line}: its {heading} is {cell[:40]!r}; write {hint}")
    return np.array(answers, np.int8)[column.codes]


def _numbers(cells: Cells, heading: str, decimal: str | None, notices: Notices) -> np.ndarray:
    """NaN where a cell is blank."""
    column, lines = cells.columns[heading], _first_lines(cells, heading)
    given = ~np.fromiter(map(_is_blank, column.cells), bool, len(column.cells))
    texts = column.cells if given.all() else [column.cells[k] for k in np.flatnonzero(given)]
    numbers = np.full(len(given), np.nan)
    if heading != "value":
        texts = [re.sub(r"(?<=\d)(st|nd|rd|th)\s*$", "", text) for text in texts]
    try:
        if texts:
            own_lines = lines[given].tolist()
            numbers[given] = parse_numbers(texts, own_lines, cells.delimiter, decimal, notices)
    except InputError as error:  # a log may have no gaps
        raise InputError(str(error).removesuffix(", or leave the cell empty")) from None
    return numbers[column.codes]


def _counts(cells: Cells, heading: str, most: int, notices: Notices) -> np.ndarray | None:
    """A column of whole numbers from 1, or None if it is absent or all blank."""
    if (
        heading not in cells.columns
        or np.isnan(numbers := _numbers(cells, heading, None, notices)).all()
    ):
        return None
    if len(wrong := np.flatnonzero(~((numbers >= 1) & (numbers <= most) & (numbers % 1 == 0)))):
        given = "missing" if np.isnan(numbers[wrong[0]]) else f"{numbers[wrong[0]]:g}"
        raise InputError(
            f"line {cells.lines[wrong[0]]}: its {heading} is {given}; "
            f"in this problem it must be a whole number from 1 to {most:,}"
        )
    return numbers.astype(np.int64)
