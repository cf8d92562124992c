"""Pointing at the line of somebody's own code that went wrong."""

import contextlib
import functools
import sysconfig
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any

from secenv._support.extras import extra_with, install_hint
from secenv.errors import InputError, PluginError

_OUR_PACKAGES = {"secenv", "secenv_strategies", "pluggy", "contextlib"}
_LONGEST_MESSAGE = 600


def describe_error(error: BaseException) -> str:
    """One line: what was raised, and where in the user's code."""
    text = error.msg if isinstance(error, SyntaxError) else _one_line(error)
    if isinstance(error, SystemExit):
        text = f"it called sys.exit({text})"
    elif not isinstance(error, InputError):
        text = f"{type(error).__name__}: {text}" if text else type(error).__name__
    if isinstance(error, ModuleNotFoundError) and (extra := extra_with(error.name)):
        text += f"; {install_hint(extra)}"
    if isinstance(error, SyntaxError) and error.filename:
        return f"{text} ({Path(error.filename).name}:{error.lineno})"
    return text if isinstance(error, PluginError) else text + raised_at(error)


def defined_at(function: Any) -> str:
    """Where a callable is defined, in brackets, or nothing if that is unknown."""
    while isinstance(function, functools.partial):
        function = function.func
    for thing in (function, type(function).__call__):
        if code := getattr(thing, "__code__", None):
            file = _file_of(code, getattr(thing, "__globals__", {}))
            return f" ({Path(file).name}:{code.co_firstlineno})"
    return ""


@contextlib.contextmanager
def blaming(who: str, refusals: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """Turn what the body raises into a `PluginError` that names `who`; `refusals` are bad input."""
    try:
        yield
    except refusals as error:
        raise InputError(f"{who}: {error}") from error
    except (Exception, SystemExit) as error:
        raise PluginError(f"{who} failed: {describe_error(error)}") from error


def _file_of(code: CodeType, namespace: dict[str, Any]) -> str:
    # cloudpickle blanks the file name of the code that it sends, but keeps its module's.
    blanked = code.co_filename == "<dynamic-code>"
    return (namespace.get("__file__") or "your code") if blanked else code.co_filename


def _one_line(error: BaseException) -> str:
    try:
        text = " ".join(str(error).split())
    except Exception:
        return ""
    return text if len(text) <= _LONGEST_MESSAGE else text[:_LONGEST_MESSAGE] + "..."


def raised_at(error: BaseException) -> str:
    """The line of the user's code at which it was raised, in brackets, or nothing."""
    # The frames below our last call into somebody's code; the first catcher is not to blame.
    frames = [
        (_file_of(frame.f_code, frame.f_globals), line)
        for frame, line in list(traceback.walk_tb(error.__traceback__))[1:]
        if frame.f_globals.get("__name__", "").partition(".")[0] not in _OUR_PACKAGES
        and not frame.f_code.co_filename.startswith("<frozen")
    ]
    libraries = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))
    own = [frame for frame in frames if not frame[0].startswith(libraries)]
    own = own or [frame for frame in frames if frame[0] == frames[0][0]]
    return f" ({Path(own[-1][0]).name}:{own[-1][1]})" if own else ""
