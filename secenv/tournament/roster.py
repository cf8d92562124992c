"""Checking every plugin and entrant before any long work, and noting what each is made from."""

import dataclasses
from collections.abc import Sequence

from secenv._support.blame import describe_error
from secenv.errors import InputError, PluginError
from secenv.execution.runner import Runner
from secenv.execution.task import Budget, Task
from secenv.loading.entrant import Entrant, Plugin
from secenv.loading.registry import BUILT_IN, Registry, plugin_name
from secenv.loading.resolve import UnknownStrategy, resolve
from secenv.problem import Problem


@dataclasses.dataclass(frozen=True)
class PluginReport:
    """`safe` plugins can be imported. If any is `broken`, a strategy may be missing."""

    safe: tuple[Plugin, ...]
    faults: list[str]
    broken: bool


@dataclasses.dataclass(frozen=True)
class _Refusal:
    """What is wrong with an entry itself, as opposed to its code."""

    message: str
    unknown_name: bool


def check_plugins(runner: Runner, plugins: Sequence[Plugin], timeout: float | None) -> PluginReport:
    """Import each in a worker, where it cannot end this process."""
    report, fatal = _import_plugins(()), []
    for plugin in plugins:
        task = Task(_import_plugins, ((*report.safe, plugin),), True, Budget(timeout))
        outcome = runner.run_one(task)
        if outcome.value:
            report = outcome.value
        else:
            fatal.append(f"plugin {plugin_name(plugin)} failed at import: {outcome.message}")
    return PluginReport(report.safe, report.faults + fatal, report.broken or bool(fatal))


def enrol(runner: Runner, entrant: Entrant, problem: Problem, plugins: PluginReport) -> Entrant:
    """The entrant with its origin and files, or with an `error` if its code is broken.

    Raises `InputError` if the entry itself is wrong.
    """
    isolated = isinstance(entrant.use, str) and not _is_built_in(entrant.use)
    entrant = dataclasses.replace(entrant, plugins=plugins.safe if isolated else ())
    task = Task(_locate, (entrant, problem), isolated, Budget(entrant.timeout))
    outcome = runner.run_one(task)
    found = outcome.value
    if isinstance(found, Entrant):
        return found
    if found is None:
        return dataclasses.replace(entrant, plugins=(), error=outcome.message)
    if found.unknown_name and plugins.broken:
        error = f"no working plugin offers it: {found.message}"
        return dataclasses.replace(entrant, plugins=(), error=error)
    where = [entrant.config] if entrant.config else []
    if not found.unknown_name:
        where.append(f"strategy {entrant.name!r}")
    raise InputError(": ".join([*where, found.message]))


def _is_built_in(name: str) -> bool:
    offer = Registry().offers.get(name)
    return offer is not None and offer.origin == BUILT_IN


def _import_plugins(plugins: tuple[Plugin, ...]) -> PluginReport:
    registry = Registry(plugins)
    return PluginReport(plugins, registry.faults, registry.broken)


def _locate(entrant: Entrant, problem: Problem) -> Entrant | _Refusal:
    try:
        located, _ = resolve(entrant, problem)
    except PluginError:
        raise
    except InputError as error:
        return _Refusal(describe_error(error), isinstance(error, UnknownStrategy))
    return located.with_hashes()
