"""Printing results in the format that was asked for."""

import enum
from typing import TYPE_CHECKING, Annotated

import typer

from secenv.errors import InputError

if TYPE_CHECKING:
    from secenv.runs.results import RunResults


class OutputFormat(enum.StrEnum):
    table = "table"
    markdown = "markdown"
    latex = "latex"
    csv = "csv"
    json = "json"


Format = Annotated[
    OutputFormat,
    typer.Option("--format", case_sensitive=False, help="Print the results in this format."),
]


def chosen_format(as_json: bool, output_format: OutputFormat) -> OutputFormat:
    """The format that --json and --format ask for together."""
    if as_json and output_format not in (OutputFormat.table, OutputFormat.json):
        raise InputError(f"--json and --format {output_format} conflict; give one")
    return OutputFormat.json if as_json else output_format


def print_results(results: "RunResults", output_format: OutputFormat) -> None:
    from secenv.report.terminal import print_document, print_grid

    if output_format is OutputFormat.table:
        for grid in results.main_grids():
            print_grid(grid, results.key_columns())
    else:
        print_document(getattr(results, f"to_{output_format}")())
