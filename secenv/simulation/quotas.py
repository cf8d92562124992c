"""The rule that spends quotas, for the compiled loops of environments and of simulation.

A pool's interviews are held while it has quota left, and an episode ends when all hires are made.
`stepwise.play` states the rule again, since calls to these from Python would slow every step.
"""

import numpy as np

from secenv._support.jit import helper
from secenv.games import Hires
from secenv.problem import Problem, Schedule


def no_hires(rows: int, problem: Problem) -> Hires:
    return Hires(
        np.zeros(rows, np.int64),
        np.zeros((rows, len(problem.pools)), np.int64),
        np.zeros((rows, problem.hires), np.int64),
    )


@helper
def clear_hires(hires: Hires, row: int) -> None:
    hires.total[row] = 0
    for pool in range(hires.by_pool.shape[1]):
        hires.by_pool[row, pool] = 0


@helper
def hired_by_pool(hires: Hires, row: int, schedule: Schedule, t: int) -> int:
    """How many the pool of interview `t` has hired."""
    return hires.by_pool[row, schedule.pool[t]]


@helper
def has_quota_left(hires: Hires, row: int, schedule: Schedule, t: int) -> bool:
    return hires.by_pool[row, schedule.pool[t]] < schedule.quota[t]


@helper
def record_hire(hires: Hires, row: int, schedule: Schedule, t: int) -> None:
    hires.interviews[row, hires.total[row]] = t
    hires.by_pool[row, schedule.pool[t]] += 1
    hires.total[row] += 1


@helper
def all_hired(hires: Hires, row: int) -> bool:
    return hires.total[row] == hires.interviews.shape[1]
