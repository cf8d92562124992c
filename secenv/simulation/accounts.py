"""What finished episodes earn and pay besides their hires: vacancies, costs and discounts."""

import math

import numpy as np

from secenv._support.jit import kernel
from secenv._support.sums import discounted_count
from secenv.games import Accounts, Game, Hires
from secenv.problem import Layout, Schedule, layout_of


def opened_accounts(
    game: Game, hires: Hires, schedule: Schedule, comers: np.ndarray | None
) -> Accounts:
    """All but the hires' own earnings. `hires` are places in `schedule`.

    Hires of candidates who never came are struck off.
    """
    problem = game.problem
    if comers is not None:
        made = np.arange(problem.hires) < hires.total[:, None]
        hires.total[:] = (made & (hires.interviews < comers[:, None])).sum(axis=1)
    accounts = Accounts(
        (problem.hires - hires.total) * game.vacancy, np.ones(hires.interviews.shape)
    )
    if problem.cost or problem.discount < 1:
        layout = layout_of(problem)
        ends = np.empty((len(layout.quota), 3), np.int64)
        rate = math.log(problem.discount)
        if comers is None:
            comers = np.full(len(hires.total), max(problem.lengths))
        _apply_terms(hires, schedule, layout, comers, problem.cost, rate, ends, accounts)
    return accounts


@kernel
def _apply_terms(
    hires: Hires,
    schedule: Schedule,
    layout: Layout,
    last_positions: np.ndarray,
    cost: float,
    rate: float,
    ends: np.ndarray,
    accounts: Accounts,
) -> None:
    """`rate` is the discount's logarithm. `ends[pool]` is for its hires left, and its last one."""
    lengths, pools, quota = layout
    earned, discounts = accounts
    for e in range(len(earned)):
        longest = last_positions[e]
        earned[e] *= math.exp(rate * (longest - 1))
        for p in range(len(quota)):
            ends[p, 0], ends[p, 1], ends[p, 2] = quota[p], len(lengths), 0
        for h in range(hires.total[e]):
            t = hires.interviews[e, h]
            p, position = schedule.pool[t], schedule.position[t]
            discounts[e, h] = math.exp(rate * (position - 1))
            ends[p, 0], ends[p, 1], ends[p, 2] = ends[p, 0] - 1, schedule.queue[t], position
        for q in range(len(lengths) if cost else 0):
            left, last_queue, last_position = (
                ends[pools[q], 0],
                ends[pools[q], 1],
                ends[pools[q], 2],
            )
            held = longest if left else last_position - (q >= last_queue)
            earned[e] -= cost * discounted_count(min(held, lengths[q]), rate)
