import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from secenv.cli import _problem_flags as flags
from secenv.cli._output import Format, OutputFormat, print_results
from secenv.cli._shared import Json, Plugins, Strategies, number_option, parse_strategy, working
from secenv.cli._signals import advise_on_stop
from secenv.errors import InputError

if TYPE_CHECKING:
    from secenv.tournament.plan import Plan

# Without a config: the optimum, simple rules that are quick to build at any size, and chance.
_FIELD_BY_RANK = ["aosp", "two-threshold", "one-over-e", "random"]
_FIELD_BY_PAYOFFS = ["optimal", "one-over-e", "random"]
_FIELD_BY_VALUE = ["optimal", "re-solve", "fixed-price", "aosp", "one-over-e", "random"]


def tournament(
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
    strategy: Strategies = None,
    plugin: Plugins = None,
    episodes: Annotated[
        float | None, number_option(help="Episodes; 0 for exact scores alone.")
    ] = None,
    seed: Annotated[float | None, number_option(help="The seed of the arrival orders.")] = None,
    jobs: Annotated[float, number_option(help="Local processes to use.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
    ] = None,
    timeout: Annotated[
        float | None,
        number_option(metavar="SECONDS", help="For a strategy's own code, on each problem."),
    ] = None,
    as_json: Json = False,
    output_format: Format = OutputFormat.table,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save results and a report here, or resume.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a different run's results in --out.")
    ] = False,
) -> None:
    """Rank strategies against the optimum."""
    if as_json:
        if output_format not in (OutputFormat.table, OutputFormat.json):
            raise InputError(f"--json and --format {output_format} conflict; give one")
        output_format = OutputFormat.json
    fields = flags.problem_fields(context)
    added = [parse_strategy(text) for text in strategy or ()]
    plan = _plan(config, fields).updated(Path.cwd(), added, plugin or (), episodes, seed, timeout)
    _play(plan, jobs, scheduler, output_format, out, overwrite)


def _plan(config: str | None, fields: dict[str, Any]) -> "Plan":
    from secenv.tournament.config import load_config, make_problem
    from secenv.tournament.plan import plan_for

    if config is not None:
        return load_config(config, fields)
    if "candidates" not in fields:
        raise InputError("there is no problem to play; give -n 100, or a config such as q2j2k2")
    problem = make_problem(fields)
    by_rank = _FIELD_BY_PAYOFFS if problem.payoffs else _FIELD_BY_RANK
    return plan_for([problem]).updated(Path.cwd(), _FIELD_BY_VALUE if problem.values else by_rank)


def _play(
    plan: "Plan",
    jobs: Any,
    scheduler: str | None,
    output_format: OutputFormat,
    out: Path | None,
    overwrite: bool,
) -> None:
    from secenv.execution.store import Store
    from secenv.report.folder import RunFolder
    from secenv.report.terminal import print_message
    from secenv.scoring.status import Status
    from secenv.tournament.results import trouble_lines
    from secenv.tournament.run import open_tournament

    advise_on_stop("the same command resumes it" if out else "with --out DIR a run can be resumed")
    store = Store(out) if out else None
    with store.locked() if store else contextlib.nullcontext():
        with working(), open_tournament(plan, jobs) as tournament:
            if out:
                RunFolder(out).claim(tournament.fingerprint, overwrite)
            maps = out is not None or output_format is OutputFormat.json
            results = tournament.play(scheduler, store, maps)
        # Whichever of the two goes wrong, the other still keeps the figures.
        try:
            for line in trouble_lines(results):
                print_message(line)
            print_results(results, output_format)
        finally:
            if out:
                from secenv.report.saving import save_run

                with working():
                    page = save_run(results, out, overwrite)
                print_message(page, "report")
    if any(r.status is Status.FAILED for standings in results.problems for r in standings.results):
        raise typer.Exit(1)
