"""Judging a policy with memory, by playing episodes and grading each decision."""

import bisect
import warnings
from typing import Any, NamedTuple

import numpy as np

from secenv._support.progress import stage
from secenv.errors import SecenvWarning
from secenv.games import PASSED, Decisions, game_of
from secenv.models.chat import ChatAgent, Replies
from secenv.policies import Agent, Rule, Table, Thresholds
from secenv.problem import Problem, as_merits
from secenv.scoring.estimates import LOSSES, MEAN, PAIRED, SEES_THE_FUTURE, GapSample
from secenv.simulation.agents import decisions_again, play_stepwise
from secenv.simulation.batches import play_arrays
from secenv.theory.exact import optimal_ratio
from secenv.theory.judge import Tallies, can_judge, judge_of
from secenv.theory.losses import Losses, exact_losses
from secenv.theory.regret import Explanation, explanation_of
from secenv.theory.solver import solve


class Graded(NamedTuple):
    """Some episodes of a policy that is Python code.

    Attributes:
        ratios, rank_counts: As in `Played`.
        losses: Each episode's, as a ratio. None if the problem is too large to judge.
        offers: As `decisions_again` takes them.
        replies: Of an agent that answers in text.
    """

    ratios: np.ndarray
    rank_counts: np.ndarray
    losses: np.ndarray | None
    offers: np.ndarray
    replies: Replies


class RanksOfValues(Agent):
    """Plays `Thresholds` where values are seen, with ties broken at random."""

    def __init__(self, thresholds: Thresholds, problem: Problem) -> None:
        self._positions, self._problem = thresholds.positions, problem

    def reset(self, rng: np.random.Generator) -> None:
        self._rng, self._seen = rng, [list[tuple[float, float]]() for _ in self._positions]

    def act(self, state: Any) -> bool:
        seen = self._seen[state.queue - 1]
        entry = -as_merits(self._problem, state.value), self._rng.random()
        seen.insert(better := bisect.bisect(seen, entry), entry)
        first = self._positions[state.queue - 1, state.hired]
        return bool(better < len(first) and state.position >= first[better])


def play_graded(
    problem: Problem, policy: Rule | Agent, rng: np.random.Generator, seed: int, episodes: range
) -> Graded:
    """Play these of the seed's episodes."""
    losses, offers = [np.empty(0)], [np.empty((0, 3), np.int64)]

    def grade(decisions: Decisions) -> None:
        flat = np.flatnonzero(decisions.outcomes != PASSED)
        row, t = np.divmod(flat, decisions.outcomes.shape[1])
        first = episodes.start + sum(map(len, losses))
        offers.append(np.column_stack([first + row, t, decisions.outcomes.flat[flat]]))
        losses.append(judge_of(problem).losses(decisions) / game_of(problem).divisor)

    listener = grade if can_judge(problem) else None
    before = policy.count if isinstance(policy, ChatAgent) else Replies()
    played = play_stepwise(problem, policy, rng, seed, episodes.start, episodes.stop, listener)
    replies = policy.count.since(before) if isinstance(policy, ChatAgent) else before
    all_losses = np.concatenate(losses) if listener else None
    return Graded(*played, all_losses, np.concatenate(offers), replies)


def shortfalls(
    problem: Problem, ratios: np.ndarray, optimal: np.ndarray, losses: np.ndarray | None
) -> dict[str, np.ndarray]:
    """For `GapSample.add`. `optimal` holds the optimal policy's ratios on the same episodes."""
    found = {PAIRED: optimal - ratios, MEAN: optimal_ratio(problem) - ratios}
    return found if losses is None else found | {LOSSES: losses}


def episode_shortfalls(
    problem: Problem, graded: Graded, seed: int, episodes: range
) -> dict[str, np.ndarray]:
    """The `shortfalls` of what `play_graded` gave for these arguments."""
    batches = play_arrays(problem, [solve(problem).policy], seed, episodes.start, episodes.stop)
    optimal = np.hstack([batch.ratios[0] for batch in batches])
    return shortfalls(problem, graded.ratios, optimal, graded.losses)


def explain_by_episodes(problem: Problem, policy: Agent, episodes: int, seed: int) -> Explanation:
    """Warns if the policy earns what its decisions cannot explain."""
    judge_of(problem).no_tallies()  # refuses too large a problem before the wait, and not after
    with stage("playing episodes"):
        graded = play_graded(problem, policy, np.random.default_rng(seed), seed, range(episodes))
    sample = GapSample()
    sample.add(0, episode_shortfalls(problem, graded, seed, range(episodes)))
    gap = sample.estimate(problem, LOSSES)
    if gap.disagrees:
        warnings.warn(SEES_THE_FUTURE, SecenvWarning, stacklevel=2)
    if graded.replies.unreadable:
        warnings.warn(str(graded.replies), SecenvWarning, stacklevel=2)
    return explain_offers(problem, seed, range(episodes), graded.offers, gap.interval)


def explain_offers(
    problem: Problem,
    seed: int,
    episodes: range,
    offers: np.ndarray,
    interval: tuple[float, float] | None = None,
) -> Explanation:
    """Of a policy that made these `offers` in these of the seed's episodes."""
    judge = judge_of(problem)
    tallies = judge.no_tallies()
    for decisions in decisions_again(problem, seed, episodes, offers):
        judge.losses(decisions, tallies)
    return explain_tallies(problem, tallies, len(episodes), interval)


def explain_tallies(
    problem: Problem, tallies: Tallies, episodes: int, interval: tuple[float, float] | None = None
) -> Explanation:
    visits, offers, *lost = tallies
    eager, picky = (part / (episodes * game_of(problem).divisor) for part in lost)
    hire = np.divide(offers, visits, out=np.full(visits.shape, np.nan), where=visits > 0)
    worth_hiring = exact_losses(problem, Table(np.zeros((*visits.shape[:2], 1)))).worth_hiring
    ratio = optimal_ratio(problem) - float(eager.sum() + picky.sum())
    sampled = {"episodes": episodes, "interval": interval, "visits": visits}
    return explanation_of(problem, ratio, Losses(hire, eager, picky, worth_hiring), **sampled)
