"""Finished pieces of work, kept on disk so that a run can resume."""

import contextlib
import dataclasses
import hashlib
import io
import json
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from secenv._support.files import when_not_in_use, write_atomic
from secenv.errors import InputError
from secenv.runs.execution.lock import locked
from secenv.runs.execution.reuse import Inputs, Reuse
from secenv.runs.execution.work import Outcome, Saving

_FINGERPRINT = re.compile("[0-9a-f]{64}")


def fingerprint(*parts: Any) -> str:
    """A hash of plain values. Work is filed under the hash of all that it depends on."""
    return hashlib.sha256(json.dumps(parts, default=repr, sort_keys=True).encode()).hexdigest()


class Store:
    """Outcomes, as .npz files free of pickle, in `folder/.work`. `reuse` counts those loaded."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._tasks = folder / ".work" / "tasks"
        self._inputs, self.reuse = Inputs(), Reuse(self._tasks)
        self._saved_by_this_run: set[str] = set()  # an entry under two names shares its work
        self._lock = folder / ".work" / "lock"
        # These hold the fingerprints of the run that is under way, and of the last to finish.
        self._unfinished = folder / ".work" / "unfinished"
        self._finished = folder / ".work" / "finished"

    def locked(self) -> contextlib.AbstractContextManager[None]:
        """Keep other runs out of the folder meanwhile."""
        for path in (self._unfinished, self._finished):
            if os.path.isfile(path) and path.stat().st_size and not _marker(path):
                raise InputError(f"{path} is not secenv's, and is in the way; choose another --out")
        return locked(self._lock, self._folder)

    @property
    def unfinished_run(self) -> str | None:
        """The fingerprint of a run that has begun here and not finished."""
        return _marker(self._unfinished)

    @property
    def finished_run(self) -> str | None:
        """The fingerprint of the last run to finish here."""
        return _marker(self._finished)

    def begin(self, run: str) -> None:
        """Mark the run with this fingerprint as under way."""
        write_atomic(self._unfinished, run)

    def finish(self) -> None:
        """Mark the run that is under way, if any, as finished."""
        with contextlib.suppress(FileNotFoundError):
            when_not_in_use(lambda: self._unfinished.replace(self._finished))

    def saved_pieces(self) -> list[Path]:
        return [path for path in self._tasks.glob("*.npz") if _FINGERPRINT.fullmatch(path.stem)]

    def discard_saved_pieces(self) -> None:
        for path in self.saved_pieces():
            when_not_in_use(path.unlink)

    def load(self, saving: Saving) -> Outcome[Any] | None:
        """None if the piece is missing, damaged or stale, so that the work is done again."""
        self.reuse.wanted += 1
        try:
            with np.load(self._tasks / f"{saving.key}.npz") as saved:
                names = [f.name for f in dataclasses.fields(saving.kind) if f.name in saved]
                value = saving.kind(**{name: _as_it_was(saved[name]) for name in names})
                outcome = Outcome(value, seconds=float(saved["seconds"]))
                reads = json.loads(str(saved["reads"])) if "reads" in saved else None
        except Exception:
            return None
        if reads and not self._inputs.are_unchanged(reads):
            return None
        if saving.key not in self._saved_by_this_run:
            self.reuse.add(saving.names, unchecked=saving.user_code is not None and reads is None)
        return outcome

    def save(self, saving: Saving, outcome: Outcome[Any]) -> None:
        """A value's fields are arrays, numbers, text, lists of text, or None."""
        if not isinstance(outcome.value, saving.kind) or outcome.seconds < saving.least_seconds:
            return
        fields = {name: item for name, item in vars(outcome.value).items() if item is not None}
        if saving.user_code:
            fields["reads"] = json.dumps(self._inputs.to_keep(saving.user_code, outcome.reads))
        buffer = io.BytesIO()
        np.savez_compressed(buffer, **fields, seconds=outcome.seconds)
        self._tasks.mkdir(parents=True, exist_ok=True)
        write_atomic(self._tasks / f"{saving.key}.npz", buffer.getvalue())
        self._saved_by_this_run.add(saving.key)


def _marker(path: Path) -> str | None:
    text = path.read_text("ascii", "replace") if path.is_file() else ""
    return text if _FINGERPRINT.fullmatch(text) else None


def _as_it_was(array: np.ndarray) -> Any:
    was_an_array = array.ndim and array.size and array.dtype.kind != "U"
    return array if was_an_array else array.tolist()
