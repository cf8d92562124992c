"""Playing policies that see ranks on a batch of episodes, and paying them by true rank."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from secenv._support.jit import kernel
from secenv.policies import PolicyArrays
from secenv.problem import Problem, Schedule
from secenv.simulation.orders import insert_leader, ranks_so_far, uniform
from secenv.simulation.quotas import (
    Hires,
    all_hired,
    clear_hires,
    has_quota_left,
    hired_by_pool,
    record_hire,
)

_BUSY = 20  # the positions of a queue at which its leaders change all the time
_DEEP = 150  # with more leaders than this, ranking everyone is faster than keeping them sorted
_FEW_HIRES = 200  # up to here, counting the better scores is faster than sorting


class Arrivals(NamedTuple):
    """The candidates of a batch of episodes who are among the best so far in their queues."""

    interview: np.ndarray
    rank: np.ndarray
    starts: np.ndarray  # (episodes + 1,): where each episode's entries start


class ArrivalFinder:
    """Finds the `Arrivals` whom any of `policies` tells apart. Most need see no other interview."""

    def __init__(self, problem: Problem, policies: Sequence[PolicyArrays]) -> None:
        queue, position = problem.schedule()
        depth = min(max(1, *(policy.width for policy in policies)), max(problem.lengths))
        self._problem, self._queue = problem, queue - 1
        self._leaders = np.empty((problem.queues, depth))
        self._quiet = min(_interviews_before_any_hire(policy, position) for policy in policies)
        self._busy = int(np.searchsorted(position, _BUSY)) if depth < _BUSY else 0
        self._found: Arrivals | None = None

    def find(self, scores: np.ndarray) -> Arrivals:
        """The first batch must be the largest, since its arrays are used again."""
        length = len(self._queue)
        if self._leaders.shape[1] > _DEEP:
            interviews = np.tile(np.arange(length, dtype=np.int32), len(scores))
            ranks = ranks_so_far(self._problem, scores).astype(np.int32).ravel()
            return Arrivals(interviews, ranks, np.arange(len(scores) + 1) * length)
        if self._found is None:
            interviews, ranks = np.empty((2, len(scores) * length), np.int32)
            self._found = Arrivals(interviews, ranks, np.zeros(len(scores) + 1, np.int64))
        _find_arrivals(scores, self._queue, self._quiet, self._busy, self._leaders, self._found)
        return self._found


def _interviews_before_any_hire(policy: PolicyArrays, position: np.ndarray) -> int:
    if len(policy.table):
        return int(policy.table.any(axis=(1, 2)).argmax())
    return int(np.searchsorted(position, policy.thresholds.min()))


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
def choose_by_rank(
    arrivals: Arrivals,
    schedule: Schedule,
    policy: PolicyArrays,
    hires_anyone: bool,
    key: np.uint64,
    first_episode: int,
    hires: Hires,
) -> None:
    """Play `policy` into `hires`. Unless it `hires_anyone`, it is shown only the `arrivals`."""
    thresholds, table, _, width = policy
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
def pay_ranks(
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
