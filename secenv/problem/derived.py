"""What follows from a problem's fields alone, whatever its game."""

from typing import Any

import numpy as np

from secenv.problem.definition import (
    Problem,
    as_merits,
    distribution_of,
    is_plain,
    problem_arguments,
)
from secenv.problem.queues import even_split
from secenv.problem.values import nearest_columns
from secenv.problem.words import describe_values

FILE_FORMATS = (1, 2, 3)  # each for problems that those before it cannot state
_AS_THEY_ARE = {"weights", "payoffs", "quotas", "queue_sizes", "values", "odds"}


def file_format(problem: Problem) -> int:
    """The lowest format of results and tables that can state it, so that more releases open it."""
    if problem.coarse_values or not is_plain(problem):
        return 3
    return 2 if problem.payoffs or problem.vacancy or problem.values else 1


def brief_arguments(problem: Problem, most_values: int) -> dict[str, Any]:
    """`problem_arguments` for a table's cells, with more values than that put in words."""
    arguments = problem_arguments(problem)
    arguments.pop("coarse_values", None)
    if value_count(problem) > most_values:
        arguments["values"] = describe_values(problem.values or (), problem.odds or ())
        arguments["odds"] = None
    for name in arguments.keys() - _AS_THEY_ARE:
        if isinstance(given := arguments[name], tuple) and len(repr(given)) > 24 * most_values:
            arguments[name] = f"a list of {len(given):,}"
    return arguments


def value_count(problem: Problem) -> int:
    """How many values it holds, which is most of the memory that it takes."""
    return len(problem.values or ())


def are_the_same_values(first: tuple[float, ...] | None, second: tuple[float, ...] | None) -> bool:
    """But for the last bits, in which a distribution's cut differs between processors."""
    if first == second:  # the usual case, which needs no arrays
        return True
    if not first or not second or len(first) != len(second):
        return False
    return np.allclose(first, second, rtol=1e-12, atol=1e-15 * max(map(abs, first)))


def has_coarse_width(problem: Problem, columns: int) -> bool:
    """Whether so many columns can only stand for the problem's `coarse_values`."""
    return len(problem.coarse_values or ()) == columns != value_count(problem)


def coarse_columns(problem: Problem) -> np.ndarray:
    """For each of `problem.values`, the column of the nearest of its `coarse_values`."""
    coarse = as_merits(problem, np.array(problem.coarse_values))
    return nearest_columns(coarse, distribution_of(problem).values)


def pays_the_highest(problem: Problem) -> bool:
    """Whether values are seen, but only the best of all n earns anything."""
    return bool(problem.values and problem.best)


def largest_amount(problem: Problem) -> float:
    """The most that one hire or vacancy can earn or lose: the problem's natural unit.

    The far tail of a finer cut does not count.
    """
    values = (
        (1.0,) if pays_the_highest(problem) else problem.coarse_values or problem.values or (0.0,)
    )
    return max(*problem.weights, abs(values[0]), abs(values[-1]), abs(problem.vacancy))


def in_natural_units(problem: Problem) -> Problem:
    """The same game, with a `largest_amount` of 1."""
    if pays_the_highest(problem):  # its values are no amounts
        return problem
    unit, arguments = largest_amount(problem), problem_arguments(problem)
    for name in arguments.keys() & {"weights", "payoffs", "values", "coarse_values"}:
        arguments[name] = [amount / unit for amount in arguments[name]]
    for season in arguments.get("seasons", ()):
        season["values"] = [amount / unit for amount in season["values"]]
    arguments |= {"vacancy": problem.vacancy / unit, "cost": problem.cost / unit}
    return Problem(**arguments)


def queue_fractions(problem: Problem) -> list[float]:
    """Each queue's fraction of n as n grows.

    The default sizes stand for equal fractions, whatever n leaves over, and even if they were
    spelled out: the two problems are equal, so their limits must be.
    """
    if problem.queue_sizes == even_split(problem.candidates, problem.queues):
        return [1 / problem.queues] * problem.queues
    return [size / problem.candidates for size in problem.queue_sizes]
