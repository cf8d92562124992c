"""Paths as users write them."""

import os
from collections.abc import Iterable
from pathlib import Path

from secenv._support.checks import closest_name
from secenv.errors import InputError

Plugin = Path | str  # a file, or the name of a module


def find_path(text: str | os.PathLike[str], base: Path) -> Path:
    """A path as somebody wrote it, perhaps on Windows, made absolute."""
    path = base / os.path.expanduser(text)
    if not os.path.exists(path):
        path = base / os.path.expanduser(text).replace("\\", "/")
    return Path(os.path.realpath(path))


def find_plugins(given: Iterable[str | os.PathLike[str]], base: Path) -> tuple[Plugin, ...]:
    """Files as absolute paths, and the rest as module names, each once."""
    plugins: list[Plugin] = []
    for item in [given] if isinstance(given, str | os.PathLike) else given:
        text = os.fspath(item)
        if (path := find_path(text, base)).is_file():
            plugins.append(path)
        elif text.endswith(".py") or not all(part.isidentifier() for part in text.split(".")):
            raise InputError(missing_file_message("plugin", path))
        elif (path := find_path(f"{text}.py", base)).is_file():
            plugins.append(path)
        else:
            plugins.append(text)
    return tuple(dict.fromkeys(plugins))


def missing_file_message(what: str, path: Path) -> str:
    if os.path.isdir(path):
        return f"{what} {path} is a folder; name a file"
    neighbours = os.listdir(path.parent) if os.path.isdir(path.parent) else []
    closest = closest_name(path.name, neighbours)
    return f"{what} {path} not found; " + (
        f"did you mean {closest!r}?" if closest else "check the path"
    )
