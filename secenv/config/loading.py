"""Reading a config file into a plan."""

import dataclasses
import itertools
import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from secenv import limits
from secenv._support.checks import (
    errors_prefixed,
    require_at_most,
    require_choice,
    unknown_name_message,
)
from secenv.config.overrides import flag_name, overridden
from secenv.config.plan import Plan, as_in_json, default_plan
from secenv.config.sweep import flattened, values_to_try
from secenv.config.toml_file import read_toml
from secenv.config.value_sources import ValueSources, require_table_for_decimal
from secenv.envs.catalogue import LISTINGS, listing_named
from secenv.errors import InputError
from secenv.plugins.paths import missing_file_message
from secenv.problem import PROBLEM_ARGUMENTS, Problem, even_split, needed_arguments, value_count

PROBLEM_KEYS = (*PROBLEM_ARGUMENTS, "decimal")
_TOP = ("episodes", "seed", "timeout", "plugins", "strategies", "problem", "sweep")
_COUNTS = ("candidates", "queues", "hires", "best", "interviews", "levels")
_ALIASES = {"n": "candidates", "q": "queues", "j": "hires", "k": "best"}


def load_config(name: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Plan:
    """Read a config file, a shipped one, or a task of the suite, under the problem's flags."""
    config, flags = os.fspath(name), overrides or {}
    if (task := listing_named(config)) and not _is_config_file(config):
        fields, _ = overridden(needed_arguments(task.problem), {}, _with_values_read(flags))
        return default_plan(make_problem(fields), config)
    path = _find_config(config)
    with errors_prefixed(config):
        table = _with_own_key_names(read_toml(path), "the top level", _TOP)
        fields = _with_own_key_names(table.pop("problem", {}), "[problem]", PROBLEM_KEYS)
        sweep = _checked_sweep(table.pop("sweep", {}))
    if "seasons" in flags:
        flags = _with_values_read(flags)
    if "values" in flags:
        # A config's decimal describes its own table, if it has one, and else the flag's.
        decimal = fields.pop("decimal", None)
        sweep.pop("decimal", None)
        if decimal and "values" not in fields | sweep and isinstance(flags["values"], str):
            flags = {"decimal": decimal, **flags}
        flags = _with_values_read(flags)
    fields, sweep = overridden(fields, sweep, flags)
    with errors_prefixed(config):
        _require_plugin_names(table.get("plugins", []))
        if "decimal" in fields | sweep:
            tried = sweep.get("values", [fields.get("values")])
            require_table_for_decimal([*tried, *sweep.get("seasons", [fields.get("seasons")])])
        sources = ValueSources(path.absolute().parent)
        plan = Plan(*_swept_problems(fields, sweep, sources, list(flags)), config)
        plan = plan.updated(path.absolute().parent, **table)
    entrants = [dataclasses.replace(entrant, config=config) for entrant in plan.entrants]
    return dataclasses.replace(plan, entrants=entrants)


def problem_from_flags(flags: Mapping[str, Any]) -> Problem:
    """The problem that flags give with no config."""
    return make_problem(_with_values_read(flags))


def _with_values_read(flags: Mapping[str, Any]) -> dict[str, Any]:
    """A flag's path starts in the working folder, and not in the config's."""
    if "decimal" in flags:
        require_table_for_decimal([flags.get("values"), flags.get("seasons")])
    return ValueSources(Path.cwd()).with_values_read(flags)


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


def _is_config_file(name: str) -> bool:
    return os.path.isfile(name) or os.path.isfile(f"{name}.toml")


def _find_config(name: str) -> Path:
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
        raise InputError(missing_file_message("config", path))
    tasks = (task.name if task.suite == "v0" else f"{task.name}-{task.suite}" for task in LISTINGS)
    raise InputError(unknown_name_message("config", name, [*sorted(shipped), *tasks]))


def _checked_sweep(table: Any) -> dict[str, list[Any]]:
    """The values to try, by key: an argument of the problem, or `strategy.option`."""
    if not isinstance(table, dict):
        raise InputError(f"[sweep] must be a table of key = value lines, not {table!r}")
    flat = flattened(table)
    arguments = {key: values for key, values in flat.items() if "." not in key}
    sweep = _with_own_key_names(arguments, "[sweep]", PROBLEM_KEYS)
    sweep |= {key: values for key, values in flat.items() if "." in key}
    return {key: values_to_try(key, values, key in _COUNTS) for key, values in sweep.items()}


def _require_plugin_names(plugins: Any) -> None:
    names = plugins if isinstance(plugins, list) else [plugins]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f'plugins must be a list such as ["mine.py"], not {plugins!r}')


