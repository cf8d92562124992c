"""Finding what an entrant names, and building its policy."""

import dataclasses
import functools
import importlib
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from secenv._checks import unknown_name_message
from secenv._support.blame import blaming
from secenv._support.imports import allow_imports_from
from secenv.errors import InputError, PluginError
from secenv.loading.entrant import Entrant, Plugin
from secenv.loading.models.kinds import FILE_KINDS, live_model_factory
from secenv.loading.options import checked_options, first_parameter
from secenv.loading.paths import find_path, missing_file_message
from secenv.loading.registry import BUILT_IN, Registry
from secenv.loading.sources import files_of, module_files, run_file
from secenv.policies import ArrayPolicy, Policy, as_policy, require_fit
from secenv.problem import Problem

Factory = Callable[[Problem], Any]  # with its options bound


class UnknownStrategy(InputError):
    """No plugin offers the name: a typo, unless a plugin is broken."""


def build(entrant: Entrant, problem: Problem) -> Policy:
    _, factory = resolve(entrant, problem)
    return call_factory(factory, problem)


def call_factory(factory: Factory, problem: Problem) -> Policy:
    made = factory(problem)
    if model_factory := live_model_factory(made):
        made = model_factory(problem)
    policy = as_policy(made)
    if isinstance(policy, ArrayPolicy):
        require_fit(policy, problem)
    return policy


def resolve(entrant: Entrant, problem: Problem) -> tuple[Entrant, Factory]:
    """The entrant with its `origin`, `paths` and the `plugins` that it needs, and its factory.

    Raises `PluginError` if the user's code is broken, and `InputError` if the entry is wrong.
    """
    use = entrant.use
    if not isinstance(use, str):
        return _bind_options(_located(entrant, "Python object"), use)
    registry = Registry(
        entrant.local_path(plugin) if isinstance(plugin, Path) else plugin
        for plugin in entrant.plugins
    )
    name = use if use in registry.offers else use.lower()
    if name in registry.clashes:
        raise PluginError(registry.clashes[name])
    if name in registry.offers:
        return _from_registry(entrant, registry, name)
    source, _, attribute = use.rpartition(":")
    if source.lower().endswith(".py"):
        return _from_source_file(entrant, _existing_file(entrant, source), attribute)
    if use.lower().endswith(".py"):
        return _from_plugin_file(entrant, _existing_file(entrant, use))
    path = entrant.local_path(find_path(use, entrant.base))
    if re.fullmatch(r"\w[\w.]*:[\w.]+", use) and not path.exists():
        return _from_module(entrant, source, attribute)
    if re.search(r"[./\\]", use) or path.is_file():
        return _from_model_file(entrant, registry, _existing_file(entrant, use), problem)
    files = [use + end for end in (".py", ".zip") if (entrant.base / (use + end)).is_file()]
    broken = "".join(f" ({fault})" for fault in registry.faults)
    raise UnknownStrategy(unknown_name_message("strategy", use, files or registry.offers) + broken)


def _from_registry(entrant: Entrant, registry: Registry, name: str) -> tuple[Entrant, Factory]:
    offer = registry.offers[name]
    paths = set() if offer.origin == BUILT_IN else _source_files(offer.module)
    plugins = (offer.plugin,) if offer.plugin else ()
    located = _located(entrant, offer.origin, paths, plugins)
    return _bind_options(located, offer.factory, registered=True)


def _from_source_file(entrant: Entrant, path: Path, attribute: str) -> tuple[Entrant, Factory]:
    with blaming(f"importing {path.name}"):
        module = run_file(path)
    located = _located(entrant, path.name, files_of(path))
    return _bind_options(located, _attribute(module, attribute, path.name))


def _from_plugin_file(entrant: Entrant, path: Path) -> tuple[Entrant, Factory]:
    with blaming(f"importing {path.name}"):
        module = run_file(path)
        offered = dict(module.secenv_strategies()) if hasattr(module, "secenv_strategies") else {}
    if len(offered) != 1:
        raise InputError(
            f"{path.name} offers {len(offered)} strategies; name one, as in {path.name}:my_rule"
        )
    (factory,) = offered.values()
    return _bind_options(_located(entrant, path.name, files_of(path)), factory, registered=True)


