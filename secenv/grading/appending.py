"""Adding an episode to a log, in the form that `grade` reads."""

import json
import os
from pathlib import Path
from typing import Any

from secenv._support.grids import to_csv
from secenv.errors import InputError
from secenv.games import game_of
from secenv.grading.cells import file_cells
from secenv.grading.log import logged_name
from secenv.problem import Problem

Row = dict[str, Any]
_JSON_SUFFIXES = (".jsonl", ".ndjson")


class LogFile:
    """A CSV or JSON Lines file. It is checked at once, so that no game is played in vain."""

    def __init__(self, path: Path, problem: Problem) -> None:
        self._path, self._problem = path, problem
        self._is_json = path.suffix.lower() in _JSON_SUFFIXES
        reading = game_of(problem).words.reading
        self._headings = [
            "player",
            "episode",
            "queue",
            "position",
            reading,
            "action",
            "accepted",
            "problem",
        ]
        if not self._is_json and path.suffix.lower() not in (".csv", ".txt", ".log", ""):
            raise InputError(f"--log needs a file that ends in .csv or .jsonl, not {path}")
        if path.is_dir() or not os.access(
            path if path.exists() else path.absolute().parent, os.W_OK
        ):
            raise InputError(f"cannot write to {path}; choose another --log")
        self._episodes()

    def append(self, player: str, rows: list[Row]) -> None:
        """As a new episode. `rows` hold the other columns."""
        names = self._episodes()
        episode = 1 + max((int(name) for name in names if name.strip().isdecimal()), default=0)
        shared = {"player": player, "episode": episode, "problem": logged_name(self._problem)}
        cells = [[(shared | row)[heading] for heading in self._headings] for row in rows]
        before = self._content()
        if self._is_json:
            text = "".join(
                json.dumps(dict(zip(self._headings, c, strict=True))) + "\n" for c in cells
            )
        else:
            text = to_csv(cells if before.strip() else [self._headings, *cells])
        with self._path.open("ab") as file:
            file.write(b"\n" * (before[-1:] not in (b"", b"\n")) + text.encode(errors="replace"))

    def _content(self) -> bytes:
        return self._path.read_bytes() if self._path.exists() else b""

    def _episodes(self) -> list[str]:
        """Those that it has. Raises `InputError` unless our rows would fit beneath them."""
        if not (content := self._content().removeprefix(b"\xef\xbb\xbf").strip()):
            return []
        start = b"{" if self._is_json else ",".join(self._headings).encode()
        if not content.startswith(start) or (
            not self._is_json and content.splitlines()[0] != start
        ):
            raise InputError(f"{self._path} is no log of this game; choose another --log")
        columns = file_cells(self._path, None).columns
        if "problem" not in columns or set(columns["problem"].cells) - {
            logged_name(self._problem),
            "",
        }:
            raise InputError(f"{self._path} has games of another problem; choose another --log")
        return columns["episode"].cells
