"""The paper's primal and dual programs, as a checker that uses no formula of the solver.

For interview t of a pool, with j hires made, and a column k of chance c[t,k]:

    primal   x[t,j,k] <= sum over s < t, l of c[s,l] (x[s,j-1,l] - x[s,j,l]),  plus 1 if j = 0
    dual     y[t,j,k] + c[t,k] sum over s > t, l of (y[s,j,l] - y[s,j+1,l]) >= a[t,k]

The objective is the sum of a x, plus what is earned if nobody is hired: every vacancy, less every
interview's cost. So a hire is worth its gain, less the vacancy, plus, if it is a pool's last, the
cost of the interviews that it spares. All are discounted to the start, and weighed by the chance
that so many candidates come. Refusals scale c and a.

The game states chances and gains in `Game.program`, by formulas that its columns do not use.

Every protocol gives a feasible x, and every feasible y bounds all of those from above. So a
feasible pair with equal objectives proves x optimal.
"""

import dataclasses
from fractions import Fraction
from typing import Any

import numpy as np

from secenv.games import game_of
from secenv.problem import Problem
from secenv.problem.values import as_typed

FLOAT_TOLERANCE = 1e-9


@dataclasses.dataclass(frozen=True)
class Certificate:
    """The verdict on a primal and a dual solution.

    Attributes:
        primal: The ratio that the policy earns.
        dual: A ratio that no protocol can beat.
        tolerance: 0 where the arithmetic is in exact fractions.
        faults: What is wrong with the proof; empty if it holds.
        thresholds: Those that were put to the proof, `[queue - 1, hired, rank - 1]`, or None
            where the policy has another form.
    """

    primal: Fraction | float
    dual: Fraction | float
    tolerance: float
    faults: tuple[str, ...]
    thresholds: np.ndarray | None = dataclasses.field(default=None, compare=False, repr=False)

    @property
    def valid(self) -> bool:
        """Whether the proof holds."""
        return not self.faults


def verify_with_contexts(problem: Problem, offers: np.ndarray, exact: bool) -> Certificate:
    """Check a rule `offers[interview, hired, case]` of a game with contexts, by the game's `Moves`.

    The primal is the rule's own value. The dual is the least function of the states that is at
    least the value of either choice, which bounds every policy from above.
    """
    game = game_of(problem)
    moves, tolerance = game.contexts(exact).moves(), 0.0 if exact else FLOAT_TOLERANCE
    vacancy, cost, discount, acceptance, _ = game.terms_in_fractions() if exact else game.terms()
    divisor = abs(game.perfect_in_fractions()) if exact else game.divisor
    ratios = []
    for rule in (offers, None):
        unfilled = np.arange(problem.hires, -1, -1)
        value = later = np.outer(unfilled, np.full(len(moves.chance), vacancy))
        for position in range(problem.candidates, 0, -1):
            passing, hiring = (
                later[:-1, moves.after],
                later[1:, moves.after] + moves.gains(position),
            )
            offering = acceptance * hiring + (1 - acceptance) * passing
            chosen = offering > passing if rule is None else rule[position - 1][:, moves.case]
            value = (moves.chance * np.where(chosen, offering, passing)).sum(axis=2) - cost
            later = np.vstack([discount * value, later[-1]])
        ratios.append(value.item(0, game.contexts(exact).first) / divisor + game.ratio_of_nothing)
    primal, dual = ratios
    differ = f"the objectives differ by {float(dual - primal):.3g}"
    return Certificate(primal, dual, tolerance, () if dual - primal <= tolerance else (differ,))


def verify(problem: Problem, x: np.ndarray, y: np.ndarray) -> Certificate:
    """Check x and y, both (interviews, max_quota, columns), of floats or of fractions."""
    exact = x.dtype.hasobject
    number: Any = Fraction if exact else float
    tolerance = 0.0 if exact else FLOAT_TOLERANCE
    queue, position = problem.schedule()
    game = game_of(problem)
    typed: Any = as_typed if exact else float
    positions = np.arange(1, position.max() + 1).astype(x.dtype)[:, None] * number(1)
    divisor = abs(game.perfect_in_fractions()) if exact else game.divisor
    chance, worth = (part[:, : x.shape[2]] for part in game.program(positions, typed, divisor))
    discounts = np.power(typed(problem.discount), np.arange(len(positions)).astype(x.dtype))
    endings, acceptance = game.endings(positions), typed(problem.acceptance)
    vacancies = (endings * discounts)[::-1].cumsum()[::-1] * (typed(game.vacancy) / divisor)
    costs = endings[::-1].cumsum()[::-1] * discounts * (typed(problem.cost) / divisor)
    worth = worth * discounts[:, None] - chance * vacancies[:, None]
    primal = dual = problem.hires * vacancies[0] + game.ratio_of_nothing
    excess = shortfall = number(0)
    by_queue = np.split(np.argsort(queue), np.cumsum(problem.lengths)[:-1])
    for pool in problem.pools:
        t = np.sort(np.concatenate([by_queue[q - 1] for q in pool.queues]))
        if not (pool.quota and len(t)):
            continue
        xs, ys = x[t, : pool.quota], y[t, : pool.quota] / divisor
        c, a = (part[position[t] - 1, None] * acceptance for part in (chance, worth))
        if problem.cost:
            spent = costs[position[t] - 1].cumsum()
            is_last = np.arange(pool.quota) == pool.quota - 1
            a = a + c * np.outer(spent[-1] - spent, is_last)[..., None]
            primal, dual = primal - spent[-1], dual - spent[-1]

        hires = (xs * c).sum(axis=2)
        before = hires.cumsum(axis=0) - hires
        room = np.hstack([np.ones_like(before[:, :1]), before[:, :-1]]) - before
        excess = max((xs - room[..., None]).max(), -xs.min(), excess)
        primal += (a * xs).sum()

        paid = ys.sum(axis=2)
        after = paid[::-1].cumsum(axis=0)[::-1] - paid
        price = after - np.hstack([after[:, 1:], np.zeros_like(after[:, :1])])
        # Summed, since many small violations together could lower the bound a long way.
        shortfall += np.maximum(a - ys - c * price[..., None], 0).sum() - np.minimum(ys, 0).sum()
        dual += paid[:, 0].sum()
    errors = {
        "the primal solution breaks a constraint": excess,
        "the dual solution breaks its constraints": shortfall,
        "the objectives differ": abs(primal - dual),
    }
    faults = [f"{what} by {float(by):.3g}" for what, by in errors.items() if not by <= tolerance]
    return Certificate(number(primal), number(dual), tolerance, tuple(faults))
