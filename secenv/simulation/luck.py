"""What is left to chance once the candidates are dealt: a policy's coins, and refusals.

Each has a number for every interview of every episode, so all policies meet the same luck.
"""

from typing import NamedTuple

import numpy as np

from secenv._support.jit import helper
from secenv._support.streams import COINS, REFUSALS, stream_key, uniform, uniforms
from secenv.problem import Problem


class Luck(NamedTuple):
    """For a batch of episodes, each `length` interviews long, from episode `first` on."""

    coins: np.uint64
    refusals: np.uint64
    acceptance: float
    length: int
    first: int


def luck_of(problem: Problem, seed: int, first: int) -> Luck:
    coins, refusals = stream_key(seed, COINS), stream_key(seed, REFUSALS)
    return Luck(coins, refusals, problem.acceptance, sum(problem.lengths), first)


@helper
def comes_up(luck: Luck, e: int, t: int, chance: float) -> bool:
    """Whether a coin of this chance says to hire, at interview t of the batch's episode e."""
    return chance > 0 and uniform(luck.coins, (luck.first + e) * luck.length + t) < chance


@helper
def accepts(luck: Luck, e: int, t: int) -> bool:
    """Whether that candidate takes an offer."""
    number = (luck.first + e) * luck.length + t
    return luck.acceptance == 1 or uniform(luck.refusals, number) < luck.acceptance


def refusers(luck: Luck, episodes: int) -> np.ndarray | None:
    """`[episode, interview]`: who would refuse an offer. None if nobody ever does."""
    if luck.acceptance == 1:
        return None
    numbers = uniforms(luck.refusals, luck.first * luck.length, episodes * luck.length)
    return numbers.reshape(episodes, luck.length) >= luck.acceptance
