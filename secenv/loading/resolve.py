"""Finding what an entry names, and building its policy."""

import dataclasses
import functools
import importlib
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from secenv._checks import unknown_name_message
from secenv._support.blame import blaming
from secenv.errors import InputError, PluginError
from secenv.loading.entrant import Entry
from secenv.loading.options import checked_options, parameters
from secenv.loading.registry import BUILT_IN, Plugin, Registry, find_path, no_such_file
from secenv.loading.sources import allow_imports_from, files_of, module_files, run_file
from secenv.policies import ArrayPolicy, Policy, as_policy, require_fit
from secenv.problem import Problem


class UnknownStrategy(InputError):
    """No plugin offers the name: a typo, unless a plugin is broken."""


@dataclasses.dataclass(frozen=True)
class Found:
    """An entry's factory, with its options bound, and what it is made from."""

    factory: Callable[[Problem], Any]
    origin: str
    files: frozenset[Path] = frozenset()
    plugins: tuple[Plugin, ...] = ()  # those of the entry's plugins that it needs


def build(entry: Entry, problem: Problem) -> Policy:
    return made(find(entry, problem), problem)


def made(found: Found, problem: Problem) -> Policy:
    policy = as_policy(found.factory(problem))
    if isinstance(policy, ArrayPolicy):
        require_fit(policy, problem)
    return policy


def find(entry: Entry, problem: Problem) -> Found:
    """Raises `PluginError` if somebody's code is broken, and `InputError` if the entry is wrong."""
    use = entry.use
    if not isinstance(use, str):
        return _bound(entry, use, "Python object", set())
    registry = Registry(entry.here(p) if isinstance(p, Path) else p for p in entry.plugins)
    use = next((name for name in (use, use.lower()) if name in registry.offers), use)
    if use in registry.clashes:
        raise PluginError(registry.clashes[use])
    if use in registry.offers:
        return _offered(entry, registry, use)
    source, _, attribute = use.rpartition(":")
    if source.lower().endswith(".py"):
        path = _file(entry, source)
        with blaming(f"importing {path.name}"):
            module = run_file(path)
        return _bound(entry, _attribute(module, attribute, path.name), path.name, files_of(path))
    if use.lower().endswith(".py"):
        return _only_offer(entry, _file(entry, use))
    if re.fullmatch(r"\w[\w.]*:[\w.]+", use) and not find_path(use, entry.base).exists():
        return _from_module(entry, source, attribute, problem)
    if re.search(r"[./\\]", use) or entry.here(find_path(use, entry.base)).is_file():
        return _from_model(entry, registry, _file(entry, use), problem)
    files = [use + end for end in (".py", ".zip") if (entry.base / (use + end)).is_file()]
    broken = "".join(f" ({fault})" for fault in registry.faults)
    raise UnknownStrategy(unknown_name_message("strategy", use, files or registry.offers) + broken)


def _offered(entry: Entry, registry: Registry, name: str) -> Found:
    offer = registry.offers[name]
    files = set() if offer.origin == BUILT_IN else _sources(offer.module)
    found = _bound(entry, offer.factory, offer.origin, files, registered=True)
    return dataclasses.replace(found, plugins=(offer.plugin,) if offer.plugin else ())


def _only_offer(entry: Entry, path: Path) -> Found:
    with blaming(f"importing {path.name}"):
        module = run_file(path)
        offered = dict(getattr(module, "secenv_strategies", dict)())
    if len(offered) != 1:
        raise InputError(
            f"{path.name} offers {len(offered)} strategies; name one, as in {path.name}:my_rule"
        )
    (factory,) = offered.values()
    return _bound(entry, factory, path.name, files_of(path), registered=True)


