from typing import TYPE_CHECKING, Annotated

import typer

import secenv
from secenv.cli._output import Format, OutputFormat, chosen_format, print_results
from secenv.cli._running import Jobs, Out, Overwrite, Scheduler, play_and_deliver
from secenv.cli._shared import Json, Plugins, number_option, parse_strategy, print_json, working
from secenv.envs.catalogue import listing_named
from secenv.errors import InputError
from secenv.problem import problem_arguments

if TYPE_CHECKING:
    from secenv.suite.task import Task

_LEARNER = (
    "Name the learners to train: ppo, ppo-gru, dqn, q-learning, threshold-search, or your own as "
    "file.py:function. With none, the reference results are shown."
)


def suite(
    learners: Annotated[
        list[str] | None, typer.Argument(metavar="LEARNER...", help=_LEARNER)
    ] = None,
    version: Annotated[
        str | None,
        typer.Option(
            "--suite",
            metavar="VERSION",
            help="Use this version of the suite: v1 for new work. The default is v0.",
        ),
    ] = None,
    tasks: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LIST", help="Run only these tasks or skills, as in Paper,BudgetHard."
        ),
    ] = None,
    seeds: Annotated[
        float | None,
        number_option(help="Train this many times on each task. The default is 5, and in v0 3."),
    ] = None,
    steps: Annotated[
        float | None,
        number_option(
            help="Give each training run this many environment steps. "
            "The default is 200,000, and in v0 1,000,000."
        ),
    ] = None,
    plugin: Plugins = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    timeout: Annotated[
        float | None,
        number_option(metavar="SECONDS", help="Stop any training run that takes longer than this."),
    ] = None,
    threads: Annotated[
        float | None,
        number_option(help="Let each training run use this many threads. The default is 1."),
    ] = None,
    as_json: Json = False,
    output_format: Format = OutputFormat.table,
    out: Out = None,
    overwrite: Overwrite = False,
    list_tasks: Annotated[
        bool, typer.Option("--list", help="List the tasks, and train nothing.")
    ] = False,
) -> None:
    """Train and score learners on the graded tasks."""
    from secenv.report.terminal import print_message
    from secenv.suite.results import on_tasks, reference
    from secenv.suite.running import Suite
    from secenv.suite.task import chosen_tasks

    output_format = chosen_format(as_json, output_format)
    if tasks and (stray := [name for name in learners or () if listing_named(name)]):
        raise InputError(f"{stray[0]} is a task; write --tasks {','.join([*tasks, *stray])}")
    chosen = chosen_tasks(tasks, version)
    if list_tasks:
        _list_tasks(chosen, output_format)
    elif not learners:
        results = on_tasks(reference(chosen[0].suite), tuple(task.name for task in chosen))
        if seeds not in (None, results.seeds) or steps not in (None, results.steps):
            raise InputError(
                "--seeds and --steps are for a learner of yours; name one, such as ppo"
            )
        print_results(results, output_format)
        if out:
            with working():
                page = secenv.write_report(results, out, overwrite=overwrite)
            print_message(page, "report")
    else:
        entries = list(map(parse_strategy, learners))
        run = Suite(entries, chosen, seeds, steps, timeout, threads, plugin or (), jobs)
        play_and_deliver(run, scheduler, output_format, out, overwrite)


def _list_tasks(tasks: "list[Task]", output_format: OutputFormat) -> None:
    from secenv.report.terminal import print_grid
    from secenv.suite.tables import catalogue_grid

    if output_format not in (OutputFormat.table, OutputFormat.json):
        raise InputError("--list prints a table or JSON; remove --format")
    if output_format is OutputFormat.table:
        print_grid(catalogue_grid(tasks))
        return
    keys = ("name", "id", "skill", "level", "tests", "floor")
    print_json(
        [
            {key: getattr(t, key) for key in keys} | {"problem": problem_arguments(t.problem)}
            for t in tasks
        ]
    )
