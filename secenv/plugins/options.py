"""Checking a strategy's options against its factory's signature."""

import inspect
import numbers
import typing
from collections.abc import Callable, Mapping
from typing import Any

from secenv._support.checks import AmbiguousNumber, unknown_name_message
from secenv.errors import InputError

_LIKE_AN_INT = int | float  # the type of an option with a whole default and no annotation
_NAMED = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


def parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Empty if its signature cannot be read."""
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return []


def first_parameter(function: Callable[..., Any]) -> str | None:
    return next((parameter.name for parameter in parameters(function)), None)


def named_options(
    function: Callable[..., Any], positional: int = 1
) -> dict[str, inspect.Parameter]:
    """The parameters that follow the first `positional`, and can be given by name."""
    return {p.name: p for p in parameters(function)[positional:] if p.kind in _NAMED}


def checked_options(
    function: Callable[..., Any], options: Mapping[str, Any], positional: int = 1
) -> dict[str, Any]:
    """`options` as keyword arguments, to follow `positional` positional ones."""
    named = named_options(function, positional)
    lower = {name.lower(): name for name in named}
    checked: dict[str, Any] = {}
    for key, value in options.items():
        name = key if key in named else lower.get(key.lower(), key)
        if name in checked:
            raise InputError(f"option {name} is given twice; remove one")
        if name in named:
            checked[name] = _converted(name, value, _annotation(function, named[name]))
        elif any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters(function)):
            checked[name] = value
        else:
            raise InputError(unknown_name_message("option", key, named))
    for name, parameter in named.items():
        if parameter.default is parameter.empty and name not in checked:
            raise InputError(f"it needs the option {name}; write {{ use = ..., {name} = ... }}")
    return checked


def _annotation(function: Any, parameter: inspect.Parameter) -> Any:
    """The declared type, else that of a plain default, else anything."""
    hint = parameter.annotation
    if hint is parameter.empty:
        kind = type(parameter.default)
        return {bool: bool, int: _LIKE_AN_INT, float: float}.get(kind, Any)
    if isinstance(hint, str):
        source = inspect.unwrap(function.__init__ if inspect.isclass(function) else function)
        try:
            return eval(hint, getattr(source, "__globals__", vars(typing)))
        except Exception:  # such as a name imported for type checkers alone
            return Any
    return hint


def _converted(name: str, value: Any, hint: Any) -> Any:
    import pydantic

    try:
        config = pydantic.ConfigDict(arbitrary_types_allowed=True)
        result = pydantic.TypeAdapter(tuple[hint], config=config).validate_python((value,))[0]
    except pydantic.ValidationError as error:
        wanted = error.errors()[0]["msg"].removeprefix("Input ").partition(", unable")[0]
        raise InputError(f"option {name} {wanted}, not {value!r}") from None
    except pydantic.PydanticUserError:
        return value
    # pydantic would read "0.5" as a number, true as 1.0, and "no" as false.
    if isinstance(result, bool) and type(value).__name__ not in ("bool", "bool_"):
        raise InputError(f"option {name} should be true or false, not {value!r}")
    if not isinstance(result, bool) and isinstance(result, numbers.Real):
        if isinstance(value, str):
            raise InputError(f"option {name} should be a number without quotes, not {value!r}")
        if isinstance(value, bool) or result != result:  # the second is true of NaN alone
            raise InputError(f"option {name} should be a number, not {value!r}")
    _require_clear_counts(name, value, result, hint)
    return result


def _require_clear_counts(name: str, given: Any, converted: Any, hint: Any) -> None:
    if isinstance(given, AmbiguousNumber) and (isinstance(converted, int) or hint is _LIKE_AN_INT):
        raise given.as_count_error(f"option {name}")
    if isinstance(given, list) and isinstance(converted, list | tuple):
        for item, converted_item in zip(given, converted, strict=False):
            _require_clear_counts(name, item, converted_item, None)
