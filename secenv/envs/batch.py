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
from secenv.envs.observation import Observer, encode, view_info
from secenv.envs.record import Record
from secenv.envs.state import HIRE, PASS, Reward, Rules, make_moves, new_state
from secenv.envs.text import OVER
from secenv.errors import InputError, UnknownArgument
from secenv.games import game_of
from secenv.problem import PROBLEM_ARGUMENTS, PROBLEM_FIELDS, Problem, require_problem, schedule_of
from secenv.theory.judge import judge_of

_OPTIONS = ["problem", "observation", "max_rank", "reward", "skip", "info", "grade", "render_mode"]


class GameBatch:
    """`count` games of one problem.

    Attributes:
        state: Where each game stands.
        options: What a model trained here needs to be scored in the same way.
        fixed_info: Whether every info is to have the same keys, shapes and types.
        grades: Whether an episode's last info has its loss.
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
        grade: bool = False,
        **problem_args: Any,
    ) -> None:
        self.problem = problem = _chosen_problem(problem, problem_args)
        self.game = game = game_of(problem)
        game.require_playable()
        self.observer = Observer(problem, observation, max_rank)
        max_rank = self.observer.max_rank
        if observation == "features":
            game.warn_of_features()
        for name, flag in {"skip": skip, "grade": grade}.items():
            if not isinstance(flag, bool | np.bool_):
                raise InputError(f"{name} must be True or False, not {flag!r}")
        if skip:
            game.require_ranks("skip")
            if self.observer._narrator:
                self.observer._narrator.mention_skipping()
        require_choice("reward", reward, [kind.name.lower() for kind in Reward])
        self.fixed_info = require_choice("info", info, ("default", "fixed")) == "fixed"
        self.hires_key = game.words.hires_key
        self.hires_type = game.revealed(np.zeros(1, np.int64)).dtype
        self.options: dict[str, Any] = {"observation": observation, "skip": bool(skip)}
        if max_rank and max_rank != problem.best:
            self.options["max_rank"] = max_rank

        depth = min(max(max_rank, problem.best), max(problem.lengths))
        cells = require_int("num_envs", count, 1) * max(problem.candidates, problem.queues * depth)
        require_at_most("num_envs x candidates", cells, limits.ENV_CELLS, "use fewer environments")
        self.rules = Rules(
            schedule=schedule_of(problem),
            earnings=game.earnings,
            dealing=game.dealing(),
            vacancy=game.vacancy,
            cost=problem.cost,
            discount=problem.discount,
            acceptance=problem.acceptance,
            gains=game.hidden_gains() if reward == "expected" else np.empty((0, 0)),
            reward=Reward[reward.upper()].value,
            max_rank=max_rank,
            skip=bool(skip),
        )
        self.state = new_state(count, game, depth)
        self.grades = bool(grade)
        self._record = Record(game, self.state) if grade else None
        if grade:
            judge_of(problem)  # so that too large a problem is refused now

    def seed(self, rng: np.random.Generator, which: Any = slice(None)) -> None:
        """Make the orders that these games shuffle for themselves depend on `rng` alone."""
        cursors = self.state.cursors
        self.state.orders[which] = np.arange(1, self.problem.candidates + 1)
        cursors[which] = 0
        cursors["key"][which] = rng.integers(2**64, size=cursors[which].shape, dtype=np.uint64)
        self.seed_refusals(rng, which)

    def seed_refusals(self, rng: np.random.Generator, which: Any = slice(None)) -> None:
        """Make who refuses an offer, from the next episode on, depend on `rng` alone."""
        if self.problem.acceptance < 1:
            keys = rng.integers(2**64, size=self.state.cursors[which].shape, dtype=np.uint64)
            self.set_refusals(keys, 0, which)

    def set_refusals(self, key: Any, start: Any, which: Any) -> None:
        """Have the next episode's refusals follow the stream `key`, from number `start`."""
        self.state.cursors["refusal_key"][which] = key
        self.state.cursors["next_refusals"][which] = start

    def given_episode(self, options: Mapping[str, Any], count: int = 1) -> np.ndarray | None:
        """The true ranks of the episode in `reset`'s options, or a row for each of `count`."""
        own, n = self.game.words.episode_option, self.problem.candidates
        for other in {"order", "values"} - {own}:
            if options.get(other) is not None:
                kind = self.game.words.reading
                raise InputError(f"this is a game by {kind}; give the option {own}, not {other}")
        if options.get(own) is None:
            return None
        try:
            given = np.asarray(options[own], np.float64)
        except (TypeError, ValueError):
            given = np.empty(0)
        is_long_enough = given.ndim and self.game.fewest <= given.shape[-1] <= n
        if not is_long_enough or given.shape[:-1] not in ((), (count,)):
            many = f"the {n}" if self.game.fewest == n else f"up to {n}"
            rows = f", or {count} such rows" if count > 1 else ""
            raise InputError(f"{own} must hold a number for each of {many} candidates{rows}")
        return self.game.given_episodes(given)

    def set_next_episode(self, true_ranks: np.ndarray, which: Any = slice(None)) -> None:
        """Fix the next episode of these games."""
        self.state.orders[which] = true_ranks
        self.state.cursors["next_order_given"][which] = True

    def move(self, moves: np.ndarray) -> None:
        """Make one of PASS, HIRE, RESTART or WAIT in each game, and go to its next interview."""
        if self._record is None:
            return make_moves(moves, self.rules, self.state)
        self._record.before(moves)
        make_moves(moves, self.rules, self.state)
        self._record.after()

    def keep_record(self) -> Record:
        """Note each move from now on."""
        self._record = Record(self.game, self.state)
        return self._record

    def observe(self) -> np.ndarray:
        observations = encode(self.observer, self.state.views)
        if self.observer._narrator:
            observations[self.state.over] = OVER
        return observations

    def losses(self, finished: np.ndarray) -> np.ndarray:
        """Of the episodes that the games with these numbers have just ended, if it `grades`."""
        assert self._record
        return judge_of(self.problem).losses(self._record.decisions(finished))

    def view_info(self, game: int) -> dict[str, Any]:
        return view_info(self.observer, self.state.views, game)

    def outcome_info(self, game: int) -> dict[str, Any]:
        """What a game's info says of its hires: nothing, or zeros, until the game is over."""
        state = self.state
        if over := state.over.item(game):
            ratio, hires = (
                self.game.ratio(state.earned.item(game)),
                self.game.revealed(state.hired_ranks[game]),
            )
        elif self.fixed_info:
            ratio, hires = 0.0, np.zeros(self.problem.hires, self.hires_type)
        else:
            return {}
        made = hires if self.fixed_info else tuple(hires.tolist()[: state.hires.total.item(game)])
        info = {"ratio": ratio, self.hires_key: made}
        if self.grades:
            info["loss"] = self.losses(np.array([game])).item() if over else 0.0
        return info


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
