"""An entrant as its user wrote it down: what to use, under what name, with which options."""

import collections
import dataclasses
import math
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from secenv import limits
from secenv._checks import is_number, require_int, unknown_name_message
from secenv.errors import InputError
from secenv.loading.registry import Plugin

_KEYS = ("use", "name", "episodes", "timeout")


@dataclasses.dataclass(frozen=True, eq=False)
class Entry:
    """`use` is a name, `file.py:object`, `module:object`, a model file, or a Python object."""

    use: Any
    base: Path  # what its paths are relative to
    source: str = ""  # the config that it is from
    name: str = ""
    options: dict[str, Any] = dataclasses.field(default_factory=dict)
    episodes: int | None = None
    timeout: float | None = None
    plugins: tuple[Plugin, ...] = ()
    copies: Path | None = None  # on another machine: the folder that stands for our root

    def here(self, path: Path) -> Path:
        """Where a file of the machine that started the tournament is on this one."""
        copy = self.copies and self.copies.joinpath(*path.parts[1:])
        return copy if copy and copy.exists() else path

    def there(self, path: Path) -> Path:
        """The inverse of `here`."""
        copied = self.copies and path.is_relative_to(self.copies)
        return Path(self.base.anchor, path.relative_to(self.copies or "")) if copied else path


def parse_entry(item: Any, base: Path, name: str = "") -> Entry:
    if not isinstance(item, Mapping):
        item = {"use": item}
    own: dict[str, Any] = {}
    for key in item:
        if str(key).lower() in _KEYS:
            if key.lower() in own:
                raise InputError(f"a strategy has the key {key.lower()} twice; remove one")
            own[key.lower()] = item[key]
    options = {str(key): value for key, value in item.items() if str(key).lower() not in _KEYS}
    if "use" not in own:
        typos = [
            text
            for key in options
            if "did you" in (text := unknown_name_message("key", key, ["use"]))
        ]
        raise InputError(typos[0] if typos else 'each strategy needs a key such as use = "aosp"')
    use, name = own["use"], own.get("name", name)
    if isinstance(use, str | os.PathLike):
        use = os.fspath(use).strip()
    if (
        use is None
        or isinstance(use, int | float | list | dict)
        or (isinstance(use, str) and not use)
    ):
        raise InputError(f'a strategy is a name in quotes, such as "aosp", not {use!r}')
    if not isinstance(name, str):
        raise InputError(f"a strategy's name must be text in quotes, not {name!r}")
    episodes = checked_episodes(own["episodes"]) if "episodes" in own else None
    return Entry(
        use, base, "", name.strip(), options, episodes, checked_timeout(own.get("timeout"))
    )


def parse_entries(items: Any, base: Path) -> list[Entry]:
    """From a list of strategies, a dict of them by name, or a single one."""
    if isinstance(items, Mapping) and "use" not in items:
        return [parse_entry(item, base, name) for name, item in items.items()]
    single = isinstance(items, str | Mapping) or not isinstance(items, Iterable)
    return [parse_entry(item, base) for item in ([items] if single else items)]


def with_unique_names(entries: list[Entry]) -> list[Entry]:
    """The entries, each once, under names that tell them apart."""
    if not entries:
        raise InputError('there is no strategy to play; add strategies = ["aosp"], or --strategy')
    require_int(
        "the number of strategies", len(entries), 1, limits.STRATEGIES, "split the tournament"
    )
    entries = list({_identity(entry): entry for entry in entries}.values())
    for name, count in collections.Counter(entry.name for entry in entries).items():
        if name and count > 1:
            raise InputError(f"{count} strategies have the name {name!r}; rename one")
    short = [entry.name or _short_name(entry.use) for entry in entries]
    taken, result = {entry.name for entry in entries}, []
    for entry, name in zip(entries, short, strict=True):
        if not entry.name:
            if short.count(name) > 1:
                name = entry.use if isinstance(entry.use, str) else name
                if entry.options:
                    name += f"({', '.join(f'{k}={v}' for k, v in entry.options.items())})"
            numbered = [name] + [f"{name} #{k}" for k in range(2, len(entries) + 2)]
            taken.add(name := next(option for option in numbered if option not in taken))
        result.append(dataclasses.replace(entry, name=name))
    return result


def checked_episodes(value: Any) -> int:
    return require_int(
        "episodes", value, 0, limits.EPISODES, "exact scores need no episodes at all"
    )


def checked_timeout(value: Any) -> float | None:
    if value is not None and not (is_number(value) and value > 0):
        raise InputError(f"timeout must be a number of seconds above 0, not {value!r}")
    return None if value in (None, math.inf) else float(min(value, 1e9))


def _identity(entry: Entry) -> Any:
    use = entry.use
    if not isinstance(use, str):
        use = id(use)
    elif re.search(r"[./\\]", use):
        use = os.path.normpath(entry.base / use)
    plain = bool | int | float | str | list
    options = {k: repr(v) if isinstance(v, plain) else id(v) for k, v in entry.options.items()}
    return use, entry.name, frozenset(options.items()), entry.episodes, entry.timeout


def _short_name(use: Any) -> str:
    if isinstance(use, str):
        return re.split(r"[/\\]", use)[-1] if "." in use else use
    return getattr(use, "__name__", type(use).__name__).replace("<lambda>", "rule")
