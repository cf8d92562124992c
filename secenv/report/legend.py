"""What a page's letters and built-in names stand for."""

import inspect
from collections.abc import Iterable
from typing import Any

from secenv.games import game_of
from secenv.plugins.registry import BUILT_IN, Kind, Registry
from secenv.problem import Problem


def letters(problems: Iterable[Problem]) -> str:
    """A sentence on the letters in these problems' names."""
    others = max((game_of(problem).words.letters for problem in problems), key=len)
    return f"n is the number of candidates, Q the number of queues in which they arrive, {others}."


def built_ins(entries: Iterable[Any], kind: Kind) -> dict[str, str]:
    """What each built-in among these strategies or learners does, by the entry's name."""
    offers, summaries = Registry(kind=kind).offers, {}
    for entry in entries:
        offer = offers.get(entry.use.lower())
        if offer and offer.origin == entry.origin == BUILT_IN:
            summary = (inspect.getdoc(offer.factory) or "").partition("\n")[0]
            summaries[entry.name] = summary.replace("`", "")
    return summaries
