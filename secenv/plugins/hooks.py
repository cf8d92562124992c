"""Reading and calling the hooks of one plugin."""

from collections.abc import Mapping
from typing import Any

import pluggy

from secenv._support.blame import defined_at
from secenv._support.checks import unknown_name_message
from secenv.errors import PluginError
from secenv.plugins import hookspecs

_HOOKS = ("secenv_strategies", "secenv_load_policy", "secenv_learners")


def new_manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("secenv")
    manager.add_hookspecs(hookspecs)
    return manager


class PluginHooks:
    """One plugin in a manager of its own, so that it can neither spoil nor alter another's offers.

    Attributes:
        names: The hooks that it implements.
    """

    def __init__(self, plugin: Any, origin: str) -> None:
        self._plugin, self._manager = plugin, new_manager()
        try:
            self._manager.register(plugin, name=origin)
        except pluggy.PluginValidationError as error:
            raise PluginError(" ".join(str(error).split())) from None
        self._callers = self._manager.get_hookcallers(plugin) or []
        self.names = {caller.name for caller in self._callers}

    def mistakes(self) -> list[str]:
        """A line for each hook that will never be called: a misspelt one, or one with no mark."""
        misspelt = [
            unknown_name_message("hook", caller.name, _HOOKS) + defined_at(implementation.function)
            for caller in self._callers
            for implementation in caller.get_hookimpls()
            if not (caller.has_spec() or implementation.optionalhook)
        ]
        return misspelt + [
            f"{name}{defined_at(getattr(self._plugin, name))} needs @secenv.hookimpl above it"
            for name in _HOOKS
            if self.is_unmarked(name)
        ]

    def is_unmarked(self, hook: str) -> bool:
        """Whether the plugin has a function of this name that pluggy does not know of."""
        return (
            hook not in self.names
            and callable(getattr(self._plugin, hook, None))
            and self._manager.parse_hookimpl_opts(self._plugin, hook) is None
        )

    def offered(self, hook: str) -> dict[str, Any]:
        """What all its implementations of `hook` return. Of one name twice, the first counts."""
        results = getattr(self._manager.hook, hook)() or []
        if not isinstance(results, list | tuple):
            raise PluginError(f"a wrapper of {hook} must return a list of dicts, as its yield does")
        offered: dict[str, Any] = {}
        for result in (result for result in results if result is not None):
            if not isinstance(result, Mapping) or not all(isinstance(key, str) for key in result):
                raise PluginError(f'{hook} must return a dict such as {{"name": function}}')
            for name, factory in result.items():
                offered.setdefault(name, factory)
        return offered
