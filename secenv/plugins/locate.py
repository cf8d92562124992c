"""Finding the object behind a name: a registered one, `file.py:object` or `module:object`."""

import dataclasses
import functools
import importlib
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from secenv._support.blame import blaming
from secenv._support.checks import unknown_name_message
from secenv._support.imports import allow_imports_from
from secenv._support.sources import files_of, module_files, run_file
from secenv.errors import InputError, PluginError
from secenv.plugins.entrant import Entrant, Plugin
from secenv.plugins.hooks import PluginHooks
from secenv.plugins.options import checked_options
from secenv.plugins.paths import missing_file_message
from secenv.plugins.registry import BUILT_IN, Kind, Registry


class UnknownName(InputError):
    """No plugin offers the name: a typo, unless a plugin is broken."""


class Located(NamedTuple):
    """`entrant` has its origin, paths and plugins. If `registered`, a hook offered the `thing`."""

    entrant: Entrant
    thing: Any
    registered: bool = False


def registry_for(entrant: Entrant, kind: Kind) -> Registry:
    """The installed plugins, and those that the entrant may need."""
    plugins = (entrant.local_path(p) if isinstance(p, Path) else p for p in entrant.plugins)
    return Registry(plugins, kind)


def locate(entrant: Entrant, registry: Registry) -> Located | None:
    """None if the entrant's `use` has none of these forms."""
    use = entrant.use
    name = use if use in registry.offers else use.lower()
    if name in registry.clashes:
        raise PluginError(registry.clashes[name])
    if offer := registry.offers.get(name):
        paths = set() if offer.origin == BUILT_IN else source_files(offer.module)
        plugins = (offer.plugin,) if offer.plugin else ()
        return Located(with_origin(entrant, offer.origin, paths, plugins), offer.factory, True)
    source, _, attribute = use.rpartition(":")
    if source.lower().endswith(".py"):
        return _in_source_file(entrant, existing_file(entrant, source), attribute)
    if use.lower().endswith(".py"):
        return _in_plugin_file(entrant, existing_file(entrant, use), registry.kind)
    is_a_file = entrant.path_of(use).exists()
    if re.fullmatch(r"\w[\w.]*:[\w.]+", use) and not is_a_file:
        return _in_module(entrant, source, attribute)
    return None


def unknown_name(entrant: Entrant, registry: Registry) -> UnknownName:
    """The error for a name that nothing offers, with the closest name or file."""
    use, what = entrant.use, registry.kind.name.lower()
    files = [use + end for end in (".py", ".zip") if (entrant.base / (use + end)).is_file()]
    broken = "".join(f" ({fault})" for fault in registry.faults)
    return UnknownName(unknown_name_message(what, use, files or registry.offers) + broken)


def with_origin(
    entrant: Entrant, origin: str, paths: Iterable[Path] = (), plugins: tuple[Plugin, ...] = ()
) -> Entrant:
    return dataclasses.replace(entrant, origin=origin, paths=tuple(sorted(paths)), plugins=plugins)


def bind_options(entrant: Entrant, function: Any, positional: int) -> tuple[Entrant, Any]:
    """`function` with the entrant's options, and the entrant with the files that those name."""
    options, paths = checked_options(function, entrant.options, positional), set(entrant.paths)
    for key, value in options.items():
        if isinstance(value, Path):
            options[key] = path = entrant.path_of(value)
            if path.is_file():
                paths.add(path)
    bound = functools.partial(function, **options) if options else function
    return dataclasses.replace(entrant, paths=tuple(sorted(paths))), bound


def _in_source_file(entrant: Entrant, path: Path, attribute: str) -> Located:
    with blaming(f"importing {path.name}"):
        module = run_file(path)
    thing = _attribute(module, attribute, path.name)
    return Located(with_origin(entrant, path.name, files_of(path)), thing)


def _in_plugin_file(entrant: Entrant, path: Path, kind: Kind) -> Located:
    with blaming(f"importing {path.name}"):
        module = run_file(path)
        hooks = PluginHooks(module, path.name)
        if hooks.is_unmarked(kind.value):  # whoever names the file leaves no doubt of what is meant
            offered = dict(getattr(module, kind.value)() or {})
        else:
            offered = hooks.offered(kind.value)
    if not offered:
        _refuse_the_other_kind(path.name, hooks, kind)
    if len(offered) != 1:
        raise InputError(_which_one_message(path.name, module, kind, len(offered)))
    (thing,) = offered.values()
    return Located(with_origin(entrant, path.name, files_of(path)), thing, True)


def _refuse_the_other_kind(file: str, hooks: PluginHooks, wanted: Kind) -> None:
    other = Kind.LEARNER if wanted is Kind.STRATEGY else Kind.STRATEGY
    if other.value in hooks.names or hooks.is_unmarked(other.value):
        raise InputError(
            f"{file} offers a learner, not a strategy; run secenv suite {file} --suite v1"
            if other is Kind.LEARNER
            else f"{file} offers a strategy, not a learner; give it to secenv tournament --strategy"
        )


def _which_one_message(file: str, module: ModuleType, kind: Kind, count: int) -> str:
    things = "strategies" if kind is Kind.STRATEGY else "learners"
    own = (
        name
        for name, thing in vars(module).items()
        if getattr(thing, "__module__", None) == module.__name__
        and not name.startswith(("_", "secenv_"))
    )
    return f"{file} offers {count} {things}; name one, as in {file}:{next(own, 'my_function')}"


def _in_module(entrant: Entrant, name: str, attribute: str) -> Located:
    base, package = entrant.local_path(entrant.base), name.partition(".")[0]
    if (base / f"{name}.py").is_file():
        return _in_source_file(entrant, existing_file(entrant, f"{name}.py"), attribute)
    if module_files(base, package):
        allow_imports_from(base, {package})
    try:
        with blaming(f"importing {name}"):
            module = importlib.import_module(name)
    except PluginError as error:
        cause = error.__cause__
        if isinstance(cause, ModuleNotFoundError) and f"{name}.".startswith(f"{cause.name}."):
            hint = "install it, or name a file"
            raise InputError(f"there is no module {cause.name}; {hint}") from None
        raise
    thing = _attribute(module, attribute, name)
    return Located(with_origin(entrant, name, source_files(module)), thing)


def _attribute(module: Any, name: str, where: str) -> Any:
    try:
        return functools.reduce(getattr, name.split("."), module)
    except AttributeError:
        public = [key for key in vars(module) if not key.startswith("_")]
        raise InputError(f"in {where}, {unknown_name_message('object', name, public)}") from None


def existing_file(entrant: Entrant, text: str) -> Path:
    """The file that `text` names in this entry. Raises `InputError` if there is none."""
    path = entrant.path_of(text)
    if not path.is_file():
        raise InputError(missing_file_message("file", path))
    return path


def source_files(plugin: Any) -> set[Path]:
    """The source of a file with its helpers, or of a whole package. A plugin may be an object."""
    module = plugin if hasattr(plugin, "__file__") else sys.modules.get(plugin.__module__ or "")
    if not (file := getattr(module, "__file__", None)):
        return set()
    path = Path(file)
    if not (package := getattr(module, "__package__", None)):
        return files_of(path)
    folder = path.parents[package.count(".") + 1]
    return {path, *module_files(folder, package.partition(".")[0])}
