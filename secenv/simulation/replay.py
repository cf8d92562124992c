"""Playing the same episodes again, to see whether a policy keeps anything between them."""

from collections.abc import Iterable

import numpy as np

from secenv.games import game_of
from secenv.policies import Agent, Rule
from secenv.problem import Problem
from secenv.simulation.stepwise import play


def hires_by_episode(
    policy: Rule | Agent, problem: Problem, episodes: Iterable[int]
) -> dict[int, list[int]]:
    """Where the policy hires in each of these episodes, which depend on their numbers alone."""
    hires = {}
    for episode in episodes:
        rng = np.random.default_rng(episode)
        shown = game_of(problem).random_readings(rng, 1, problem.schedule()[1])
        hires[episode] = next(play(policy, problem, shown, rng))
    return hires
