"""Exceptions and warnings."""


class InputError(ValueError):
    """Bad input. The message names the cause and the mend."""


class Unsupported(Exception):
    """Raised by a strategy factory for a problem that it cannot play."""


class NoExactScore(InputError):
    """The policy can only be simulated."""


class Misfit(InputError):
    """The policy was made for another problem."""


class PluginError(InputError):
    """Somebody's plugin or strategy went wrong. The message says where."""


class SecenvWarning(UserWarning):
    """A figure may not mean what its reader thinks. Tournaments show it beside the figure."""


class MissingExtra(InputError, ImportError):
    """An optional dependency is not installed."""
