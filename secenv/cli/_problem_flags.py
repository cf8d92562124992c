"""The flags that describe a problem, for `solve` and `tournament`."""

import re
from typing import Annotated, Any

import typer

from secenv.cli._shared import CONFIG_HELP, number_option, parse_inline_table, parse_number
from secenv.errors import InputError


def _list_option(help: str) -> Any:
    return typer.Option(metavar="LIST", help=help)


OptionalConfig = Annotated[
    str | None,
    typer.Argument(help=f"{CONFIG_HELP} A flag replaces whatever it contradicts there."),
]
Candidates = Annotated[
    float | None, number_option("--candidates", "-n", help="Set how many candidates arrive in all.")
]
Queues = Annotated[
    float | None,
    number_option(
        "--queues",
        "-Q",
        help="Split the candidates over this many queues, each of which sees only its own. "
        "The default is 1.",
    ),
]
Hires = Annotated[
    float | None,
    number_option("--hires", "-J", help="Allow up to this many hires in all. The default is 1."),
]
Best = Annotated[
    float | None,
    number_option(
        "--best",
        "-K",
        help="Reward a hire who is among this many best candidates. The default is 1.",
    ),
]
Weights = Annotated[
    str | None,
    _list_option(
        "Say what hiring the best, the second best and so on earns, as in 3,2,1. "
        "The amounts must not rise."
    ),
]
Quotas = Annotated[
    str | None,
    _list_option(
        "Give each queue its own number of hires, as in 1,2. By default the queues share all hires."
    ),
]
QueueSizes = Annotated[
    str | None,
    _list_option(
        "Say how many candidates each queue gets, as in 30,70. By default they are split evenly."
    ),
]
Interviews = Annotated[
    float | None,
    number_option(help="Stop after this many interviews. By default everyone is interviewed."),
]
Payoffs = Annotated[
    str | None,
    _list_option(
        "Say what each rank earns, as --weights does, but the amounts may rise: "
        "0,1 rewards only the second best."
    ),
]
Vacancy = Annotated[
    float | None,
    number_option(
        metavar="X", help="Earn this amount for each hire that is not made. The default is 0."
    ),
]
Values = Annotated[
    str | None,
    _list_option(
        "Show each candidate's worth, drawn from these values. Give a list such as 1,2,3, "
        "a table's column such as offers.csv:price or book.xlsx:price, or a distribution such as "
        """'{distribution = "norm", scale = 15}'."""
    ),
]
Odds = Annotated[
    str | None,
    _list_option(
        "Give the relative chance of each of --values, as in 1,2,3. By default all are equal."
    ),
]
Decimal = Annotated[
    str | None,
    typer.Option(
        metavar="SIGN",
        help="Say whether the table of values has a point (.) or a comma (,) before its decimals.",
    ),
]
Levels = Annotated[
    float | None, number_option(help="Reduce a distribution or a long list to this many values.")
]


def problem_fields(context: typer.Context) -> dict[str, Any]:
    """The command's problem flags that were given, as a config's [problem] would hold them."""
    from secenv.config.loading import PROBLEM_KEYS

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
