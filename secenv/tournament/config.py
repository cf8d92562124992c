"""A tournament's plan, and the config file that describes it."""

import dataclasses
import itertools
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from secenv import limits
from secenv._checks import errors_prefixed, require_choice, require_int, unknown_name_message
from secenv.errors import InputError
from secenv.loading.entrant import Entry, checked_episodes, checked_timeout, parse_entries
from secenv.loading.registry import Plugin, find_plugins, no_such_file
from secenv.problem import Problem, even_split
from secenv.tournament.toml_file import read_toml

EPISODES = 100_000
_TOP = ("episodes", "seed", "timeout", "plugins", "strategies", "problem", "sweep")
_FIELDS = tuple(field.name for field in dataclasses.fields(Problem))
_ALIASES = {"n": "candidates", "q": "queues", "j": "hires", "k": "best"}


@dataclasses.dataclass(frozen=True)
class Plan:
    """`points` holds each problem's swept values, and `source` names the config."""

    problems: list[Problem]
    points: list[dict[str, Any]]
    source: str = ""
    entries: list[Entry] = dataclasses.field(default_factory=list)
    plugins: tuple[Plugin, ...] = ()
    episodes: int = EPISODES
    seed: int = 0
    timeout: float | None = None

    def updated(
        self,
        base: Path,
        strategies: Any = (),
        plugins: Iterable[str | os.PathLike[str]] = (),
        episodes: Any = None,
        seed: Any = None,
        timeout: Any = None,
    ) -> "Plan":
        """With new settings, and more strategies and plugins, with paths relative to `base`."""
        return dataclasses.replace(
            self,
            entries=self.entries + parse_entries(strategies, base),
            plugins=tuple(dict.fromkeys(self.plugins + find_plugins(plugins, base))),
            episodes=self.episodes if episodes is None else checked_episodes(episodes),
            seed=self.seed if seed is None else require_int("seed", seed, 0, 2**128),
            timeout=self.timeout if timeout is None else checked_timeout(timeout),
        )

    @property
    def problem(self) -> Problem:
        if len(self.problems) > 1:
            raise InputError("this command takes one problem; use a config with no [sweep]")
        return self.problems[0]


def load_config(name: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Plan:
    """Read a config file, or one that comes with secenv. `overrides` are fields of the problem."""
    path = _find(os.fspath(name))
    with errors_prefixed(source := os.fspath(name)):
        table = _keyed(read_toml(path), "the top level", _TOP)
        problems, points = _problems(
            table.pop("problem", {}), table.pop("sweep", {}), overrides or {}
        )
        plugins = table.get("plugins", [])
        if not all(
            isinstance(p, str) for p in (plugins if isinstance(plugins, list) else [plugins])
        ):
            raise InputError(f'plugins must be a list such as ["mine.py"], not {plugins!r}')
        plan = Plan(problems, points, source).updated(path.absolute().parent, **table)
    entries = [dataclasses.replace(entry, source=source) for entry in plan.entries]
    return dataclasses.replace(plan, entries=entries)


def make_problem(fields: Mapping[str, Any]) -> Problem:
    """`Problem(**fields)`, where `quotas` may also be "shared", or "even" to split `hires`."""
    if "candidates" not in fields:
        raise InputError("the number of candidates is missing; add candidates = 100 to [problem]")
    if not isinstance(fields.get("quotas"), str):
        return Problem(**fields)
    rest = {key: value for key, value in fields.items() if key != "quotas"}
    shared = Problem(**rest)
    if require_choice("quotas", fields["quotas"].lower(), ("shared", "even")) == "shared":
        return shared
    return Problem(**rest, quotas=even_split(shared.hires, shared.queues))


def _find(name: str) -> Path:
    package = Path(__file__).parents[1]
    folder = package / "_shipped" / "configs"
    shipped = {
        p.stem: p
        for p in (folder if folder.is_dir() else package.parent / "configs").glob("*.toml")
    }
    path = Path(os.path.expanduser(name))
    for option in (path, Path(f"{path}.toml"), Path(name.replace("\\", "/"))):
        if os.path.exists(option) and not os.path.isdir(option):
            return option
    if name in shipped:
        return shipped[name]
    if path.stem in shipped and not os.path.isdir(path):
        raise InputError(
            f"config {name} not found; for the one that secenv ships, write {path.stem}"
        )
    if path.suffix or len(path.parts) > 1 or os.path.isdir(path):
        raise InputError(no_such_file("config", path))
    raise InputError(unknown_name_message("config", name, sorted(shipped)))


def _keyed(table: Any, where: str, valid: tuple[str, ...]) -> dict[str, Any]:
    """`table` under the keys' own names, whatever their letter case."""
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table of key = value lines, not {table!r}")
    keyed: dict[str, Any] = {}
    written: dict[str, str] = {}
    for key, value in table.items():
        name = _ALIASES.get(key.lower(), key.lower())
        if name in _FIELDS and name not in valid:
            raise InputError(f"{key} belongs in the [problem] table; move it there")
        if name in _TOP and name not in valid:
            raise InputError(f"{key} does not belong in {where}; move it above the first [table]")
        if name not in valid:
            raise InputError(f"in {where}, {unknown_name_message('key', key, valid)}")
        if name in keyed and keyed[name] != value:
            raise InputError(f"in {where}, the keys {written[name]} and {key} conflict; remove one")
        keyed[name], written[name] = value, key
    return keyed


def _problems(
    base: Any, sweep: Any, overrides: Mapping[str, Any]
) -> tuple[list[Problem], list[dict[str, Any]]]:
    base, sweep = _keyed(base, "[problem]", _FIELDS), _keyed(sweep, "[sweep]", _FIELDS)
    base |= overrides
    sweep = {key: values for key, values in sweep.items() if key not in overrides}
    for key, values in sweep.items():
        if not isinstance(values, list) or not values:
            raise InputError(f"in [sweep], {key} must be a list of values to try, not {values!r}")
    size = math.prod(map(len, sweep.values()))
    require_int("the number of points in [sweep]", size, 1, limits.SWEEP_POINTS, "split the sweep")
    problems, points = [], []
    for values in itertools.product(*sweep.values()):
        point = dict(zip(sweep, values, strict=True))
        try:
            problems.append(problem := make_problem(base | point))
        except InputError as error:
            at = ", ".join(f"{key} = {value}" for key, value in point.items())
            raise InputError(
                f"{f'in [sweep] at {at}' if at else 'in [problem]'}, {error}"
            ) from None
        # As the problem read them, so that 1e3 and 1000 are the same point.
        read = {k: v if isinstance(v, str) else getattr(problem, k) or v for k, v in point.items()}
        points.append({k: list(v) if isinstance(v, tuple) else v for k, v in read.items()})
    return problems, points
