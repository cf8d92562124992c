"""A proof of optimality for one instance: a primal and a dual solution for `checker` to judge."""

import dataclasses
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from secenv import limits
from secenv._checks import require_at_most
from secenv._support.progress import stage
from secenv.errors import InputError
from secenv.policies import Thresholds, require_fit
from secenv.problem import Problem, require_problem
from secenv.theory.checker import Certificate, verify
from secenv.theory.forward import reach_chances
from secenv.theory.gain import gain_table, last_row
from secenv.theory.solver import backward_pass, solve

_EXACT_CANDIDATES = 300
_EXACT_CELLS = 400_000


def certify(problem: Problem, thresholds: ArrayLike | None = None) -> Certificate:
    """Prove `thresholds` optimal, by default those of Algorithm 1, or say why the proof fails.

    The arithmetic is in exact fractions up to n = 300, and in floats above.
    """
    require_problem(problem)
    cells = sum(problem.lengths) * problem.max_quota * problem.best
    steps = max(problem.lengths) * problem.best**2
    hint = "certify a smaller problem, or solve this one without a certificate"
    require_at_most("interviews x hires x best, to certify,", cells, limits.CERTIFIED_CELLS, hint)
    require_at_most("queue size x best x best, to certify,", steps, limits.CHECKER_STEPS, hint)
    require_at_most("best, to certify,", problem.best, limits.CERTIFIED_BEST, hint)
    positions = None if thresholds is None else _checked_positions(thresholds, problem)
    exact = problem.candidates <= _EXACT_CANDIDATES and cells <= _EXACT_CELLS
    with stage("certifying"):
        y, found = dual(problem, exact)
        if positions is None:
            # Fractions see gains that floats round away; in floats, `solve` takes the most care.
            positions = found if exact else solve(problem).thresholds
        verdict = verify(problem, primal(problem, positions, exact), y)
    return dataclasses.replace(verdict, thresholds=positions)


def primal(problem: Problem, thresholds: np.ndarray, exact: bool) -> np.ndarray:
    """x[interview, hired, rank - 1]: the chance of that hire, given that rank."""
    queue, position = problem.schedule()
    first = np.maximum(thresholds, np.arange(1, problem.best + 1))
    hires = position[:, None, None] >= first[queue - 1]
    count = hires.sum(axis=2)
    hiring = (count.astype(object) * Fraction(1) if exact else count) / position[:, None]
    return reach_chances(problem, hiring)[..., None] * hires


def dual(problem: Problem, exact: bool) -> tuple[np.ndarray, np.ndarray]:
    """y[interview, hired, rank - 1], the terms of Algorithm 1, and the thresholds that it finds."""
    # A weight of 0.1 means a tenth, not the float nearest to it.
    weights = [Fraction(repr(weight)) for weight in problem.weights]
    total = sum(weights[: problem.hires])
    row = last_row(problem, [w / total if exact else float(w / total) for w in weights])
    found = backward_pass(problem, row, keep_history=True)
    position = problem.schedule()[1]
    benefit = gain_table(problem, row)[position - 1, None, :-1] - found.price_history[..., None]
    return np.maximum(benefit, row[-1]) / position[:, None, None], found.thresholds


def _checked_positions(thresholds: ArrayLike, problem: Problem) -> np.ndarray:
    policy = Thresholds(thresholds)
    require_fit(policy, problem)
    if policy.positions.shape[2] != problem.best:
        raise InputError(f"thresholds need {problem.best} ranks, not {policy.positions.shape[2]}")
    return policy.positions
