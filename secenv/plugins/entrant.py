"""An entrant: one strategy of a tournament, from what its user wrote to what results store."""

import collections
import contextlib
import dataclasses
import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from secenv import limits
from secenv._support.checks import closest_name, is_number, require_at_most, require_int
from secenv._support.files import sha256_of_file
from secenv.errors import InputError, PluginError
from secenv.plugins.paths import Plugin, find_path

_KEYS = ("use", "name", "episodes", "timeout")


@dataclasses.dataclass(frozen=True)
class Entrant:
    """A strategy as it was entered. Results keep the first five attributes.

    Attributes:
        name: What tables call it.
        use: A registered name, `file.py:object`, `module:object`, a model file, or an object.
        options: For its factory.
        origin: Where it was found: a plugin, a file, or "built-in".
        files: The (name, SHA-256) of each file that it is made from.
        paths: Where those files are.
        defined_at: A learner's file and line, in brackets.
        base: What its relative paths start from.
        config: The name of the config that lists it.
        episodes, timeout: Its own, or None for the tournament's.
        plugins: Those that it may need.
        error: Why it cannot play at all.
        found: Where each path in `use` and `options` led on the first machine. Another could not
            tell, since it has other drives, links and home folders.
        copies: On another machine, the folder that stands for the root of the first one's.
    """

    name: str
    use: Any
    options: dict[str, Any] = dataclasses.field(default_factory=dict)
    origin: str | None = None
    files: tuple[tuple[str, str], ...] = ()
    paths: tuple[Path, ...] = dataclasses.field(default=(), repr=False)
    defined_at: str = dataclasses.field(default="", repr=False)
    base: Path = dataclasses.field(default=Path(), repr=False)
    config: str = dataclasses.field(default="", repr=False)
    episodes: int | None = dataclasses.field(default=None, repr=False)
    timeout: float | None = dataclasses.field(default=None, repr=False)
    plugins: tuple[Plugin, ...] = dataclasses.field(default=(), repr=False)
    error: str | None = dataclasses.field(default=None, repr=False)
    found: dict[str, Path] = dataclasses.field(default_factory=dict, repr=False)
    copies: Path | None = dataclasses.field(default=None, repr=False)

    def stored_fields(self) -> dict[str, Any]:
        """What results keep, as JSON can hold it."""
        return {
            "name": self.name,
            "use": self.use if isinstance(self.use, str) else type(self.use).__name__,
            "options": {key: _as_json(value) for key, value in self.options.items()},
            "origin": self.origin,
            "files": self.files,
        }

    def with_options(self, options: Mapping[str, Any]) -> "Entrant":
        """With these laid over its own, whatever their letter case."""
        replaced = {key.lower() for key in options}
        kept = {key: value for key, value in self.options.items() if key.lower() not in replaced}
        found = self.found | _existing_paths(options.values(), self.base)
        return dataclasses.replace(self, options={**kept, **options}, found=found)

    def with_copies_in(self, folder: Path) -> "Entrant":
        """As it is on a machine that has its files only as copies, under `folder`."""
        return dataclasses.replace(self, copies=folder)

    def path_of(self, written: str | os.PathLike[str]) -> Path:
        """Where a path that the user wrote in this entry leads on this machine."""
        return self.local_path(self.found.get(_spelling(written)) or find_path(written, self.base))

    def local_path(self, path: Path) -> Path:
        """Where a file of the machine that started the tournament is on this one."""
        if self.copies is None:
            return path
        copy = self.copies.joinpath(*path.parts[1:])
        return copy if copy.exists() else path

    def original_path(self, path: Path) -> Path:
        """The inverse of `local_path`."""
        if self.copies is None or not path.is_relative_to(self.copies):
            return path
        return Path(self.base.anchor, path.relative_to(self.copies))

    def with_hashes(self) -> "Entrant":
        """With its `files` and `found` as they are now, on this machine."""
        files = tuple((path.name, sha256_of_file(path)) for path in self.paths)
        source = self.use.rpartition(":")[0] if isinstance(self.use, str) else None
        found = _existing_paths([self.use, source, *self.options.values()], self.base)
        return dataclasses.replace(self, files=files, found=found)

    def require_unchanged_files(self) -> None:
        """Figures are filed under the hashes of `files`, so no other version may play."""
        for path, (name, recorded) in zip(self.paths, self.files, strict=True):
            local = self.local_path(path)
            if not local.is_file() or sha256_of_file(local) != recorded:
                raise PluginError(
                    f"{name} changed during the run, and one entry must not mix two versions; "
                    "run it again"
                )


