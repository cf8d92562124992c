"""The flags that describe a problem, for `solve` and `tournament`."""

from typing import Annotated, Any

import typer

from secenv.cli._shared import number_option, parse_number


def _list_option(help: str) -> Any:
    return typer.Option(metavar="LIST", help=help)


OptionalConfig = Annotated[
    str | None,
    typer.Argument(help="A TOML file or a shipped config, such as q2j2k2. Flags override it."),
]
Candidates = Annotated[float | None, number_option("--candidates", "-n", help="n.")]
Queues = Annotated[float | None, number_option("--queues", "-Q", help="Q; default 1.")]
Hires = Annotated[float | None, number_option("--hires", "-J", help="J; default 1.")]
Best = Annotated[float | None, number_option("--best", "-K", help="K; default 1.")]
Weights = Annotated[str | None, _list_option("Such as 3,2,1.")]
Quotas = Annotated[str | None, _list_option("One a queue: 1,2.")]
QueueSizes = Annotated[str | None, _list_option("Such as 30,70.")]
Interviews = Annotated[float | None, number_option(help="Stop after this many.")]


def problem_fields(**flags: float | str | None) -> dict[str, Any]:
    """The flags that were given, as a config's [problem] table would hold them."""
    fields: dict[str, Any] = {}
    for key, value in flags.items():
        if isinstance(value, str) and not value.isalpha():
            items = value.strip("[]() ").replace(",", " ").split()
            fields[key] = [parse_number(item) for item in items]
        elif value is not None:
            fields[key] = value
    return fields
