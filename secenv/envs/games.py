"""A batch of games, with its options checked. Every environment is a thin face on this."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from secenv import limits
from secenv._checks import require_at_most, require_choice, require_int, unknown_name_message
from secenv.envs.observation import Observer, encode
from secenv.envs.state import HIRE, PASS, Reward, Rules, make_moves, new_state
from secenv.errors import InputError, UnknownArgument
from secenv.problem import Problem, require_problem, schedule_of
from secenv.simulation.orders import require_playable
from secenv.theory.gain import gains

_PROBLEM_ARGUMENTS = [field.name for field in dataclasses.fields(Problem)]
_OPTIONS = ["problem", "observation", "max_rank", "reward", "skip", "info", "render_mode"]


class Games:
    """`count` games of one problem.

    Attributes:
        state: Where each game stands.
        options: What a model trained here needs to be scored in the same way.
        fixed_info: Whether every info is to have the same keys, shapes and types.
    """

    def __init__(
        self,
        count: int,
        problem: Problem | Mapping[str, Any] | None = None,
        *,
        observation: str = "features",
        max_rank: int | None = None,
        reward: str = "weight",
        skip: bool = False,
        info: str = "default",
        **problem_args: Any,
    ) -> None:
        self.problem = problem = _chosen_problem(problem, problem_args)
        require_playable(problem)
        self.observer = Observer(problem, observation, max_rank)
        max_rank = self.observer.max_rank
        if not isinstance(skip, bool | np.bool_):
            raise InputError(f"skip must be True or False, not {skip!r}")
        require_choice("reward", reward, [kind.name.lower() for kind in Reward])
        self.fixed_info = require_choice("info", info, ("default", "fixed")) == "fixed"
        self.options: dict[str, Any] = {"observation": observation, "skip": bool(skip)}
        if max_rank != problem.best:
            self.options["max_rank"] = max_rank

        depth = min(max(max_rank, problem.best), max(problem.lengths))
        cells = require_int("num_envs", count, 1) * max(problem.candidates, problem.queues * depth)
        require_at_most("num_envs x candidates", cells, limits.ENV_CELLS, "use fewer environments")
        expected = (
            np.ascontiguousarray(gains(problem)) if reward == "expected" else np.empty((0, 0))
        )
        self.rules = Rules(
            schedule=schedule_of(problem),
            weights=np.array(problem.weights),
            gains=expected,
            reward=Reward[reward.upper()].value,
            max_rank=max_rank,
            skip=bool(skip),
        )
        self.state = new_state(count, problem, depth)

    def seed(self, rng: np.random.Generator, which: Any = slice(None)) -> None:
        """Make the orders that these games shuffle for themselves depend on `rng` alone."""
        cursors = self.state.cursors
        self.state.decks[which] = np.arange(1, self.problem.candidates + 1)
        cursors[which] = 0
        cursors["key"][which] = rng.integers(2**64, size=cursors[which].shape, dtype=np.uint64)

    def set_next_orders(self, orders: np.ndarray, which: Any = slice(None)) -> None:
        """Fix the global ranks, in arrival order, of these games' next episode."""
        self.state.decks[which] = orders
        self.state.cursors["next_order_given"][which] = True

    def move(self, moves: np.ndarray) -> None:
        """Make one of PASS, HIRE, RESTART or WAIT in each game, and go to its next interview."""
        make_moves(moves, self.rules, self.state)

    def observe(self) -> np.ndarray:
        return encode(self.observer, self.state.views)

    def outcome_info(self, game: int) -> dict[str, Any]:
        """What a game's info says of its hires: nothing, or zeros, until the game is over."""
        state = self.state
        if not state.over.item(game):
            if not self.fixed_info:
                return {}
            return {"ratio": 0.0, "global_ranks": np.zeros(self.problem.hires, np.int64)}
        ranks = state.global_ranks[game]
        return {
            "ratio": state.earned.item(game) / self.problem.perfect,
            "global_ranks": ranks.copy()
            if self.fixed_info
            else tuple(filter(None, ranks.tolist())),
        }


def checked_orders(orders: Any, n: int, count: int = 1) -> np.ndarray:
    """`orders` as an array, if it is one arrival order, or one for each of `count` games."""
    try:
        array = np.asarray(orders)
        valid = array.shape in ((n,), (count, n)) and (np.sort(array) == np.arange(1, n + 1)).all()
    except (TypeError, ValueError):
        valid = False
    if not valid:
        rows = f", or {count} such rows" if count > 1 else ""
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


def _chosen_problem(
    problem: Problem | Mapping[str, Any] | None, arguments: Mapping[str, Any]
) -> Problem:
    _require_known(arguments, _OPTIONS)
    if problem is None:
        return Problem(**{"candidates": 100, **arguments}) if arguments else Problem(100, 2, 2, 2)
    if arguments:
        raise InputError(f"give either problem or {', '.join(arguments)}, not both")
    if isinstance(problem, Mapping):  # as a spec holds it, once it has been JSON
        _require_known(problem, [])
        if "candidates" not in problem:
            raise InputError("the problem lacks its number of candidates; add the key candidates")
        return Problem(**problem)
    require_problem(problem)
    return problem


def _require_known(arguments: Mapping[str, Any], options: list[str]) -> None:
    for name in arguments:
        if name not in _PROBLEM_ARGUMENTS:
            # In Python's own words, which TorchRL looks for.
            message = unknown_name_message("argument", name, _PROBLEM_ARGUMENTS + options)
            raise UnknownArgument(f"got an unexpected keyword argument {name!r}: {message}")
