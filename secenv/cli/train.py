import io
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from secenv.cli._shared import Config, number_option, working
from secenv.errors import InputError

_CURVE_HEADER = "steps,exact,share\n"


def train(
    config: Config,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Save the model in this .zip file.")],
    seed: Annotated[
        float | None, number_option(help="Train with this random seed, and not the config's.")
    ] = None,
    steps: Annotated[
        float, number_option(help="Train for at most this many environment steps.")
    ] = 2_500_000,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file that --out names, if it exists.")
    ] = False,
) -> None:
    """Train a PPO model on one problem. Save it with its exact learning curve."""
    from secenv._support.files import write_atomic
    from secenv._support.grids import printable
    from secenv.config.loading import load_config
    from secenv.scoring.wording import score_line

    plan = load_config(config)
    problem = plan.problem
    if out.is_dir() or out.suffix.lower() not in ("", ".zip"):
        raise InputError(f"--out names the model's file, such as ppo.zip, not {out}")
    out = out if out.suffix else out.with_suffix(".zip")
    curve_file = out.with_suffix(".curve.csv")
    for path in (out, curve_file):
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists; choose another --out, or add --overwrite")
    # --overwrite is for the file that was named. The one beside it must be a curve of ours.
    if curve_file.exists() and not curve_file.read_bytes().startswith(_CURVE_HEADER.encode()):
        raise InputError(f"{curve_file} exists, and secenv did not write it; choose another --out")
    out.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(out.parent, os.W_OK):
        raise InputError(f"cannot write to {out.parent.absolute()}; choose another --out")

    from secenv import learn

    settings: dict[str, Any] = {"steps": steps, "seed": plan.seed if seed is None else seed}
    with working():
        model, curve = learn.train(problem, **settings)
    model.save(buffer := io.BytesIO())
    write_atomic(out, buffer.getvalue())
    rows = [f"{done},{s.ratio},{'' if s.share is None else s.share}\n" for done, s in curve]
    write_atomic(curve_file, "".join([_CURVE_HEADER, *rows]))
    done, final = curve[-1]
    typer.echo(
        f"PPO on {problem}, after {done:,} steps\n"
        f"{score_line(final)}\n" + printable(f"saved {out}, and its learning curve as {curve_file}")
    )
