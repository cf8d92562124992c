"""Episodes by rank at a cost that does not grow with n, for policies that hire only leaders.

The candidates are placed best first, with the draws of `games.shuffling`. So a newcomer's rank so
far is 1 more than the number already placed before it in its queue. Once each queue has, for every
rank r, r of them before the first position at which r is hired, nobody worse can be hired.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from secenv import limits
from secenv._support.jit import kernel
from secenv._support.streams import ORDERS, stream_key
from secenv.games import game_of
from secenv.games.shuffling import interviews_of_slots, swap_partner
from secenv.policies import PolicyArrays
from secenv.problem import Problem, Schedule, layout_of
from secenv.simulation.on_ranks import Arrivals, hires_anyone

_ENTRIES = 2**14  # arrivals held at once: they stay in the processor's cache
_EPISODES = 2**12
_STEPS_A_DRAW = 8  # what a draw costs, besides a step for each rank


class Batch(NamedTuple):
    """Some episodes' arrivals. They are the only interviews of `schedule`, end to end."""

    first_episode: int
    arrivals: Arrivals
    schedule: Schedule
    true_ranks: np.ndarray  # of each arrival


class _SparseShuffle(NamedTuple):
    """The few places of a shuffle that no longer hold their own slot, as a hash table."""

    places: np.ndarray  # plus n times the episode's number in the batch; older ones count as empty
    slots: np.ndarray


class _Found(NamedTuple):
    queue: np.ndarray  # from 0
    position: np.ndarray
    rank: np.ndarray
    true_rank: np.ndarray
    starts: np.ndarray


def first_hires(problem: Problem, policy: PolicyArrays) -> np.ndarray:
    """`[queue - 1, rank - 1]`: the first position at which it may hire; past the queue, never."""
    never = layout_of(problem).lengths[:, None] + 1
    told_apart = min(policy.told_apart, max(problem.lengths))
    if len(policy.thresholds):
        first = policy.thresholds[:, :, :told_apart].min(axis=1)
    else:
        queue, position = problem.schedule()
        t, k = np.nonzero(policy.table[:, :, :told_apart].any(axis=1))
        first = np.repeat(never, told_apart, axis=1)
        np.minimum.at(first, (queue[t] - 1, k), position[t])
    return np.minimum(np.maximum(first, np.arange(1, told_apart + 1)), never)


def episode_cost(problem: Problem, policy: PolicyArrays) -> int:
    """About how many steps an episode takes best first, or n if drawing it whole is as quick."""
    n = problem.candidates
    if not game_of(problem).deals_best_first or hires_anyone(policy):
        return n
    if problem.acceptance < 1 and n > limits.TABLE_CELLS:  # refusals go by the whole schedule
        return n
    first = first_hires(problem, policy)
    hired = first <= layout_of(problem).lengths[:, None]
    draws = (np.arange(1, first.shape[1] + 1) * n / first)[hired].max(initial=1)
    slowest_queue = 1 + math.log(problem.queues) / 2
    return min(n, math.ceil(draws * slowest_queue * (first.shape[1] + _STEPS_A_DRAW) / 2))


