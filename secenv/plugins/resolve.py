"""Finding what an entrant names, and building its policy."""

import dataclasses
import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from secenv._support.blame import defined_at
from secenv.errors import InputError, PluginError
from secenv.models.chat import ChatAgent
from secenv.models.kinds import FILE_KINDS, live_model_factory
from secenv.plugins.entrant import Entrant
from secenv.plugins.locate import (
    Located,
    bind_options,
    existing_file,
    locate,
    registry_for,
    source_files,
    unknown_name,
    with_origin,
)
from secenv.plugins.options import first_parameter
from secenv.plugins.registry import Kind, Registry
from secenv.policies import ArrayPolicy, Policy, as_policy, fitted
from secenv.problem import Problem

Factory = Callable[[Problem], Any]  # with its options bound


def build(entrant: Entrant, problem: Problem) -> Policy:
    """The entrant's policy for this problem."""
    _, factory = resolve(entrant, problem)
    return call_factory(factory, problem)


def call_factory(factory: Factory, problem: Problem) -> Policy:
    """What the factory makes, as a policy that fits the problem."""
    made = factory(problem)
    if model_factory := live_model_factory(made):
        made = model_factory(problem)
    policy = as_policy(made.for_problem(problem) if isinstance(made, ChatAgent) else made)
    return fitted(policy, problem) if isinstance(policy, ArrayPolicy) else policy


def resolve(entrant: Entrant, problem: Problem) -> tuple[Entrant, Factory]:
    """The entrant with its `origin`, `paths` and the `plugins` that it needs, and its factory.

    Raises `PluginError` if the user's code is broken, and `InputError` if the entry is wrong.
    """
    if not isinstance(entrant.use, str):
        return _as_factory(with_origin(entrant, "Python object"), entrant.use)
    registry = registry_for(entrant, Kind.STRATEGY)
    if located := locate(entrant, registry):
        return _as_factory(*located)
    path = entrant.path_of(entrant.use)
    if re.search(r"[./\\]", entrant.use) or path.is_file():
        return _from_model_file(entrant, registry, existing_file(entrant, entrant.use), problem)
    raise unknown_name(entrant, registry)


def resolve_learner(entrant: Entrant) -> tuple[Entrant, Callable[[Any], Any]]:
    """As `resolve`, for a function of the suite's `run`."""
    located: Located | None = Located(with_origin(entrant, "Python object"), entrant.use)
    if isinstance(entrant.use, str):
        registry = registry_for(entrant, Kind.LEARNER)
        if (located := locate(entrant, registry)) is None:
            raise unknown_name(entrant, registry)
    assert located
    if not callable(located.thing) or first_parameter(located.thing) in (None, "state", "problem"):
        raise InputError("a learner is a function of run, such as: def learn(run)")
    entrant = dataclasses.replace(located.entrant, defined_at=defined_at(located.thing))
    return bind_options(entrant, located.thing, positional=1)


def _from_model_file(
    entrant: Entrant, registry: Registry, path: Path, problem: Problem
) -> tuple[Entrant, Factory]:
    """Plugins' loaders are asked first, and then our own."""
    paths = {path}.union(*map(source_files, registry.loaders))
    plugins = entrant.plugins if registry.loaders else ()
    located = with_origin(entrant, path.name, paths, plugins)
    try:
        loaded = registry.load_policy(path, problem, dict(entrant.options))
    except (Exception, SystemExit) as error:
        # Raised when the policy is built: the loader may yet manage another problem.
        return located, functools.partial(_raise, error)
    if loaded is not None:
        if first_parameter(loaded) == "problem":
            return _as_factory(located, loaded)
        return located, lambda problem: loaded
    if kind := FILE_KINDS.get(path.suffix.lower()):
        located = with_origin(entrant, path.name, paths | kind.companions(path), plugins)
        return _as_factory(located, functools.partial(kind.load, path))
    message = f"no plugin can load {path.name}; secenv reads .zip, .onnx and .npz"
    if registry.faults:
        raise PluginError("; ".join([message, *registry.faults]))
    raise InputError(message)


def _as_factory(entrant: Entrant, thing: Any, registered: bool = False) -> tuple[Entrant, Factory]:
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
    entrant, bound = bind_options(entrant, thing, positional=0 if takes_no_problem else 1)
    if takes_no_problem:
        return entrant, lambda problem: bound()
    return entrant, bound if is_factory else lambda problem: bound


def _raise(error: BaseException, problem: Problem) -> None:
    raise error
