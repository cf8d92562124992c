from pathlib import Path
from typing import Annotated

import typer

from secenv._support.checks import require_int
from secenv.cli._shared import CONFIG_HELP, number_option
from secenv.problem import Problem

_DEFAULT = "By default, two queues share two hires and seek the two best of 20 candidates."


def play(
    config: Annotated[str | None, typer.Argument(help=f"{CONFIG_HELP} {_DEFAULT}")] = None,
    hint: Annotated[
        bool, typer.Option("--hint", help="Show the optimal advice at each step.")
    ] = False,
    seed: Annotated[
        float | None,
        number_option(help="Play the arrival order of this seed. By default it is random."),
    ] = None,
    skip: Annotated[
        bool,
        typer.Option("--skip", help="Pass automatically on anyone who cannot be among the best."),
    ] = False,
    log: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Add your decisions to this .csv or .jsonl file, for secenv grade."
        ),
    ] = None,
    player: Annotated[
        str, typer.Option(metavar="NAME", help="Write this name in the log.")
    ] = "you",
) -> None:
    """Play an episode by hand, then see what each mistake cost."""
    import secrets

    from secenv.cli.interactive import play_by_hand
    from secenv.config.loading import load_config
    from secenv.grading.appending import LogFile

    problem = load_config(config).problem if config else Problem(20, 2, 2, 2)
    file = LogFile(log, problem) if log else None
    rows = play_by_hand(
        problem,
        secrets.randbelow(10**6) if seed is None else require_int("seed", seed, 0),
        hint,
        skip,
    )
    if file and rows:
        file.append(player.strip() or "you", rows)
