"""Playing policies on real episodes, many at a time."""

import abc
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from secenv.games import Game, Hires, game_of
from secenv.policies import Agent, ArrayPolicy, MemoryTable, PolicyArrays, Rule, policy_arrays
from secenv.problem import Problem, Schedule, schedule_of
from secenv.simulation.accounts import opened_accounts
from secenv.simulation.best_first import draw_arrivals, episode_cost
from secenv.simulation.luck import Luck, luck_of, refusers
from secenv.simulation.on_ranks import (
    ArrivalFinder,
    choose_by_rank,
    deepest_ranks,
    hires_anyone,
)
from secenv.simulation.on_values import choose_by_value
from secenv.simulation.quotas import no_hires
from secenv.simulation.ranking import ranks_so_far
from secenv.simulation.stepwise import largest_rank_told_apart, play


class Played(NamedTuple):
    """What some episodes came to. Where several policies played, each array has a row for each."""

    ratios: np.ndarray  # (episodes,)
    rank_counts: np.ndarray  # (counted_ranks + 1,): the hires of each true rank, then of the rest


class _Dealt(NamedTuple):
    """A batch of episodes, as `Game.pay` and `opened_accounts` need it."""

    sort_keys: np.ndarray
    schedule: Schedule
    comers: np.ndarray | None = None


class BatchAgent(Agent):
    """An agent that can also play many episodes at once."""

    @abc.abstractmethod
    def play_batch(
        self, problem: Problem, true_ranks: np.ndarray, luck: Luck, rng: np.random.Generator
    ) -> Hires:
        """`true_ranks` has a row an episode: the true ranks, in order of arrival, then zeros."""


def play_arrays(
    problem: Problem, policies: Sequence[ArrayPolicy], seed: int, start: int, stop: int
) -> Iterator[Played]:
    """Play episodes `start` to `stop` with all of `policies`, and yield them in batches."""
    arrays = [policy_arrays(policy, problem) for policy in policies]
    if all(episode_cost(problem, policy) < problem.candidates for policy in arrays):
        return _play_best_first(problem, arrays, seed, start, stop)
    remember = [isinstance(policy, MemoryTable) for policy in policies]
    return _play_whole_episodes(problem, arrays, remember, seed, start, stop)


def play_stepwise(
    problem: Problem,
    policy: Rule | Agent,
    rng: np.random.Generator,
    seed: int,
    start: int,
    stop: int,
) -> Played:
    """Play a policy that is Python code, on the same episodes as `play_arrays`."""
    game, length = game_of(problem), sum(problem.lengths)
    ratios, counts = np.zeros(stop - start), np.zeros(game.counted_ranks + 1, np.int64)
    schedule, luck = schedule_of(problem), luck_of(problem, seed, start)
    batches = game.draw_episodes(seed, start, stop)
    if isinstance(policy, BatchAgent) and stop > start:
        sort_keys = np.concatenate([sort_keys.copy() for _, sort_keys in batches])
        dealt = _Dealt(sort_keys, schedule, game.comers(seed, start, len(sort_keys)))
        true_ranks = game.true_ranks(sort_keys)
        if dealt.comers is not None:
            true_ranks = true_ranks * (np.arange(length) < dealt.comers[:, None])
        hires = policy.play_batch(problem, true_ranks, luck, rng)
        return Played(_ratios(game, dealt, hires, counts), counts)
    depth = largest_rank_told_apart(policy, problem)
    finder = None if depth is None else ArrivalFinder(problem, depth)
    for first, sort_keys in batches:
        if game.shows_values:
            shown = game.readings_of(game.true_ranks(sort_keys[:, :length]))
        else:
            shown = finder.capped_ranks(sort_keys) if finder else ranks_so_far(problem, sort_keys)
        dealt = _Dealt(sort_keys, schedule, game.comers(seed, first, len(sort_keys)))
        hires = no_hires(len(sort_keys), problem)
        refusing = refusers(luck._replace(first=first), len(sort_keys))
        played = play(policy, problem, shown, rng, refusers=refusing, comers=dealt.comers)
        for e, interviews in enumerate(played):
            hires.total[e] = len(interviews)
            hires.interviews[e, : len(interviews)] = interviews
        ratios[first - start :][: len(sort_keys)] = _ratios(game, dealt, hires, counts)
    return Played(ratios, counts)


def _play_best_first(
    problem: Problem, policies: list[PolicyArrays], seed: int, start: int, stop: int
) -> Iterator[Played]:
    game, luck = game_of(problem), luck_of(problem, seed, start)
    for first, arrivals, schedule, true_ranks in draw_arrivals(
        problem, policies, seed, start, stop
    ):
        episodes, luck = len(arrivals.starts) - 1, luck._replace(first=first)
        played, hires = _unplayed(game, len(policies), episodes), no_hires(episodes, problem)
        for s, policy in enumerate(policies):
            choose_by_rank(arrivals, schedule, policy, False, luck, hires)
            played.ratios[s] = _ratios(
                game, _Dealt(true_ranks, schedule), hires, played.rank_counts[s]
            )
        yield played


def _play_whole_episodes(
    problem: Problem,
    policies: list[PolicyArrays],
    remember: list[bool],
    seed: int,
    start: int,
    stop: int,
) -> Iterator[Played]:
    game, luck, schedule = game_of(problem), luck_of(problem, seed, start), schedule_of(problem)
    sees_ranks = [len(policy.thresholds) > 0 or not game.shows_values for policy in policies]
    sees_all, finder = list(map(hires_anyone, policies)), None
    if ranking := [policy for policy, ranks in zip(policies, sees_ranks, strict=True) if ranks]:
        deepest = np.max([deepest_ranks(policy, schedule) for policy in ranking], axis=0)
        finder = ArrivalFinder(problem, deepest)
    for first, sort_keys in game.draw_episodes(seed, start, stop):
        arrivals, luck = finder.find(sort_keys) if finder else None, luck._replace(first=first)
        dealt = _Dealt(sort_keys, schedule, game.comers(seed, first, len(sort_keys)))
        played = _unplayed(game, len(policies), len(sort_keys))
        hires = no_hires(len(sort_keys), problem)
        cases = columns = game.columns_seen(sort_keys)
        if any(remember):
            cases = game.contexts().cases_of_episodes(game.true_ranks(sort_keys))
        for s, policy in enumerate(policies):
            if arrivals and sees_ranks[s]:
                choose_by_rank(arrivals, schedule, policy, sees_all[s], luck, hires)
            else:
                seen = cases if remember[s] else columns
                choose_by_value(sort_keys, game.draws, seen, schedule, policy, luck, hires)
            played.ratios[s] = _ratios(game, dealt, hires, played.rank_counts[s])
        yield played


def _ratios(game: Game, dealt: _Dealt, hires: Hires, rank_counts: np.ndarray) -> np.ndarray:
    """Each episode's ratio. The hires' true ranks are added to `rank_counts`."""
    accounts = opened_accounts(game, hires, dealt.schedule, dealt.comers)
    game.pay(dealt.sort_keys, hires, accounts, rank_counts)
    return game.ratio(accounts.earned)


def _unplayed(game: Game, policies: int, episodes: int) -> Played:
    counts = np.zeros((policies, game.counted_ranks + 1), np.int64)
    return Played(np.empty((policies, episodes)), counts)
