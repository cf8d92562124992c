from typing import Annotated

import typer

from secenv.cli._shared import Plugins, Strategy, named_entrant, working


def check(
    strategy: Strategy,
    plugin: Plugins = None,
    config: Annotated[
        str | None,
        typer.Option(help="Also check it on this config's problem, with that config's plugins."),
    ] = None,
) -> None:
    """Test a strategy. It must give valid answers, replay alike, and have no hidden memory."""
    from secenv._support.grids import printable
    from secenv.config.loading import load_config
    from secenv.scoring.conformance import edge_findings, findings, verdict

    plan = load_config(config) if config else None
    entrant = named_entrant(strategy, plan, plugin)
    with working():
        found = edge_findings(entrant)
        if plan and plan.problems[0] not in [finding.problem for finding in found]:
            found += findings(entrant, plan.problems[:1])
    for finding in found:
        typer.echo(f"{finding.status:<8}{finding.problem}")
        if finding.message:
            typer.echo(f"{'':<8}{printable(finding.message)}")
    complaint = verdict(found)
    typer.echo(printable(f"{entrant.name}: {complaint or 'passed'}"))
    if complaint:
        raise typer.Exit(1)
