"""The rules, step by step, for a batch of games. Every environment is a thin face on this."""

import dataclasses
from typing import Any

import numpy as np

from secenv import limits
from secenv._checks import require_choice, require_int, unknown_name_message
from secenv._support.jit import kernel
from secenv.envs.observation import Observer, encode
from secenv.errors import InputError
from secenv.problem import Problem, layout_of, require_problem
from secenv.simulation.orders import insert_leader, require_playable, uniform
from secenv.theory.gain import gains

PASS, HIRE, RESTART, WAIT = range(4)
VIEW = ("queue", "position", "hired", "rank")
_REWARDS = ("weight", "deferred", "expected")
_WEIGHT, _DEFERRED, _EXPECTED = range(3)
_SLOT, _COUNT, _DRAWS, _GIVEN = range(4)
_CACHED = 2**18  # ranks that stay in the processor's cache


class Games:
    """`count` games of one problem. The arrays below have a row a game, and change in place.

    Attributes:
        options: What a model trained here needs to be scored in the same way.
        views: The current interview, or the last of a finished game, in the order of `VIEW`.
        rewards: What the last move earned.
        over: Whether the game has ended.
        earned: The true weight of its hires.
        hired: The hires of each pool.
        slots: The interviews at which it hired, counted from 1, then zeros.
        global_ranks: The true ranks of those hires, then zeros.
    """

    def __init__(
        self,
        count: int,
        problem: Problem | None = None,
        *,
        observation: str = "features",
        max_rank: int | None = None,
        reward: str = "weight",
        skip: bool = False,
        **problem_args: Any,
    ) -> None:
        self.problem = problem = _problem(problem, problem_args)
        require_playable(problem)
        self.observer = Observer(problem, observation, max_rank)
        if not isinstance(skip, bool | np.bool_):
            raise InputError(f"skip must be True or False, not {skip!r}")
        mode = _REWARDS.index(require_choice("reward", reward, _REWARDS))
        max_rank = self.observer.max_rank
        self.options: dict[str, Any] = {"observation": observation, "skip": bool(skip)}
        if max_rank != problem.best:
            self.options["max_rank"] = max_rank
        depth = min(max(max_rank, problem.best), max(problem.lengths))
        cells = require_int("num_envs", count, 1) * max(problem.candidates, problem.queues * depth)
        require_int("num_envs x candidates", cells, 1, limits.ENV_CELLS, "use fewer environments")

        _, pool, quota = layout_of(problem)
        queue, position = problem.schedule()
        schedule = np.stack([queue, position, pool[queue - 1], quota[pool[queue - 1]]], axis=1)
        gain = np.ascontiguousarray(gains(problem)) if mode == _EXPECTED else np.empty((0, 0))
        self._rules = (schedule, np.array(problem.weights), gain, mode, max_rank, bool(skip))

        self.views = np.ones((count, 4), np.int64)
        self.rewards = np.zeros(count)
        self.over = np.ones(count, np.bool_)
        self.earned = np.zeros(count)
        self.hired = np.zeros((count, len(quota)), np.int64)
        self.slots = np.zeros((count, problem.hires), np.int64)
        self.global_ranks = np.zeros((count, problem.hires), np.int64)
        rank_type = np.int16 if problem.candidates < 2**15 - 1 else np.int32
        self._decks = np.zeros((count, problem.candidates), rank_type)
        self._leaders = np.zeros((count * problem.queues, depth), rank_type)
        self._keys = np.zeros(count, np.uint64)
        self._counters = np.zeros((count, 4), np.int64)

    def seed(self, rng: np.random.Generator, which: Any = slice(None)) -> None:
        """Make the orders that these games shuffle for themselves depend on `rng` alone."""
        self._decks[which] = np.arange(1, self.problem.candidates + 1)
        self._keys[which] = rng.integers(2**64, size=self._keys[which].shape, dtype=np.uint64)
        self._counters[which] = 0

    def arrange(self, orders: np.ndarray, which: Any = slice(None)) -> None:
        """Fix the global ranks, in arrival order, of these games' next episode."""
        self._decks[which] = orders
        self._counters[which, _GIVEN] = 2

    def move(self, moves: np.ndarray) -> None:
        """Make one of PASS, HIRE, RESTART or WAIT in each game, and go to its next interview."""
        _move(
            moves,
            *self._rules,
            self._decks,
            self._leaders,
            self._keys,
            self._counters,
            self.hired,
            self.slots,
            self.global_ranks,
            self.earned,
            self.views,
            self.rewards,
            self.over,
        )

    def observe(self) -> np.ndarray:
        return encode(self.observer, self.views)

    def outcome(self, game: int) -> dict[str, Any]:
        """What a finished game adds to its info."""
        return {
            "ratio": self.earned.item(game) / self.problem.perfect,
            "global_ranks": tuple(filter(None, self.global_ranks[game].tolist())),
        }


