"""Printing results in the format that was asked for."""

import enum
from typing import TYPE_CHECKING, Annotated

import typer

from secenv.errors import InputError

if TYPE_CHECKING:
    from secenv.report.saving import AnyResults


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
    if as_json and output_format not in (OutputFormat.table, OutputFormat.json):
        raise InputError(f"--json and --format {output_format} conflict; give one")
    return OutputFormat.json if as_json else output_format


def print_results(results: "AnyResults", output_format: OutputFormat) -> None:
    from secenv.report.terminal import print_document, print_grid
    from secenv.tournament.results import Results, main_grid

    if output_format is OutputFormat.table and isinstance(results, Results):
        keys = max(1, len(results.problems[0].point)) if len(results.problems) > 1 else 0
        print_grid(main_grid(results), keys)
        return
    if output_format is OutputFormat.table and not isinstance(results, Results):
        from secenv.suite.results import suite_grids

        for grid in suite_grids(results):
            print_grid(grid, keys=1)
        return
    convert = {
        OutputFormat.markdown: results.to_markdown,
        OutputFormat.latex: results.to_latex,
        OutputFormat.csv: results.to_csv,
        OutputFormat.json: results.to_json,
    }[output_format]
    print_document(convert())