def parse_entrant(item: Any, base: Path, name: str = "") -> Entrant:
    """From a strategy, or a dict with the key `use`, whose keys are ours or else options."""
    if not isinstance(item, Mapping):
        item = {"use": item}
    ours: dict[str, Any] = {}
    options: dict[str, Any] = {}
    for key, value in item.items():
        lower = str(key).lower()
        if lower in ours:
            raise InputError(f"a strategy has the key {lower} twice; remove one")
        if lower in _KEYS:
            ours[lower] = value
        else:
            options[str(key)] = value
    if "use" not in ours:
        for key in options:
            if closest_name(key, ["use"]):
                raise InputError(f"unknown key {key!r}; did you mean 'use'?")
        raise InputError('each strategy needs a key such as use = "aosp"')
    name = ours.get("name", name)
    if not isinstance(name, str):
        raise InputError(f"a strategy's name must be text in quotes, not {name!r}")
    return Entrant(
        name=name.strip(),
        use=_checked_use(ours["use"]),
        options=options,
        base=base,
        episodes=checked_episodes(ours["episodes"]) if "episodes" in ours else None,
        timeout=checked_timeout(ours.get("timeout")),
    )


def parse_entrants(items: Any, base: Path) -> list[Entrant]:
    """From a list of strategies, a dict of them by name, or a single one."""
    if isinstance(items, Mapping) and "use" not in items:
        return [parse_entrant(item, base, name) for name, item in items.items()]
    # A torch Sequential can be iterated, but is one strategy.
    single = isinstance(items, str | Mapping) or callable(items) or not isinstance(items, Iterable)
    return [parse_entrant(item, base) for item in ([items] if single else items)]


def with_unique_names(entrants: list[Entrant]) -> list[Entrant]:
    """The entrants, each once, under names that tell them apart."""
    if not entrants:
        raise InputError('there is no strategy to play; add strategies = ["aosp"], or --strategy')
    hint = "split the tournament"
    require_at_most("the number of strategies", len(entrants), limits.STRATEGIES, hint)
    entrants = list({_identity(entrant): entrant for entrant in entrants}.values())
    for name, count in collections.Counter(entrant.name for entrant in entrants).items():
        if name and count > 1:
            raise InputError(f"{count} strategies have the name {name!r}; rename one")
    short_names = [entrant.name or _short_name(entrant.use) for entrant in entrants]
    taken, result = {entrant.name for entrant in entrants}, []
    for entrant, name in zip(entrants, short_names, strict=True):
        if not entrant.name:
            if short_names.count(name) > 1:
                name = _long_name(entrant)
            numbered = [name] + [f"{name} #{k}" for k in range(2, len(entrants) + 2)]
            name = next(option for option in numbered if option not in taken)
            taken.add(name)
        result.append(dataclasses.replace(entrant, name=name))
    return result


def checked_episodes(value: Any) -> int:
    hint = "exact scores need no episodes at all"
    return require_int("episodes", value, 0, limits.EPISODES, hint)


def checked_timeout(value: Any) -> float | None:
    """Seconds, or None for no limit."""
    if value is not None and not (is_number(value) and value > 0):
        raise InputError(f"timeout must be a number of seconds above 0, not {value!r}")
    return None if value in (None, math.inf) else float(min(value, 1e9))


def _existing_paths(values: Iterable[Any], base: Path) -> dict[str, Path]:
    """Where those of `values` lead that name a file or a folder."""
    found = {}
    for value in values:
        with contextlib.suppress(TypeError, ValueError):  # it cannot be a path
            if os.path.exists(path := find_path(value, base)):
                found[_spelling(value)] = path
    return found


def _spelling(written: str | os.PathLike[str]) -> str:
    """The same for a text and the `Path` that any system makes of it."""
    return PureWindowsPath(os.fspath(written)).as_posix()


def _checked_use(use: Any) -> Any:
    if isinstance(use, str | os.PathLike):
        if text := os.fspath(use).strip():
            return text
    elif not isinstance(use, int | float | list | dict | None):
        return use
    raise InputError(f'a strategy is a name in quotes, such as "aosp", not {use!r}')


def _identity(entrant: Entrant) -> Any:
    use = entrant.use
    if not isinstance(use, str):
        use = id(use)
    elif re.search(r"[./\\]", use):
        use = os.path.normpath(entrant.base / use)
    plain = bool | int | float | str | list
    options = {k: repr(v) if isinstance(v, plain) else id(v) for k, v in entrant.options.items()}
    return use, entrant.name, frozenset(options.items()), entrant.episodes, entrant.timeout


def _short_name(use: Any) -> str:
    if isinstance(use, str):
        return re.split(r"[/\\]", use)[-1] if "." in use else use
    return getattr(use, "__name__", type(use).__name__).replace("<lambda>", "rule")


def _long_name(entrant: Entrant) -> str:
    name = entrant.use if isinstance(entrant.use, str) else _short_name(entrant.use)
    options = ", ".join(f"{key}={value}" for key, value in entrant.options.items())
    return f"{name}({options})" if options else name


def _as_json(value: Any) -> Any:
    try:
        return json.loads(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError):
        return str(value)