def _from_module(entry: Entry, name: str, attribute: str, problem: Problem) -> Found:
    base, top = entry.here(entry.base), name.partition(".")[0]
    if (base / f"{name}.py").is_file():
        return find(dataclasses.replace(entry, use=f"{name}.py:{attribute}"), problem)
    allow_imports_from(base, {top} if module_files(base, top) else set())
    try:
        with blaming(f"importing {name}"):
            module = importlib.import_module(name)
    except PluginError as fault:
        missing = getattr(fault.__cause__, "name", None)
        if isinstance(fault.__cause__, ModuleNotFoundError) and f"{name}.".startswith(
            f"{missing}."
        ):
            raise InputError(f"there is no module {missing}; install it, or name a file") from None
        raise
    return _bound(entry, _attribute(module, attribute, name), name, _sources(module))


def _from_model(entry: Entry, registry: Registry, path: Path, problem: Problem) -> Found:
    files = {path}.union(*map(_sources, registry.loaders))
    try:
        loaded = registry.load_policy(path, problem, dict(entry.options))
    except (Exception, SystemExit) as error:
        # Raised when the policy is built: the loader may yet manage another problem.
        return Found(functools.partial(_raise, error), path.name, frozenset(files), entry.plugins)
    if loaded is None:
        broken = "".join(f"; {fault}" for fault in registry.faults)
        raise (PluginError if broken else InputError)(
            f"no plugin can load {path.name}; secenv reads .zip, .onnx and .npz{broken}"
        )
    if _first_parameter(loaded) == "problem":
        found = _bound(entry, loaded, path.name, files)
    else:
        found = Found(lambda problem: loaded, path.name, frozenset(files))
    return dataclasses.replace(found, plugins=entry.plugins if registry.loaders else ())


def _bound(
    entry: Entry, thing: Any, origin: str, files: set[Path], registered: bool = False
) -> Found:
    first = _first_parameter(thing)
    ready = isinstance(thing, Policy) or not callable(thing)
    if ready or (hasattr(thing, "act") and not isinstance(thing, type)):
        if entry.options:
            raise InputError(f"a ready policy takes no options; remove {', '.join(entry.options)}")
        return Found(functools.partial(_same, as_policy(thing)), origin, frozenset(files))
    plain_class = isinstance(thing, type) and first != "problem" and not (registered and first)
    if not (first in ("problem", "state") or plain_class or registered) and isinstance(
        entry.use, str
    ):
        raise InputError(
            f"the first parameter of {entry.use} is {first!r}; "
            "call it problem in a factory, or state in a rule"
        )
    options = checked_options(thing, entry.options, skipped=0 if plain_class else 1)
    for key, value in options.items():
        if isinstance(value, Path):
            options[key] = path = entry.here(find_path(value, entry.base))
            files = files | {path} if path.is_file() else files
    bound = functools.partial(thing, **options) if options else thing
    if plain_class:
        return Found(lambda problem: bound(), origin, frozenset(files))
    is_factory = first == "problem" or (registered and first != "state")
    return Found(bound if is_factory else functools.partial(_same, bound), origin, frozenset(files))


def _same(policy: Any, problem: Problem) -> Any:
    return policy


def _raise(error: BaseException, problem: Problem) -> None:
    raise error


def _first_parameter(thing: Any) -> str | None:
    return next((parameter.name for parameter in parameters(thing)), None)


def _attribute(module: Any, name: str, where: str) -> Any:
    try:
        return functools.reduce(getattr, name.split("."), module)
    except AttributeError:
        public = [key for key in vars(module) if not key.startswith("_")]
        raise InputError(f"in {where}, {unknown_name_message('object', name, public)}") from None


def _file(entry: Entry, text: str) -> Path:
    if not (path := entry.here(find_path(text, entry.base))).is_file():
        raise InputError(no_such_file("file", path))
    return path


def _sources(plugin: Any) -> set[Path]:
    """The source of a file with its helpers, or of a whole package."""
    name = getattr(plugin, "__name__", None) if hasattr(plugin, "__file__") else plugin.__module__
    module = plugin if hasattr(plugin, "__file__") else sys.modules.get(name or "")
    if not (file := getattr(module, "__file__", None)):
        return set()
    path = Path(file)
    if not (package := getattr(module, "__package__", None)):
        return files_of(path)
    folder = path.parents[package.count(".") + 1]
    return {path, *module_files(folder, package.partition(".")[0])}
