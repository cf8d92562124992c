import dataclasses
import os
import warnings
from pathlib import Path
from typing import Annotated

import typer

from secenv._support.checks import require_int
from secenv.cli._shared import (
    Config,
    Json,
    Plugins,
    Strategy,
    named_entrant,
    number_option,
    print_json,
    working,
)
from secenv.errors import InputError, Misfit, NoExactScore, SecenvNote, Unsupported


def explain(
    config: Config,
    strategy: Strategy,
    plugin: Plugins = None,
    as_json: Json = False,
    episodes: Annotated[
        float | None,
        number_option(
            help="Grade this many episodes of a policy with memory. "
            "The default is 10,000, or fewer for over 100 candidates."
        ),
    ] = None,
    seed: Annotated[
        float | None,
        number_option(help="Draw those episodes from this seed, and not the config's."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Also draw its decisions in this .png, .svg or .pdf file."
        ),
    ] = None,
) -> None:
    """Show where a policy loses against the optimum."""
    from secenv._support.blame import blaming
    from secenv._support.files import write_atomic
    from secenv._support.grids import printable
    from secenv._support.seeding import BUILDING, seeded
    from secenv.config.loading import load_config
    from secenv.plugins.resolve import call_factory, resolve
    from secenv.report.explanation import explanation_lines
    from secenv.report.sketch import sketch
    from secenv.report.terminal import print_text
    from secenv.scoring.exact import explain_policy
    from secenv.scoring.maps import hire_map
    from secenv.theory.solver import require_solvable

    if plot:
        _require_free_for_a_plot(plot)
    plan = load_config(config).updated(Path.cwd(), seed=seed)
    require_solvable(problem := plan.problem)
    entrant = named_entrant(strategy, plan, plugin)
    count = entrant.episodes or None if episodes is None else require_int("episodes", episodes, 1)
    with working(), seeded(plan.seed, BUILDING):
        _, factory = resolve(entrant, problem)
        with blaming(f"strategy {entrant.name!r}", (Misfit, NoExactScore, Unsupported)):
            policy = call_factory(factory, problem)
            report = explain_policy(problem, policy, count, plan.seed)
        picture = hire_map(problem, report)
    if plot:
        from secenv.report.figures import encoded, styled
        from secenv.report.map_plot import draw_hire_map

        with styled():
            figure = draw_hire_map(picture, entrant.name)
            write_atomic(plot, encoded(figure, plot.suffix[1:].lower()))
    if as_json:
        keys = (
            "ratio",
            "optimum",
            "share",
            "gap",
            "too_eager",
            "too_picky",
            "episodes",
            "interval",
        )
        mistakes = [dataclasses.asdict(m) | {"text": str(m)} for m in report.mistakes]
        print_json({key: getattr(report, key) for key in keys} | {"mistakes": mistakes})
        return
    print_text(f"{printable(entrant.name)} on {problem}", *explanation_lines(report, picture))
    typer.echo("\n".join(sketch(picture)))


def _require_free_for_a_plot(path: Path) -> None:
    from secenv.report.figures import is_our_figure, looks_like_our_figure

    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot needs a file that ends in .png, .svg or .pdf, not {path}")
    if not path.exists() or not (content := path.read_bytes()) or is_our_figure(content):
        return
    copy = path.with_suffix(".before" + path.suffix)
    if not looks_like_our_figure(content) or os.path.lexists(copy):
        raise InputError(f"{path} exists, and secenv did not draw it; choose another --plot")
    copy.write_bytes(content)
    message = f"{path} may not be secenv's own plot, so a copy is kept as {copy.name}"
    warnings.warn(message, SecenvNote, stacklevel=2)
