"""Printing results in the format that was asked for."""

import enum
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from secenv.tournament.results import Results


class OutputFormat(enum.StrEnum):
    table = "table"
    markdown = "markdown"
    latex = "latex"
    csv = "csv"
    json = "json"


Format = Annotated[
    OutputFormat, typer.Option("--format", case_sensitive=False, help="How to print it.")
]


def print_results(results: "Results", output_format: OutputFormat) -> None:
    from secenv.report.terminal import print_grid
    from secenv.tournament.results import main_grid

    if output_format is OutputFormat.table:
        keys = max(1, len(results.problems[0].point)) if len(results.problems) > 1 else 0
        print_grid(main_grid(results), keys)
        return
    convert = {
        OutputFormat.markdown: results.to_markdown,
        OutputFormat.latex: results.to_latex,
        OutputFormat.csv: results.to_csv,
        OutputFormat.json: results.to_json,
    }[output_format]
    typer.echo(convert().rstrip("\n"))
