"""A proof of optimality for one instance: a primal and a dual solution for `checker` to judge."""

import dataclasses

import numpy as np
from numpy.typing import ArrayLike

from secenv import limits
from secenv._support.checks import require_at_most
from secenv._support.progress import stage
from secenv.errors import InputError
from secenv.games import Columns, game_of
from secenv.policies import Thresholds, fitted
from secenv.problem import Problem, require_problem
from secenv.theory.backward import backward_pass
from secenv.theory.checker import Certificate, verify, verify_with_contexts
from secenv.theory.contextual import optimal_edges
from secenv.theory.forward import present_worth, reach_chances
from secenv.theory.solver import solve

_EXACT_CANDIDATES = 300


def certify(problem: Problem, thresholds: ArrayLike | None = None) -> Certificate:
    """Prove `thresholds` optimal, by default the solver's policy, or say why the proof fails.

    The arithmetic is in exact fractions for small problems up to n = 300, and else in floats.

    Args:
        problem: The game.
        thresholds: `[queue - 1, hired, rank - 1]`, as in `Solution`.

    Returns:
        The two objectives, and any faults in the proof.

    Raises:
        InputError: If the problem is too large, or the thresholds do not fit it.

    Example:
        >>> proof = secenv.certify(secenv.Problem(4))
        >>> proof.valid, proof.primal
        (True, Fraction(11, 24))
    """
    require_problem(problem)
    game = game_of(problem)
    cells = sum(problem.lengths) * problem.max_quota * _columns_in_the_proof(problem)
    steps = max(problem.lengths) * problem.best**2
    hint = "certify a smaller problem, or solve this one without a certificate"
    require_at_most(
        "interviews x hires x columns, to certify,", cells, limits.CERTIFIED_CELLS, hint
    )
    require_at_most("queue size x best x best, to certify,", steps, limits.CHECKER_STEPS, hint)
    require_at_most("best, to certify,", problem.best, limits.CERTIFIED_BEST, hint)
    positions = None if thresholds is None else _checked_positions(thresholds, problem)
    if game.has_contexts:
        return _certify_with_contexts(problem)
    exact = problem.candidates <= _EXACT_CANDIDATES and cells <= game.exact_cells
    with stage("certifying"):
        columns = game.columns_in_fractions() if exact else game.columns()
        y, found = dual(problem, columns)
        if positions is None and len(found):
            # Fractions see gains that floats round away; in floats, `solve` takes the most care.
            positions = found if exact else solve(problem).thresholds
        hires = y > 0 if positions is None else threshold_hires(problem, positions)
        verdict = verify(problem, primal(problem, columns, hires), y)
    return dataclasses.replace(verdict, thresholds=positions)


def _certify_with_contexts(problem: Problem) -> Certificate:
    game = game_of(problem)
    moves = problem.hires * game.contexts().count * len(game.earnings)
    steps, hint = problem.candidates * moves, "certify a smaller problem"
    require_at_most("hires x contexts x values, to certify,", moves, limits.CERTIFIED_CELLS, hint)
    require_at_most("n x hires x contexts x values, to certify,", steps, limits.CHECKER_STEPS, hint)
    exact = problem.candidates <= _EXACT_CANDIDATES and steps <= game.exact_cells
    with stage("certifying"):
        return verify_with_contexts(problem, optimal_edges(problem, exact) > 0, exact)


def threshold_hires(problem: Problem, thresholds: np.ndarray) -> np.ndarray:
    """Whether the thresholds hire, [interview, hired, rank - 1]."""
    queue, position = problem.schedule()
    first = np.maximum(thresholds, np.arange(1, problem.best + 1))
    hires = position[:, None, None] >= first[queue - 1]
    return np.pad(hires, ((0, 0), (0, 0), (0, _columns_in_the_proof(problem) - problem.best)))


def primal(problem: Problem, columns: Columns, hires: np.ndarray) -> np.ndarray:
    """x[interview, hired, column]: the chance of that hire, given that column."""
    hiring = np.where(hires, _chances(problem, columns), columns.mass[0] * 0).sum(axis=2)
    return reach_chances(problem, hiring * columns.terms.acceptance)[..., None] * hires


def dual(problem: Problem, columns: Columns) -> tuple[np.ndarray, np.ndarray]:
    """y[interview, hired, column], the terms of the recursion, and any thresholds that it finds."""
    found = backward_pass(problem, columns, keep_history=True)
    gain = _by_interview(problem, game_of(problem).gains(columns))
    benefit = np.maximum(gain - found.price_history[..., None], columns.mass[0] * 0)
    benefit *= present_worth(problem, columns.terms)[:, None, None]
    return benefit * _chances(problem, columns), found.thresholds


def _chances(problem: Problem, columns: Columns) -> np.ndarray:
    return _by_interview(problem, game_of(problem).chances(columns))


def _by_interview(problem: Problem, by_position: np.ndarray) -> np.ndarray:
    return by_position[problem.schedule()[1] - 1, None, : _columns_in_the_proof(problem)]


def _columns_in_the_proof(problem: Problem) -> int:
    """Without a cost, a column that gains nothing is never worth a hire."""
    game = game_of(problem)
    return game.column_count if problem.cost else game.gaining_columns


def _checked_positions(thresholds: ArrayLike, problem: Problem) -> np.ndarray:
    game_of(problem).require_ranks("thresholds")
    policy = Thresholds(thresholds)
    fitted(policy, problem)
    if policy.positions.shape[2] != problem.best:
        raise InputError(f"thresholds need {problem.best} ranks, not {policy.positions.shape[2]}")
    return policy.positions
