"""Exceptions and warnings."""


class InputError(ValueError):
    """Bad input. The message names the cause and the fix."""


class UnknownArgument(InputError, TypeError):
    """A keyword argument that is not taken. Frameworks probe for one, and expect a `TypeError`."""


class MissingExtra(InputError, ImportError):
    """An optional dependency is not installed."""


class NoExactScore(InputError):
    """The policy can only be simulated."""


class TooLargeToScore(NoExactScore):
    """The policy has no memory, but its exact score is out of reach."""


class Misfit(InputError):
    """The policy was made for another problem."""


class NotInThisGame(InputError):
    """A rule expects ranks where values are seen, or the other way round."""


class MissingStateField(NotInThisGame, AttributeError):
    """A rule read `state.rank` where there is only `state.value`, or the other way round."""


class PluginError(InputError):
    """A user's plugin or strategy went wrong. The message gives its file and line."""


class Unsupported(Exception):
    """Raised by a strategy factory for a problem that it cannot play."""


class SecenvWarning(UserWarning):
    """A figure may not mean what its reader thinks. Tournaments show it beside the figure."""


class SecenvNote(UserWarning):
    """Worth knowing, but no reason to doubt a figure."""