def _with_own_key_names(table: Any, where: str, valid: tuple[str, ...]) -> dict[str, Any]:
    """`table` under the keys' own names, whatever their letter case."""
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table of key = value lines, not {table!r}")
    keyed: dict[str, Any] = {}
    written: dict[str, str] = {}
    for key, value in table.items():
        name = _ALIASES.get(key.lower(), key.lower())
        if name in PROBLEM_KEYS and name not in valid:
            raise InputError(f"{key} belongs in the [problem] table; move it there")
        if name in _TOP and name not in valid:
            raise InputError(f"{key} does not belong in {where}; move it above the first [table]")
        if name not in valid:
            raise InputError(f"in {where}, {unknown_name_message('key', key, valid)}")
        if name in keyed and keyed[name] != value:
            raise InputError(f"in {where}, the keys {written[name]} and {key} conflict; remove one")
        keyed[name], written[name] = value, key
    return keyed


def _swept_problems(
    fields: dict[str, Any], sweep: dict[str, list[Any]], sources: ValueSources, flagged: list[str]
) -> tuple[list[Problem], list[dict[str, Any]]]:
    """Each problem of the sweep, and its swept values."""
    size = math.prod(map(len, sweep.values()))
    require_at_most("the number of points in [sweep]", size, limits.SWEEP_POINTS, "split the sweep")
    problems, points, made, held_values = [], [], {}, 0
    for choice in itertools.product(*map(enumerate, sweep.values())):
        point = {key: value for key, (_, value) in zip(sweep, choice, strict=True)}
        arguments = {key: value for key, value in point.items() if key in PROBLEM_KEYS}
        # Points that differ only in a strategy's option share one problem.
        places = tuple(
            place for key, (place, _) in zip(sweep, choice, strict=True) if key in arguments
        )
        if places not in made:
            try:
                made[places] = make_problem(sources.with_values_read(fields | arguments))
            except InputError as error:
                last = {key: sweep[key][-1] for key in arguments}
                is_everywhere = not made and _fault(fields | last, sources) == str(error)
                where = _blamed(str(error), arguments, flagged, is_everywhere)
                raise InputError(f"{where}, {error}") from None
        problem = made[places]
        held_values += value_count(problem)
        hint = "set levels, or split the sweep"
        require_at_most("the values of all points together", held_values, limits.SWEPT_VALUES, hint)
        for key, value in arguments.items():
            # As the problem read it, so that 1e3 and 1000 are the same point.
            if key in _COUNTS:
                point[key] = int(value)
            elif key in ("weights", "quotas", "queue_sizes") and isinstance(value, list):
                point[key] = as_in_json(getattr(problem, key)) or value
        problems.append(problem)
        points.append(point)
    return problems, points


def _fault(fields: dict[str, Any], sources: ValueSources) -> str:
    """Why these make no problem, or nothing if they do."""
    try:
        make_problem(sources.with_values_read(fields))
    except InputError as error:
        return str(error)
    return ""


def _blamed(error: str, point: dict[str, Any], flagged: list[str], is_everywhere: bool) -> str:
    """Where a problem's fault was written: in the sweep, in a flag, or in [problem]."""
    named = set(re.findall(r"\w+", error.partition(";")[0]))
    is_of_a_table = "values" in point and isinstance(point["values"], str | dict)
    if (
        not is_everywhere
        or named & point.keys()
        or (is_of_a_table and not named & set(PROBLEM_KEYS))
    ):
        return "in [sweep] at " + ", ".join(f"{key} = {value}" for key, value in point.items())
    if flags := [flag_name(key) for key in flagged if key in named]:
        return f"with {' and '.join(flags)}"
    return "in [problem]"
