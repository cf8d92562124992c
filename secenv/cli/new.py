from pathlib import Path
from typing import Annotated

import typer


def new(
    name: Annotated[str, typer.Argument(help="Give the new plugin a name, such as my-rule.")],
    package: Annotated[
        bool,
        typer.Option("--package", help="Write an installable package with a test, not one file."),
    ] = False,
    learner: Annotated[
        bool, typer.Option("--learner", help="Write a learner for the suite, not a strategy.")
    ] = False,
) -> None:
    """Write a working plugin to start from."""
    from secenv.plugins.registry import Kind
    from secenv.plugins.scaffold import scaffold

    name, files = scaffold(name, Path(), package, Kind.LEARNER if learner else Kind.STRATEGY)
    typer.echo("\n".join(f"wrote {path}" for path in files))
    steps = [f"pip install -e ./{name} pytest", f"python -m pytest {name}"] if package else []
    use = name if package else files[0]
    if learner:
        steps.append(f"secenv suite {use} --suite v1 --tasks Payoffs --seeds 1")
    else:
        steps += [f"secenv check {use}", f"secenv tournament q2j2k2 --strategy {use}"]
    typer.echo("\n  ".join(["Next:", *steps]))
