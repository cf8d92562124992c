"""The flags that describe a problem, for `solve` and `tournament`."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any

import typer

from secenv.cli._shared import CONFIG_HELP, number_option, parse_inline_table, parse_number
from secenv.errors import InputError
from secenv.problem import Problem


def _number(*names: str, **settings: str) -> Any:
    return Annotated[float | None, number_option(*names, **settings)]


def _text(help: str, metavar: str = "LIST") -> Any:
    return Annotated[str | None, typer.Option(metavar=metavar, help=help)]


OptionalConfig = Annotated[
    str | None,
    typer.Argument(help=f"{CONFIG_HELP} A flag replaces whatever it contradicts there."),
]
_FLAGS = {
    "candidates": _number("--candidates", "-n", help="Set how many candidates arrive in all."),
    "queues": _number(
        "--queues",
        "-Q",
        help="Split the candidates over this many queues, each of which sees only its own. "
        "The default is 1.",
    ),
    "hires": _number("--hires", "-J", help="Allow up to this many hires in all. The default is 1."),
    "best": _number(
        "--best",
        "-K",
        help="Reward a hire who is among this many best candidates. The default is 1. "
        "With --values, 1 means that only the highest value pays.",
    ),
    "weights": _text(
        "Say what hiring the best, the second best and so on earns, as in 3,2,1. "
        "The amounts must not rise."
    ),
    "quotas": _text(
        "Give each queue its own number of hires, as in 1,2. By default the queues share all hires."
    ),
    "queue_sizes": _text(
        "Say how many candidates each queue gets, as in 30,70. By default they are split evenly."
    ),
    "interviews": _number(
        help="Stop after this many interviews. By default everyone is interviewed."
    ),
    "payoffs": _text(
        "Say what each rank earns, as --weights does, but the amounts may rise: "
        "0,1 rewards only the second best."
    ),
    "vacancy": _number(
        metavar="X", help="Earn this amount for each hire that is not made. The default is 0."
    ),
    "values": _text(
        "Show each candidate's worth, drawn from these values. Give a list such as 1,2,3, "
        "a table's column such as offers.csv:price or book.xlsx:price, or a distribution such as "
        """'{distribution = "norm", scale = 15}'."""
    ),
    "odds": _text(
        "Give the relative chance of each of --values, as in 1,2,3. By default all are equal."
    ),
    "levels": _number(help="Reduce a distribution or a long list to this many values."),
    "cost": _number(metavar="X", help="Pay this amount for each interview. The default is 0."),
    "discount": _number(
        metavar="X",
        help="Multiply all that is earned or paid by this at each further position, as in 0.98.",
    ),
    "acceptance": _number(
        metavar="X", help="Give the chance that an offer is taken, as in 0.5. The default is 1."
    ),
    "minimize": Annotated[
        bool | None,
        typer.Option(
            "--minimize/--maximize",
            help="Treat --values as prices to pay, so that less is better.",
            show_default=False,
        ),
    ],
    "count": _text(
        "Hide how many candidates come. Give uniform, or the odds of 1, 2, ... up to -n of them."
    ),
    "seasons": _text(
        "Let the values change with the position. Give --values for each season, with "
        "semicolons between, as in '2,6;1,9'.",
        metavar="ROWS",
    ),
    "markets": _text(
        "Hide which odds hold. Give --odds for each market, with semicolons between, "
        "as in '1,1,0;0,1,1'.",
        metavar="ROWS",
    ),
    "decimal": _text(
        metavar="SIGN",
        help="Say whether the table of values has a point (.) or a comma (,) before its decimals.",
    ),
}


def with_problem_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every problem flag, in place of its second parameter, `fields`.

    That receives the flags that were given, as a config's [problem] would hold them.
    """

    @functools.wraps(command)
    def with_fields(**arguments: Any) -> None:
        from secenv.config.loading import PROBLEM_KEYS

        flags = {key: arguments.pop(key) for key in PROBLEM_KEYS}
        fields = {key: _parsed(key, value) for key, value in flags.items() if value is not None}
        command(fields=fields, **arguments)

    config, fields, *rest = inspect.signature(command).parameters.values()
    flags = [
        fields.replace(name=key, annotation=flag, default=None) for key, flag in _FLAGS.items()
    ]
    vars(with_fields)["__signature__"] = inspect.Signature([config, *flags, *rest])
    return with_fields


def chosen_problem(config: str | None, fields: dict[str, Any]) -> Problem:
    """The one problem that a config and the flags over it give, or the flags alone."""
    from secenv.config.loading import load_config, problem_from_flags

    if config is not None:
        return load_config(config, fields).problem
    if "candidates" not in fields:
        raise InputError(
            "the number of candidates is missing; give -n 100, or a config such as q2j2k2"
        )
    return problem_from_flags(fields)


def _parsed_rows(value: str) -> Any:
    """Lists with semicolons between, or as a config would have them."""
    if re.match(r"""\s*\[\s*[\[{"']""", value):
        return parse_inline_table(f"{{rows = {value}}}", "'[[2, 6], [1, 9]]'")["rows"]
    return [_parsed("values", row) for row in value.strip("; ").split(";")]


def _parsed(key: str, value: float | str) -> Any:
    if isinstance(value, str) and _FLAGS[key].__metadata__[0].metavar == "ROWS":
        return _parsed_rows(value)
    if not isinstance(value, str) or key == "decimal" or (value.isalpha() and key != "values"):
        return value
    if key == "values" and (
        value.lstrip().startswith("{") or re.search(r"\.[A-Za-z]{2}|^[A-Za-z]+$", value)
    ):
        example = """'{distribution = "norm", loc = 100, scale = 15}'"""
        return parse_inline_table(value, example)
    return parse_list(key, value)


def parse_list(key: str, value: str) -> list[float]:
    """The numbers after a flag, with commas or spaces between."""
    items = value.strip("[]() ").replace(",", " ").split()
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
