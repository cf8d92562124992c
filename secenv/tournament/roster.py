"""Checking every plugin and entrant before any long work, and noting what each is made from."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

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
    built_ins: frozenset[str]  # the names that stand for our own strategies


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
    broken = report.broken or bool(fatal)
    return dataclasses.replace(report, faults=report.faults + fatal, broken=broken)


def enrol(
    runner: Runner,
    entrant: Entrant,
    variants: list[dict[str, Any]],
    problem: Problem,
    plugins: PluginReport,
) -> Entrant:
    """The entrant with its origin and files, or with an `error` if its code is broken.

    Raises `InputError` if the entry itself is wrong, with any of the swept options in `variants`.
    """
    isolated = isinstance(entrant.use, str) and entrant.use not in plugins.built_ins
    entrant = dataclasses.replace(entrant, plugins=plugins.safe if isolated else ())
    task = Task(_locate, (entrant, variants, problem), isolated, Budget(entrant.timeout))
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


def _import_plugins(plugins: tuple[Plugin, ...]) -> PluginReport:
    registry = Registry(plugins)
    ours = frozenset(name for name, offer in registry.offers.items() if offer.origin == BUILT_IN)
    return PluginReport(plugins, registry.faults, registry.broken, ours)


def _locate(
    entrant: Entrant, variants: list[dict[str, Any]], problem: Problem
) -> Entrant | _Refusal:
    paths: set[Path] = set()
    for options in variants:
        try:
            located, _ = resolve(entrant.with_options(options), problem)
        except PluginError:
            raise
        except InputError as error:
            return _Refusal(describe_error(error), isinstance(error, UnknownStrategy))
        paths.update(located.paths)
    return dataclasses.replace(
        located, options=entrant.options, paths=tuple(sorted(paths))
    ).with_hashes()
