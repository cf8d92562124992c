"""A tournament's plan: its problems, its entrants and its settings."""

import dataclasses
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from secenv._support.checks import require_int, unknown_name_message
from secenv.errors import InputError
from secenv.plugins.entrant import Entrant, checked_episodes, checked_timeout, parse_entrants
from secenv.plugins.paths import Plugin, find_plugins
from secenv.plugins.registry import built_in_plugin
from secenv.problem import Problem, brief_arguments, require_problem, value_count
from secenv.problem.words import LISTED


@dataclasses.dataclass(frozen=True)
class Plan:
    """`points` holds each problem's swept values, and `config` is the name of the file, if any."""

    problems: list[Problem]
    points: list[dict[str, Any]]
    config: str = ""
    entrants: list[Entrant] = dataclasses.field(default_factory=list)
    plugins: tuple[Plugin, ...] = ()
    episodes: int = 100_000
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
            entrants=self.entrants + parse_entrants(strategies, base),
            plugins=tuple(dict.fromkeys(self.plugins + find_plugins(plugins, base))),
            episodes=self.episodes if episodes is None else checked_episodes(episodes),
            seed=self.seed if seed is None else require_int("seed", seed, 0, 2**128),
            timeout=self.timeout if timeout is None else checked_timeout(timeout),
        )

    @property
    def problem(self) -> Problem:
        """The only problem."""
        if len(set(self.problems)) > 1:
            raise InputError("this command takes one problem; use a config with no [sweep]")
        return self.problems[0]


def plan_for(problems: list[Problem]) -> Plan:
    """A plan for problems listed in Python, as if the fields that tell them apart were swept."""
    if not problems:
        raise InputError("there is no problem to play; give a secenv.Problem(...)")
    for problem in problems:
        require_problem(problem)

    def distinct(keys: list[str]) -> int:
        return len({tuple(getattr(problem, key) for key in keys) for problem in problems})

    swept: list[str] = []
    for field in dataclasses.fields(Problem):
        if distinct([*swept, field.name]) > distinct(swept):
            swept.append(field.name)
    points = []
    for problem in problems:
        brief = brief_arguments(problem, LISTED)  # long lists are too long to name a point by
        points.append({key: as_in_json(brief.get(key, getattr(problem, key))) for key in swept})
        if value_count(problem) > LISTED and "odds" in swept:
            points[-1]["odds"] = brief["values"]
    return Plan(problems, points)


def default_plan(problem: Problem, config: str = "") -> Plan:
    """A plan in which the usual built-ins play this problem."""
    return Plan([problem], [{}], config).updated(
        Path.cwd(), built_in_plugin().default_field(problem)
    )


def swept_options(point: dict[str, Any], name: str) -> dict[str, Any]:
    """The options that a point sets for the entrant of this name, by keys like `name.option`."""
    parts = {key: key.rpartition(".") for key in point}
    return {option: point[key] for key, (owner, _, option) in parts.items() if owner == name}


def require_swept_entrants(point: dict[str, Any], names: list[str]) -> None:
    """Refuse a swept `name.option` whose name is not among `names`."""
    for key in point:
        owner = key.rpartition(".")[0]
        if "." in key and owner not in names:
            raise InputError(f"in [sweep], {unknown_name_message('strategy', owner, names)}")


def as_in_json(value: Any) -> Any:
    """A swept value as it will be read back from results."""
    if isinstance(value, dict):
        return {key: as_in_json(item) for key, item in value.items()}
    return list(map(as_in_json, value)) if isinstance(value, tuple) else value
