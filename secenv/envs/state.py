"""The state of a batch of games, and the compiled move that changes it."""

import enum
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from secenv._support.jit import helper, kernel
from secenv._support.streams import uniform
from secenv.envs.observation import VIEW
from secenv.games import Dealing, Game, Hires
from secenv.games.draws import drawn_column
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
_TINY = 1e-300  # a smaller discount counts as 0, since subnormal numbers are slow
_CACHED_CANDIDATES = 2**18  # as many as stay in the processor's cache

_CURSOR = np.dtype(
    [
        ("interview", np.int64),  # from 0
        ("comers", np.int64),  # how many candidates this episode has
        ("row", np.int64),  # of the odds that this episode draws from
        ("best_so_far", np.int64),  # the best true rank that has been drawn
        ("true_rank", np.int64),  # of the candidate who is being interviewed
        ("key", np.uint64),  # of the random stream that shuffles the order
        ("draws", np.int64),  # how much of that stream is used
        ("refusal_key", np.uint64),  # of the random stream that decides who refuses an offer
        ("refusals", np.int64),  # where in that stream this episode starts
        ("next_refusals", np.int64),
        ("discount", np.float64),  # what amounts are multiplied by at this position
        ("owed", np.float64),  # for interviews, and not yet taken from a reward
        ("order_given", np.bool_),  # whether this episode's order is played as it lies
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
    dealing: Dealing
    vacancy: float
    cost: float
    discount: float
    acceptance: float
    gains: np.ndarray  # (longest queue, K); empty unless they are paid in place of the earnings
    reward: int  # a value of `Reward`
    max_rank: int
    skip: bool


class BatchState(NamedTuple):
    """A batch of environments. Each array has a row for each, and changes in place."""

    orders: np.ndarray  # (envs, n): true ranks in arrival order, dealt up to the interview
    leaders: np.ndarray  # (envs x queues, depth): each queue's best true ranks so far, sorted
    cursors: np.ndarray  # of `_CURSOR`
    hires: Hires
    hired_ranks: np.ndarray  # (envs, J): the true ranks of the hires, then zeros
    earned: np.ndarray  # by the hires, less costs, and at the end by the vacancies
    views: np.ndarray  # of `VIEW`: the current interview, or the last of a finished episode
    rewards: np.ndarray  # of the last move
    over: np.ndarray


def new_state(count: int, game: Game, depth: int) -> BatchState:
    """`count` games that wait for a restart. Ranks so far are tracked down to `depth`."""
    problem = game.problem
    rank_type = np.int16 if max(problem.candidates, len(game.earnings)) < 2**15 - 1 else np.int32
    return BatchState(
        orders=np.zeros((count, problem.candidates), rank_type),
        leaders=np.zeros((count * problem.queues, depth), rank_type),
        cursors=np.zeros(count, _CURSOR),
        hires=no_hires(count, problem),
        hired_ranks=np.zeros((count, problem.hires), np.int64),
        earned=np.zeros(count),
        views=np.ones(count, VIEW),
        rewards=np.zeros(count),
        over=np.ones(count, np.bool_),
    )


_kernels: dict[np.dtype, Callable[..., None]] = {}  # by the type of a true rank, which alone varies


def make_moves(moves: np.ndarray, rules: Rules, state: BatchState) -> None:
    """Make one of PASS, HIRE, RESTART or WAIT in each environment, and go to its next interview."""
    moves = np.ascontiguousarray(moves, np.int64)
    rank_type = state.orders.dtype
    if rank_type not in _kernels:
        _kernels[rank_type] = _make_moves.specialised(moves, rules, state)
    _kernels[rank_type](moves, rules, state)


@kernel
def _make_moves(moves: np.ndarray, rules: Rules, state: BatchState) -> None:
    if state.orders.size > _CACHED_CANDIDATES and not len(rules.dealing.draws.edges):
        _prefetch(moves, state)
    for env in range(len(moves)):
        if moves[env] == WAIT:
            continue
        cursor, reward = state.cursors[env], 0.0
        if moves[env] == RESTART:
            _restart(rules, state, env)
        elif moves[env] == HIRE and _accepts(rules, state, env):
            reward = _hire(rules, state, env)
        if rules.cost:
            reward -= _settle(state, env)
        state.over[env] = over = not _go_to_next_interview(rules, state, env)
        if over:
            left = state.hired_ranks.shape[1] - state.hires.total[env]
            unfilled = rules.vacancy * left * cursor["discount"]
            state.earned[env] += unfilled
            reward += unfilled - _settle(state, env)
        if rules.reward == Reward.DEFERRED.value:
            reward = state.earned[env] if over else 0.0
        state.rewards[env] = reward


@helper
def _prefetch(moves: np.ndarray, state: BatchState) -> None:
    """At large n, the next candidates are not cached. Fetched together, their waits overlap."""
    n = state.orders.shape[1]
    for env in range(len(moves)):
        if moves[env] != WAIT:
            cursor = state.cursors[env]
            t = 0 if moves[env] == RESTART else min(cursor["interview"] + 1, n - 1)
            other = t + int(uniform(cursor["key"], cursor["draws"] + 1) * (n - t))
            # Stored, or the compiler would drop the reads. The move then overwrites it.
            state.rewards[env] = state.orders[env, t] + state.orders[env, other]


@helper
def _restart(rules: Rules, state: BatchState, env: int) -> None:
    cursor = state.cursors[env]
    cursor["interview"] = -1
    cursor["order_given"], cursor["next_order_given"] = cursor["next_order_given"], False
    cursor["refusals"] = cursor["next_refusals"]
    cursor["next_refusals"] += state.orders.shape[1]
    cursor["discount"], cursor["owed"] = 1.0, 0.0
    cursor["comers"], cursor["best_so_far"] = state.orders.shape[1], len(rules.earnings)
    if len(rules.dealing.count_edges):
        _draw_count(rules, state, env)
    if len(rules.dealing.draws.edges) > 1:
        cursor["draws"] += 1
        cursor["row"] = int(
            uniform(cursor["key"], cursor["draws"]) * len(rules.dealing.draws.edges)
        )
    clear_hires(state.hires, env)
    state.earned[env] = 0.0
    for hire in range(state.hired_ranks.shape[1]):
        state.hired_ranks[env, hire] = 0
    queues = len(state.leaders) // len(state.orders)
    for row in range(env * queues, (env + 1) * queues):
        for k in range(state.leaders.shape[1]):
            state.leaders[row, k] = state.orders.shape[1] + 1


@helper
def _draw_count(rules: Rules, state: BatchState, env: int) -> None:
    """Settle how many come. In an order that is given, zeros stand for those who do not."""
    cursor, edges = state.cursors[env], rules.dealing.count_edges
    cursor["draws"] += 1
    drawn = uniform(cursor["key"], cursor["draws"])
    fewest, most = 1, len(edges)
    while fewest < most:
        middle = (fewest + most) // 2
        if state.orders[env, middle] > 0 if cursor["order_given"] else drawn >= edges[middle - 1]:
            fewest = middle + 1
        else:
            most = middle
    cursor["comers"] = fewest
    if not (cursor["order_given"] or len(rules.dealing.draws.edges)):
        for t in range(fewest):
            state.orders[env, t] = t + 1


@helper
def _accepts(rules: Rules, state: BatchState, env: int) -> bool:
    """Whether the current candidate takes an offer."""
    cursor = state.cursors[env]
    number = cursor["refusals"] + cursor["interview"]
    return rules.acceptance == 1 or uniform(cursor["refusal_key"], number) < rules.acceptance


@helper
def _settle(state: BatchState, env: int) -> float:
    """Pay for the interviews so far, and return the amount."""
    owed, state.cursors[env]["owed"] = state.cursors[env]["owed"], 0.0
    state.earned[env] -= owed
    return owed


@helper
def _hire(rules: Rules, state: BatchState, env: int) -> float:
    """Hire the current candidate, and return the reward."""
    t, true_rank = state.cursors[env]["interview"], state.cursors[env]["true_rank"]
    discount = state.cursors[env]["discount"]
    reward = rules.earnings[true_rank - 1] if true_rank <= len(rules.earnings) else 0.0
    if rules.dealing.pays_the_highest and not _is_the_highest(rules, state, env):
        reward = 0.0
    state.earned[env] += reward * discount
    state.hired_ranks[env, state.hires.total[env]] = true_rank
    state.views[env]["hired"] += 1
    record_hire(state.hires, env, rules.schedule, t)
    if len(rules.gains) and len(rules.dealing.draws.edges):
        reward = rules.gains[rules.schedule.position[t] - 1, state.views[env]["rank"] - 1]
    elif len(rules.gains):
        reward = 0.0
        # Looked up among the leaders, since the view hides this rank if max_rank is below K.
        row = _leaders_row(rules, state, env, t)
        for k in range(min(state.leaders.shape[1], len(rules.earnings))):
            if state.leaders[row, k] == true_rank:
                reward = rules.gains[rules.schedule.position[t] - 1, k]
    return reward * discount


@helper
def _is_the_highest(rules: Rules, state: BatchState, env: int) -> bool:
    """Whether no value of the episode is better than the current one. It draws the rest."""
    cursor = state.cursors[env]
    best, t = cursor["best_so_far"], cursor["interview"] + 1
    while best == cursor["true_rank"] and t < cursor["comers"]:
        best, t = min(best, _draw(rules, state, env, t)), t + 1
    return best == cursor["true_rank"]


@helper
def _go_to_next_interview(rules: Rules, state: BatchState, env: int) -> bool:
    """Show the next candidate who needs an answer. Returns whether there is one."""
    schedule, cursor, view = rules.schedule, state.cursors[env], state.views[env]
    found, last = False, min(len(schedule.queue), cursor["comers"]) - 1
    while not (found or all_hired(state.hires, env)) and cursor["interview"] < last:
        cursor["interview"] += 1
        t = cursor["interview"]
        if rules.discount != 1 and t and schedule.position[t] > schedule.position[t - 1]:
            cursor["discount"] *= rules.discount if cursor["discount"] > _TINY else 0.0
        is_drawn = len(rules.dealing.draws.edges) > 0
        true_rank = _draw(rules, state, env, t) if is_drawn else _deal(state, env, t)
        if has_quota_left(state.hires, env, schedule, t):
            if rules.cost:
                cursor["owed"] += rules.cost * cursor["discount"]
            rank = true_rank if is_drawn else _rank_so_far(rules, state, env, t, true_rank)
            if rules.dealing.pays_the_highest:  # the values come again, for those that are beaten
                cursor["best_so_far"] = min(cursor["best_so_far"], true_rank)
                rank += len(rules.earnings) * (true_rank > cursor["best_so_far"])
            found = rank <= rules.max_rank or not rules.skip
            if found:
                cursor["true_rank"] = true_rank
                view["queue"], view["position"] = schedule.queue[t], schedule.position[t]
                view["hired"], view["rank"] = hired_by_pool(state.hires, env, schedule, t), rank
    return found


@helper
def _deal(state: BatchState, env: int, t: int) -> int:
    """The true rank at interview `t`: Fisher-Yates, a step at a time, so a restart is free."""
    cursor, orders = state.cursors[env], state.orders
    if not cursor["order_given"]:
        cursor["draws"] += 1
        other = t + int(uniform(cursor["key"], cursor["draws"]) * (cursor["comers"] - t))
        orders[env, t], orders[env, other] = orders[env, other], orders[env, t]
    return orders[env, t]


@helper
def _draw(rules: Rules, state: BatchState, env: int, t: int) -> int:
    cursor = state.cursors[env]
    if cursor["order_given"]:
        return state.orders[env, t]
    cursor["draws"] += 1
    draws, row = rules.dealing.draws, cursor["row"]
    if rules.dealing.rows_take_turns:
        row = t * len(draws.edges) // state.orders.shape[1]
    return drawn_column(draws, row, uniform(cursor["key"], cursor["draws"])) + 1


@helper
def _rank_so_far(rules: Rules, state: BatchState, env: int, t: int, true_rank: int) -> int:
    """The rank that is shown for this candidate, who joins its queue's leaders if it is one."""
    row, rank = _leaders_row(rules, state, env, t), rules.max_rank + 1
    if true_rank < state.leaders[row, state.leaders.shape[1] - 1]:
        rank = min(rank, insert_leader(state.leaders, row, true_rank))
    return rank


@helper
def _leaders_row(rules: Rules, state: BatchState, env: int, t: int) -> int:
    return env * (len(state.leaders) // len(state.orders)) + rules.schedule.queue[t] - 1
