import re
import warnings
from typing import Annotated, Any

import typer

from secenv.cli import _problem_flags as flags
from secenv.cli._shared import Json, print_json, working
from secenv.errors import InputError
from secenv.problem import Problem

_LARGE = 10**9  # stands in for n where only the limit is wanted


@flags.with_problem_flags
def solve(
    config: flags.OptionalConfig = None,
    *,
    fields: dict[str, Any],
    limit: Annotated[
        bool,
        typer.Option(
            "--limit",
            help="Solve for a number of candidates that grows without bound. "
            "By value, that is a search with no deadline.",
        ),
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
    if limit and certify:
        raise InputError("a certificate is for a finite n; give --limit or --certify, not both")
    if limit and config is None and "candidates" not in fields:
        if fields.get("queue_sizes") or fields.get("interviews"):
            raise InputError("--queue-sizes and --interviews are fractions of n; give -n too")
        if "count" in fields:
            raise InputError("a limit is not built for a hidden count; give a large -n instead")
        fields["candidates"] = _LARGE
    if limit:  # with no deadline, no purchase is ever left unmade
        warnings.filterwarnings("ignore", "the distribution has no worst value")
    problem = flags.chosen_problem(config, fields)
    if limit:
        _print_limit(problem, "queue_sizes" in fields, in_full, as_json)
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
        if limit.prices is not None:  # neither of which plays any part
            name = re.sub(r", (n = [\d,]*\d|vacancy [^,]*)", "", name)
        report.print_parts(report.limit_parts(problem, limit, name, sizes_given, in_full))
