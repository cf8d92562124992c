"""What `tournament` and `suite` share: flags for long runs, and where results go."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from secenv.cli._output import OutputFormat, print_results
from secenv.cli._shared import number_option, working
from secenv.cli._signals import advise_on_stop

if TYPE_CHECKING:
    from secenv.runs.competition import Competition
    from secenv.runs.folder import RunFolder
    from secenv.runs.results import RunResults

Jobs = Annotated[float, number_option(help="Run the work in this many local processes.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Save results and a report here, resume, or add to them."),
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace a different run's results in --out.")
]


def play_and_deliver(
    competition: "Competition[Any]",
    scheduler: str | None,
    output_format: OutputFormat,
    out: Path | None,
    overwrite: bool,
) -> None:
    """Play it, print its results, and save them in `out`. Exits with 1 if an entrant failed."""
    from secenv.report.terminal import print_message

    advise_on_stop("the same command resumes it" if out else "with --out DIR a run can be resumed")
    folder = None
    if out:
        from secenv.report.saving import RESULT_CLASSES
        from secenv.runs.folder import RunFolder

        folder = RunFolder(out, RESULT_CLASSES, overwrite)
    with folder.store.locked() if folder else contextlib.nullcontext():
        with working():
            results = competition.play(scheduler, folder)
        # Whichever of the two goes wrong, the other still keeps the figures.
        try:
            for line in results.trouble_lines():
                print_message(line)
            print_results(results, output_format)
        finally:
            if folder:
                _save(results, folder)
    if results.has_failures():
        raise typer.Exit(1)


def _save(results: "RunResults", folder: "RunFolder") -> None:
    from secenv.report.saving import save_run
    from secenv.report.terminal import print_message

    try:
        with working():
            page = save_run(results, folder)
    finally:
        # Only now is it known whether the run counts as finished, and so how to repeat it.
        if folder.store.reuse.reused:
            unfinished = folder.store.unfinished_run is not None
            print_message(folder.store.reuse.note(overwrite_resumes=unfinished), "note")
    print_message(page, "report")