def checked_orders(orders: Any, n: int, count: int = 1) -> np.ndarray:
    """`orders` as an array, if it is one arrival order, or one for each of `count` games."""
    try:
        array = np.asarray(orders)
        valid = array.shape in ((n,), (count, n)) and (np.sort(array) == np.arange(1, n + 1)).all()
    except (TypeError, ValueError):
        valid = False
    if not valid:
        rows = f", or {count} such rows" * (count > 1)
        raise InputError(f"order must hold each of the global ranks 1 to {n} once{rows}")
    return array


def checked_actions(actions: Any, count: int) -> np.ndarray:
    """`actions` as a fresh array of moves."""
    array = np.asarray(actions)
    if array.shape != (count,):
        raise InputError(f"actions must have shape ({count},), not {array.shape}")
    if array.dtype == np.int64 and array.view(np.uint64).max() <= HIRE:  # the usual case, quickly
        return array.copy()
    if not (valid := (array == PASS) | (array == HIRE)).all():
        raise InputError(f"an action is 0 (pass) or 1 (hire), not {array[~valid].tolist()[0]!r}")
    return array.astype(np.int64)


def _problem(problem: Problem | None, arguments: dict[str, Any]) -> Problem:
    fields = [field.name for field in dataclasses.fields(Problem)]
    for key in arguments.keys() - fields:
        options = ["problem", "observation", "max_rank", "reward", "skip", "render_mode"]
        raise InputError(unknown_name_message("argument", key, fields + options))
    if problem is None:
        return Problem(**{"candidates": 100, **arguments}) if arguments else Problem(100, 2, 2, 2)
    if arguments:
        raise InputError(f"give either problem or {', '.join(arguments)}, not both")
    require_problem(problem)
    return problem


@kernel
def _move(
    moves: np.ndarray,
    schedule: np.ndarray,
    weights: np.ndarray,
    gain: np.ndarray,
    mode: int,
    max_rank: int,
    skip: bool,
    decks: np.ndarray,
    leaders: np.ndarray,
    keys: np.ndarray,
    counters: np.ndarray,
    hired: np.ndarray,
    slots: np.ndarray,
    global_ranks: np.ndarray,
    earned: np.ndarray,
    views: np.ndarray,
    rewards: np.ndarray,
    over: np.ndarray,
) -> None:
    n, depth, hires = decks.shape[1], leaders.shape[1], slots.shape[1]
    queues = len(leaders) // len(moves)
    # At large n, the next cards are not in the cache. Fetched together, their waits overlap.
    if len(moves) * n > _CACHED:
        for e in range(len(moves)):
            if moves[e] != WAIT:
                t = 0 if moves[e] == RESTART else min(counters[e, _SLOT] + 1, n - 1)
                other = t + int(uniform(keys[e], counters[e, _DRAWS] + 1) * (n - t))
                rewards[e] = decks[e, t] + decks[e, other]  # overwritten below
    for e in range(len(moves)):
        if moves[e] == WAIT:
            continue
        t, count, reward = counters[e, _SLOT], counters[e, _COUNT], 0.0
        if moves[e] == RESTART:
            t, count, earned[e] = -1, 0, 0.0
            counters[e, _GIVEN] >>= 1  # an arranged order lasts one episode
            for p in range(hired.shape[1]):
                hired[e, p] = 0
            for h in range(hires):
                slots[e, h] = global_ranks[e, h] = 0
            for row in range(e * queues, (e + 1) * queues):
                for k in range(depth):
                    leaders[row, k] = n + 1
        elif moves[e] == HIRE:
            true_rank = decks[e, t]
            weight = weights[true_rank - 1] if true_rank <= len(weights) else 0.0
            if mode == _WEIGHT:
                reward = weight
            elif mode == _EXPECTED:
                # The view may hide this rank, if max_rank is below K.
                row = e * queues + schedule[t, 0] - 1
                for k in range(min(depth, len(weights))):
                    if leaders[row, k] == true_rank:
                        reward = gain[schedule[t, 1] - 1, k]
            earned[e] += weight
            slots[e, count], global_ranks[e, count] = t + 1, true_rank
            count += 1
            hired[e, schedule[t, 2]] += 1
            views[e, 2] += 1

        over[e] = True
        while count < hires and t + 1 < len(schedule):
            t += 1
            if not counters[e, _GIVEN]:
                # Fisher-Yates, one arrival at a time, so that a restart costs nothing.
                counters[e, _DRAWS] += 1
                other = t + int(uniform(keys[e], counters[e, _DRAWS]) * (n - t))
                decks[e, t], decks[e, other] = decks[e, other], decks[e, t]
            so_far = hired[e, schedule[t, 2]]
            if so_far == schedule[t, 3]:
                continue
            row, rank = e * queues + schedule[t, 0] - 1, max_rank + 1
            if decks[e, t] < leaders[row, depth - 1]:
                rank = min(rank, insert_leader(leaders, row, decks[e, t]))
            if rank <= max_rank or not skip:
                views[e, 0], views[e, 1] = schedule[t, 0], schedule[t, 1]
                views[e, 2], views[e, 3] = so_far, rank
                over[e] = False
                break
        rewards[e] = earned[e] if mode == _DEFERRED and over[e] else reward
        counters[e, _SLOT], counters[e, _COUNT] = t, count
