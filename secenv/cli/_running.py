"""What `tournament` and `suite` share: flags for long runs, and where results go."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from secenv.cli._output import OutputFormat, print_results
from secenv.cli._shared import number_option, working
from secenv.cli._signals import advise_on_stop

if TYPE_CHECKING:
    from secenv.report.saving import AnyResults, Run
    from secenv.runs.execution.store import Store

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


class Destination:
    """Where results go: to stdout, and to the folder `out` if there is one."""

    def __init__(self, output_format: OutputFormat, out: Path | None, overwrite: bool) -> None:
        self._format, self._out, self._overwrite = output_format, out, overwrite
        self._store: Store | None = None

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        from secenv.runs.execution.store import Store

        if self._out is None:
            advise_on_stop("with --out DIR a run can be resumed")
            yield
            return
        advise_on_stop("the same command resumes it")
        with Store(self._out).locked():
            yield

    def claim(self, run: "Run") -> "Store | None":
        """Take the folder for this run, and return its store of finished work."""
        if self._out is not None:
            from secenv.report.saving import claim_folder

            self._store = claim_folder(run, self._out, self._overwrite)
        return self._store

    def deliver(self, results: "AnyResults", troubles: list[str]) -> None:
        from secenv.report.terminal import print_message

        # Whichever of the two goes wrong, the other still keeps the figures.
        try:
            for line in troubles:
                print_message(line)
            print_results(results, self._format)
        finally:
            if self._out:
                self._save(results, self._out)

    def _save(self, results: "AnyResults", out: Path) -> None:
        from secenv.report.terminal import print_message

        try:
            with working():
                from secenv.report.saving import save_run

                page = save_run(results, out, self._overwrite)
        finally:
            # Only now is it known whether the run counts as finished, and so how to repeat it.
            if self._store and self._store.reuse.reused:
                unfinished = self._store.unfinished_run is not None
                print_message(self._store.reuse.note(overwrite_resumes=unfinished), "note")
        print_message(page, "report")
