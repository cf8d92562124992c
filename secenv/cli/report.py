from pathlib import Path
from typing import Annotated

import typer

from secenv.cli._output import Format, OutputFormat, print_results
from secenv.cli._shared import working


def report(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="DIR", help="Read the run from this folder, which --out wrote, or its JSON."
        ),
    ],
    output_format: Format = OutputFormat.table,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the report to this folder, and not to the run's own."
        ),
    ] = None,
) -> None:
    """Rebuild a run's report. Its results.json is all that is needed."""
    from secenv.report.saving import RESULT_CLASSES, rebuild_views, write_report
    from secenv.report.terminal import print_message
    from secenv.runs.json_file import load_results

    results = load_results(folder, RESULT_CLASSES)
    try:
        print_results(results, output_format)
    finally:
        with working():
            if out:
                page = write_report(results, out)
            else:
                page = rebuild_views(results, folder if folder.is_dir() else folder.parent)
        print_message(page, "report")
