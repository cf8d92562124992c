"""A model with memory as a policy, which plays many episodes at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from secenv.envs.batch import GameBatch
from secenv.envs.observation import Observer
from secenv.envs.state import RESTART, WAIT
from secenv.errors import InputError, Misfit
from secenv.games import game_of
from secenv.models.options import warn_if_cut_finer
from secenv.models.tabulate import checked_chances
from secenv.policies import Agent
from secenv.problem import Problem, State, ValueState, require_problem
from secenv.simulation.agents import BatchAgent
from secenv.simulation.luck import Luck

RecurrentPredict = Callable[[np.ndarray, Any, np.ndarray], tuple[Any, Any]]
_ROWS = 256  # more would only idle longer while the last episodes end


def from_recurrent(
    predict: RecurrentPredict,
    problem: Problem,
    skip: bool = False,
    *,
    observation: str = "features",
    max_rank: int | None = None,
) -> Agent:
    """A policy with memory that is played many episodes at once, to enter in a tournament.

    Args:
        predict: `predict(observations, memory, starts)` gives `(chances, memory)`, with chances as
            for `from_model`. The memory is None at first, and is only handed back. `starts` marks
            the rows that begin an episode, whose memory it must clear.
        problem: What it is to play.
        skip, observation, max_rank: The options of the environment that it was trained in.

    Returns:
        An agent, which is simulated.

    Raises:
        InputError: If an option has no meaning in this game.

    Example:
        >>> def second_record(seen, records, starts):
        ...     records = ~starts * (0 if records is None else records) + seen[:, 3]
        ...     return records == 2, records
        >>> problem = secenv.Problem(2)
        >>> agents = {"second": secenv.from_recurrent(second_record, problem)}
        >>> round(secenv.run_tournament(problem, agents, episodes=2000)["second"].mean, 1)
        0.5
    """
    require_problem(problem)
    warn_if_cut_finer(problem, Observer(problem, observation, max_rank))
    return RecurrentAgent(predict, problem, observation, max_rank, bool(skip))


def moved_to(policy: Any, problem: Problem, made_for: Problem) -> Any:
    """What `from_recurrent` made for one problem, for another. Other policies stay as they are."""
    if not isinstance(policy, RecurrentAgent) or policy._problem != made_for or made_for == problem:
        return policy
    if policy._options["observation"] != "features":
        raise Misfit(f"indices mean something else on {problem}; give it the features")
    return from_recurrent(policy._predict, problem, **policy._options)


class RecurrentAgent(BatchAgent):
    """What `from_recurrent` gives."""

    def __init__(
        self,
        predict: RecurrentPredict,
        problem: Problem,
        observation: str,
        max_rank: int | None,
        skip: bool,
    ) -> None:
        if skip:
            game_of(problem).require_ranks("skip")
        self._predict, self._problem = predict, problem
        self._options: dict[str, Any] = {
            "observation": observation,
            "max_rank": max_rank,
            "skip": skip,
        }
        self._observer = Observer(problem, observation, max_rank)
        self.skip_past = self._observer.max_rank if skip else None

    def reset(self, rng: np.random.Generator) -> None:
        self._rng, self._memory, self._starts = rng, None, np.ones(1, np.bool_)

    def act(self, state: State | ValueState) -> bool:
        hires, self._memory = self._step(
            self._observer(state)[None], self._memory, self._starts, self._rng
        )
        self._starts = np.zeros(1, np.bool_)
        return bool(hires[0])

    def play_batch(
        self, problem: Problem, true_ranks: np.ndarray, luck: Luck, rng: np.random.Generator
    ) -> np.ndarray:
        """Each row takes the next episode as soon as its own is over."""
        if problem != self._problem:
            raise Misfit(
                f"the policy was made for {self._problem}, but is to play {problem}; give "
                "from_recurrent that problem, as a factory can, or in the suite run.task.problem"
            )
        rows = min(_ROWS, len(true_ranks))
        games, memory = GameBatch(rows, problem, **self._options), None
        state, record = games.state, games.keep_record()
        outcomes = np.zeros((len(true_ranks), sum(problem.lengths)), np.int8)
        episode, dealt = np.full(rows, -1), 0  # what each row is playing, or -1
        while True:
            ended = np.flatnonzero(state.over & (episode >= 0))
            outcomes[episode[ended]] = record.outcomes[ended]
            episode[ended] = -1
            starts = np.zeros(rows, np.bool_)
            if len(fresh := np.flatnonzero(state.over)[: len(true_ranks) - dealt]):
                episode[fresh], starts[fresh] = np.arange(dealt, dealt + len(fresh)), True
                dealt += len(fresh)
                games.set_next_episode(true_ranks[episode[fresh]], fresh)
                games.set_refusals(
                    luck.refusals, (luck.first + episode[fresh]) * luck.length, fresh
                )
                games.move(np.where(starts, RESTART, WAIT))
            if (episode < 0).all():
                return outcomes
            hires, memory = self._step(games.observe(), memory, starts, rng)
            games.move(np.where(state.over, WAIT, hires))

    def _step(
        self, observations: np.ndarray, memory: Any, starts: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, Any]:
        answer = self._predict(observations, memory, starts)
        if not isinstance(answer, tuple) or len(answer) != 2:
            raise InputError("a recurrent model must give a pair, (chances, memory)")
        return rng.random(len(starts)) < checked_chances(answer[0], len(starts)), answer[1]
