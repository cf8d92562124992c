import io
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from secenv.cli._shared import Config, numeric
from secenv.errors import InputError


def train(
    config: Config,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save the model, as .zip.")],
    seed: Annotated[float | None, numeric(help="By default the config's.")] = None,
    steps: Annotated[float, numeric(help="The most environment steps to take.")] = 2_500_000,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE.")] = False,
) -> None:
    """Train the reference PPO agent. Save it with its exact learning curve."""
    from secenv._support.files import write_atomic
    from secenv.report.terminal import progress
    from secenv.tournament.config import load_config
    from secenv.tournament.tables import printable, score_line

    plan = load_config(config)
    problem = plan.problem
    if out.is_dir() or out.suffix.lower() not in ("", ".zip"):
        raise InputError(f"--out names the model's file, such as ppo.zip, not {out}")
    out = out if out.suffix else out.with_suffix(".zip")
    curve_file = out.with_suffix(".curve.csv")
    for path in (out, curve_file):
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists; choose another --out, or add --overwrite")
    out.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(out.parent, os.W_OK):
        raise InputError(f"cannot write to {out.parent.absolute()}; choose another --out")

    from secenv import learn

    settings: dict[str, Any] = {"steps": steps, "seed": plan.seed if seed is None else seed}
    with progress("training") as update:
        model, curve = learn.train(problem, progress=update, **settings)
    model.save(buffer := io.BytesIO())
    write_atomic(out, buffer.getvalue())
    rows = [f"{done},{score.ratio},{score.share}\n" for done, score in curve]
    write_atomic(curve_file, "".join(["steps,exact,share\n", *rows]))
    done, final = curve[-1]
    typer.echo(
        f"PPO on {problem}, after {done:,} steps\n"
        f"{score_line(final)}\n" + printable(f"saved {out}, and its learning curve as {curve_file}")
    )
