"""Ranks so far in whole episodes, in time linear in n, however deep they go.

Sort keys are spread evenly, so each falls into a bucket with about one other. A rank is the count
of the buckets before its own, which a tree with 32 branches a node keeps, plus the better ones
there.
"""

from typing import NamedTuple

import numpy as np

from secenv._support.jit import helper, kernel
from secenv.games.shuffling import interviews_of_slots
from secenv.problem import Problem, layout_of

_BITS = 5  # of the number of branches


class _Buckets(NamedTuple):
    counts: np.ndarray  # the levels of the tree, end to end, from the buckets up
    levels: np.ndarray  # where each starts
    latest: np.ndarray  # of each bucket: the last interview that fell into it, or -1
    previous: np.ndarray  # of each interview: the one before it in its bucket, or -1


def ranks_so_far(
    problem: Problem, sort_keys: np.ndarray, deepest: np.ndarray | None = None
) -> np.ndarray:
    """Every rank so far, shape (episodes, interviews).

    Where it is past that interview's entry of `deepest`, it may be any rank that is past it too.
    """
    lengths, position = layout_of(problem).lengths, problem.schedule()[1]
    sizes = [int(lengths.max()) + 1]
    while sizes[-1] > 2**_BITS:
        sizes.append((sizes[-1] >> _BITS) + 1)
    levels = np.cumsum([0, *sizes])
    buckets = _Buckets(
        np.empty(levels[-1], np.int32),
        levels[:-1],
        np.empty(sizes[0], np.int32),
        np.empty(len(position), np.int32),
    )
    ranks = np.empty((len(sort_keys), len(position)), np.int32)
    worst = 1.0 if sort_keys.dtype.kind == "f" else float(problem.candidates)
    deepest = position if deepest is None else deepest
    _rank(sort_keys, worst, interviews_of_slots(problem), lengths, deepest, buckets, ranks)
    return ranks


@helper
def insert_leader(leaders: np.ndarray, row: int, sort_key: float) -> int:
    """Insert `sort_key`, which beats the last of the sorted `leaders[row]`, and return its rank."""
    k = leaders.shape[1] - 1
    while k > 0 and leaders[row, k - 1] > sort_key:
        leaders[row, k] = leaders[row, k - 1]
        k -= 1
    leaders[row, k] = sort_key
    return k + 1


@kernel
def _rank(
    sort_keys: np.ndarray,
    worst: float,
    by_queue: np.ndarray,
    lengths: np.ndarray,
    deepest: np.ndarray,
    buckets: _Buckets,
    ranks: np.ndarray,
) -> None:
    """Unsigned indices spare the checks for negative ones."""
    counts, levels, latest, previous = buckets
    for e in range(len(sort_keys)):
        start = 0
        for length in lengths:
            _empty(buckets, length)
            # Whoever is worse than `bar` ranks past `bar_rank`, which spares most of the counting.
            bar, bar_rank, scale = worst, 0, length / worst
            for slot in range(start, start + length):
                t = np.uint64(by_queue[np.uint64(slot)])
                sort_key = sort_keys[e, t]
                bucket = np.uint64(sort_key * scale)
                if sort_key > bar and bar_rank >= deepest[t]:
                    ranks[e, t] = bar_rank + 1
                else:
                    ranks[e, t] = rank = 1 + _count_better(buckets, sort_keys, e, sort_key, bucket)
                    bar_rank += sort_key < bar
                    if rank >= deepest[t] and (sort_key < bar or bar_rank < deepest[t]):
                        bar, bar_rank = sort_key, rank
                previous[t], latest[bucket] = latest[bucket], t
                for level in levels:
                    counts[np.uint64(level) + bucket] += 1
                    bucket >>= np.uint64(_BITS)
            start += length


@helper
def _empty(buckets: _Buckets, last: int) -> None:
    """Empty the buckets up to `last`."""
    for bucket in range(last + 1):
        buckets.latest[bucket] = -1
    for level in buckets.levels:
        for node in range(last + 1):
            buckets.counts[np.uint64(level + node)] = 0
        last >>= _BITS


@helper
def _count_better(
    buckets: _Buckets, sort_keys: np.ndarray, e: int, sort_key: float, bucket: np.uint64
) -> int:
    better, earlier, node = 0, buckets.latest[bucket], np.int64(bucket)
    while earlier >= 0:
        better += sort_keys[e, earlier] < sort_key
        earlier = buckets.previous[earlier]
    for level in buckets.levels:
        for sibling in range(node >> _BITS << _BITS, node):
            better += buckets.counts[np.uint64(level + sibling)]
        node >>= _BITS
    return better
