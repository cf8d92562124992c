"""The state of a batch of games, and the compiled move that changes it."""

import enum
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from secenv._support.jit import helper, kernel, specialised
from secenv.envs.observation import VIEW
from secenv.problem import Problem, Schedule
from secenv.simulation.orders import insert_leader, uniform
from secenv.simulation.quotas import (
    Hires,
    all_hired,
    clear_hires,
    has_quota_left,
    hired_by_pool,
    no_hires,
    record_hire,
)

PASS, HIRE, RESTART, WAIT = range(4)  # the moves; the first two are also the actions
_CACHED_CARDS = 2**18  # as many as stay in the processor's cache

_CURSOR = np.dtype(
    [
        ("interview", np.int64),  # from 0
        ("key", np.uint64),  # of the random stream that shuffles the deck
        ("draws", np.int64),  # how much of that stream is used
        ("order_given", np.bool_),  # whether this episode's deck is played as it lies
        ("next_order_given", np.bool_),
    ],
    align=True,
)


class Reward(enum.IntEnum):
    WEIGHT = 0
    DEFERRED = 1
    EXPECTED = 2


class Rules(NamedTuple):
    """What stays the same from move to move."""

    schedule: Schedule
    weights: np.ndarray  # (K,)
    gains: np.ndarray  # (longest queue, K); empty unless the reward is the expected one
    reward: int  # a value of `Reward`
    max_rank: int
    skip: bool


class GameState(NamedTuple):
    """A batch of games. Each array has a row a game, and changes in place."""

    decks: np.ndarray  # (games, n): true ranks in arrival order, shuffled up to the interview
    leaders: np.ndarray  # (games x queues, depth): each queue's best true ranks so far, sorted
    cursors: np.ndarray  # of `_CURSOR`
    hires: Hires
    global_ranks: np.ndarray  # (games, J): the true ranks of the hires, then zeros
    earned: np.ndarray  # the true weight of the hires
    views: np.ndarray  # of `VIEW`: the current interview, or the last of a finished game
    rewards: np.ndarray  # of the last move
    over: np.ndarray


def new_state(count: int, problem: Problem, depth: int) -> GameState:
    """`count` games that wait for a restart. Ranks so far are tracked down to `depth`."""
    card = np.int16 if problem.candidates < 2**15 - 1 else np.int32
    return GameState(
        decks=np.zeros((count, problem.candidates), card),
        leaders=np.zeros((count * problem.queues, depth), card),
        cursors=np.zeros(count, _CURSOR),
        hires=no_hires(count, problem),
        global_ranks=np.zeros((count, problem.hires), np.int64),
        earned=np.zeros(count),
        views=np.ones(count, VIEW),
        rewards=np.zeros(count),
        over=np.ones(count, np.bool_),
    )


_kernels: dict[np.dtype, Callable[..., None]] = {}  # by the type of a card, which alone varies


def make_moves(moves: np.ndarray, rules: Rules, state: GameState) -> None:
    """Make one of PASS, HIRE, RESTART or WAIT in each game, and go to its next interview."""
    moves = np.ascontiguousarray(moves, np.int64)
    card = state.decks.dtype
    if card not in _kernels:
        _kernels[card] = specialised(_make_moves, moves, rules, state)
    _kernels[card](moves, rules, state)


@kernel
def _make_moves(moves: np.ndarray, rules: Rules, state: GameState) -> None:
    if state.decks.size > _CACHED_CARDS:
        _prefetch_cards(moves, state)
    for game in range(len(moves)):
        if moves[game] == WAIT:
            continue
        reward = 0.0
        if moves[game] == RESTART:
            _restart(state, game)
        elif moves[game] == HIRE:
            reward = _hire(rules, state, game)
        state.over[game] = not _go_to_next_interview(rules, state, game)
        if rules.reward == Reward.DEFERRED.value and state.over[game]:
            reward = state.earned[game]
        state.rewards[game] = reward


