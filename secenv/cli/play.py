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
) -> None:
    """Play an episode by hand, then see what the optimum would have done."""
    import secrets

    from secenv.cli.interactive import play_by_hand
    from secenv.config.loading import load_config

    problem = load_config(config).problem if config else Problem(20, 2, 2, 2)
    play_by_hand(
        problem,
        secrets.randbelow(10**6) if seed is None else require_int("seed", seed, 0),
        hint,
        skip,
    )
