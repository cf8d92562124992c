"""A proof of optimality for one instance: a primal and a dual solution for `checker` to judge."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from secenv._checks import require_int
from secenv.errors import InputError
from secenv.policies import Thresholds, require_fit
from secenv.problem import Problem, require_problem
from secenv.theory.checker import Certificate, verify
from secenv.theory.forward import reach
from secenv.theory.gain import gain_table, last_row
from secenv.theory.solver import backward, price_table, solve

_EXACT_CANDIDATES = 300
_EXACT_CELLS = 400_000
_CELLS = 2 * 10**7
_CHECKER_STEPS = 4 * 10**9
_BEST = 900  # past this, terms of the checker's binomial sums would underflow


def certify(problem: Problem, thresholds: ArrayLike | None = None) -> Certificate:
    """Prove `thresholds` optimal, by default those of Algorithm 1, or say why the proof fails.

    The arithmetic is in exact fractions up to n = 300, and in floats above.
    """
    require_problem(problem)
    cells, steps = _cells(problem), max(problem.lengths) * problem.best**2
    hint = "certify a smaller problem, or solve this one without a certificate"
    require_int("interviews x hires x best, for a certificate,", cells, 0, _CELLS, hint)
    require_int("queue size x best x best, for a certificate,", steps, 0, _CHECKER_STEPS, hint)
    require_int("best, for a certificate,", problem.best, 0, _BEST, hint)
    policy = Thresholds(optimal_thresholds(problem) if thresholds is None else thresholds)
    require_fit(policy, problem)
    if policy.positions.shape[2] != problem.best:
        raise InputError(f"thresholds need {problem.best} ranks, not {policy.positions.shape[2]}")
    exact = _in_fractions(problem)
    return verify(problem, primal(problem, policy.positions, exact), dual(problem, exact))


def optimal_thresholds(problem: Problem) -> np.ndarray:
    """In the certificate's arithmetic, since fractions see gains that floats round away."""
    if _in_fractions(problem):
        return backward(problem, _last_row(problem, True))[1]
    return solve(problem).thresholds


def primal(problem: Problem, thresholds: np.ndarray, exact: bool) -> np.ndarray:
    """x[interview, hired, rank - 1]: the chance of that hire, given that rank."""
    queue, position = problem.schedule()
    first = np.maximum(thresholds, np.arange(1, problem.best + 1))
    hires = position[:, None, None] >= first[queue - 1]
    count = hires.sum(axis=2)
    hiring = (count.astype(object) * Fraction(1) if exact else count) / position[:, None]
    return reach(problem, hiring)[..., None] * hires


def dual(problem: Problem, exact: bool) -> np.ndarray:
    """y[interview, hired, rank - 1]: the terms of Algorithm 1."""
    row = _last_row(problem, exact)
    position = problem.schedule()[1]
    gain = gain_table(problem, row)[position - 1, None, :-1]
    benefit = gain - price_table(problem, row)[..., None]
    return np.maximum(benefit, row[-1]) / position[:, None, None]


def _last_row(problem: Problem, exact: bool) -> np.ndarray:
    # A weight of 0.1 means a tenth, not the float nearest to it.
    weights = [Fraction(repr(weight)) for weight in problem.weights]
    total = sum(weights[: problem.hires])
    return last_row(problem, [w / total if exact else float(w / total) for w in weights])


def _cells(problem: Problem) -> int:
    return sum(problem.lengths) * problem.max_quota * problem.best


def _in_fractions(problem: Problem) -> bool:
    return problem.candidates <= _EXACT_CANDIDATES and _cells(problem) <= _EXACT_CELLS
