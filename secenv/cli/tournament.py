import contextlib
import enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from secenv.cli._shared import (
    Config,
    Json,
    Plugins,
    Strategies,
    numeric,
    prints_to_stderr,
    strategy_item,
)
from secenv.errors import InputError

if TYPE_CHECKING:
    from secenv.tournament.results import Results


class Style(enum.StrEnum):
    table = "table"
    markdown = "markdown"
    latex = "latex"
    csv = "csv"
    json = "json"


Format = Annotated[Style, typer.Option("--format", case_sensitive=False, help="How to print it.")]


def tournament(
    config: Config,
    strategy: Strategies = None,
    plugin: Plugins = None,
    episodes: Annotated[float | None, numeric(help="Episodes; 0 for exact scores alone.")] = None,
    seed: Annotated[float | None, numeric(help="The seed of the arrival orders.")] = None,
    jobs: Annotated[float, numeric(help="Local processes to use.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
    ] = None,
    timeout: Annotated[
        float | None, numeric(metavar="SECONDS", help="For a strategy's own code, on each problem.")
    ] = None,
    as_json: Json = False,
    style: Format = Style.table,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save results and a report here, or resume.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a different run's results in --out.")
    ] = False,
) -> None:
    """Rank strategies against the optimum."""
    from secenv.tournament.config import load_config

    if as_json and style not in (Style.table, Style.json):
        raise InputError(f"--json and --format {style} conflict; give one")
    style = Style.json if as_json else style
    added = [strategy_item(text) for text in strategy or ()]
    plan = load_config(config).updated(Path.cwd(), added, plugin or (), episodes, seed, timeout)

    from secenv.execution.store import Store
    from secenv.report import terminal
    from secenv.report.folder import write_report
    from secenv.tournament.run import run_plan, troubles

    store = out and Store(out, overwrite)
    with store.locked() if store else contextlib.nullcontext():
        try:
            with prints_to_stderr(), terminal.progress("tournament") as progress:
                maps = bool(out) or style is Style.json
                results = run_plan(plan, jobs, scheduler, store, maps, progress)  # type: ignore[arg-type]
        except KeyboardInterrupt:
            hint = "the same command resumes it" if out else "with --out DIR a run can be resumed"
            terminal.warn(hint, "interrupted")
            raise typer.Exit(130) from None
        # Whichever of the two goes wrong, the other still keeps the figures.
        try:
            for line in troubles(results):
                terminal.warn(line)
            print_results(results, style)
        finally:
            if out and store:
                store.finish(results)
                terminal.warn(write_report(results, out, overwrite=True), "report")
    if any(r.status == "failed" for standings in results.problems for r in standings.results):
        raise typer.Exit(1)


def print_results(results: "Results", style: Style) -> None:
    from secenv.report.terminal import print_grid
    from secenv.tournament.tables import main_grid

    if style is Style.table:
        keys = max(1, len(results.problems[0].point)) if len(results.problems) > 1 else 0
        print_grid(main_grid(results), keys)
    else:
        typer.echo(getattr(results, f"to_{style}")().rstrip("\n"))
