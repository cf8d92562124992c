"""A run's folder. In it, we replace or delete nothing that we did not write."""

import contextlib
import itertools
import json
import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from secenv._support.files import when_not_in_use, write_atomic
from secenv._support.owned_files import OwnedFiles
from secenv.errors import InputError, SecenvWarning
from secenv.runs.execution.store import Store

RESULTS = "results.json"
_MAIN_VIEWS = ("results.csv", "results.md", "results.tex", "report.html")
_RESULTS_START = b'{\n "format": '


class RunFolder:
    """`results.json`, the views that are derived from it, and the `store` of finished work."""

    def __init__(self, path: Path) -> None:
        self.path, self.store = path, Store(path)
        self.files = OwnedFiles(path)

    def read(self, name: str) -> bytes:
        """A file's content, or nothing if there is no such file."""
        path = self.path / name
        return path.read_bytes() if path.is_file() else b""

    def saved_run(self) -> str | None:
        """The fingerprint in `results.json`, or None unless that is a whole file of ours."""
        with contextlib.suppress(ValueError, TypeError, KeyError, RecursionError):
            saved = json.loads(self.read(RESULTS))
            if "format" in saved and "versions" in saved:
                return str(saved["fingerprint"])
        return None

    def has_damaged_results(self) -> bool:
        """Whether `results.json` is ours but cut short, as a full disk or a bad copy leaves it."""
        if not (self.path / RESULTS).is_file() or self.saved_run() is not None:
            return False
        content = self.read(RESULTS).rstrip(b"\0")
        if not _RESULTS_START.startswith(content[: len(_RESULTS_START)]):
            return False
        with contextlib.suppress(ValueError, RecursionError):
            json.loads(content)
            return False
        return len(content) >= len(_RESULTS_START) or self._has_been_used()

    def require_free(self) -> None:
        """Refuse a folder in which the user's own files have the names of our main ones."""
        has_results = self.saved_run() is not None or self.has_damaged_results()
        foreign = [RESULTS] if os.path.lexists(self.path / RESULTS) and not has_results else []
        if not (has_results or self.store.saved_pieces()):
            foreign += [name for name in _MAIN_VIEWS if self.files.is_foreign(name)]
        if foreign:
            raise InputError(
                f"{self.path} holds {', '.join(foreign)}, which secenv did not write and will not "
                "replace; choose another folder, with --out"
            )

    def claim(self, run: str, overwrite: bool, extends: bool = False) -> None:
        """Take the folder for the run with this fingerprint, before any work is done.

        A run that `extends` the saved results will hold all of them.
        """
        self.require_free()
        saved_run = self.saved_run()
        has_views = any(map(self.files.owns, _MAIN_VIEWS))
        previous = self.store.finished_run if saved_run is None else saved_run
        if not (overwrite or extends) and previous != run and (saved_run is not None or has_views):
            raise self.refusal("another config, seed, plugin, model or version")
        # Without whole results, the saved work is all that is left of a run, so it stays.
        if overwrite and saved_run is not None and self.store.unfinished_run != run:
            self.store.discard_saved_pieces()
        self.store.begin(run)

    def refusal(self, difference: object) -> InputError:
        return InputError(
            f"{self.path} holds the results of a different run ({difference}); "
            "choose another --out, or add --overwrite"
        )

    def adopt(self, names: Iterable[str]) -> None:
        """Count files as ours that were written before the folder had a list of those.

        An edit inside the page or a figure might not show, so a copy of those is kept.
        """
        listed = self.files.listed()
        for name in names:
            if name not in listed:
                copy = self.path / ".work" / "replaced" / name
                if copy.suffix in (".html", ".png", ".svg") and not os.path.lexists(copy):
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    write_atomic(copy, self.read(name))
                self.files.adopt(name)

    def write_results(self, text: str) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        if self.has_damaged_results():
            self._set_damaged_results_aside()
        elif os.path.lexists(self.path / RESULTS) and self.saved_run() is None:
            self.require_free()
        write_atomic(self.path / RESULTS, text)
        self.store.finish()

    def write_views(self, views: Iterable[tuple[str, bytes]]) -> Path:
        """Write these files, delete our figures that are not among them, and return the page."""
        stale, kept = set(self.files.listed()), []
        for name, content in views:
            stale.discard(name)
            if not self.files.write(name, content):
                kept.append(name)
        for name in stale:
            if Path(name).parent in (Path("figures"), Path()):
                self.files.remove(name)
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

    def _has_been_used(self) -> bool:
        return bool(self.files.listed() or self.store.saved_pieces())

    def _set_damaged_results_aside(self) -> None:
        names = (f"{RESULTS}.damaged-{k}" for k in itertools.count(1))
        name = next(name for name in names if not os.path.lexists(self.path / name))
        when_not_in_use(lambda: (self.path / RESULTS).rename(self.path / name))
        message = f"{self.path / RESULTS} was damaged; it is kept as {name}, and written again"
        warnings.warn(message, SecenvWarning, stacklevel=1)
