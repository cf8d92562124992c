"""The plugins of one run, and what they offer. A broken plugin spoils no other."""

import dataclasses
import enum
import functools
import importlib
import importlib.metadata
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from secenv._support.blame import describe_error
from secenv._support.sources import files_of, run_file
from secenv.errors import InputError
from secenv.plugins.entrant import Plugin
from secenv.plugins.hooks import PluginHooks, new_manager
from secenv.problem import Problem

BUILT_IN = "built-in"


class Kind(enum.Enum):
    """What is offered. The value is the hook that offers it."""

    STRATEGY = "secenv_strategies"
    LEARNER = "secenv_learners"


@dataclasses.dataclass(frozen=True)
class Offer:
    """A registered factory or learner. `plugin` is None if it came by an entry point."""

    factory: Callable[..., Any]
    origin: str
    module: Any
    plugin: Plugin | None


class Registry:
    """The installed plugins and `plugins`.

    Attributes:
        offers: The strategies, or the learners if that is the `kind`, by name.
        clashes: Why a name that two plugins claim cannot be used.
        faults: A line for each thing that is wrong with a plugin.
        broken: Whether a fault may have kept something out of `offers`.
        loaders: The plugins that may load a model.
    """

    def __init__(self, plugins: Iterable[Plugin] = (), kind: Kind = Kind.STRATEGY) -> None:
        self.kind = kind
        self.offers: dict[str, Offer] = {}
        self.clashes: dict[str, str] = {}
        self.faults: list[str] = []
        self.broken = False
        self._seen: set[Any] = set()
        self.loaders: list[Any] = []
        for origin, load in _installed(tuple(sys.path)):
            self._add(origin, load, None)
        for plugin in plugins:
            self._add(plugin_name(plugin), functools.partial(_load, plugin), plugin)

    def load_policy(self, path: Path, problem: Problem, options: dict[str, Any]) -> Any:
        """What the first loader that knows the file makes of it, or None."""
        manager = new_manager()
        for number, loader in enumerate(self.loaders):
            manager.register(loader, name=f"loader {number}")
        return manager.hook.secenv_load_policy(path=path, problem=problem, options=options)

    def _add(self, origin: str, load: Callable[[], Any], plugin: Plugin | None) -> None:
        try:
            module = load()
            if (identity := _identity(module)) not in self._seen:
                self._seen.add(identity)
                for name, factory in self._register(origin, module).items():
                    self._offer(name, Offer(factory, origin, module, plugin))
        except (Exception, SystemExit) as error:
            self.faults.append(f"plugin {origin} failed: {describe_error(error)}")
            self.broken = True

    def _register(self, origin: str, module: Any) -> Mapping[str, Any]:
        hooks = PluginHooks(module, origin)
        wrong = hooks.mistakes()
        if not (hooks.names or wrong):
            wrong = [f"it has no hook; add {self.kind.value}, marked with @secenv.hookimpl"]
        self.faults += [f"plugin {origin}: {message}" for message in wrong]
        self.broken |= bool(wrong)
        if "secenv_load_policy" in hooks.names:
            self.loaders.append(module)
        return hooks.offered(self.kind.value)

    def _offer(self, name: str, offer: Offer) -> None:
        first = self.offers.setdefault(name, offer)
        is_strategy = self.kind is Kind.STRATEGY
        if first.origin == BUILT_IN and not (is_strategy and name in first.module.RESERVED_NAMES):
            self.offers[name] = offer
        elif first.factory is not offer.factory:
            one, other = first.origin, offer.origin
            if one == other:
                one, other = str(first.plugin), str(offer.plugin)
            message = f"plugins {one} and {other} both claim the name {name!r}; rename one"
            if one == BUILT_IN:
                self.faults.append(f"{message} (the built-in is used)")
            else:
                self.faults.append(message)
                self.clashes[name] = message


def built_in_plugin() -> Any:
    """The plugin that comes with secenv. Besides its hooks, it says which built-in has which role.

    Attributes:
        RESERVED_NAMES: The strategies that no other plugin can displace.
        BASELINE: The strategy that hires at random, for the floors of the suite.
        CLASSIC_RULE: The 37% rule.
        THEOREM_2_RULE: The strategy whose misses the paper's Theorem 2 bounds.
        WARM_UP: Entries whose building compiles what the others need.
        LEARNER_NEEDS: By learner, a module that it imports and the extra that installs it.
        default_field: A function from a problem to the strategies that play if none is named.
    """
    for origin, load in _installed(tuple(sys.path)):
        if origin == BUILT_IN:
            return load()
    raise InputError("the built-in strategies are not installed; install secenv with pip")


def plugin_name(plugin: Plugin) -> str:
    return plugin.name if isinstance(plugin, Path) else plugin


def _load(plugin: Plugin) -> Any:
    return run_file(plugin) if isinstance(plugin, Path) else importlib.import_module(plugin)


def _identity(module: Any) -> Any:
    """A copy of a plugin, or a file that is also installed, is the same plugin."""
    if not (file := getattr(module, "__file__", None)) or not file.endswith(".py"):
        return id(module)
    if file.endswith("__init__.py"):
        return os.path.realpath(file)
    return tuple(sorted(path.read_bytes() for path in files_of(Path(file))))


@functools.lru_cache(maxsize=1)
def _installed(search_path: tuple[str, ...]) -> list[tuple[str, Callable[[], Any]]]:
    """Entry points, ours first. Cached, since a sweep makes thousands of registries."""
    found = []
    for point in importlib.metadata.entry_points(group="secenv"):
        package = f"{point.dist.name} {point.dist.version}" if point.dist else point.name
        found.append((BUILT_IN if package.startswith("secretary-env ") else package, point.load))
    return sorted(found, key=lambda item: (item[0] != BUILT_IN, item[0]))
