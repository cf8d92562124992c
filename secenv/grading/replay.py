"""Following a log through its episodes: where each row stands, and whether that can be."""

from typing import NamedTuple

import numpy as np

from secenv._support.jit import helper, kernel
from secenv.errors import InputError
from secenv.games import game_of
from secenv.grading.log import Log
from secenv.problem import Problem, Schedule, layout_of, schedule_of

_TWICE, _PAST_THE_QUOTA, _PAST_THE_END = 1, 2, 3


class Replay(NamedTuple):
    """A log, sorted by episode and then by interview.

    Attributes:
        episodes, interviews, hired: For each row: its episode's number, its place in the schedule,
            and the hires that its pool has made before it.
        players, finished, ungraded: For each episode: who played it, whether it was played to its
            end, and how many of its interviews were left out.
    """

    log: Log
    episodes: np.ndarray
    interviews: np.ndarray
    hired: np.ndarray
    players: np.ndarray
    finished: np.ndarray
    ungraded: np.ndarray


class _Walk(NamedTuple):
    interviews: np.ndarray  # for each row; -1 until it is found
    hired: np.ndarray
    faults: np.ndarray
    left_out: np.ndarray  # for each episode: interviews that were held before its last row
    to_come: np.ndarray  # and those that would be, after it


def replayed(log: Log, problem: Problem) -> Replay:
    """Raises `InputError` for a row that cannot be."""
    log, episodes = _by_episode(log, problem)
    schedule, count = schedule_of(problem), int(episodes[-1]) + 1
    rows = np.zeros((2, len(episodes)), np.int64)
    walk = _Walk(_given_interviews(log, episodes, problem), *rows, *np.zeros((2, count), np.int64))
    hires, by_pool = log.offers & (log.accepted != 0), np.empty(len(problem.pools), np.int64)
    steps = len(episodes) + count * len(schedule.queue)
    _walk.for_work(steps)(episodes, hires, schedule, problem.hires, by_pool, walk)
    _refuse_the_impossible(log, walk, problem)
    last = np.flatnonzero(np.diff(episodes, append=count))
    players = log.players.codes[last]
    finished, ungraded = _endings(problem, walk, walk.interviews[last], players)
    return Replay(log, episodes, walk.interviews, walk.hired, players, finished, ungraded)


def _by_episode(log: Log, problem: Problem) -> tuple[Log, np.ndarray]:
    """The log in order, and the number of each row's episode."""
    keys = log.players.codes.astype(np.int64) * len(log.episodes.cells) + log.episodes.codes
    places = (
        np.zeros(len(keys), np.int64) if log.positions is None else log.positions * problem.queues
    )
    if log.positions is not None and log.queues is not None:
        places += log.queues
    steps = np.diff(keys)
    if ((steps < 0) | (steps == 0) & (np.diff(places) < 0)).any():
        order = np.argsort(keys, kind="stable")  # quicker, and mostly enough
        if ((np.diff(keys[order]) == 0) & (np.diff(places[order]) < 0)).any():
            order = np.lexsort((places, keys))
        log, steps = log.take(order), np.diff(keys[order])
    return log, np.append(0, (steps != 0).cumsum())


def _given_interviews(log: Log, episodes: np.ndarray, problem: Problem) -> np.ndarray:
    """Each row's place in the schedule, or -1 where it is simply the next."""
    if log.positions is None or (log.queues is None and problem.queues > 1):
        return np.full(len(episodes), -1)
    lengths, positions = layout_of(problem).lengths, log.positions
    queues = np.zeros(len(episodes), np.int64) if log.queues is None else log.queues - 1
    log.refuse_first(
        positions > lengths[queues],
        lambda row: f"queue {queues[row] + 1} has no position {positions[row]}; correct it",
    )
    by_queue = np.argsort(problem.schedule()[0], kind="stable")
    return by_queue[(lengths.cumsum() - lengths)[queues] + positions - 1]


