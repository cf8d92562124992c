"""The state of a batch of games, and the compiled move that changes it."""

import enum
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from secenv._support.jit import helper, kernel
from secenv._support.streams import uniform
from secenv.envs.observation import VIEW
from secenv.games import Game, Hires
from secenv.games.draws import Draws, drawn_column
from secenv.problem import Schedule
from secenv.simulation.quotas import (
    all_hired,
    clear_hires,
    has_quota_left,
    hired_by_pool,
    no_hires,
    record_hire,
)
from secenv.simulation.ranking import insert_leader

PASS, HIRE, RESTART, WAIT = range(4)  # the moves; the first two are also the actions
_CACHED_CARDS = 2**18  # as many as stay in the processor's cache

_CURSOR = np.dtype(
    [
        ("interview", np.int64),  # from 0
        ("card", np.int64),  # of the candidate who is being interviewed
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
    earnings: np.ndarray  # by true rank
    draws: Draws  # empty where the candidates are shuffled, and ranked as they come
    vacancy: float
    gains: np.ndarray  # (longest queue, K); empty unless they are paid in place of the earnings
    reward: int  # a value of `Reward`
    max_rank: int
    skip: bool


class GameState(NamedTuple):
    """A batch of games. Each array has a row a game, and changes in place.

    A *card* is a candidate's true rank, or in a game by value the value's column, counted from 1.
    """

    decks: np.ndarray  # (games, n): cards in arrival order, dealt up to the interview
    leaders: np.ndarray  # (games x queues, depth): each queue's best true ranks so far, sorted
    cursors: np.ndarray  # of `_CURSOR`
    hires: Hires
    hired_cards: np.ndarray  # (games, J): the cards of the hires, then zeros
    earned: np.ndarray  # by the hires, and at the end by the vacancies
    views: np.ndarray  # of `VIEW`: the current interview, or the last of a finished game
    rewards: np.ndarray  # of the last move
    over: np.ndarray


def new_state(count: int, game: Game, depth: int) -> GameState:
    """`count` games that wait for a restart. Ranks so far are tracked down to `depth`."""
    problem = game.problem
    card = np.int16 if max(problem.candidates, len(game.earnings)) < 2**15 - 1 else np.int32
    return GameState(
        decks=np.zeros((count, problem.candidates), card),
        leaders=np.zeros((count * problem.queues, depth), card),
        cursors=np.zeros(count, _CURSOR),
        hires=no_hires(count, problem),
        hired_cards=np.zeros((count, problem.hires), np.int64),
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
        _kernels[card] = _make_moves.specialised(moves, rules, state)
    _kernels[card](moves, rules, state)


@kernel
def _make_moves(moves: np.ndarray, rules: Rules, state: GameState) -> None:
    if state.decks.size > _CACHED_CARDS and not len(rules.draws.edges):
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
        if state.over[game]:
            unfilled = rules.vacancy * (state.hired_cards.shape[1] - state.hires.total[game])
            state.earned[game] += unfilled
            deferred = rules.reward == Reward.DEFERRED.value
            reward = state.earned[game] if deferred else reward + unfilled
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
    for hire in range(state.hired_cards.shape[1]):
        state.hired_cards[game, hire] = 0
    queues = len(state.leaders) // len(state.decks)
    for row in range(game * queues, (game + 1) * queues):
        for k in range(state.leaders.shape[1]):
            state.leaders[row, k] = state.decks.shape[1] + 1


@helper
def _hire(rules: Rules, state: GameState, game: int) -> float:
    """Hire the current candidate, and return the reward."""
    t, card = state.cursors[game]["interview"], state.cursors[game]["card"]
    amount = rules.earnings[card - 1] if card <= len(rules.earnings) else 0.0
    state.earned[game] += amount
    state.hired_cards[game, state.hires.total[game]] = card
    state.views[game]["hired"] += 1
    record_hire(state.hires, game, rules.schedule, t)
    reward = 0.0 if rules.reward == Reward.DEFERRED.value else amount
    if len(rules.gains):
        reward = 0.0
        # Looked up among the leaders, since the view hides this rank if max_rank is below K.
        row = _leaders_row(rules, state, game, t)
        for k in range(min(state.leaders.shape[1], len(rules.earnings))):
            if state.leaders[row, k] == card:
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
        is_drawn = len(rules.draws.edges) > 0
        card = _draw(rules, state, game, t) if is_drawn else _deal(state, game, t)
        if has_quota_left(state.hires, game, schedule, t):
            rank = card if is_drawn else _rank_so_far(rules, state, game, t, card)
            found = rank <= rules.max_rank or not rules.skip
            if found:
                cursor["card"] = card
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
def _draw(rules: Rules, state: GameState, game: int, t: int) -> int:
    cursor = state.cursors[game]
    if cursor["order_given"]:
        return state.decks[game, t]
    cursor["draws"] += 1
    return drawn_column(rules.draws, uniform(cursor["key"], cursor["draws"])) + 1


@helper
def _rank_so_far(rules: Rules, state: GameState, game: int, t: int, card: int) -> int:
    """The rank that is shown for this card, which joins its queue's leaders if it is one."""
    row, rank = _leaders_row(rules, state, game, t), rules.max_rank + 1
    if card < state.leaders[row, state.leaders.shape[1] - 1]:
        rank = min(rank, insert_leader(state.leaders, row, card))
    return rank


@helper
def _leaders_row(rules: Rules, state: GameState, game: int, t: int) -> int:
    return game * (len(state.leaders) // len(state.decks)) + rules.schedule.queue[t] - 1
