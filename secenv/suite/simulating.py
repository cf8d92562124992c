"""Scoring a watched policy that has memory, by playing episodes and grading its decisions."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from secenv.policies import Agent, Rule
from secenv.scoring.episodes import episode_shortfalls, explain_offers, play_graded
from secenv.scoring.estimates import MEAN, SEES_THE_FUTURE, Gap, GapSample
from secenv.suite.editions import EDITIONS
from secenv.suite.task import Task, score_of, score_unit
from secenv.theory.exact import optimal_ratio
from secenv.theory.regret import Explanation

_FEWEST_EPISODES, _MOST_EPISODES = 100, 10_000  # of a checkpoint, unless it must be precise
_MOST_INTERVIEWS = 10**8  # even then
_CLEARLY = 4  # standard errors


class Simulated(NamedTuple):
    """An estimate of a policy's `gap`, the plain `mean` of its ratios, and any doubt of them."""

    gap: Gap
    mean: float
    doubt: str | None
    explain: Callable[[], Explanation]


def simulate(
    task: Task, policy: Rule | Agent, seed: int, checkpoint: int, interviews: int, final: bool
) -> Simulated:
    """Play about so many `interviews`, and a `final` policy until its suite is satisfied."""
    problem, rng, sample = task.problem, np.random.default_rng(seed), GapSample()

    def play(episodes: range) -> Simulated:
        graded = play_graded(problem, policy, rng, seed, episodes)
        sample.add(episodes.start, episode_shortfalls(problem, graded, seed, episodes))
        gap = sample.estimate(problem)
        unreadable = str(graded.replies) if graded.replies.unreadable else None
        return Simulated(
            gap,
            optimal_ratio(problem) - sample.estimate(problem, MEAN).value,
            SEES_THE_FUTURE if gap.disagrees else unreadable,
            functools.partial(explain_offers, problem, seed, episodes, graded.offers),
        )

    # Other episodes at each checkpoint, so that their errors average out in the area.
    first = checkpoint * _MOST_EPISODES
    played = int(np.clip(interviews // problem.candidates, _FEWEST_EPISODES, _MOST_EPISODES))
    found = play(range(first, first + played))
    while final and (shortfall := _episodes_needed(task, found.gap, played) - played) > 0:
        if played * problem.candidates >= _MOST_INTERVIEWS:
            doubt = f"after {played:,} episodes, its score is less precise than the suite asks"
            return found._replace(doubt=found.doubt or doubt)
        more = int(np.clip(shortfall, _FEWEST_EPISODES, min(played, _MOST_EPISODES)))
        latest = play(range(first + played, first + played + more))
        found = latest._replace(doubt=latest.doubt or found.doubt, explain=found.explain)
        played += more
    return found


def counts_as_zero(score: float, stderr: float) -> bool:
    """Whether it is so far below 0 that more episodes would change no average."""
    return score + _CLEARLY * stderr < 0


def _episodes_needed(task: Task, gap: Gap, played: int) -> int:
    target, stderr = EDITIONS[task.suite].final_stderr, (gap.stderr or 0) / score_unit(task)
    if not target or gap.disagrees:
        return 0
    if counts_as_zero(score_of(task, optimal_ratio(task.problem) - gap.value), stderr):
        return 0
    return math.ceil(played * (stderr / target) ** 2)
