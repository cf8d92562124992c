"""Playing policies that see ranks on a batch of episodes."""

from typing import NamedTuple

import numpy as np

from secenv._support.jit import kernel
from secenv.games import Hires
from secenv.policies import PolicyArrays
from secenv.problem import Problem, Schedule
from secenv.simulation.luck import Luck, accepts, comes_up
from secenv.simulation.quotas import (
    all_hired,
    clear_hires,
    has_quota_left,
    hired_by_pool,
    record_hire,
)
from secenv.simulation.ranking import insert_leader, ranks_so_far

_BUSY = 20  # the positions of a queue at which its leaders change all the time
_DEEP = 150  # with more leaders than this, ranking everyone is faster than keeping them sorted


class Arrivals(NamedTuple):
    """The candidates of a batch of episodes who are among the best so far in their queues."""

    interview: np.ndarray  # its place in the schedule that goes with these
    row: np.ndarray  # its place in the problem's own schedule, and so in a table
    rank: np.ndarray
    starts: np.ndarray  # (episodes + 1,): where each episode's entries start


class ArrivalFinder:
    """Finds the `Arrivals` in whole episodes: at each interview, the ranks up to `deepest`."""

    def __init__(self, problem: Problem, deepest: int | np.ndarray) -> None:
        queue, position = problem.schedule()
        self._deepest = np.minimum(deepest, position)
        self._depth = depth = max(1, int(self._deepest.max()))
        self._problem, self._queue = problem, queue - 1
        self._quiet = int((self._deepest > 0).argmax())
        self._busy = int(np.searchsorted(position, _BUSY)) if depth < _BUSY else 0
        self._found: Arrivals | None = None

    def find(self, sort_keys: np.ndarray) -> Arrivals:
        """The first batch must be the largest, since its arrays are used again."""
        length = len(self._queue)
        if self._found is None:
            interviews, ranks = np.empty((2, len(sort_keys) * length), np.int32)
            self._found = Arrivals(
                interviews, interviews, ranks, np.zeros(len(sort_keys) + 1, np.int64)
            )
        if self._depth > _DEEP:
            ranks = ranks_so_far(self._problem, sort_keys, self._deepest)
            _list_arrivals(ranks, self._deepest, self._found)
        else:
            leaders = np.empty((self._problem.queues, self._depth), sort_keys.dtype)
            _find_arrivals(sort_keys, self._queue, self._quiet, self._busy, leaders, self._found)
        return self._found

    def capped_ranks(self, sort_keys: np.ndarray) -> np.ndarray:
        """The ranks so far, (episodes, interviews). Those past the depth may show as 1 more."""
        interviews, _, ranks, starts = self.find(sort_keys)
        shown = np.full((len(sort_keys), len(self._queue)), self._depth + 1, np.int32)
        counts = np.diff(starts[: len(sort_keys) + 1])
        episodes = np.repeat(np.arange(len(sort_keys)), counts)
        shown[episodes, interviews[: len(episodes)]] = ranks[: len(episodes)]
        return shown


def hires_anyone(policy: PolicyArrays) -> bool:
    """Whether it may hire ranks that it does not tell apart, and so must see every interview."""
    return bool(policy.table[:, :, policy.told_apart :].any())


def deepest_ranks(policy: PolicyArrays, schedule: Schedule) -> np.ndarray:
    """At each interview, the largest rank that the policy needs to be told."""
    if len(policy.table):
        return np.where(policy.table.any(axis=(1, 2)), policy.told_apart, 0)
    # [queue, k]: the first position at which any rank past k is hired, which rises with k.
    first = np.minimum.accumulate(policy.thresholds.min(axis=1)[:, ::-1], axis=1)[:, ::-1]
    # One search serves all queues, once each has a range of numbers to itself.
    offsets = np.arange(len(first)) * (first.max() + len(schedule.queue))
    own = offsets[schedule.queue - 1] + schedule.position
    found = np.searchsorted((first + offsets[:, None]).ravel(), own, side="right")
    return found - (schedule.queue - 1) * policy.told_apart


@kernel
def _list_arrivals(so_far: np.ndarray, deepest: np.ndarray, arrivals: Arrivals) -> None:
    interviews, _, ranks, starts = arrivals
    count = 0
    for e in range(len(so_far)):
        for t in range(len(deepest)):
            if so_far[e, t] <= deepest[t]:
                interviews[count], ranks[count] = t, so_far[e, t]
                count += 1
        starts[e + 1] = count


@kernel
def _find_arrivals(
    sort_keys: np.ndarray,
    queue: np.ndarray,
    quiet: int,
    busy: int,
    leaders: np.ndarray,
    arrivals: Arrivals,
) -> None:
    """List all who enter their queue's leaders, after the first `quiet` interviews.

    Unsigned indices spare the checks for negative ones.
    """
    interviews, _, ranks, starts = arrivals
    count, depth = 0, leaders.shape[1]
    for e in range(len(sort_keys)):
        for q in range(len(leaders)):
            for k in range(depth):
                leaders[q, k] = sort_keys.shape[1] + 1
        # The leaders change so often at first that it is faster to do without branches.
        for t in range(busy):
            row, carried, rank = np.uint64(queue[t]), sort_keys[e, t], 1
            for k in range(depth):
                held = leaders[row, k]
                rank += held < sort_keys[e, t]
                leaders[row, k], carried = min(held, carried), max(held, carried)
            interviews[np.uint64(count)], ranks[np.uint64(count)] = t, rank
            count += (rank <= depth) & (t >= quiet)
        for late in range(busy, len(queue)):
            at = np.uint64(late)
            if sort_keys[e, at] < leaders[np.uint64(queue[at]), np.uint64(depth - 1)]:
                interviews[count], ranks[count] = (
                    late,
                    insert_leader(leaders, queue[at], sort_keys[e, at]),
                )
                count += late >= quiet
        starts[e + 1] = count


@kernel
def choose_by_rank(
    arrivals: Arrivals,
    schedule: Schedule,
    policy: PolicyArrays,
    sees_all: bool,
    luck: Luck,
    hires: Hires,
) -> None:
    """Play `policy` into `hires`. It sees the `arrivals`, or if it `sees_all`, every interview."""
    thresholds, table, _, told_apart = policy
    interviews, rows, ranks, starts = arrivals
    length = luck.length
    for e in range(len(hires.total)):
        clear_hires(hires, e)
        entry, t = starts[e], -1
        while not all_hired(hires, e) and (t + 1 < length if sees_all else entry < starts[e + 1]):
            t, row, k = t + 1, t + 1, told_apart
            if not sees_all or (entry < starts[e + 1] and interviews[entry] == t):
                t, row, k = interviews[entry], rows[entry], min(ranks[entry] - 1, told_apart)
                entry += 1
            if not has_quota_left(hires, e, schedule, t):
                continue
            hired = hired_by_pool(hires, e, schedule, t)
            if len(table):
                hire = comes_up(luck, e, row, table[row, hired, k])
            else:
                q = schedule.queue[t] - 1
                hire = k < told_apart and schedule.position[t] >= thresholds[q, hired, k]
            if hire and accepts(luck, e, row):
                record_hire(hires, e, schedule, t)
