"""Saving the results of a tournament or of the suite, with their views, in a run's folder."""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

import numpy as np

from secenv.errors import InputError
from secenv.report.suite_views import suite_view_files
from secenv.report.views import csv_file, recognised_views, view_files
from secenv.runs.earlier import DifferentRun, entry_key, stored_fields
from secenv.runs.execution.store import Store
from secenv.runs.folder import RESULTS, RunFolder
from secenv.runs.json_file import results_file
from secenv.scoring.status import Status
from secenv.suite.results import SuiteResults
from secenv.tournament.results import Results

AnyResults = Results | SuiteResults


class Run(Protocol):
    """A tournament, or a run of the suite, that is ready to be played."""

    @property
    def fingerprint(self) -> str: ...

    def extend(self, saved: AnyResults) -> None: ...


def write_report(
    results: AnyResults, folder: str | os.PathLike[str], *, overwrite: bool = False
) -> Path:
    """Save `results` with their tables and figures, and return the path of `report.html`.

    Other results that are already in `folder` are replaced only with `overwrite`. A file that
    secenv did not write is never replaced.
    """
    target = _opened(Path(folder), results)
    target.require_free()
    if not overwrite and _holds_other_results(target, results):
        raise InputError(f"{folder} holds other results; choose another, or pass overwrite=True")
    target.write_results(results.to_json())
    return target.write_views(_view_files(results))


def rebuild_views(results: AnyResults, folder: Path) -> Path:
    """Write all that is derived from `results`, which were read from a file in `folder`."""
    target = _opened(folder, results)
    target.require_free()
    if _holds_other_results(target, results):
        raise InputError(f"{folder} holds other results; choose another folder, with --out")
    return target.write_views(_view_files(results))


def claim_folder(run: Run, path: Path, overwrite: bool) -> Store:
    """Take the folder for `run`, which without `overwrite` must keep all the results in it."""
    folder = RunFolder(path)
    saved = None if overwrite else _saved_results(folder)
    if saved:
        try:
            run.extend(saved)
        except DifferentRun as difference:
            raise folder.refusal(difference) from None
    folder.claim(run.fingerprint, overwrite, extends=saved is not None)
    return folder.store


def save_run(results: AnyResults, folder: Path, overwrite: bool) -> Path:
    """Save a run that has claimed `folder`, unless it should have repeated figures and has not."""
    target = _opened(folder, results)
    if not overwrite and (saved := _saved_results(target)):
        now = _figures(results)
        for key, (name, figures) in _figures(saved).items():
            if key not in now:
                raise InputError(
                    f"{folder} holds figures for {name}, which has now failed; "
                    "they are kept, unless you add --overwrite"
                )
            if not np.allclose(figures, now[key][1], 1e-12, 0, equal_nan=True):
                raise InputError(
                    f"{folder} holds other figures for {name}, so something that it "
                    "reads has changed; they are kept, unless you add --overwrite"
                )
    target.write_results(results.to_json())
    return target.write_views(_view_files(results))


def load_any_results(path: Path) -> AnyResults:
    file, is_suite = results_file(path), False
    with contextlib.suppress(OSError, ValueError, TypeError, RecursionError):  # `load` says which
        is_suite = "suite" in json.loads(file.read_bytes())
    return SuiteResults.load(file) if is_suite else Results.load(file)


def _view_files(results: AnyResults) -> Iterator[tuple[str, bytes]]:
    return view_files(results) if isinstance(results, Results) else suite_view_files(results)


def _opened(path: Path, results: AnyResults) -> RunFolder:
    """The folder, with any views of ours adopted that its list lacks."""
    folder = RunFolder(path)
    source = _saved_results(folder)
    if source is None and folder.read("results.csv") == csv_file(results):
        source = results
    if isinstance(source, Results):
        folder.adopt(recognised_views(source, folder.read))
    return folder


def _saved_results(folder: RunFolder) -> AnyResults | None:
    try:
        return load_any_results(folder.path / RESULTS)
    except InputError:
        return None


def _holds_other_results(folder: RunFolder, results: AnyResults) -> bool:
    if folder.saved_run() is None:
        return False
    saved = _saved_results(folder)
    return saved is None or saved.to_json() != results.to_json()


def _figures(results: AnyResults) -> dict[tuple[object, str], tuple[str, np.ndarray]]:
    """The name and the figures of each entry, by where it played and by its `entry_key`."""
    if isinstance(results, SuiteResults):
        return {
            ((run.task, run.seed), entry_key(stored_fields(one))): (one.name, np.array(run.curve))
            for one in results.learners
            for run in one.runs
            if run.status == Status.OK
        }
    keys = {entrant.name: entry_key(entrant.stored_fields()) for entrant in results.strategies}
    return {
        (k, keys.get(one.name, one.name)): (one.name, np.array([one.exact, one.mean], float))
        for k, standings in enumerate(results.problems)
        for one in standings.results
        if one.status == Status.OK
    }
