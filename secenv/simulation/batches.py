"""Playing policies on real arrival orders. It shares no formula with exact scoring."""

from collections.abc import Iterator, Sequence

import numpy as np

from secenv._support.jit import kernel
from secenv.policies import Agent, ArrayPolicy, Rule, policy_arrays
from secenv.problem import Problem, layout_of
from secenv.simulation.orders import draw_orders, insert_leader, ranks_so_far, uniform
from secenv.simulation.stepwise import play

_BUSY = 20  # the positions of a queue at which its leaders change all the time
_FEW_HIRES = 200  # up to here, counting the better scores is faster than sorting


def rank_bins(problem: Problem) -> int:
    """How many true ranks are counted one by one. A further bin holds the rest."""
    return min(problem.candidates, max(10, min(problem.best, 50)))


def play_arrays(
    problem: Problem, policies: Sequence[ArrayPolicy], seed: int, start: int, stop: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield batches: ratios (policies, episodes), and hires by true rank (policies, bins + 1)."""
    lengths, pool, quota = layout_of(problem)
    queue, position = problem.schedule()
    queue, n = queue - 1, problem.candidates
    arrays = [policy_arrays(policy, problem) for policy in policies]
    # Most policies pass all but the best few so far, and then need see no other interview.
    dense = [bool(table[:, :, width:].any()) for _, table, width in arrays]
    depth = min(max(1, *(width for _, _, width in arrays)), lengths.max())
    leaders = np.empty((problem.queues, depth))
    quiet = min(_first_hire(position, thresholds, table) for thresholds, table, _ in arrays)
    busy = int(np.searchsorted(position, _BUSY)) if depth < _BUSY else 0
    key = np.random.SeedSequence(seed, spawn_key=(0,)).generate_state(1, np.uint64)[0]
    weights, bins = np.array(problem.weights), rank_bins(problem)
    events = np.empty((0, 2), np.int32)
    for first, scores in draw_orders(n, seed, start, stop):
        if not len(events):
            events = np.empty((len(scores) * len(queue), 2), np.int32)
        ends = _find_events(scores, queue, quiet, busy, leaders, events)
        earned = np.zeros((len(arrays), len(scores)))
        counts = np.zeros((len(arrays), bins + 1), np.int64)
        hires = np.empty((len(scores), problem.hires), np.int64)
        for s, policy in enumerate(arrays):
            _play(events, ends, queue, position, pool, quota, *policy, dense[s], key, first, hires)
            _pay(scores, hires, weights, earned[s], counts[s])
        yield earned / problem.perfect, counts


def play_live(
    problem: Problem,
    policy: Rule | Agent,
    rng: np.random.Generator,
    seed: int,
    start: int,
    stop: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Ratios (episodes,), and hires by true rank (bins + 1,), on the orders of `play_arrays`."""
    earned, counts = np.zeros(stop - start), np.zeros(rank_bins(problem) + 1, np.int64)
    for first, scores in draw_orders(problem.candidates, seed, start, stop):
        hires = np.full((len(scores), problem.hires), -1)
        episodes = play(policy, problem, ranks_so_far(problem, scores), rng)
        for row, slots in zip(hires, episodes, strict=True):
            row[: len(slots)] = slots
        _pay(scores, hires, np.array(problem.weights), earned[first - start :], counts)
    return earned / problem.perfect, counts


def _first_hire(position: np.ndarray, thresholds: np.ndarray, table: np.ndarray) -> int:
    """The number of interviews before the policy could first hire."""
    if len(table):
        return int(table.any(axis=(1, 2)).argmax())
    return int(np.searchsorted(position, thresholds.min()))


@kernel
def _find_events(
    scores: np.ndarray,
    queue: np.ndarray,
    quiet: int,
    busy: int,
    leaders: np.ndarray,
    events: np.ndarray,
) -> np.ndarray:
    """List the (interview, rank) of all who enter their queue's leaders after the `quiet` start.

    Returns where each episode's events end. Unsigned indices spare the checks for negative ones.
    """
    ends = np.zeros(len(scores) + 1, np.int64)
    count, depth = 0, leaders.shape[1]
    for e in range(len(scores)):
        for q in range(len(leaders)):
            for k in range(depth):
                leaders[q, k] = 2.0
        # The leaders change so often at first that it is faster to do without branches.
        for t in range(busy):
            row, carried, rank = np.uint64(queue[t]), scores[e, t], 1
            for k in range(depth):
                held = leaders[row, k]
                rank += held < scores[e, t]
                leaders[row, k], carried = min(held, carried), max(held, carried)
            events[np.uint64(count), 0], events[np.uint64(count), 1] = t, rank
            count += (rank <= depth) & (t >= quiet)
        for late in range(busy, len(queue)):
            at = np.uint64(late)
            if scores[e, at] < leaders[np.uint64(queue[at]), np.uint64(depth - 1)]:
                events[count, 0], events[count, 1] = (
                    late,
                    insert_leader(leaders, queue[at], scores[e, at]),
                )
                count += late >= quiet
        ends[e + 1] = count
    return ends


@kernel
def _play(
    events: np.ndarray,
    ends: np.ndarray,
    queue: np.ndarray,
    position: np.ndarray,
    pool: np.ndarray,
    quota: np.ndarray,
    thresholds: np.ndarray,
    table: np.ndarray,
    width: int,
    dense: bool,
    key: np.uint64,
    first: int,
    hires: np.ndarray,
) -> None:
    """Fill `hires` with the interviews that end in a hire, then -1."""
    hired = np.zeros(len(quota), np.int64)
    hires[:] = -1
    for e in range(len(hires)):
        for p in range(len(quota)):
            hired[p] = 0
        count, event, t = 0, ends[e], -1
        while count < hires.shape[1] and (t + 1 < len(queue) if dense else event < ends[e + 1]):
            t, k = t + 1, width
            if not dense or (event < ends[e + 1] and events[event, 0] == t):
                t, k = events[event, 0], min(events[event, 1] - 1, width)
                event += 1
            p = pool[queue[t]]
            if hired[p] == quota[p]:
                continue
            if len(table):
                chance = table[t, hired[p], k]
                hire = chance > 0 and uniform(key, (first + e) * len(queue) + t) < chance
            else:
                hire = k < width and position[t] >= thresholds[queue[t], hired[p], k]
            if hire:
                hires[e, count] = t
                hired[p] += 1
                count += 1


@kernel
def _pay(
    scores: np.ndarray,
    hires: np.ndarray,
    weights: np.ndarray,
    earned: np.ndarray,
    counts: np.ndarray,
) -> None:
    many = hires.shape[1] > _FEW_HIRES
    ordered = scores[0]
    for e in range(len(hires)):
        if many:
            ordered = np.sort(scores[e])
        for h in range(hires.shape[1]):
            if hires[e, h] < 0:
                break
            score, better = scores[e, hires[e, h]], 0
            if many:
                better = int(np.searchsorted(ordered, score))
            else:
                for t in range(scores.shape[1]):
                    better += scores[e, t] < score
            counts[min(better, len(counts) - 1)] += 1
            if better < len(weights):
                earned[e] += weights[better]
