"""Whether saved work may be used again, and telling the user what was."""

import contextlib
import dataclasses
import functools
import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from secenv.errors import SecenvNote, SecenvWarning
from secenv.runs.execution.reads import MISSING, REWRITTEN, Reads, is_still
from secenv.runs.execution.work import UserCode

_MOST_NAMED = 5


class Inputs:
    """The files that one run's pieces of work have read.

    Saved paths are relative, so that a copy of a project is checked against its own files.
    """

    def __init__(self) -> None:
        self._is_still = functools.cache(is_still)
        self._first_used: Reads = {}
        self._changed: set[str] = set()
        self._mixed: set[str] = set()

    def to_keep(self, code: UserCode, reads: Reads) -> Reads:
        """Those of a new piece's reads that can be checked when it is next wanted."""
        kept = {}
        for path, state in (reads | code.read_before).items():
            # What is not here was a temporary file, or lies on another machine.
            can_be_checked = state == MISSING or os.path.exists(path)
            if can_be_checked and not _is_one_of(Path(path), code.hashed):
                kept[_relative(path)] = state
        self._note_used(kept)
        return kept

    def are_unchanged(self, reads: Reads) -> bool:
        """Whether a saved piece's files are as it read them. A change is told once."""
        changed = {path for path, state in reads.items() if not self._is_still(path, state)}
        if not changed:
            self._note_used(reads)
        elif changed.isdisjoint(self._changed):
            message = f"saved work is done again, since {_listed(sorted(changed))} changed"
            warnings.warn(message, SecenvNote, stacklevel=1)
        self._changed |= changed
        return not changed

    def _note_used(self, reads: Reads) -> None:
        # Each piece may leave a file in another state, and that is no edit.
        reads = {path: state for path, state in reads.items() if not state.startswith(REWRITTEN)}
        mixed = {p for p, state in reads.items() if self._first_used.setdefault(p, state) != state}
        if mixed and mixed.isdisjoint(self._mixed):
            message = (
                f"{_listed(sorted(mixed))} changed during the run, so the figures may mix two "
                "versions; run the same command again"
            )
            warnings.warn(message, SecenvWarning, stacklevel=1)
        self._mixed |= mixed


@dataclasses.dataclass
class Reuse:
    """Of the pieces that a run `wanted`, how many were `reused` from `folder`, and whose.

    The `unchecked` ones are user code's, and were saved without a list of the files that it read.
    """

    folder: Path
    wanted: int = 0
    reused: int = 0
    unchecked: int = 0
    names: set[str] = dataclasses.field(default_factory=set)

    def add(self, names: Iterable[str], unchecked: bool) -> None:
        """Count one reused piece, which was saved for these `names`."""
        self.reused += 1
        self.unchecked += unchecked
        self.names.update(names)

    def note(self, overwrite_resumes: bool) -> str:
        """What was reused, and how to run it again."""
        how = f"delete {self.folder} and use" if overwrite_resumes else "add"
        doubt = "a change that secenv cannot see, as in an environment variable, is not in them"
        if self.unchecked:
            doubt = f"an earlier secenv saved {self.unchecked:,} without noting the files they read"
        return (
            f"reused {self.reused:,} of {self.wanted:,} pieces of work, saved for "
            f"{_listed(sorted(self.names))}; {doubt}; to run them again, {how} --overwrite"
        )


def _is_one_of(path: Path, files: Iterable[Path]) -> bool:
    """A cluster's worker has its copy of a file under a folder that stands for the root."""
    return any(path.parts[1 - len(file.parts) :] == file.parts[1:] for file in files)


def _relative(path: str) -> str:
    with contextlib.suppress(ValueError):  # on another drive
        return os.path.relpath(path)
    return path


def _listed(names: list[str]) -> str:
    further = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {further:,} more" if further > 0 else "")
