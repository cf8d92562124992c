from pathlib import Path
from typing import Annotated, Any

import typer

from secenv.cli import _problem_flags as flags
from secenv.cli._output import Format, OutputFormat, chosen_format, print_results
from secenv.cli._shared import Json, working
from secenv.errors import InputError


@flags.with_problem_flags
def grade(
    config: flags.OptionalConfig = None,
    *,
    fields: dict[str, Any],
    log: Annotated[
        str | None,
        typer.Argument(help="Read the decisions from this CSV, Excel or JSON Lines file."),
    ] = None,
    as_json: Json = False,
    output_format: Format = OutputFormat.table,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Save the grades and a report page in this folder."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace other results that are in that folder.")
    ] = False,
) -> None:
    """Grade each decision of a log against the optimum, by player."""
    from secenv.grading.grade import grade_quietly
    from secenv.report.terminal import print_message

    output_format, decimal = chosen_format(as_json, output_format), fields.get("decimal")
    if not isinstance(fields.get("values"), str):  # then --decimal is for the log alone
        fields.pop("decimal", None)
    if log is None and fields:
        config, log = None, config
    if log is None:
        raise InputError("give a problem and a log, as in: secenv grade classic games.csv")
    problem = flags.chosen_problem(config, fields)
    with working():
        grades = grade_quietly(problem, log, decimal)
    print_results(grades, output_format)
    if output_format in (OutputFormat.json, OutputFormat.csv):
        for caveat in grades.caveats():
            print_message(caveat, "note")
    if out:
        from secenv.report.saving import save_results

        with working():
            page = save_results(grades, out, overwrite, "choose another --out, or add --overwrite")
        print_message(page, "report")
