import dataclasses
from typing import Annotated, Any

import typer

from secenv.cli._shared import Json, number, numeric, print_json
from secenv.errors import InputError
from secenv.problem import Problem, queue_shares

_LARGE = 10**9  # stands in for n where only the limit is wanted


def solve(
    config: Annotated[
        str | None, typer.Argument(help="A config, which the flags override.")
    ] = None,
    candidates: Annotated[float | None, numeric("--candidates", "-n", help="n.")] = None,
    queues: Annotated[float | None, numeric("--queues", "-Q", help="Q; default 1.")] = None,
    hires: Annotated[float | None, numeric("--hires", "-J", help="J; default 1.")] = None,
    best: Annotated[float | None, numeric("--best", "-K", help="K; default 1.")] = None,
    weights: Annotated[str | None, typer.Option(metavar="LIST", help="Such as 3,2,1.")] = None,
    quotas: Annotated[str | None, typer.Option(metavar="LIST", help="One a queue: 1,2.")] = None,
    queue_sizes: Annotated[str | None, typer.Option(metavar="LIST", help="Such as 30,70.")] = None,
    interviews: Annotated[float | None, numeric(help="Stop after this many.")] = None,
    limit: Annotated[bool, typer.Option("--limit", help="As n goes to infinity.")] = False,
    certify: Annotated[bool, typer.Option("--certify", help="Prove it optimal.")] = False,
    as_json: Json = False,
) -> None:
    """Print the optimal thresholds and their ratio."""
    from secenv.tournament.config import load_config, make_problem

    if limit and certify:
        raise InputError("a certificate is for a finite n; give --limit or --certify, not both")
    flags = {"candidates": candidates, "queues": queues, "hires": hires, "best": best}
    flags |= {"interviews": interviews}
    given: dict[str, Any] = {key: value for key, value in flags.items() if value is not None}
    for key, text in {"weights": weights, "quotas": quotas, "queue_sizes": queue_sizes}.items():
        if text is not None:
            items = text.strip("[]() ").replace(",", " ").split()
            given[key] = text if text.isalpha() else [number(item) for item in items]
    if config is not None:
        problem = load_config(config, given).problem
    elif candidates is None and not limit:
        raise InputError("there is no problem to solve; give -n 100, or a config such as q2j2k2")
    elif candidates is None and (queue_sizes or interviews):
        raise InputError("--queue-sizes and --interviews are shares of n; give -n too")
    else:
        problem = make_problem({"candidates": _LARGE} | given)
    if limit:
        _limit(problem, as_json)
    else:
        _finite(problem, certify, as_json)


def _finite(problem: Problem, certify: bool, as_json: bool) -> None:
    from secenv.theory import certificate, solver

    proof = certificate.certify(problem) if certify else None
    solution = solver.solve(problem)
    thresholds = proof.thresholds if proof else solution.thresholds
    data = {
        "problem": dataclasses.asdict(problem),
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
        _show(problem, thresholds, [str(problem), title])
        if closing:
            typer.echo("\n".join(["", *closing]))
    if proof and not proof.valid:
        raise typer.Exit(1)


def _limit(problem: Problem, as_json: bool) -> None:
    import numpy as np

    from secenv.theory.limit import solve_limit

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
        _show(problem, limit.thresholds, title)


def _show(problem: Problem, thresholds: Any, title: list[str]) -> None:
    from secenv.report.terminal import print_grid, print_text
    from secenv.report.thresholds import in_words, threshold_grid

    print_grid(threshold_grid(problem, thresholds, title), keys=2)
    print_text("", *in_words(problem, thresholds))
