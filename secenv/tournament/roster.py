"""Checking every plugin and entry before any long work, and noting what each is made from."""

import dataclasses
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from secenv.errors import InputError
from secenv.execution.runner import Budget, Runner, Task
from secenv.loading.entrant import Entry
from secenv.loading.registry import BUILT_IN, Plugin, Registry, shown
from secenv.loading.sources import sha256_of_file
from secenv.problem import Problem
from secenv.tournament import tasks
from secenv.tournament.results import Entrant
from secenv.tournament.tasks import Outcome


@dataclasses.dataclass(frozen=True)
class Player:
    """A checked entry, with its episodes and timeout settled. With a `fault`, it cannot play."""

    entry: Entry
    record: Entrant
    files: Sequence[Path]
    fault: str | None


def check_plugins(
    runner: Runner, plugins: Sequence[Plugin], timeout: float | None
) -> tuple[tuple[Plugin, ...], list[str], bool]:
    """Those that are safe to import, all faults, and whether a strategy may be missing."""
    safe: tuple[Plugin, ...] = ()
    found, fatal = tasks.probe(()), []
    for plugin in plugins:
        outcome = _now(runner, tasks.probe, ((*safe, plugin),), True, timeout)
        if outcome.kind == "ok":
            safe, found = (*safe, plugin), outcome.value
        else:
            fatal.append(f"plugin {shown(plugin)} failed at import: {outcome.message}")
    return safe, found["faults"] + fatal, bool(found["broken"] or fatal)


def enrol(runner: Runner, entry: Entry, problem: Problem, broken: bool) -> Player:
    """Raises `InputError` if the entry is wrong; if its code is, the player has a fault."""
    offer = Registry().offers.get(entry.use) if isinstance(entry.use, str) else None
    trusted = not isinstance(entry.use, str) or bool(offer and offer.origin == BUILT_IN)
    if trusted:
        entry = dataclasses.replace(entry, plugins=())
    outcome = _now(runner, tasks.inspect, (entry, problem), not trusted, entry.timeout)
    if outcome.kind == "refused" or (outcome.kind == "unknown" and not broken):
        where = [entry.source, f"strategy {entry.name!r}" * (outcome.kind == "refused")]
        raise InputError(": ".join([*filter(None, where), outcome.message]))
    fault = None if outcome.kind == "ok" else outcome.message
    if outcome.kind == "unknown":
        fault = f"no working plugin offers it: {fault}"
    files = outcome.value.get("files", [])
    record = Entrant(
        name=entry.name,
        use=entry.use if isinstance(entry.use, str) else type(entry.use).__name__,
        options={key: _plain(value) for key, value in entry.options.items()},
        origin=outcome.value.get("origin"),
        files=tuple((path.name, sha256_of_file(path)) for path in files),
    )
    entry = dataclasses.replace(entry, plugins=outcome.value.get("plugins", ()))
    return Player(entry, record, files, fault)


def _now(
    runner: Runner, function: Any, args: tuple[Any, ...], isolated: bool, timeout: float | None
) -> Outcome:
    outcomes: list[Outcome] = []
    runner.run([Task(function, args, isolated, outcomes.append, Budget(timeout))])
    return outcomes[0]


def _plain(value: Any) -> Any:
    """An option as JSON can hold it."""
    try:
        return json.loads(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError):
        return str(value)
