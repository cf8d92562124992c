"""What `secenv solve` prints."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from secenv import limits
from secenv._tables import Grid, plain_number
from secenv.policies import Table
from secenv.problem import Problem, problem_arguments, queue_fractions
from secenv.report.advice import rank_advice, value_advice
from secenv.report.terminal import print_grid, print_text
from secenv.report.thresholds import in_words, threshold_grid
from secenv.theory.checker import Certificate
from secenv.theory.solver import Solution

if TYPE_CHECKING:  # it needs scipy, which is slow to import
    from secenv.theory.limit import Limit

Parts = list[str | Grid]
_EXACT_THRESHOLDS = 10**8  # interviews; past this, rounding outweighs one position


def print_parts(parts: Parts) -> None:
    for part in parts:
        if isinstance(part, Grid):
            print_grid(part, keys=2)
        else:
            print_text(part)


def solution_parts(solution: Solution, proof: Certificate | None) -> Parts:
    problem, thresholds = solution.problem, proof.thresholds if proof else solution.thresholds
    earned = f"expected total {plain_number(solution.value)}"
    if problem.values:
        earned += f"; the prophet's {plain_number(problem.perfect)}"
    # Each interview may add a rounding error of about 1e-17, so later digits would be noise.
    interviews = sum(problem.lengths)
    digits = min(12, 16 - math.ceil(math.log10(interviews)))
    title = [str(problem), f"optimal ratio {solution.ratio:.{digits}f} ({earned})"]
    if interviews > _EXACT_THRESHOLDS:
        title.append("At this n, rounding may move a threshold by a few places.")
    if thresholds is not None:
        return [threshold_grid(problem, thresholds, title), "", *in_words(problem, thresholds)]
    if not _rule_fits_in_memory(problem):
        return [*title, "", "The rule itself is too large to show; lower n or the hires."]
    if problem.values:
        return [*title, "", *value_advice(problem, solution.prices)]
    return [*title, "", *rank_advice(problem, _hires(solution))]


def solution_json(solution: Solution, proof: Certificate | None) -> dict[str, Any]:
    problem, thresholds = solution.problem, proof.thresholds if proof else solution.thresholds
    data = {"problem": problem_arguments(problem), "ratio": solution.ratio, "value": solution.value}
    data["perfect"] = problem.perfect
    if proof:
        data["primal"], data["dual"] = _objectives(proof)
        data |= {"tolerance": proof.tolerance, "valid": proof.valid, "faults": proof.faults}
    data["thresholds"] = None if thresholds is None else thresholds.tolist()
    if thresholds is None and _rule_fits_in_memory(problem):
        data["prices"] = _with_nulls(solution.prices)
        if not problem.values:
            data["hires"] = _hires(solution)[:, :, :-1].astype(int).tolist()
    return data


def certificate_lines(proof: Certificate) -> list[str]:
    primal, dual = _objectives(proof)
    how = f"in floats, to within {proof.tolerance:g}" if proof.tolerance else "in exact fractions"
    verdict = f"Certified optimal {how}: both are feasible, and their objectives agree."
    if not proof.valid:
        verdict = f"NOT certified: {'; '.join(proof.faults)}."
    return [f"primal {primal}", f"dual   {dual}", verdict]


def limit_parts(problem: Problem, limit: "Limit", name: str, sizes_given: bool) -> Parts:
    title = [name, f"optimal ratio {limit.ratio:.8f} as n goes to infinity"]
    if len(set(queue_fractions(problem))) > 1:
        title.append("The queues keep their unequal fractions of n.")
    elif sizes_given and len(set(problem.queue_sizes)) > 1:
        title.append(
            "These sizes are n dealt evenly, so the queues count as equal. "
            "To keep their proportions, double n and the sizes."
        )
    if limit.thresholds is None:
        return [*title, "Payoffs that rise have no thresholds; for the rule, solve a large n."]
    grid = threshold_grid(problem, limit.thresholds, title)
    return [grid, "", *in_words(problem, limit.thresholds)]


def limit_json(problem: Problem, limit: "Limit") -> dict[str, Any]:
    if limit.thresholds is None:
        return {"ratio": limit.ratio, "thresholds": None}
    tables = zip(_with_nulls(limit.thresholds), problem.pools, strict=True)
    pools = [rows[: pool.quota] for rows, pool in tables]
    return {"ratio": limit.ratio, "thresholds": pools if problem.quotas else pools[0]}


def _objectives(proof: Certificate) -> list[Any]:
    """As floats, or as the text of fractions."""
    return [x if proof.tolerance else str(x) for x in (proof.primal, proof.dual)]


def _rule_fits_in_memory(problem: Problem) -> bool:
    return sum(problem.lengths) * problem.max_quota * (problem.best + 1) <= limits.TABLE_CELLS


def _hires(solution: Solution) -> np.ndarray:
    assert isinstance(solution.policy, Table)
    return solution.policy.probabilities > 0


def _with_nulls(array: np.ndarray) -> list[Any]:
    """JSON has no infinity."""
    return np.where(np.isfinite(array), array, np.array(None)).tolist()
