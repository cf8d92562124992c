"""One decision: whether to hire, the break-even price, and what the other choice would cost."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from secenv._support.checks import require_int
from secenv.errors import InputError
from secenv.games import game_of
from secenv.grading.verdicts import verdicts
from secenv.problem import Problem, as_merits
from secenv.problem.derived import pays_the_highest
from secenv.theory.solver import solve


class Advice(NamedTuple):
    """Amounts are in the money of this interview.

    Attributes:
        price: By value, the value at which both choices are as good, or None if any will do. By
            rank, what a hire must be expected to earn.
        edge: The lead of an offer over a pass.
        gain: What a hire is expected to earn.
        judged_as: Where an unlisted value cannot be judged as itself, the nearest listed one.
    """

    hire: bool
    price: float | None
    edge: float
    gain: float
    judged_as: float | None = None


def advise(
    problem: Problem, queue: Any, position: Any, hired: Any, reading: float, seen: Sequence[float]
) -> Advice:
    """`reading` is the value or the rank so far, and `seen` the earlier values, in order."""
    game, hint = game_of(problem), "correct it, or the problem"
    if queue is None and problem.queues > 1:
        raise InputError(f"this problem has {problem.queues} queues; say which, with --queue")
    queue = require_int("--queue", 1 if queue is None else queue, 1, problem.queues, hint)
    position = require_int(
        "--position", position, 1, min(problem.lengths[queue - 1], game.most), hint
    )
    quota = problem.quotas[queue - 1] if problem.quotas else problem.hires
    if (hired := require_int("--hired", hired, 0)) >= quota:
        raise InputError(f"with {hired} hired, the quota of {quota} is spent; lower --hired")
    if not all(map(math.isfinite, [reading, *seen])):
        raise InputError("values must be finite numbers; correct them")
    if not game.can_show(np.array(reading), position):
        raise InputError(f"--rank must be from 1 to {position}; it is the rank among those so far")
    _require_a_fitting_past(problem, position, seen)
    queues, positions = problem.schedule()
    (t,) = np.flatnonzero((queues == queue) & (positions == position))
    if hired > (before := position - 1 if problem.quotas else int(t)):
        raise InputError(f"only {before:,} came before this one; lower --hired")
    earlier = list(seen) if game.has_contexts else []
    interviews, readings = (
        np.append(np.arange(len(earlier)), t),
        np.array([*earlier, reading], float),
    )
    zeros = np.zeros(len(readings), np.int64)
    found = verdicts(problem, zeros, interviews, zeros + hired, readings)
    if not found.possible.all():
        raise InputError(
            "these values cannot all come in one episode; correct them, or the problem"
        )
    edge, price = found.edges.item(-1), found.prices.item(-1)
    stated, judged_as = as_merits(problem, price), None
    if pays_the_highest(problem):
        stated = solve(problem).prices.item(t, 0)
        nearest = game.sight(None).readings.item(found.columns[-1])
        judged_as = None if nearest == reading else nearest
    figures = edge * problem.acceptance, game.as_amount(price + edge), judged_as
    return Advice(edge > 0, stated if math.isfinite(stated) else None, *figures)


def _require_a_fitting_past(problem: Problem, position: int, seen: Sequence[float]) -> None:
    before = f"{position - 1:,} came before position {position:,}"
    if len(seen) >= position:
        raise InputError(f"--seen has {len(seen):,} values, but only {before}; correct one of them")
    if pays_the_highest(problem):
        if position > 1 and not seen:
            raise InputError("here the best value so far matters; give it, or all, with --seen")
    elif game_of(problem).has_contexts and len(seen) < position - 1:
        raise InputError(f"here every earlier value matters, and {before}; give all with --seen")
