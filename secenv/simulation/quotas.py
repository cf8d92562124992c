"""The rule that spends quotas, for the compiled loops of environments and of simulation.

A pool's interviews are held while it has quota left, and a game ends when all hires are made.
`stepwise.play` states the rule again, since calls to these from Python would slow every step.
"""

import numpy as np

from secenv._support.jit import helper
from secenv.games import Hires
from secenv.problem import Problem, Schedule


def no_hires(games: int, problem: Problem) -> Hires:
    return Hires(
        np.zeros(games, np.int64),
        np.zeros((games, len(problem.pools)), np.int64),
        np.zeros((games, problem.hires), np.int64),
    )


@helper
def clear_hires(hires: Hires, game: int) -> None:
    hires.total[game] = 0
    for pool in range(hires.by_pool.shape[1]):
        hires.by_pool[game, pool] = 0


@helper
def hired_by_pool(hires: Hires, game: int, schedule: Schedule, t: int) -> int:
    """How many the pool of interview `t` has hired."""
    return hires.by_pool[game, schedule.pool[t]]


@helper
def has_quota_left(hires: Hires, game: int, schedule: Schedule, t: int) -> bool:
    return hires.by_pool[game, schedule.pool[t]] < schedule.quota[t]


@helper
def record_hire(hires: Hires, game: int, schedule: Schedule, t: int) -> None:
    hires.interviews[game, hires.total[game]] = t
    hires.by_pool[game, schedule.pool[t]] += 1
    hires.total[game] += 1


@helper
def all_hired(hires: Hires, game: int) -> bool:
    return hires.total[game] == hires.interviews.shape[1]
