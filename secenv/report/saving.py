"""Drawing results of any kind, and handing the files to a run's folder."""

import os
from collections.abc import Iterator
from pathlib import Path

from secenv.grading.records import Grades
from secenv.report.grade_views import grade_view_files
from secenv.report.suite_views import suite_view_files
from secenv.report.tournament_views import recognised_views, tournament_view_files
from secenv.report.views import csv_file
from secenv.runs.folder import RunFolder
from secenv.runs.results import RunResults
from secenv.suite.results import SuiteResults
from secenv.tournament.results import Results

RESULT_CLASSES = (Results, SuiteResults, Grades)


def write_report(
    results: RunResults, folder: str | os.PathLike[str], *, overwrite: bool = False
) -> Path:
    """Save results with their tables and figures.

    Args:
        results: Of a tournament, of the suite, or of `grade`.
        folder: It is made if it is missing. A file that secenv did not write is never replaced.
        overwrite: Whether to replace other results that are already there.

    Returns:
        The path of `report.html`.

    Raises:
        InputError: If something in the folder would be lost.

    Example:
        >>> results = secenv.run_tournament(secenv.Problem(5), ["aosp"], episodes=0)
        >>> secenv.write_report(results, "run").name
        'report.html'
    """
    return save_results(results, Path(folder), overwrite, "choose another, or pass overwrite=True")


def save_results(results: RunResults, folder: Path, overwrite: bool, hint: str) -> Path:
    """`write_report`, with a `hint` for a folder that holds other results."""
    target = RunFolder(folder, RESULT_CLASSES, overwrite)
    _adopt_earlier_views(target, results)
    target.require_no_other_results(results, hint)
    target.write_results(results)
    return target.write_views(_view_files(results))


def rebuild_views(results: RunResults, folder: Path) -> Path:
    """Write all that is derived from `results`, which were read from a file in `folder`."""
    target = RunFolder(folder, RESULT_CLASSES, overwrite=False)
    _adopt_earlier_views(target, results)
    target.require_no_other_results(results, "choose another folder, with --out")
    return target.write_views(_view_files(results))


def save_run(results: RunResults, folder: RunFolder) -> Path:
    """Save the results of the run that has claimed `folder`."""
    _adopt_earlier_views(folder, results)
    folder.require_figures_repeated(results)
    folder.write_results(results)
    return folder.write_views(_view_files(results))


def _view_files(results: RunResults) -> Iterator[tuple[str, bytes]]:
    if isinstance(results, Results):
        return tournament_view_files(results)
    if isinstance(results, Grades):
        return grade_view_files(results)
    assert isinstance(results, SuiteResults)
    return suite_view_files(results)


def _adopt_earlier_views(folder: RunFolder, results: RunResults) -> None:
    """Tell the folder which files we drew, in case its list lacks them."""
    source = folder.saved_results()
    if source is None and folder.read("results.csv") == csv_file(results):
        source = results
    folder.adopt(recognised_views(source, folder.read) if isinstance(source, Results) else ())
