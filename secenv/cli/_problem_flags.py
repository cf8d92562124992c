"""The flags that describe a problem, for `solve` and `tournament`."""

import re
from typing import Annotated, Any

import typer

from secenv.cli._shared import number_option, parse_inline_table, parse_number
from secenv.errors import InputError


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
Payoffs = Annotated[str | None, _list_option("Like --weights, in any order: 0,1.")]
Vacancy = Annotated[float | None, number_option(metavar="X", help="For each hire not made.")]
Values = Annotated[
    str | None,
    _list_option(
        """Seen values: 1,2,3, or offers.csv:price, or '{distribution = "norm", scale = 15}'."""
    ),
]
Odds = Annotated[str | None, _list_option("The values' relative chances.")]
Decimal = Annotated[
    str | None,
    typer.Option(
        metavar="SIGN",
        help="Say whether the table of values has a point (.) or a comma (,) before its decimals.",
    ),
]
Levels = Annotated[float | None, number_option(help="Cut the values into this many parts.")]


def problem_fields(context: typer.Context) -> dict[str, Any]:
    """The command's problem flags that were given, as a config's [problem] would hold them."""
    from secenv.config.config import PROBLEM_KEYS

    fields = {key: context.params[key] for key in PROBLEM_KEYS}
    return {key: _parsed(key, value) for key, value in fields.items() if value is not None}


def _parsed(key: str, value: float | str) -> Any:
    if not isinstance(value, str) or key == "decimal" or (value.isalpha() and key != "values"):
        return value
    items = value.strip("[]() ").replace(",", " ").split()
    if key == "values" and (
        value.lstrip().startswith("{") or re.search(r"\.[A-Za-z]{2}|^[A-Za-z]+$", value)
    ):
        example = """'{distribution = "norm", loc = 100, scale = 15}'"""
        return parse_inline_table(value, example)
    if thousands := [item for item in items if re.fullmatch(r"0\d\d", item)]:
        raise InputError(
            f"a comma parts the items of --{key.replace('_', '-')}, so {thousands[0]} would be "
            "one; write large numbers with no separator"
        )
    parts = re.split(r",?\s+", value.strip("[]() "))
    has_thousands = any(re.fullmatch(r"-?\d{1,3}(,\d{3})+", part) for part in parts)
    has_decimals = all(re.fullmatch(r"-?\d+,\d+", part) for part in parts)
    if len(parts) > 1 and (has_thousands or has_decimals):
        raise InputError(
            f"both commas and spaces part the items of --{key.replace('_', '-')}; "
            "use one of them, and write numbers as 1500 or 2.5"
        )
    return [parse_number(item) for item in items]
