"""Playing and paying a batch of episodes of a game by value."""

import numpy as np

from secenv._support.jit import kernel
from secenv.policies import PolicyArrays
from secenv.problem import Schedule
from secenv.simulation.orders import uniform
from secenv.simulation.quotas import (
    Hires,
    all_hired,
    clear_hires,
    has_quota_left,
    hired_by_pool,
    record_hire,
)
from secenv.simulation.value_draws import ValueDraws, column_of


@kernel
def choose_by_value(
    scores: np.ndarray,
    draws: ValueDraws,
    schedule: Schedule,
    policy: PolicyArrays,
    key: np.uint64,
    first_episode: int,
    hires: Hires,
) -> None:
    """Play `Prices` or a `Table` into `hires`."""
    _, table, cutoffs, width = policy
    length = len(schedule.queue)
    for e in range(len(scores)):
        clear_hires(hires, e)
        for t in range(length):
            if not has_quota_left(hires, e, schedule, t):
                continue
            hired = hired_by_pool(hires, e, schedule, t)
            if len(cutoffs):
                hire = scores[e, t] < draws.edges[cutoffs[t, hired]]
            else:
                chance = table[t, hired, column_of(draws, scores[e, t]) if width else 0]
                hire = chance > 0 and uniform(key, (first_episode + e) * length + t) < chance
            if hire:
                record_hire(hires, e, schedule, t)
                if all_hired(hires, e):
                    break


@kernel
def pay_values(scores: np.ndarray, draws: ValueDraws, hires: Hires, earned: np.ndarray) -> None:
    """Add the values of each episode's hires to `earned`."""
    for e in range(len(scores)):
        total = 0.0
        for h in range(hires.total[e]):
            total += draws.values[column_of(draws, scores[e, hires.interviews[e, h]])]
        earned[e] += total
