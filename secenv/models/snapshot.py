"""Putting an environment back as it was, in place.

A deep copy would not do: it shares its functions with the original, and so all that they close
over. Here the objects themselves are used, and afterwards given their old contents.
"""

import collections
import contextlib
import dataclasses
import functools
import random
import sys
import sysconfig
import types
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import gymnasium as gym
import numpy as np

_INSTALLED = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
_CODE = (types.ModuleType, types.FunctionType, types.MethodType, type)
_ENV_MODULES = (
    *("gymnasium.", "secenv.envs."),
    "stable_baselines3.common.running_mean_std",
    *("torch.nn.modules.", "torch.optim."),  # a wrapper may train a network for its rewards
)
_Undo = Callable[[], Any]


@contextlib.contextmanager
def restoring(env: Any) -> Iterator[None]:
    """Undo what the block does to the variables that `env` and its functions can reach."""
    undos = list(changeable_parts([env]).values())
    try:
        yield
    finally:
        for undo in undos:
            undo()


def changeable_parts(roots: Iterable[Any]) -> dict[Hashable, _Undo]:
    """Each variable, container and generator that `roots` reach, with how to put it back.

    The objects of other libraries, such as a file or a Stable-Baselines3 model, are not entered.
    """
    return {key: undo for key, thing in _reached(roots).items() if (undo := _undo_for(thing))}


def replace_values(env: Any, replacement: Callable[[Any], Any]) -> None:
    """Map each variable and attribute that `env` reaches. Call it under `restoring`."""
    for thing in _reached([env]).values():
        if isinstance(thing, _Variable):
            thing.put_back(replacement(thing.value))
        elif isinstance(thing, dict):
            _put_back_items(thing, {key: replacement(value) for key, value in thing.items()})


def _reached(roots: Iterable[Any]) -> dict[Hashable, Any]:
    seen: dict[Hashable, Any] = {}
    waiting = list(roots)
    while waiting:
        thing = waiting.pop()
        key = (id(thing.owner), thing.name) if isinstance(thing, _Variable) else id(thing)
        if key not in seen:
            seen[key] = thing  # held, so that its id is not used again
            waiting += [part for part in _contents(thing) if not np.isscalar(part)]
    return seen


@dataclasses.dataclass(frozen=True)
class _Variable:
    """A global, an attribute of a class, or what a closure's cell holds."""

    owner: Any
    name: str

    @property
    def value(self) -> Any:
        if isinstance(self.owner, dict):
            return self.owner.get(self.name)
        with contextlib.suppress(ValueError):  # an empty cell
            return getattr(self.owner, self.name, None)

    def put_back(self, value: Any) -> None:
        if self.value is value:
            return
        if isinstance(self.owner, dict):
            self.owner[self.name] = value
        else:
            setattr(self.owner, self.name, value)


def _contents(thing: Any) -> Iterable[Any]:
    if isinstance(thing, _Variable):
        return [thing.value]
    if isinstance(thing, dict):
        return thing.values()
    if isinstance(thing, list | tuple | set | collections.deque):
        return thing
    if isinstance(thing, types.MethodType):
        return thing.__self__, thing.__func__
    if isinstance(thing, functools.partial):
        return thing.func, thing.args, thing.keywords
    if isinstance(thing, types.FunctionType):
        names = thing.__code__.co_names if _is_the_users(thing.__module__) else ()
        cells = [_Variable(cell, "cell_contents") for cell in thing.__closure__ or ()]
        used = [_Variable(thing.__globals__, name) for name in names if name in thing.__globals__]
        return *cells, *used, thing.__defaults__
    if isinstance(thing, type):
        if not _is_the_users(thing.__module__):
            return ()
        members = {name: part for name, part in vars(thing).items() if not name.startswith("_abc")}
        data = [name for name, part in members.items() if not hasattr(part, "__get__")]
        methods = [part for part in members.values() if isinstance(part, types.FunctionType)]
        return *(_Variable(thing, name) for name in data), *methods, *thing.__bases__
    from stable_baselines3.common.vec_env import VecEnv

    module = type(thing).__module__
    belongs = module.startswith(_ENV_MODULES) or _is_the_users(module)
    if belongs or isinstance(thing, gym.Env | VecEnv | types.SimpleNamespace):
        return getattr(thing, "__dict__", None), type(thing)
    return ()


def _undo_for(thing: Any) -> _Undo | None:
    if isinstance(thing, _Variable) and not isinstance(thing.value, _CODE):
        return functools.partial(thing.put_back, thing.value)
    if isinstance(thing, dict):
        return functools.partial(_put_back_items, thing, dict(thing))
    if isinstance(thing, list | set | collections.deque):
        return functools.partial(_put_back_members, thing, list(thing))
    if isinstance(thing, np.ndarray) and thing.flags.writeable:
        return functools.partial(np.copyto, thing, thing.copy())
    if isinstance(thing, np.random.Generator):
        return functools.partial(setattr, thing.bit_generator, "state", thing.bit_generator.state)
    if isinstance(thing, np.random.RandomState):
        return functools.partial(thing.set_state, thing.get_state(legacy=False))
    if type(thing) is random.Random:
        return functools.partial(thing.setstate, thing.getstate())
    torch = sys.modules.get("torch")
    if torch and isinstance(thing, torch.Tensor) and thing.is_leaf and not thing.is_sparse:
        return functools.partial(_put_back_tensor, thing, thing.detach().clone(), thing.grad)
    return None


def _put_back_tensor(tensor: Any, values: Any, grad: Any) -> None:
    if not tensor.equal(values):
        tensor.data.copy_(values)
    tensor.grad = grad


def _put_back_items(mapping: dict[Any, Any], items: dict[Any, Any]) -> None:
    for key in mapping.keys() - items.keys():
        del mapping[key]
    for key, value in items.items():
        if key not in mapping or mapping[key] is not value:
            mapping[key] = value


def _put_back_members(container: Any, members: list[Any]) -> None:
    if list(map(id, container)) != list(map(id, members)):
        container.clear()
        (container.update if isinstance(container, set) else container.extend)(members)


def _is_the_users(module: str | None) -> bool:
    """Whether this module is a script, a notebook or a project's own, and no installed library."""
    package = (module or "").partition(".")[0]
    if package == "secenv" or package in sys.stdlib_module_names:
        return False
    file = getattr(sys.modules.get(package), "__file__", None)
    return not (file or "").startswith(_INSTALLED)
