"""Playing policies that are Python code on the same episodes, and noting what they decide."""

import abc
from collections.abc import Callable, Iterator

import numpy as np

from secenv.games import HIRED, REFUSED, Decisions, Hires, game_of
from secenv.policies import Agent, Rule
from secenv.problem import Problem, schedule_of
from secenv.simulation.batches import Dealt, Played, episode_ratios
from secenv.simulation.luck import Luck, luck_of, refusers
from secenv.simulation.on_ranks import ArrivalFinder
from secenv.simulation.quotas import no_hires
from secenv.simulation.ranking import ranks_so_far
from secenv.simulation.stepwise import largest_rank_told_apart, play

Listener = Callable[[Decisions], object]


class BatchAgent(Agent):
    """An agent that can also play many episodes at once."""

    @abc.abstractmethod
    def play_batch(
        self, problem: Problem, true_ranks: np.ndarray, luck: Luck, rng: np.random.Generator
    ) -> np.ndarray:
        """The `outcomes` of `Decisions`.

        `true_ranks` has a row an episode: the true ranks, in order of arrival, then zeros.
        """


def play_stepwise(
    problem: Problem,
    policy: Rule | Agent,
    rng: np.random.Generator,
    seed: int,
    start: int,
    stop: int,
    listener: Listener | None = None,
) -> Played:
    """Play the same episodes as `play_arrays`. `listener` is told of them, batch by batch."""
    game, length = game_of(problem), sum(problem.lengths)
    ratios, counts = np.zeros(stop - start), np.zeros(game.counted_ranks + 1, np.int64)
    schedule, luck = schedule_of(problem), luck_of(problem, seed, start)
    batches, depth = game.draw_episodes(seed, start, stop), largest_rank_told_apart(policy, problem)
    if isinstance(policy, BatchAgent) and stop > start:
        batches = iter([(start, np.concatenate([sort_keys.copy() for _, sort_keys in batches]))])
    finder = None
    if depth is not None:  # a grade needs every rank that can earn anything
        finder = ArrivalFinder(problem, max(depth, problem.best) if listener else depth)
    for first, sort_keys in batches:
        comers, luck = game.comers(seed, first, len(sort_keys)), luck._replace(first=first)
        true_ranks, ranks = game.true_ranks(sort_keys), None
        if isinstance(policy, BatchAgent):
            comes = 1 if comers is None else np.arange(length) < comers[:, None]
            outcomes = policy.play_batch(problem, true_ranks * comes, luck, rng)
        elif game.shows_values:
            shown = game.readings_of(true_ranks[:, :length])
            outcomes = _outcomes(policy, problem, shown, luck, comers, rng)
        else:
            ranks = finder.capped_ranks(sort_keys) if finder else ranks_so_far(problem, sort_keys)
            outcomes = _outcomes(policy, problem, ranks, luck, comers, rng)
        dealt, hires = Dealt(sort_keys, schedule, comers), _hires_among(outcomes, problem)
        ratios[first - start :][: len(sort_keys)] = episode_ratios(game, dealt, hires, counts)
        if listener:
            listener(Decisions(columns_of_episodes(problem, true_ranks, ranks), outcomes, comers))
    return Played(ratios, counts)


def decisions_again(
    problem: Problem, seed: int, episodes: range, offers: np.ndarray
) -> Iterator[Decisions]:
    """Those of these `episodes`. `offers` has a row [episode, interview, outcome] for each."""
    game = game_of(problem)
    for first, sort_keys in game.draw_episodes(seed, episodes.start, episodes.stop):
        low, high = np.searchsorted(offers[:, 0], [first, first + len(sort_keys)])
        outcomes = np.zeros((len(sort_keys), sum(problem.lengths)), np.int8)
        outcomes[offers[low:high, 0] - first, offers[low:high, 1]] = offers[low:high, 2]
        comers = game.comers(seed, first, len(sort_keys))
        yield Decisions(columns_of_episodes(problem, game.true_ranks(sort_keys)), outcomes, comers)


def columns_of_episodes(
    problem: Problem, true_ranks: np.ndarray, ranks: np.ndarray | None = None
) -> np.ndarray:
    """Each interview's column. `ranks` are the ranks so far, down to K, if they are at hand."""
    game = game_of(problem)
    if game.shows_values:
        return game.columns_of(true_ranks[:, : sum(problem.lengths)])
    if ranks is None:
        ranks = ArrivalFinder(problem, problem.best).capped_ranks(true_ranks)
    return np.minimum(ranks, problem.best + 1) - 1


def _outcomes(
    policy: Rule | Agent,
    problem: Problem,
    shown: np.ndarray,
    luck: Luck,
    comers: np.ndarray | None,
    rng: np.random.Generator,
) -> np.ndarray:
    outcomes, refused = np.zeros(shown.shape, np.int8), list[tuple[int, int]]()
    refusing = refusers(luck, len(shown))
    played = play(policy, problem, shown, rng, refusers=refusing, comers=comers, refused=refused)
    for e, interviews in enumerate(played):
        for t in interviews:
            outcomes[e, t] = HIRED
    for e, t in refused:
        outcomes[e, t] = REFUSED
    return outcomes


def _hires_among(outcomes: np.ndarray, problem: Problem) -> Hires:
    hires = no_hires(len(outcomes), problem)
    episodes, interviews = np.divmod(np.flatnonzero(outcomes == HIRED), outcomes.shape[1])
    hires.total[:] = np.bincount(episodes, minlength=len(outcomes))
    hires.interviews[np.arange(problem.hires) < hires.total[:, None]] = interviews
    return hires
