"""A batch of games, with its options checked. Every environment is a thin face on this."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from secenv import limits
from secenv._support.checks import (
    require_at_most,
    require_choice,
    require_int,
    unknown_name_message,
)
from secenv.envs.observation import (
    Observer,
    encode,
    require_no_skip_by_value,
    value_columns,
    view_info,
    warn_if_features_hide_the_tail,
)
from secenv.envs.state import HIRE, PASS, Reward, Rules, make_moves, new_state
from secenv.errors import InputError, UnknownArgument
from secenv.problem import PROBLEM_ARGUMENTS, PROBLEM_FIELDS, Problem, require_problem, schedule_of
from secenv.games.shuffling import require_playable
from secenv.simulation.value_draws import columns_of_grades, value_draws
from secenv.theory.columns import gains

_OPTIONS = ["problem", "observation", "max_rank", "reward", "skip", "info", "render_mode"]


class Games:
    """`count` games of one problem.

    Attributes:
        state: Where each game stands.
        options: What a model trained here needs to be scored in the same way.
        fixed_info: Whether every info is to have the same keys, shapes and types.
        hires_key, hires_type: Under what name an info lists the hires, and as what.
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
        if observation == "features":
            warn_if_features_hide_the_tail(problem)
        if not isinstance(skip, bool | np.bool_):
            raise InputError(f"skip must be True or False, not {skip!r}")
        require_no_skip_by_value(problem, skip)
        require_choice("reward", reward, [kind.name.lower() for kind in Reward])
        self.fixed_info = require_choice("info", info, ("default", "fixed")) == "fixed"
        self.hires_key = "hired_values" if problem.values else "global_ranks"
        self.hires_type = np.float64 if problem.values else np.int64
        self.options: dict[str, Any] = {"observation": observation, "skip": bool(skip)}
        if max_rank != problem.best:
            self.options["max_rank"] = max_rank

        depth = min(max(max_rank, problem.best), max(problem.lengths))
        cells = require_int("num_envs", count, 1) * max(problem.candidates, problem.queues * depth)
        require_at_most("num_envs x candidates", cells, limits.ENV_CELLS, "use fewer environments")
        expected = np.empty((0, 0))
        if reward == "expected" and not problem.values:
            expected = np.ascontiguousarray(gains(problem))
        self.rules = Rules(
            schedule=schedule_of(problem),
            weights=np.array(problem.weights),
            draws=value_draws(problem),
            vacancy=problem.vacancy,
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

    def given_cards(self, options: Mapping[str, Any], count: int = 1) -> np.ndarray | None:
        """The cards of the episode that `reset`'s options give, or of one for each of `count`."""
        problem = self.problem
        own, other = ("values", "order") if problem.values else ("order", "values")
        if options.get(other) is not None:
            kind = "value" if problem.values else "rank"
            raise InputError(f"this is a game by {kind}; give the option {own}, not {other}")
        if options.get(own) is None:
            return None
        if problem.values:
            return _checked_values(options[own], self.rules.draws.values, problem.candidates, count)
        return _checked_orders(options[own], problem.candidates, count)

    def draw_cards(self, rng: np.random.Generator) -> np.ndarray:
        """The cards of a whole episode."""
        if self.problem.values:
            return columns_of_grades(self.rules.draws, rng.random(self.problem.candidates)) + 1
        return rng.permutation(self.problem.candidates) + 1

    def set_next_cards(self, cards: np.ndarray, which: Any = slice(None)) -> None:
        """Fix the next episode of these games."""
        self.state.decks[which] = cards
        self.state.cursors["next_order_given"][which] = True

    def move(self, moves: np.ndarray) -> None:
        """Make one of PASS, HIRE, RESTART or WAIT in each game, and go to its next interview."""
        make_moves(moves, self.rules, self.state)

    def observe(self) -> np.ndarray:
        return encode(self.observer, self.state.views)

    def view_info(self, game: int) -> dict[str, Any]:
        return view_info(self.observer, self.state.views, game)

    def hires_shown(self, cards: np.ndarray) -> np.ndarray:
        """What an info says of hired cards: true ranks or values, padded with zeros."""
        if not self.problem.values:
            return cards.copy()
        return np.where(cards > 0, self.rules.draws.values.take(cards - 1), 0.0)

    def outcome_info(self, game: int) -> dict[str, Any]:
        """What a game's info says of its hires: nothing, or zeros, until the game is over."""
        state = self.state
        if not state.over.item(game):
            if not self.fixed_info:
                return {}
            return {"ratio": 0.0, self.hires_key: np.zeros(self.problem.hires, self.hires_type)}
        hires = self.hires_shown(state.hired_cards[game])
        ratio = state.earned.item(game) / self.problem.perfect
        if self.fixed_info:
            return {"ratio": ratio, self.hires_key: hires}
        return {
            "ratio": ratio,
            self.hires_key: tuple(hires.tolist()[: state.hires.total.item(game)]),
        }


def _checked_values(given: Any, values: np.ndarray, n: int, count: int) -> np.ndarray:
    """The cards of `given`, if it is one episode's values, or those of each of `count` games."""
    try:
        array = np.asarray(given, np.float64)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape not in ((n,), (count, n)):
        rows = f", or {count} such rows" if count > 1 else ""
        raise InputError(f"values must hold a number for each of the {n} candidates{rows}")
    return value_columns(values, array) + 1


def _checked_orders(orders: Any, n: int, count: int) -> np.ndarray:
    """`orders` as an array, if it is one arrival order, or one for each of `count` games."""
    try:
        array = np.asarray(orders)
        valid = array.shape in ((n,), (count, n)) and (np.sort(array) == np.arange(1, n + 1)).all()
    except (TypeError, ValueError):
        valid = False
    if not valid:
        rows = f", or {count} such rows" if count > 1 else ""
        raise InputError(f"order must hold each of the true ranks 1 to {n} once{rows}")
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
        if name not in (*PROBLEM_ARGUMENTS, *PROBLEM_FIELDS):
            # In Python's own words, which TorchRL looks for.
            message = unknown_name_message("argument", name, [*PROBLEM_ARGUMENTS, *options])
            raise UnknownArgument(f"got an unexpected keyword argument {name!r}: {message}")
