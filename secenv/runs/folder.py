"""A run's folder. In it, we replace or delete nothing that we did not write."""

import contextlib
import itertools
import json
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from secenv._support.files import when_not_in_use, write_atomic
from secenv._support.owned_files import OwnedFiles
from secenv.errors import InputError, SecenvWarning
from secenv.runs.earlier import DifferentRun
from secenv.runs.execution.store import Store
from secenv.runs.json_file import RESULTS, ResultsFile
from secenv.runs.results import RunResults

_MAIN_VIEWS = ("results.csv", "results.md", "results.tex", "report.html")
_RESULTS_START = b'{\n "format": '


class RunFolder:
    """`results.json`, the views that are derived from it, and the `store` of finished work.

    It may hold results of any of the `classes`. With `overwrite`, another run's are replaced.
    """

    def __init__(self, path: Path, classes: Sequence[type[RunResults]], overwrite: bool) -> None:
        self.path, self.store = path, Store(path)
        self._files, self._classes, self._overwrite = OwnedFiles(path), classes, overwrite
        self._file = ResultsFile(path / RESULTS, b"")
        self._saved: RunResults | None = None

    def read(self, name: str) -> bytes:
        """A file's content, or nothing if there is no such file."""
        path = self.path / name
        return path.read_bytes() if path.is_file() else b""

    def saved_results(self) -> RunResults | None:
        """Those now in `results.json`, if it can be loaded. It is parsed again only if changed."""
        if (content := self.read(RESULTS)) != self._file.content:
            self._file, self._saved = ResultsFile(self.path / RESULTS, content), None
            with contextlib.suppress(InputError):
                self._saved = self._file.results(self._classes)
        return self._saved

    def claim(self, extend: Callable[[RunResults], None], fingerprint: Callable[[], str]) -> None:
        """Take the folder for a run, before any work is done.

        Unless it overwrites them, the run must `extend` the saved results. That may change its
        `fingerprint`.
        """
        self._files, saved = OwnedFiles(self.path), self.saved_results()  # now that it is locked
        if saved and not self._overwrite:
            try:
                extend(saved)
            except DifferentRun as difference:
                raise self._refusal(difference) from None
        self._require_free()
        run, saved_run = fingerprint(), self._file.fingerprint()
        is_taken = saved_run is not None or any(map(self._files.owns, _MAIN_VIEWS))
        previous = self.store.finished_run if saved_run is None else saved_run
        if not (self._overwrite or saved) and previous != run and is_taken:
            raise self._refusal("another config, seed, plugin, model or version")
        # Without whole results, the saved work is all that is left of a run, so it stays.
        if self._overwrite and saved_run is not None and self.store.unfinished_run != run:
            self.store.discard_saved_pieces()
        self.store.begin(run)

    def require_no_other_results(self, results: RunResults, hint: str) -> None:
        """Refuse a folder that is not free, or that holds other results which are to be kept."""
        saved = self.saved_results()
        self._require_free()
        may_lose_results = not self._overwrite and self._file.fingerprint() is not None
        if may_lose_results and (saved is None or saved.to_json() != results.to_json()):
            raise InputError(f"{self.path} holds other results; {hint}")

    def require_figures_repeated(self, results: RunResults) -> None:
        """Refuse the `results` of the run that claimed the folder, if they lose saved figures."""
        if self._overwrite or not (saved := self.saved_results()):
            return
        now = results.figures()
        for key, (name, numbers) in saved.figures().items():
            if key not in now:
                loss = f"figures for {name}, which has now failed"
            elif not _are_close(numbers, now[key].numbers):
                loss = f"other figures for {name}, so something that it reads has changed"
            else:
                continue
            raise InputError(f"{self.path} holds {loss}; they are kept, unless you add --overwrite")

    def adopt(self, names: Iterable[str]) -> None:
        """Count files as ours that were written before the folder had a list of those.

        An edit inside the page or a figure might not show, so a copy of those is kept.
        """
        self._files = OwnedFiles(self.path)  # a report may have been rebuilt during the run
        listed = self._files.listed()
        for name in names:
            if name not in listed:
                copy = self.path / ".work" / "replaced" / name
                if copy.suffix in (".html", ".png", ".svg") and not os.path.lexists(copy):
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    write_atomic(copy, self.read(name))
                self._files.adopt(name)

    def write_results(self, results: RunResults) -> None:
        """Write `results.json`, and count the run as finished."""
        text = results.to_json()
        self.path.mkdir(parents=True, exist_ok=True)
        self.saved_results()  # the file may have changed while the text was made
        if self._has_damaged_results():
            self._set_damaged_results_aside()
        elif self._has_foreign_results():
            self._require_free()
        write_atomic(self.path / RESULTS, text)
        self.store.finish()

    def write_views(self, views: Iterable[tuple[str, bytes]]) -> Path:
        """Write these files, delete those of ours that are not among them, and return the page."""
        stale, kept = set(self._files.listed()), []
        for name, content in views:
            stale.discard(name)
            if not self._files.write(name, content):
                kept.append(name)
        for name in stale:
            if Path(name).parent in (Path("figures"), Path("tables"), Path()):
                self._files.remove(name)
        if kept:
            shown = kept if len(kept) <= 5 else [*kept[:4], f"{len(kept) - 4} more"]
            warnings.warn(
                f"in {self.path}, {', '.join(shown)} did not come from secenv or had been edited, "
                "so they are kept, and do not show these results; to have ours, move them away "
                f"and run: secenv report {self.path}",
                SecenvWarning,
                stacklevel=3,
            )
        return self.path / "report.html"

    def _require_free(self) -> None:
        """Refuse a folder in which the user's own files have the names of our main ones."""
        foreign = [RESULTS] if self._has_foreign_results() else []
        if not (self._has_our_results() or self.store.saved_pieces()):
            foreign += [name for name in _MAIN_VIEWS if self._files.is_foreign(name)]
        if foreign:
            raise InputError(
                f"{self.path} holds {', '.join(foreign)}, which secenv did not write and will not "
                "replace; choose another folder, with --out"
            )

    def _has_our_results(self) -> bool:
        return self._file.fingerprint() is not None or self._has_damaged_results()

    def _has_foreign_results(self) -> bool:
        return os.path.lexists(self.path / RESULTS) and not self._has_our_results()

    def _has_damaged_results(self) -> bool:
        """Whether `results.json` is ours but cut short, as a full disk or a bad copy leaves it."""
        if not (self.path / RESULTS).is_file() or not self._file.syntax_error:
            return False
        content = self._file.content.rstrip(b"\0")
        if not _RESULTS_START.startswith(content[: len(_RESULTS_START)]):
            return False
        with contextlib.suppress(ValueError, RecursionError):
            json.loads(content)
            return False
        has_been_used = bool(self._files.listed() or self.store.saved_pieces())
        return len(content) >= len(_RESULTS_START) or has_been_used

    def _refusal(self, difference: object) -> InputError:
        return InputError(
            f"{self.path} holds the results of a different run ({difference}); "
            "choose another --out, or add --overwrite"
        )

    def _set_damaged_results_aside(self) -> None:
        names = (f"{RESULTS}.damaged-{k}" for k in itertools.count(1))
        name = next(name for name in names if not os.path.lexists(self.path / name))
        when_not_in_use(lambda: (self.path / RESULTS).rename(self.path / name))
        message = f"{self.path / RESULTS} was damaged; it is kept as {name}, and written again"
        warnings.warn(message, SecenvWarning, stacklevel=1)


def _are_close(saved: Sequence[float | None], new: Sequence[float | None]) -> bool:
    return np.allclose(np.array(saved, float), np.array(new, float), 1e-12, 0, equal_nan=True)
