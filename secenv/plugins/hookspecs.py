"""The hooks that a plugin may implement, each marked with `@secenv.hookimpl`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pluggy

from secenv.problem import Problem

hookspec = pluggy.HookspecMarker("secenv")
hookimpl = pluggy.HookimplMarker("secenv")


@hookspec
def secenv_strategies() -> Mapping[str, Callable[..., Any]] | None:
    """Return strategy factories by name. A factory is called as `factory(problem, **options)`."""


@hookspec(firstresult=True)
def secenv_load_policy(path: Path, problem: Problem, options: dict[str, Any]) -> Any:
    """Return the policy in a model file, or None if the file is not of your kind.

    You may return a factory instead; secenv then checks `options` against its signature.
    """


@hookspec
def secenv_learners() -> Mapping[str, Callable[..., Any]] | None:
    """Return the suite's learners by name. A learner is called as `learner(run, **options)`."""
