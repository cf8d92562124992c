from typing import Annotated, Any

import typer

from secenv.cli import _problem_flags as flags
from secenv.cli._shared import Json, print_json, working
from secenv.errors import InputError
from secenv.problem import Problem, problem_arguments, queue_shares

_LARGE = 10**9  # stands in for n where only the limit is wanted


def solve(
    config: flags.OptionalConfig = None,
    candidates: flags.Candidates = None,
    queues: flags.Queues = None,
    hires: flags.Hires = None,
    best: flags.Best = None,
    weights: flags.Weights = None,
    quotas: flags.Quotas = None,
    queue_sizes: flags.QueueSizes = None,
    interviews: flags.Interviews = None,
    limit: Annotated[bool, typer.Option("--limit", help="As n goes to infinity.")] = False,
    certify: Annotated[bool, typer.Option("--certify", help="Prove it optimal.")] = False,
    as_json: Json = False,
) -> None:
    """Print the optimal thresholds and their ratio."""
    from secenv.tournament.config import load_config, make_problem

    if limit and certify:
        raise InputError("a certificate is for a finite n; give --limit or --certify, not both")
    fields = flags.problem_fields(
        candidates=candidates,
        queues=queues,
        hires=hires,
        best=best,
        weights=weights,
        quotas=quotas,
        queue_sizes=queue_sizes,
        interviews=interviews,
    )
    if config is not None:
        problem = load_config(config, fields).problem
    elif candidates is None and not limit:
        raise InputError("there is no problem to solve; give -n 100, or a config such as q2j2k2")
    elif candidates is None and (queue_sizes or interviews):
        raise InputError("--queue-sizes and --interviews are shares of n; give -n too")
    else:
        problem = make_problem({"candidates": _LARGE} | fields)
    if limit:
        _print_limit(problem, queue_sizes is not None, as_json)
    else:
        _print_solution(problem, certify, as_json)


def _print_solution(problem: Problem, certify: bool, as_json: bool) -> None:
    from secenv.theory import certificate, solver

    with working():
        proof = certificate.certify(problem) if certify else None
        solution = solver.solve(problem)
    thresholds = proof.thresholds if proof else solution.thresholds
    assert thresholds is not None
    data = {
        "problem": problem_arguments(problem),
        "ratio": solution.ratio,
        "value": solution.value,
    }
    closing = []
    if proof:
        primal, dual = (x if proof.tolerance else str(x) for x in (proof.primal, proof.dual))
        data |= {"primal": primal, "dual": dual, "tolerance": proof.tolerance}
        data |= {"valid": proof.valid, "faults": proof.faults}
        how = (
            f"in floats, to within {proof.tolerance:g}" if proof.tolerance else "in exact fractions"
        )
        closing = [f"primal {primal}", f"dual   {dual}"]
        closing.append(
            f"Certified optimal {how}: both are feasible, and their objectives agree."
            if proof.valid
            else f"NOT certified: {'; '.join(proof.faults)}."
        )
    if as_json:
        print_json(data | {"thresholds": thresholds.tolist()})
    else:
        title = f"optimal ratio {solution.ratio:.12f} (expected weight {solution.value:.6g})"
        _print_thresholds(problem, thresholds, [str(problem), title])
        if closing:
            typer.echo("\n".join(["", *closing]))
    if proof and not proof.valid:
        raise typer.Exit(1)


def _print_limit(problem: Problem, sizes_given: bool, as_json: bool) -> None:
    import numpy as np

    from secenv.theory.limit import solve_limit

    with working():
        limit = solve_limit(problem)
    if as_json:
        pools = np.where(np.isfinite(limit.thresholds), limit.thresholds, np.array(None)).tolist()
        pools = [rows[: pool.quota] for rows, pool in zip(pools, problem.pools, strict=True)]
        print_json({"ratio": limit.ratio, "thresholds": pools if problem.quotas else pools[0]})
    else:
        shape = str(problem).replace(f", n = {_LARGE:,}", "")
        title = [shape, f"optimal ratio {limit.ratio:.8f} as n goes to infinity"]
        if len(set(queue_shares(problem))) > 1:
            title.append("The queues keep their unequal shares of n.")
        elif sizes_given and len(set(problem.queue_sizes)) > 1:
            title.append(
                "These sizes are n dealt evenly, so the queues have equal shares. "
                "For shares in their ratio, double n and the sizes."
            )
        _print_thresholds(problem, limit.thresholds, title)


def _print_thresholds(problem: Problem, thresholds: Any, title: list[str]) -> None:
    from secenv.report.terminal import print_grid, print_text
    from secenv.report.thresholds import in_words, threshold_grid

    print_grid(threshold_grid(problem, thresholds, title), keys=2)
    print_text("", *in_words(problem, thresholds))
