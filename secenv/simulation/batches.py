"""Playing policies on real arrival orders, many episodes at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from secenv._support.jit import kernel
from secenv.policies import Agent, ArrayPolicy, PolicyArrays, Rule, policy_arrays
from secenv.problem import Problem, Schedule, schedule_of
from secenv.simulation.orders import draw_orders, insert_leader, ranks_so_far, uniform
from secenv.simulation.quotas import (
    Hires,
    all_hired,
    clear_hires,
    has_quota_left,
    hired_by_pool,
    no_hires,
    record_hire,
)
from secenv.simulation.stepwise import play

_BUSY = 20  # the positions of a queue at which its leaders change all the time
_FEW_HIRES = 200  # up to here, counting the better scores is faster than sorting


class Played(NamedTuple):
    """What some episodes came to. Where several policies played, each array has a row for each."""

    ratios: np.ndarray  # (episodes,)
    rank_counts: np.ndarray  # (rank_bins + 1,): the hires of each true rank


class Arrivals(NamedTuple):
    """The candidates of a batch of episodes who are among the best so far in their queues."""

    interview: np.ndarray
    rank: np.ndarray
    starts: np.ndarray  # (episodes + 1,): where each episode's entries start


def rank_bins(problem: Problem) -> int:
    """How many true ranks are counted one by one. A further bin holds the rest."""
    return min(problem.candidates, max(10, min(problem.best, 50)))


def play_arrays(
    problem: Problem, policies: Sequence[ArrayPolicy], seed: int, start: int, stop: int
) -> Iterator[Played]:
    """Play episodes `start` to `stop` with all of `policies`, and yield them in batches."""
    schedule = schedule_of(problem)
    arrays = [policy_arrays(policy, problem) for policy in policies]
    # Most policies pass all but the best few so far, and then need see no other interview.
    hires_anyone = [bool(policy.table[:, :, policy.width :].any()) for policy in arrays]
    depth = min(max(1, *(policy.width for policy in arrays)), max(problem.lengths))
    leaders = np.empty((problem.queues, depth))
    quiet = min(_interviews_before_any_hire(policy, schedule) for policy in arrays)
    busy = int(np.searchsorted(schedule.position, _BUSY)) if depth < _BUSY else 0
    key = np.random.SeedSequence(seed, spawn_key=(0,)).generate_state(1, np.uint64)[0]
    weights, queue, arrivals = np.array(problem.weights), schedule.queue - 1, None
    for first, scores in draw_orders(problem.candidates, seed, start, stop):
        if arrivals is None:  # the first batch is the largest
            interview, rank = np.empty((2, len(scores) * len(queue)), np.int32)
            arrivals = Arrivals(interview, rank, np.zeros(len(scores) + 1, np.int64))
        _find_arrivals(scores, queue, quiet, busy, leaders, arrivals)
        earned = np.zeros((len(arrays), len(scores)))
        counts = np.zeros((len(arrays), rank_bins(problem) + 1), np.int64)
        hires = no_hires(len(scores), problem)
        for s, policy in enumerate(arrays):
            _choose_hires(arrivals, schedule, policy, hires_anyone[s], key, first, hires)
            _pay(scores, hires, weights, earned[s], counts[s])
        yield Played(earned / problem.perfect, counts)


def play_stepwise(
    problem: Problem,
    policy: Rule | Agent,
    rng: np.random.Generator,
    seed: int,
    start: int,
    stop: int,
) -> Played:
    """Play a policy that is Python code, on the same orders as `play_arrays`."""
    earned, counts = np.zeros(stop - start), np.zeros(rank_bins(problem) + 1, np.int64)
    for first, scores in draw_orders(problem.candidates, seed, start, stop):
        hires = no_hires(len(scores), problem)
        for e, interviews in enumerate(play(policy, problem, ranks_so_far(problem, scores), rng)):
            hires.total[e] = len(interviews)
            hires.interviews[e, : len(interviews)] = interviews
        _pay(scores, hires, np.array(problem.weights), earned[first - start :], counts)
    return Played(earned / problem.perfect, counts)


def _interviews_before_any_hire(policy: PolicyArrays, schedule: Schedule) -> int:
    if len(policy.table):
        return int(policy.table.any(axis=(1, 2)).argmax())
    return int(np.searchsorted(schedule.position, policy.thresholds.min()))


@kernel
def _find_arrivals(
    scores: np.ndarray,
    queue: np.ndarray,
    quiet: int,
    busy: int,
    leaders: np.ndarray,
    arrivals: Arrivals,
) -> None:
    """List all who enter their queue's leaders, after the first `quiet` interviews.

    Unsigned indices spare the checks for negative ones.
    """
    interviews, ranks, starts = arrivals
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
            interviews[np.uint64(count)], ranks[np.uint64(count)] = t, rank
            count += (rank <= depth) & (t >= quiet)
        for late in range(busy, len(queue)):
            at = np.uint64(late)
            if scores[e, at] < leaders[np.uint64(queue[at]), np.uint64(depth - 1)]:
                interviews[count], ranks[count] = (
                    late,
                    insert_leader(leaders, queue[at], scores[e, at]),
                )
                count += late >= quiet
        starts[e + 1] = count


@kernel
def _choose_hires(
    arrivals: Arrivals,
    schedule: Schedule,
    policy: PolicyArrays,
    hires_anyone: bool,
    key: np.uint64,
    first_episode: int,
    hires: Hires,
) -> None:
    """Play `policy` into `hires`. Unless it `hires_anyone`, it is shown only the `arrivals`."""
    thresholds, table, width = policy
    interviews, ranks, starts = arrivals
    length = len(schedule.queue)
    for e in range(len(hires.total)):
        clear_hires(hires, e)
        entry, t = starts[e], -1
        while not all_hired(hires, e) and (
            t + 1 < length if hires_anyone else entry < starts[e + 1]
        ):
            t, k = t + 1, width
            if not hires_anyone or (entry < starts[e + 1] and interviews[entry] == t):
                t, k = interviews[entry], min(ranks[entry] - 1, width)
                entry += 1
            if not has_quota_left(hires, e, schedule, t):
                continue
            hired = hired_by_pool(hires, e, schedule, t)
            if len(table):
                chance = table[t, hired, k]
                hire = chance > 0 and uniform(key, (first_episode + e) * length + t) < chance
            else:
                q = schedule.queue[t] - 1
                hire = k < width and schedule.position[t] >= thresholds[q, hired, k]
            if hire:
                record_hire(hires, e, schedule, t)


@kernel
def _pay(
    scores: np.ndarray,
    hires: Hires,
    weights: np.ndarray,
    earned: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Add each episode's weights to `earned`, and its hires' true ranks to `counts`."""
    many = hires.interviews.shape[1] > _FEW_HIRES
    ordered = scores[0]
    for e in range(len(scores)):
        if many:
            ordered = np.sort(scores[e])
        for h in range(hires.total[e]):
            score, better = scores[e, hires.interviews[e, h]], 0
            if many:
                better = int(np.searchsorted(ordered, score))
            else:
                for t in range(scores.shape[1]):
                    better += scores[e, t] < score
            counts[min(better, len(counts) - 1)] += 1
            if better < len(weights):
                earned[e] += weights[better]
