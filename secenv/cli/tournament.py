from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from secenv.cli import _problem_flags as flags
from secenv.cli._output import Format, OutputFormat, chosen_format
from secenv.cli._running import Jobs, Out, Overwrite, Scheduler, play_and_deliver
from secenv.cli._shared import Json, Plugins, Strategies, number_option, parse_strategy
from secenv.errors import InputError

if TYPE_CHECKING:
    from secenv.config.plan import Plan


@flags.with_problem_flags
def tournament(
    config: flags.OptionalConfig = None,
    *,
    fields: dict[str, Any],
    strategy: Strategies = None,
    plugin: Plugins = None,
    episodes: Annotated[
        float | None,
        number_option(help="Simulate this many episodes, or 0 for exact scores alone."),
    ] = None,
    seed: Annotated[
        float | None, number_option(help="Draw the arrival orders from this random seed.")
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    timeout: Annotated[
        float | None,
        number_option(
            metavar="SECONDS",
            help="Stop a strategy whose own code takes longer than this on one problem.",
        ),
    ] = None,
    as_json: Json = False,
    output_format: Format = OutputFormat.table,
    out: Out = None,
    overwrite: Overwrite = False,
) -> None:
    """Rank strategies against the optimum."""
    output_format = chosen_format(as_json, output_format)
    added = [parse_strategy(text) for text in strategy or ()]
    plan = _plan(config, fields).updated(Path.cwd(), added, plugin or (), episodes, seed, timeout)

    from secenv.tournament.run import Tournament

    play_and_deliver(Tournament(plan, jobs), scheduler, output_format, out, overwrite)


def _plan(config: str | None, fields: dict[str, Any]) -> "Plan":
    from secenv.config.loading import load_config, problem_from_flags
    from secenv.config.plan import default_plan

    if config is not None:
        return load_config(config, fields)
    if "candidates" not in fields:
        raise InputError("there is no problem to play; give -n 100, or a config such as q2j2k2")
    return default_plan(problem_from_flags(fields))
