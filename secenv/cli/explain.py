import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from secenv.cli._shared import (
    Config,
    Json,
    Plugins,
    Strategy,
    one_entry,
    print_json,
    prints_to_stderr,
)
from secenv.errors import InputError


def explain(
    config: Config,
    strategy: Strategy,
    plugin: Plugins = None,
    as_json: Json = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also draw it, as .png, .svg or .pdf.")
    ] = None,
) -> None:
    """Show where a policy loses against the optimum."""
    from secenv._support.blame import blaming
    from secenv._support.files import write_atomic
    from secenv._support.seeding import BUILDING, seeded
    from secenv.errors import Misfit, NoExactScore, Unsupported
    from secenv.loading.resolve import find, made
    from secenv.report.sketch import sketch
    from secenv.report.terminal import print_text
    from secenv.scoring.exact import as_arrays
    from secenv.theory.regret import split_gap
    from secenv.theory.solver import require_solvable
    from secenv.tournament.config import load_config
    from secenv.tournament.maps import hire_map
    from secenv.tournament.tables import gap_line, printable, score_line

    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot needs a file that ends in .png, .svg or .pdf, not {plot}")
    plan = load_config(config)
    require_solvable(problem := plan.problem)
    entry = one_entry(strategy, plan, plugin)
    with prints_to_stderr(), seeded(plan.seed, BUILDING):
        found = find(entry, problem)
        with blaming(f"strategy {entry.name!r}", (Misfit, NoExactScore, Unsupported)):
            policy = as_arrays(made(found, problem), problem)
    report = split_gap(problem, policy)
    picture = hire_map(problem, report)
    if plot:
        from secenv.report import plots

        with plots.styled():
            figure = plots.hire_map(picture, entry.name)
            write_atomic(plot, plots.encoded(figure, plot.suffix[1:].lower()))
    if as_json:
        keys = ("ratio", "optimum", "share", "gap", "too_eager", "too_picky")
        mistakes = [dataclasses.asdict(m) | {"text": str(m)} for m in report.mistakes]
        print_json({key: getattr(report, key) for key in keys} | {"mistakes": mistakes})
        return
    print_text(
        f"{printable(entry.name)} on {problem}",
        score_line(report),
        gap_line(report.gap, report.too_eager, report.too_picky),
        "",
    )
    if report.gap:
        print_text("The costliest mistakes:")
        for k, (words, cost) in enumerate(picture.mistakes, 1):
            print_text(f"{k}. {words} That costs {cost:.3g}, {cost / report.gap:.0%} of the gap.")
        print_text("")
    typer.echo("\n".join(sketch(picture)))
