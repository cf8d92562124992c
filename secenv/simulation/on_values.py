"""Playing and paying a batch of episodes of a game by value."""

import numpy as np

from secenv._support.jit import kernel
from secenv.policies import PolicyArrays
from secenv.problem import Schedule
from secenv.games.shuffling import uniform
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
    grades: np.ndarray,
    draws: ValueDraws,
    schedule: Schedule,
    policy: PolicyArrays,
    key: np.uint64,
    first_episode: int,
    hires: Hires,
) -> None:
    """Play `Prices` or a `Table` into `hires`."""
    _, table, cutoffs, width = policy
    edges, pools, length = draws.edges, schedule.pool, len(schedule.queue)
    for e in range(len(grades)):
        clear_hires(hires, e)
        t = 0
        while t < length and not all_hired(hires, e):
            if has_quota_left(hires, e, schedule, t):
                hired = hired_by_pool(hires, e, schedule, t)
                if len(cutoffs):
                    # Nothing changes while one pool passes, so that is a loop of its own.
                    # Unsigned indices spare the checks for negative ones.
                    at, column, pool = np.uint64(t), np.uint64(hired), pools[t]
                    hire = grades[e, at] < edges[np.uint64(cutoffs[at, column])]
                    while not hire and t + 1 < length and pools[np.uint64(t + 1)] == pool:
                        t += 1
                        at = np.uint64(t)
                        hire = grades[e, at] < edges[np.uint64(cutoffs[at, column])]
                else:
                    chance = table[t, hired, column_of(draws, grades[e, t]) if width else 0]
                    hire = chance > 0 and uniform(key, (first_episode + e) * length + t) < chance
                if hire:
                    record_hire(hires, e, schedule, t)
            t += 1


@kernel
def pay_values(grades: np.ndarray, draws: ValueDraws, hires: Hires, earned: np.ndarray) -> None:
    """Add the values of each episode's hires to `earned`."""
    for e in range(len(grades)):
        total = 0.0
        for h in range(hires.total[e]):
            total += draws.values[column_of(draws, grades[e, hires.interviews[e, h]])]
        earned[e] += total