@helper
def _prefetch_cards(moves: np.ndarray, state: GameState) -> None:
    """At large n, the next cards are not in the cache. Fetched together, their waits overlap."""
    n = state.decks.shape[1]
    for game in range(len(moves)):
        if moves[game] != WAIT:
            cursor = state.cursors[game]
            t = 0 if moves[game] == RESTART else min(cursor["interview"] + 1, n - 1)
            other = t + int(uniform(cursor["key"], cursor["draws"] + 1) * (n - t))
            # Stored, or the compiler would drop the reads. The move then overwrites it.
            state.rewards[game] = state.decks[game, t] + state.decks[game, other]


@helper
def _restart(state: GameState, game: int) -> None:
    cursor = state.cursors[game]
    cursor["interview"] = -1
    cursor["order_given"], cursor["next_order_given"] = cursor["next_order_given"], False
    clear_hires(state.hires, game)
    state.earned[game] = 0.0
    for hire in range(state.global_ranks.shape[1]):
        state.global_ranks[game, hire] = 0
    queues = len(state.leaders) // len(state.decks)
    for row in range(game * queues, (game + 1) * queues):
        for k in range(state.leaders.shape[1]):
            state.leaders[row, k] = state.decks.shape[1] + 1


@helper
def _hire(rules: Rules, state: GameState, game: int) -> float:
    """Hire the current candidate, and return the reward."""
    t = state.cursors[game]["interview"]
    true_rank = state.decks[game, t]
    weight = rules.weights[true_rank - 1] if true_rank <= len(rules.weights) else 0.0
    state.earned[game] += weight
    state.global_ranks[game, state.hires.total[game]] = true_rank
    state.views[game]["hired"] += 1
    record_hire(state.hires, game, rules.schedule, t)
    reward = weight if rules.reward == Reward.WEIGHT.value else 0.0
    if rules.reward == Reward.EXPECTED.value:
        # Looked up among the leaders, since the view hides this rank if max_rank is below K.
        row = _leaders_row(rules, state, game, t)
        for k in range(min(state.leaders.shape[1], len(rules.weights))):
            if state.leaders[row, k] == true_rank:
                reward = rules.gains[rules.schedule.position[t] - 1, k]
    return reward


@helper
def _go_to_next_interview(rules: Rules, state: GameState, game: int) -> bool:
    """Show the next candidate who needs an answer. Returns whether there is one."""
    schedule, cursor, view = rules.schedule, state.cursors[game], state.views[game]
    found = False
    while not (found or all_hired(state.hires, game)) and cursor["interview"] + 1 < len(
        schedule.queue
    ):
        cursor["interview"] += 1
        t = cursor["interview"]
        card = _deal(state, game, t)
        if has_quota_left(state.hires, game, schedule, t):
            row, rank = _leaders_row(rules, state, game, t), rules.max_rank + 1
            if card < state.leaders[row, state.leaders.shape[1] - 1]:
                rank = min(rank, insert_leader(state.leaders, row, card))
            found = rank <= rules.max_rank or not rules.skip
            if found:
                view["queue"], view["position"] = schedule.queue[t], schedule.position[t]
                view["hired"], view["rank"] = hired_by_pool(state.hires, game, schedule, t), rank
    return found


@helper
def _deal(state: GameState, game: int, t: int) -> int:
    """The card of interview `t`: Fisher-Yates, a card at a time, so a restart costs nothing."""
    cursor, decks = state.cursors[game], state.decks
    if not cursor["order_given"]:
        cursor["draws"] += 1
        other = t + int(uniform(cursor["key"], cursor["draws"]) * (decks.shape[1] - t))
        decks[game, t], decks[game, other] = decks[game, other], decks[game, t]
    return decks[game, t]


@helper
def _leaders_row(rules: Rules, state: GameState, game: int, t: int) -> int:
    return game * (len(state.leaders) // len(state.decks)) + rules.schedule.queue[t] - 1
