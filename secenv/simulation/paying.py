"""What a batch of episodes' hires come to."""

import numpy as np

from secenv._support.jit import kernel
from secenv.problem import Problem
from secenv.simulation.on_values import pay_values
from secenv.simulation.quotas import Hires
from secenv.simulation.value_draws import value_draws


def rank_bins(problem: Problem) -> int:
    """How many true ranks are counted one by one. A further bin holds the rest."""
    return 0 if problem.values else min(problem.candidates, max(10, min(problem.best, 50)))


class Payer:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._weights = problem, np.array(problem.weights)
        self.draws = value_draws(problem)

    def ratios(self, grades: np.ndarray, hires: Hires, rank_counts: np.ndarray) -> np.ndarray:
        """Each episode's ratio. By rank, the hires' true ranks are added to `rank_counts`.

        `grades` has a row for each episode, or else is one row of all their interviews.
        """
        problem = self._problem
        earned = (problem.hires - hires.total) * problem.vacancy
        if problem.values:
            pay_values(grades, self.draws, hires, earned)
        else:
            row_length = grades.shape[1] if grades.ndim == 2 else 0
            _pay_ranks(grades.ravel(), row_length, hires, self._weights, earned, rank_counts)
        return earned / problem.perfect


@kernel
def _pay_ranks(
    true_ranks: np.ndarray,
    row_length: int,
    hires: Hires,
    weights: np.ndarray,
    earned: np.ndarray,
    counts: np.ndarray,
) -> None:
    for e in range(len(earned)):
        for h in range(hires.total[e]):
            better = true_ranks[e * row_length + hires.interviews[e, h]] - 1
            counts[min(better, len(counts) - 1)] += 1
            if better < len(weights):
                earned[e] += weights[better]
