from typing import TYPE_CHECKING, Annotated, Any

import typer

from secenv.cli import _problem_flags as flags
from secenv.cli._shared import Json, number_option, print_json, working
from secenv.errors import InputError
from secenv.problem import Problem

if TYPE_CHECKING:
    from secenv.grading.advice import Advice


def _number(help: str, metavar: str = "N") -> Any:
    return Annotated[float | None, number_option(help=help, metavar=metavar)]


Position: Any = _number("Say which candidate of the queue this is, from 1.")
Value: Any = _number("Give this offer's value, in a game by value.", "X")
Rank: Any = _number("Give this candidate's rank among those so far, where 1 is best.")
Hired: Any = _number("Say how many of the quota are hired already. The default is 0.")
Queue: Any = _number("Say which queue this is, if there are several.")


@flags.with_problem_flags
def advise(
    config: flags.OptionalConfig = None,
    *,
    fields: dict[str, Any],
    position: Position = None,
    value: Value = None,
    rank: Rank = None,
    hired: Hired = None,
    queue: Queue = None,
    seen: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="Give the earlier values, as in 9,5,5. They matter with markets, and where only "
            "the highest pays.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Say whether to take the offer in hand, and what the other choice would cost."""
    from secenv.games import game_of
    from secenv.grading.advice import advise
    from secenv.report.terminal import print_text

    problem, earlier = flags.chosen_problem(config, fields), flags.parse_list("seen", seen or "")
    given, wanted = {"value": value, "rank": rank}, game_of(problem).words.reading
    if (reading := given.pop(wanted)) is None or any(x is not None for x in given.values()):
        raise InputError(
            f"this game shows {wanted}s; give --{wanted}, and not --{given.popitem()[0]}"
        )
    if position is None and seen is None:
        raise InputError("say which candidate this is, with --position, from 1")
    with working():
        place = len(earlier) + 1 if position is None else position
        advice = advise(problem, queue, place, hired or 0, reading, earlier)
    if as_json:
        print_json({"hire": advice.hire, "price": advice.price, "edge": advice.edge})
    else:
        print_text(*_sentences(problem, advice))


def _sentences(problem: Problem, advice: "Advice") -> list[str]:
    from secenv._support.grids import plain_number
    from secenv.games import game_of

    answer, other = ("Yes, take it.", "Passing") if advice.hire else ("No, pass.", "Taking it")
    cost = f"{other} would cost {plain_number(abs(advice.edge))} on average."
    price = "any value" if advice.price is None else plain_number(advice.price)
    why = game_of(problem).price_in_words(price, advice.gain)
    if advice.judged_as is not None:
        why += f" The offer counts as {plain_number(advice.judged_as)}, the nearest listed value."
    return [answer, why, cost if advice.edge else "Both choices are as good."]
