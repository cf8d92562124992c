from pathlib import Path
from typing import Annotated

import typer

from secenv.cli.tournament import Format, Style, print_results


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="What --out wrote.")],
    style: Format = Style.table,
) -> None:
    """Rebuild a run's report. Its results.json is all that is needed."""
    from secenv.report.folder import write_views
    from secenv.report.terminal import warn
    from secenv.tournament.results import Results

    results = Results.load(folder)
    try:
        print_results(results, style)
    finally:
        warn(write_views(results, folder if folder.is_dir() else folder.parent), "report")