def _refuse_the_impossible(log: Log, walk: _Walk, problem: Problem) -> None:
    refusal = ", or if an offer failed, say so in a column accepted" * (problem.acceptance < 1)
    faults = {
        _TWICE: "this episode has that interview twice; give each episode a name of its own",
        _PAST_THE_QUOTA: f"it comes after the quota of hires was spent; remove it{refusal}",
        _PAST_THE_END: "it comes after the last candidate; give each episode a name of its own",
    }
    log.refuse_first(walk.faults > 0, lambda row: faults[walk.faults[row]])
    queue, position = (array[walk.interviews] for array in problem.schedule())
    log.refuse_first(position > game_of(problem).most, lambda _: faults[_PAST_THE_END])
    for name, given, found in (("queue", log.queues, queue), ("position", log.positions, position)):
        if given is not None:
            log.refuse_first(
                given != found,
                lambda row, name=name, found=found: (  # type: ignore[misc]
                    f"its {name} should be {found[row]}; to leave interviews out, give both "
                    "queue and position"
                ),
            )
    log.refuse_first(
        ~game_of(problem).can_show(log.readings, position),
        lambda row: (
            f"rank {log.readings[row]:g} cannot come at position {position[row]}; "
            "give the rank among those so far in the queue, from 1"
        ),
    )
    if problem.acceptance == 1:
        log.refuse_first(
            log.offers & (log.accepted == 0),
            lambda _: "in this problem no offer is refused; give it an acceptance below 1",
        )


def _endings(
    problem: Problem, walk: _Walk, last_interviews: np.ndarray, players: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each episode is finished, and how many of its interviews are left out."""
    game = game_of(problem)
    if game.has_contexts and walk.left_out.any():
        raise InputError("in this game every value tells of what follows; log every interview")
    if game.fewest < problem.candidates:  # then it may end wherever the candidates can
        may_end = game.endings(np.arange(1.0, problem.candidates + 1)[:, None]) > 0
        return (walk.to_come == 0) | may_end[last_interviews], walk.left_out
    # Whoever leaves passes out within episodes leaves them out at the end too.
    abridges = (np.bincount(players, walk.left_out) > 0)[players]
    return (walk.to_come == 0) | abridges, walk.left_out + walk.to_come


@kernel
def _walk(
    episodes: np.ndarray,
    hires: np.ndarray,
    schedule: Schedule,
    quota: int,
    by_pool: np.ndarray,
    walk: _Walk,
) -> None:
    """`hires` marks the rows that end in one, and `by_pool` is room to count them."""
    length, t, left = len(schedule.queue), 0, 0
    for row in range(len(episodes)):
        e = episodes[row]
        if row == 0 or e != episodes[row - 1]:
            t, left = 0, quota
            for pool in range(len(by_pool)):
                by_pool[pool] = 0
        given = walk.interviews[row]
        if given < 0:
            while left and t < length and by_pool[schedule.pool[t]] == schedule.quota[t]:
                t += 1
        elif given >= t:
            walk.left_out[e] += _count_held(schedule, by_pool, t, given)
            t = given
        if 0 <= given < t:
            walk.faults[row] = _TWICE
        elif not left or (t < length and by_pool[schedule.pool[t]] == schedule.quota[t]):
            walk.faults[row] = _PAST_THE_QUOTA
        elif t == length:
            walk.faults[row] = _PAST_THE_END
        else:
            walk.interviews[row], walk.hired[row] = t, by_pool[schedule.pool[t]]
            by_pool[schedule.pool[t]] += hires[row]
            t, left = t + 1, left - hires[row]
        if left and (row + 1 == len(episodes) or episodes[row + 1] != e):
            walk.to_come[e] = _count_held(schedule, by_pool, t, length)


@helper
def _count_held(schedule: Schedule, by_pool: np.ndarray, start: int, stop: int) -> int:
    count = 0
    for t in range(start, stop):
        count += by_pool[schedule.pool[t]] < schedule.quota[t]
    return count
