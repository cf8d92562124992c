"""What a page's letters and built-in names stand for."""

import inspect
from collections.abc import Iterable
from typing import Any

from secenv.plugins.registry import BUILT_IN, Kind, Registry
from secenv.problem import Problem


def letters(problems: Iterable[Problem]) -> str:
    """A sentence on the letters in these problems' names. A game by value has no K."""
    words = "n is the number of candidates, Q the number of queues in which they arrive"
    if all(problem.values for problem in problems):
        return f"{words}, and J the number of hires."
    return f"{words}, J the number of hires, and K how many of the best earn anything."


def built_ins(entries: Iterable[Any], kind: Kind) -> dict[str, str]:
    """What each built-in among these strategies or learners does, by the entry's name."""
    offers, summaries = Registry(kind=kind).offers, {}
    for entry in entries:
        offer = offers.get(entry.use.lower())
        if offer and offer.origin == entry.origin == BUILT_IN:
            summary = (inspect.getdoc(offer.factory) or "").partition("\n")[0]
            summaries[entry.name] = summary.replace("`", "")
    return summaries
