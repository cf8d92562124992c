from typing import Annotated

import typer

from secenv._checks import require_int
from secenv.cli._shared import number_option
from secenv.problem import Problem


def play(
    config: Annotated[str | None, typer.Argument(help="By default (2, 2, 2) at n = 20.")] = None,
    hint: Annotated[
        bool, typer.Option("--hint", help="Show the optimal advice at each step.")
    ] = False,
    seed: Annotated[float | None, number_option(help="Play this arrival order again.")] = None,
    skip: Annotated[
        bool, typer.Option("--skip", help="Pass without asking those who cannot be among the best.")
    ] = False,
) -> None:
    """Play an episode by hand, then see what the optimum would have done."""
    import secrets

    from secenv.config.config import load_config
    from secenv.report.game import play_by_hand

    problem = load_config(config).problem if config else Problem(20, 2, 2, 2)
    play_by_hand(
        problem,
        secrets.randbelow(10**6) if seed is None else require_int("seed", seed, 0),
        hint,
        skip,
    )
