"""Playing policies on real episodes, many at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from secenv.policies import Agent, ArrayPolicy, Rule, Thresholds, policy_arrays
from secenv.problem import Problem, schedule_of
from secenv.simulation.by_rank import ArrivalFinder, choose_by_rank, pay_ranks
from secenv.simulation.by_value import choose_by_value, pay_values
from secenv.simulation.orders import draw_orders, ranks_so_far
from secenv.simulation.quotas import Hires, no_hires
from secenv.simulation.stepwise import play
from secenv.simulation.value_draws import value_draws, values_of


class Played(NamedTuple):
    """What some episodes came to. Where several policies played, each array has a row for each."""

    ratios: np.ndarray  # (episodes,)
    rank_counts: np.ndarray  # (rank_bins + 1,): the hires of each true rank; zero by value


def rank_bins(problem: Problem) -> int:
    """How many true ranks are counted one by one. A further bin holds the rest."""
    return 0 if problem.values else min(problem.candidates, max(10, min(problem.best, 50)))


def play_arrays(
    problem: Problem, policies: Sequence[ArrayPolicy], seed: int, start: int, stop: int
) -> Iterator[Played]:
    """Play episodes `start` to `stop` with all of `policies`, and yield them in batches."""
    schedule, payer = schedule_of(problem), _Payer(problem)
    arrays = [policy_arrays(policy, problem) for policy in policies]
    sees_ranks = [isinstance(policy, Thresholds) or not problem.values for policy in policies]
    ranking = [policy for policy, ranks in zip(arrays, sees_ranks, strict=True) if ranks]
    finder = ArrivalFinder(problem, ranking) if ranking else None
    hires_anyone = [bool(policy.table[:, :, policy.width :].any()) for policy in arrays]
    key = np.random.SeedSequence(seed, spawn_key=(0,)).generate_state(1, np.uint64)[0]
    for first, scores in draw_orders(problem.candidates, seed, start, stop):
        arrivals = finder.find(scores) if finder else None
        ratios = np.empty((len(arrays), len(scores)))
        counts = np.zeros((len(arrays), rank_bins(problem) + 1), np.int64)
        hires = no_hires(len(scores), problem)
        for s, policy in enumerate(arrays):
            if arrivals and sees_ranks[s]:
                choose_by_rank(arrivals, schedule, policy, hires_anyone[s], key, first, hires)
            else:
                choose_by_value(scores, payer.draws, schedule, policy, key, first, hires)
            ratios[s] = payer.ratios(scores, hires, counts[s])
        yield Played(ratios, counts)


def play_stepwise(
    problem: Problem,
    policy: Rule | Agent,
    rng: np.random.Generator,
    seed: int,
    start: int,
    stop: int,
) -> Played:
    """Play a policy that is Python code, on the same episodes as `play_arrays`."""
    payer, length = _Payer(problem), sum(problem.lengths)
    ratios, counts = np.zeros(stop - start), np.zeros(rank_bins(problem) + 1, np.int64)
    for first, scores in draw_orders(problem.candidates, seed, start, stop):
        if problem.values:
            shown = values_of(payer.draws, scores[:, :length])
        else:
            shown = ranks_so_far(problem, scores)
        hires = no_hires(len(scores), problem)
        for e, interviews in enumerate(play(policy, problem, shown, rng)):
            hires.total[e] = len(interviews)
            hires.interviews[e, : len(interviews)] = interviews
        ratios[first - start :][: len(scores)] = payer.ratios(scores, hires, counts)
    return Played(ratios, counts)


class _Payer:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._weights = problem, np.array(problem.weights)
        self.draws = value_draws(problem)

    def ratios(self, scores: np.ndarray, hires: Hires, rank_counts: np.ndarray) -> np.ndarray:
        """Each episode's ratio. By rank, the hires' true ranks are added to `rank_counts`."""
        problem = self._problem
        earned = (problem.hires - hires.total) * problem.vacancy
        if problem.values:
            pay_values(scores, self.draws, hires, earned)
        else:
            pay_ranks(scores, hires, self._weights, earned, rank_counts)
        return earned / problem.perfect
