"""The policy that remembers just what its game needs, and so can be scored exactly."""

from typing import Self

import numpy as np

from secenv.errors import Misfit
from secenv.problem import Problem


class MemoryTable:
    """Hire with chance `probabilities[interview, hired, case]`, by the cases of `games.contexts`.

    Only `solve` makes one. `problem` is None once it has been checked.
    """

    def __init__(self, probabilities: np.ndarray, problem: Problem | None = None) -> None:
        self.probabilities, self.problem = probabilities, problem

    def _fitted(self, problem: Problem) -> Self:
        if self.problem not in (None, problem):
            raise Misfit(f"it is the optimum of {self.problem}, so it cannot play {problem}")
        return self
