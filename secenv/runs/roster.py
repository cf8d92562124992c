"""Checking every plugin and entrant before any long work, and noting what each is made from."""

import contextlib
import dataclasses
import importlib.metadata
import platform
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from secenv._support.blame import describe_error
from secenv._version import __version__
from secenv.errors import InputError, PluginError
from secenv.plugins.entrant import Entrant, Plugin
from secenv.plugins.locate import UnknownName
from secenv.plugins.registry import BUILT_IN, Kind, Registry, plugin_name
from secenv.runs.execution.reads import Reads
from secenv.runs.execution.runner import Runner
from secenv.runs.execution.work import TimeBudget, UserCode, WorkItem

Finder = Callable[[Entrant], tuple[Entrant, Any]]  # such as `resolve_learner`


@dataclasses.dataclass(frozen=True)
class PluginReport:
    """`safe` plugins can be imported. If any is `broken`, an entrant may be missing."""

    safe: tuple[Plugin, ...]
    faults: tuple[str, ...]
    broken: bool
    built_ins: frozenset[str]  # the names that stand for our own
    kind: Kind


@dataclasses.dataclass(frozen=True)
class _Refusal:
    """What is wrong with an entry itself, as opposed to its code."""

    message: str
    unknown_name: bool


def check_plugins(
    runner: Runner, plugins: Sequence[Plugin], timeout: float | None, kind: Kind = Kind.STRATEGY
) -> PluginReport:
    """Import each in a worker, where it cannot end this process."""
    report, fatal = _import_plugins((), kind), []
    for plugin in plugins:
        item = WorkItem(_import_plugins, ((*report.safe, plugin), kind), True, TimeBudget(timeout))
        outcome = runner.run_one(item)
        if outcome.value:
            report = outcome.value
        else:
            fatal.append(f"plugin {plugin_name(plugin)} failed at import: {outcome.message}")
    broken = report.broken or bool(fatal)
    return dataclasses.replace(report, faults=(*report.faults, *fatal), broken=broken)


def enrol(
    runner: Runner,
    entrant: Entrant,
    variants: list[dict[str, Any]],
    find: Finder,
    plugins: PluginReport,
) -> Entrant:
    """The entrant with its origin and files, or with an `error` if its code is broken.

    Raises `InputError` if the entry itself is wrong, with any of the swept options in `variants`.
    """
    isolated = isinstance(entrant.use, str) and entrant.use not in plugins.built_ins
    entrant = dataclasses.replace(entrant, plugins=plugins.safe if isolated else ())
    item = WorkItem(_locate, (entrant, variants, find), isolated, TimeBudget(entrant.timeout))
    outcome = runner.run_one(item)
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
        where.append(f"{plugins.kind.name.lower()} {entrant.name!r}")
    raise InputError(": ".join([*where, found.message]))


def _import_plugins(plugins: tuple[Plugin, ...], kind: Kind) -> PluginReport:
    registry = Registry(plugins, kind)
    ours = frozenset(name for name, offer in registry.offers.items() if offer.origin == BUILT_IN)
    return PluginReport(plugins, tuple(registry.faults), registry.broken, ours, kind)


def _locate(entrant: Entrant, variants: list[dict[str, Any]], find: Finder) -> Entrant | _Refusal:
    """Find the entrant with each set of options, and hash all the files that those need."""
    paths: set[Path] = set()
    for options in variants:
        try:
            located, _ = find(entrant.with_options(options))
        except PluginError:
            raise
        except InputError as error:
            return _Refusal(describe_error(error), isinstance(error, UnknownName))
        paths.update(located.paths)
    return dataclasses.replace(
        located, options=entrant.options, paths=tuple(sorted(paths))
    ).with_hashes()


def user_code(entrant: Entrant, read_before: Reads | None = None) -> UserCode | None:
    """None for a built-in, which reads no files of the user's."""
    return None if entrant.origin == BUILT_IN else UserCode(entrant.paths, read_before or {})


def package_versions(further: Iterable[str]) -> dict[str, str]:
    """Of what figures depend on: Python, our own packages, and any `further` that are installed."""
    versions = {"secenv": __version__, "python": platform.python_version()}
    for package in ("numpy", "scipy", "numba", "gymnasium", *further):
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            versions[package] = importlib.metadata.version(package)
    return versions
