from typing import Annotated

import typer

from secenv.cli import _problem_flags as flags
from secenv.cli._shared import Json, print_json, working
from secenv.errors import InputError
from secenv.problem import Problem

_LARGE = 10**9  # stands in for n where only the limit is wanted


def solve(
    context: typer.Context,
    config: flags.OptionalConfig = None,
    candidates: flags.Candidates = None,
    queues: flags.Queues = None,
    hires: flags.Hires = None,
    best: flags.Best = None,
    weights: flags.Weights = None,
    quotas: flags.Quotas = None,
    queue_sizes: flags.QueueSizes = None,
    interviews: flags.Interviews = None,
    payoffs: flags.Payoffs = None,
    vacancy: flags.Vacancy = None,
    values: flags.Values = None,
    odds: flags.Odds = None,
    levels: flags.Levels = None,
    decimal: flags.Decimal = None,
    limit: Annotated[
        bool,
        typer.Option("--limit", help="Solve for a number of candidates that grows without bound."),
    ] = False,
    certify: Annotated[
        bool,
        typer.Option(
            "--certify", help="Also prove that the rule is optimal, with a separate check."
        ),
    ] = False,
    in_full: Annotated[
        bool, typer.Option("--all", help="Print every price or threshold, not one screen of them.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Print the best rule, and what it is expected to earn."""
    from secenv.config.loading import load_config, problem_from_flags

    if limit and certify:
        raise InputError("a certificate is for a finite n; give --limit or --certify, not both")
    fields = flags.problem_fields(context)
    if config is not None:
        problem = load_config(config, fields).problem
    elif candidates is None and not limit:
        raise InputError(
            "the number of candidates is missing; give -n 100, or a config such as q2j2k2"
        )
    elif candidates is None and (queue_sizes or interviews):
        raise InputError("--queue-sizes and --interviews are fractions of n; give -n too")
    else:
        problem = problem_from_flags({"candidates": _LARGE} | fields)
    if limit:
        _print_limit(problem, queue_sizes is not None, in_full, as_json)
    else:
        _print_solution(problem, certify, in_full, as_json)


def _print_solution(problem: Problem, certify: bool, in_full: bool, as_json: bool) -> None:
    from secenv.report import solution as report
    from secenv.theory.solver import solve

    with working():
        proof = None
        if certify:
            from secenv.theory import certificate

            proof = certificate.certify(problem)
        solution = solve(problem)
        shown = (
            report.solution_json(solution, proof)
            if as_json
            else report.solution_parts(solution, proof, in_full)
        )
    if isinstance(shown, dict):
        print_json(shown)
    else:
        report.print_parts(shown)
        if proof:  # not wrapped, so that a long fraction can be copied
            typer.echo("\n".join(["", *report.certificate_lines(proof)]))
    if proof and not proof.valid:
        raise typer.Exit(1)


def _print_limit(problem: Problem, sizes_given: bool, in_full: bool, as_json: bool) -> None:
    from secenv.report import solution as report
    from secenv.theory.limit import solve_limit

    with working():
        limit = solve_limit(problem)
    if as_json:
        print_json(report.limit_json(problem, limit))
    else:
        name = str(problem).replace(f", n = {_LARGE:,}", "")
        report.print_parts(report.limit_parts(problem, limit, name, sizes_given, in_full))
