"""Who is interviewed when, and which queues share a quota.

A *pool* is some queues that draw on one quota. The shared problem is one pool, the exclusive
problem is one pool a queue, and the fractional problem cuts the schedule short.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most

Amount = TypeVar("Amount", int, float)


class Pool(NamedTuple):
    """Queues, counted from 1, and the quota that they share."""

    queues: tuple[int, ...]
    quota: int


class Layout(NamedTuple):
    """A problem's queues and pools as arrays, for kernels."""

    lengths: np.ndarray  # (queues,) how many each interviews
    pool: np.ndarray  # (queues,) the index of each queue's pool
    quota: np.ndarray  # (pools,)


class Schedule(NamedTuple):
    """A problem's interviews in order, as arrays of shape (interviews,), for kernels."""

    queue: np.ndarray  # from 1
    position: np.ndarray  # from 1
    pool: np.ndarray  # the index of the queue's pool
    quota: np.ndarray  # that pool's quota


def even_split(total: int, parts: int) -> tuple[int, ...]:
    """Whole numbers that add up to `total` and differ by at most 1, the larger first."""
    size, extra = divmod(total, parts)
    return (size + 1,) * extra + (size,) * (parts - extra)


def rounds_lasted(sizes: Sequence[Amount], total: Amount) -> float:
    """How many rounds `total` interviews last: the x with sum(min(size, x)) = total."""
    for done, size in enumerate(sorted(sizes)):
        if size * (len(sizes) - done) >= total:
            return total / (len(sizes) - done)
        total -= size
    return max(sizes)


def lengths_cut_short(sizes: Sequence[int], interviews: int) -> tuple[int, ...]:
    """How many each queue interviews, if all stop after so many `interviews` together."""
    rounds = int(rounds_lasted(sizes, interviews))
    lengths = [min(size, rounds) for size in sizes]
    waiting = (q for q, size in enumerate(sizes) if size > rounds)
    for q in itertools.islice(waiting, interviews - sum(lengths)):
        lengths[q] += 1
    return tuple(lengths)


@functools.lru_cache(maxsize=2)
def interview_order(lengths: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The queue and the position of every interview: round by round, queue 1 first."""
    hint = "only thresholds can be scored at that size"
    require_at_most("the number of interviews", sum(lengths), limits.TABLE_CELLS, hint)
    queue = np.repeat(np.arange(1, len(lengths) + 1), lengths)
    position = np.concatenate([np.arange(1, length + 1) for length in lengths])
    order = np.argsort(position, kind="stable")
    queue, position = queue[order], position[order]
    queue.flags.writeable = position.flags.writeable = False
    return queue, position
