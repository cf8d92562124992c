"""Playing array policies on real episodes, many at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from secenv.games import Game, Hires, game_of
from secenv.policies import ArrayPolicy, MemoryTable, PolicyArrays, policy_arrays
from secenv.problem import Problem, Schedule, schedule_of
from secenv.simulation.accounts import opened_accounts
from secenv.simulation.best_first import draw_arrivals, episode_cost
from secenv.simulation.luck import luck_of
from secenv.simulation.on_ranks import (
    ArrivalFinder,
    choose_by_rank,
    deepest_ranks,
    hires_anyone,
)
from secenv.simulation.on_values import choose_by_value
from secenv.simulation.quotas import no_hires


class Played(NamedTuple):
    """What some episodes came to. Where several policies played, each array has a row for each."""

    ratios: np.ndarray  # (episodes,)
    rank_counts: np.ndarray  # (counted_ranks + 1,): the hires of each true rank, then of the rest


class Dealt(NamedTuple):
    """A batch of episodes, as `Game.pay` and `opened_accounts` need it."""

    sort_keys: np.ndarray
    schedule: Schedule
    comers: np.ndarray | None = None


def play_arrays(
    problem: Problem, policies: Sequence[ArrayPolicy], seed: int, start: int, stop: int
) -> Iterator[Played]:
    """Play episodes `start` to `stop` with all of `policies`, and yield them in batches."""
    arrays = [policy_arrays(policy, problem) for policy in policies]
    if all(episode_cost(problem, policy) < problem.candidates for policy in arrays):
        return _play_best_first(problem, arrays, seed, start, stop)
    remember = [s for s, policy in enumerate(policies) if isinstance(policy, MemoryTable)]
    return _play_whole_episodes(problem, arrays, seed, start, stop, remember)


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
            played.ratios[s] = episode_ratios(
                game, Dealt(true_ranks, schedule), hires, played.rank_counts[s]
            )
        yield played


def _play_whole_episodes(
    problem: Problem,
    policies: list[PolicyArrays],
    seed: int,
    start: int,
    stop: int,
    remember: Sequence[int] = (),
) -> Iterator[Played]:
    """`remember` lists the policies whose tables are by case, and not by column."""
    game, luck, schedule = game_of(problem), luck_of(problem, seed, start), schedule_of(problem)
    sees_ranks = [len(policy.thresholds) > 0 or not game.shows_values for policy in policies]
    sees_all, finder = list(map(hires_anyone, policies)), None
    if ranking := [policy for policy, ranks in zip(policies, sees_ranks, strict=True) if ranks]:
        deepest = np.max([deepest_ranks(policy, schedule) for policy in ranking], axis=0)
        finder = ArrivalFinder(problem, deepest)
    for first, sort_keys in game.draw_episodes(seed, start, stop):
        arrivals, luck = finder.find(sort_keys) if finder else None, luck._replace(first=first)
        dealt = Dealt(sort_keys, schedule, game.comers(seed, first, len(sort_keys)))
        played = _unplayed(game, len(policies), len(sort_keys))
        hires = no_hires(len(sort_keys), problem)
        cases = columns = game.columns_seen(sort_keys)
        if remember:
            cases = game.contexts().cases_of_episodes(game.true_ranks(sort_keys))
        for s, policy in enumerate(policies):
            if arrivals and sees_ranks[s]:
                choose_by_rank(arrivals, schedule, policy, sees_all[s], luck, hires)
            else:
                seen = cases if s in remember else columns
                choose_by_value(sort_keys, game.draws, seen, schedule, policy, luck, hires)
            played.ratios[s] = episode_ratios(game, dealt, hires, played.rank_counts[s])
        yield played


def episode_ratios(game: Game, dealt: Dealt, hires: Hires, rank_counts: np.ndarray) -> np.ndarray:
    """Each episode's ratio. The hires' true ranks are added to `rank_counts`."""
    accounts = opened_accounts(game, hires, dealt.schedule, dealt.comers)
    game.pay(dealt.sort_keys, hires, accounts, rank_counts)
    return game.ratio(accounts.earned)


def _unplayed(game: Game, policies: int, episodes: int) -> Played:
    counts = np.zeros((policies, game.counted_ranks + 1), np.int64)
    return Played(np.empty((policies, episodes)), counts)
