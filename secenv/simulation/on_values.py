"""Playing policies that see values on a batch of episodes."""

import numpy as np

from secenv._support.jit import kernel
from secenv.games import Hires
from secenv.games.draws import Draws, drawn_column
from secenv.policies import PolicyArrays
from secenv.problem import Schedule
from secenv.simulation.luck import Luck, accepts, comes_up
from secenv.simulation.quotas import (
    all_hired,
    clear_hires,
    has_quota_left,
    hired_by_pool,
    record_hire,
)


@kernel
def choose_by_value(
    sort_keys: np.ndarray,
    draws: Draws,
    seen: np.ndarray,
    schedule: Schedule,
    policy: PolicyArrays,
    luck: Luck,
    hires: Hires,
) -> None:
    """Play `Prices` or a `Table` into `hires`. `seen` may give each candidate's column there."""
    _, table, cutoffs, told_apart = policy
    edges, pools, length = draws.edges[0], schedule.pool, len(schedule.queue)
    for e in range(len(sort_keys)):
        clear_hires(hires, e)
        t = 0
        while t < length and not all_hired(hires, e):
            if has_quota_left(hires, e, schedule, t):
                hired = hired_by_pool(hires, e, schedule, t)
                if len(cutoffs):
                    # Nothing changes while one pool passes, so that is a loop of its own.
                    # Unsigned indices spare the checks for negative ones.
                    at, column, pool = np.uint64(t), np.uint64(hired), pools[t]
                    hire = sort_keys[e, at] < edges[np.uint64(cutoffs[at, column])]
                    while not hire and t + 1 < length and pools[np.uint64(t + 1)] == pool:
                        t += 1
                        at = np.uint64(t)
                        hire = sort_keys[e, at] < edges[np.uint64(cutoffs[at, column])]
                else:
                    k = 0
                    if told_apart:
                        k = seen[e, t] if len(seen) else drawn_column(draws, 0, sort_keys[e, t])
                    hire = comes_up(luck, e, t, table[t, hired, k])
                if hire and accepts(luck, e, t):
                    record_hire(hires, e, schedule, t)
            t += 1