def draw_arrivals(
    problem: Problem, policies: Sequence[PolicyArrays], seed: int, start: int, stop: int
) -> Iterator[Batch]:
    """Yield all whom any of `policies` may hire, in episodes `start` to `stop`."""
    lengths, pool, quota = layout_of(problem)
    first = np.repeat(
        lengths[:, None] + 1, max(1, *(policy.told_apart for policy in policies)), axis=1
    )
    for policy in policies:
        own = first_hires(problem, policy)
        np.minimum(first[:, : own.shape[1]], own, out=first[:, : own.shape[1]])
    first = first[:, : max(lengths)].copy()
    offsets, key = np.append(0, lengths.cumsum()), stream_key(seed, ORDERS)
    needs_rows = problem.acceptance < 1 or any(len(policy.table) for policy in policies)
    shuffle_size, entries, earliest = 2**9, _ENTRIES, np.empty_like(first)
    while start < stop:
        shuffle = _SparseShuffle(np.full(shuffle_size, -1), np.empty(shuffle_size, np.int64))
        starts = np.zeros(min(stop - start, _EPISODES) + 1, np.int64)
        found = _Found._make([*np.empty((4, entries), np.int32), starts])
        done = _place_best_first(
            key, start, problem.candidates, offsets, first, earliest, shuffle, found
        )
        if done < len(starts) - 1 and starts[done] <= entries // 2:  # one episode needed more room
            shuffle_size, entries = 2 * shuffle_size, max(entries, 4 * shuffle_size)
        if not done:
            continue
        queue, position, rank, true_rank = (array[: starts[done]] for array in found[:4])
        places = np.arange(len(queue), dtype=np.int32)
        rows = interviews_of_slots(problem)[offsets[queue] + position - 1] if needs_rows else places
        pools = pool[queue]
        schedule = Schedule(queue + np.int64(1), position.astype(np.int64), pools, quota[pools])
        # Read-only, as in `Problem.schedule()`, so that numba compiles one version for both.
        schedule.queue.flags.writeable = schedule.position.flags.writeable = False
        yield Batch(start, Arrivals(places, rows, rank, starts[: done + 1]), schedule, true_rank)
        start += done


@kernel
def _place_best_first(
    key: np.uint64,
    first_episode: int,
    n: int,
    offsets: np.ndarray,
    first: np.ndarray,
    earliest: np.ndarray,
    shuffle: _SparseShuffle,
    found: _Found,
) -> int:
    """Returns how many episodes there was room for.

    `earliest[queue]` holds the first few positions that are taken, in order.
    """
    queues, depth = first.shape
    places, slots = shuffle
    queue_of, position_of, rank_of, true_rank_of, starts = found
    mask = len(places) - 1
    most_placed = n if n <= len(places) else len(places) // 2
    queues_a_slot, count = queues / offsets[queues], 0
    for e in range(len(starts) - 1):
        undecided = 0  # pairs of a queue and a rank that may still see a hire
        for q in range(queues):
            for k in range(depth):
                earliest[q, k] = offsets[q + 1] - offsets[q] + 1
                undecided += earliest[q, k] > first[q, k]
        placed, base = 0, e * n
        while undecided and placed < n:
            if placed == most_placed or count == len(queue_of):
                return e
            # One step of the shuffle.
            other = swap_partner(key, first_episode + e, placed, n)
            here, there = placed & mask, other & mask
            while places[here] >= base and places[here] != base + placed:
                here = (here + 1) & mask
            while places[there] >= base and places[there] != base + other:
                there = (there + 1) & mask
            slot = slots[there] if places[there] >= base else other
            slots[there] = slots[here] if places[here] >= base else placed
            places[there] = base + other
            placed += 1
            if slot >= offsets[queues]:
                continue
            q = min(int(slot * queues_a_slot), queues - 1)
            while slot < offsets[q]:
                q -= 1
            while slot >= offsets[q + 1]:
                q += 1
            position = slot - offsets[q] + 1
            if position > earliest[q, depth - 1]:
                continue
            carried, rank = position, 0
            for k in range(depth):
                held = earliest[q, k]
                rank += held < position
                earliest[q, k], carried = min(held, carried), max(held, carried)
                undecided -= (held > first[q, k]) & (earliest[q, k] <= first[q, k])
            if position < first[q, rank]:
                continue
            # An episode's arrivals are kept in the order of their interviews.
            at, time = count, position * queues + q
            while at > starts[e] and position_of[at - 1] * queues + queue_of[at - 1] > time:
                queue_of[at], position_of[at] = queue_of[at - 1], position_of[at - 1]
                rank_of[at], true_rank_of[at] = rank_of[at - 1], true_rank_of[at - 1]
                at -= 1
            queue_of[at], position_of[at], rank_of[at], true_rank_of[at] = (
                q,
                position,
                rank + 1,
                placed,
            )
            count += 1
        starts[e + 1] = count
    return len(starts) - 1