def _from_module(entrant: Entrant, name: str, attribute: str) -> tuple[Entrant, Factory]:
    base, package = entrant.local_path(entrant.base), name.partition(".")[0]
    if (base / f"{name}.py").is_file():
        return _from_source_file(entrant, _existing_file(entrant, f"{name}.py"), attribute)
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
    located = _located(entrant, name, _source_files(module))
    return _bind_options(located, _attribute(module, attribute, name))


def _from_model_file(
    entrant: Entrant, registry: Registry, path: Path, problem: Problem
) -> tuple[Entrant, Factory]:
    """Plugins' loaders are asked first, and then our own."""
    paths = {path}.union(*map(_source_files, registry.loaders))
    plugins = entrant.plugins if registry.loaders else ()
    located = _located(entrant, path.name, paths, plugins)
    try:
        loaded = registry.load_policy(path, problem, dict(entrant.options))
    except (Exception, SystemExit) as error:
        # Raised when the policy is built: the loader may yet manage another problem.
        return located, functools.partial(_raise, error)
    if loaded is not None:
        if first_parameter(loaded) == "problem":
            return _bind_options(located, loaded)
        return located, lambda problem: loaded
    if kind := FILE_KINDS.get(path.suffix.lower()):
        located = _located(entrant, path.name, paths | kind.companions(path), plugins)
        return _bind_options(located, functools.partial(kind.load, path))
    message = f"no plugin can load {path.name}; secenv reads .zip, .onnx and .npz"
    if registry.faults:
        raise PluginError("; ".join([message, *registry.faults]))
    raise InputError(message)


def _located(
    entrant: Entrant, origin: str, paths: Iterable[Path] = (), plugins: tuple[Plugin, ...] = ()
) -> Entrant:
    return dataclasses.replace(entrant, origin=origin, paths=tuple(sorted(paths)), plugins=plugins)


def _bind_options(
    entrant: Entrant, thing: Any, registered: bool = False
) -> tuple[Entrant, Factory]:
    """`thing` is a ready policy, a live model, a rule, an agent's class, or a factory."""
    thing = live_model_factory(thing) or thing
    is_class = isinstance(thing, type)
    if isinstance(thing, Policy) or not callable(thing) or (hasattr(thing, "act") and not is_class):
        if entrant.options:
            listed = ", ".join(entrant.options)
            raise InputError(f"a ready policy takes no options; remove {listed}")
        policy = as_policy(thing)
        return entrant, lambda problem: policy

    first = first_parameter(thing)
    # What a plugin registers is a factory, whatever its parameter is called, unless `state`.
    is_factory = first == "problem" or (registered and first != "state")
    takes_no_problem = is_class and first != "problem" and not (registered and first)
    if not (is_factory or is_class or first == "state") and isinstance(entrant.use, str):
        raise InputError(
            f"the first parameter of {entrant.use} is {first!r}; "
            "call it problem in a factory, or state in a rule"
        )
    options = checked_options(thing, entrant.options, skipped=0 if takes_no_problem else 1)
    paths = set(entrant.paths)
    for key, value in options.items():
        if isinstance(value, Path):
            options[key] = path = entrant.local_path(find_path(value, entrant.base))
            if path.is_file():
                paths.add(path)
    entrant = dataclasses.replace(entrant, paths=tuple(sorted(paths)))
    bound = functools.partial(thing, **options) if options else thing
    if takes_no_problem:
        return entrant, lambda problem: bound()
    return entrant, bound if is_factory else lambda problem: bound


def _raise(error: BaseException, problem: Problem) -> None:
    raise error


def _attribute(module: Any, name: str, where: str) -> Any:
    try:
        return functools.reduce(getattr, name.split("."), module)
    except AttributeError:
        public = [key for key in vars(module) if not key.startswith("_")]
        raise InputError(f"in {where}, {unknown_name_message('object', name, public)}") from None


def _existing_file(entrant: Entrant, text: str) -> Path:
    path = entrant.local_path(find_path(text, entrant.base))
    if not path.is_file():
        raise InputError(missing_file_message("file", path))
    return path


def _source_files(plugin: Any) -> set[Path]:
    """The source of a file with its helpers, or of a whole package. A plugin may be an object."""
    module = plugin if hasattr(plugin, "__file__") else sys.modules.get(plugin.__module__ or "")
    if not (file := getattr(module, "__file__", None)):
        return set()
    path = Path(file)
    if not (package := getattr(module, "__package__", None)):
        return files_of(path)
    folder = path.parents[package.count(".") + 1]
    return {path, *module_files(folder, package.partition(".")[0])}
