"""Running a tournament, from its plan to its results."""

import contextlib
import dataclasses
import importlib.metadata
import itertools
import os
import platform
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from secenv import limits
from secenv._checks import errors_prefixed, require_int
from secenv._version import __version__
from secenv.errors import InputError, SecenvWarning
from secenv.execution.cluster import Cluster
from secenv.execution.runner import Runner
from secenv.execution.store import Store, fingerprint
from secenv.loading.entrant import with_unique_names
from secenv.problem import Problem
from secenv.simulation.orders import require_playable
from secenv.theory.solver import require_solvable
from secenv.tournament.config import Plan, load_config
from secenv.tournament.contest import Contest
from secenv.tournament.maps import detailed_problems
from secenv.tournament.results import Results, Standings
from secenv.tournament.roster import Player, check_plugins, enrol
from secenv.tournament.standings import standings
from secenv.tournament.tables import remarks

_WORTH_WORKERS = 2 * 10**8  # candidates to simulate: about what starting workers costs
_SETUP = 3_000  # episodes that building a problem's policies is worth
_FEW = 12  # problems for which limits are still found
_PACKAGES = ("numpy", "scipy", "numba", "gymnasium")
_MODEL_PACKAGES = {".zip": ("stable-baselines3", "torch"), ".onnx": ("onnxruntime",)}


def run_tournament(
    problem: Problem | Sequence[Problem] | str | os.PathLike[str],
    strategies: Any = (),
    episodes: int | None = None,
    seed: int | None = None,
    *,
    plugins: Iterable[str | os.PathLike[str]] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    timeout: float | None = None,
) -> Results:
    """Score strategies exactly where that can be done, and simulate all on the same orders.

    Args:
        problem: A problem, a list of them, or a config, which the other arguments add to.
        strategies: A list, or a dict by name, of anything that `evaluate` takes, of agents, or
            of dicts such as `{"use": "two-threshold", "tune": True}`.
        episodes: By default 100,000. With 0 there are exact scores alone.
        seed: By default 0.
        plugins: Files or modules that offer strategies.
        jobs: Local processes to use.
        scheduler: The address of a Dask scheduler to use instead.
        timeout: The seconds that a strategy's own code may take on each problem.

    A strategy that fails has the status "failed" and gives a `SecenvWarning`; nothing is raised.
    """
    if isinstance(problem, str | os.PathLike):
        plan = load_config(problem)
    else:
        problems = list(problem) if isinstance(problem, Iterable) else [problem]
        plan = Plan(problems, _points(problems))
    plan = plan.updated(Path.cwd(), strategies, plugins, episodes, seed, timeout)
    results = run_plan(plan, jobs, scheduler)
    for line in troubles(results):
        warnings.warn(line, SecenvWarning, stacklevel=2)
    return results


def run_plan(
    plan: Plan,
    jobs: int = 1,
    scheduler: str | None = None,
    store: Store | None = None,
    maps: bool = True,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Results:
    jobs = require_int("jobs", jobs, 1, limits.JOBS, "for more, use a Dask scheduler")
    with errors_prefixed(plan.source):
        entries = [
            dataclasses.replace(
                entry,
                episodes=plan.episodes if entry.episodes is None else entry.episodes,
                timeout=entry.timeout or plan.timeout,
            )
            for entry in with_unique_names(plan.entries)
        ]
        most = max(entry.episodes or 0 for entry in entries)
        for problem in plan.problems:
            require_solvable(problem)
            if most:
                require_playable(problem)
    work = sum(problem.candidates for problem in plan.problems) * (most + _SETUP)
    wide = scheduler is not None or (jobs > 1 and work > _WORTH_WORKERS)
    count, done, contests = len(plan.problems), list[Standings](), list[Contest]()

    def tick() -> None:
        progress((len(done) + sum(contest.progress for contest in contests)) / count)

    with contextlib.closing(Runner(jobs, store, tick)) as runner:
        plugins, faults, broken = check_plugins(runner, plan.plugins, plan.timeout)
        checked = (dataclasses.replace(entry, plugins=plugins) for entry in entries)
        players = [enrol(runner, entry, plan.problems[0], broken) for entry in checked]
        versions = _versions(players)
        run = _fingerprint(plan, players)
        if store:
            store.claim(run)
        if scheduler is not None:
            files = {path for player in players for path in player.files}
            files |= {p for player in players for p in player.entry.plugins if isinstance(p, Path)}
            runner.cluster = Cluster(scheduler, files)
        while len(done) < count:
            batch = plan.problems[len(done) : len(done) + runner.capacity]
            contests += [Contest(p, players, plan.seed, fingerprint(versions), wide) for p in batch]
            runner.run(t for contest in contests for t in contest.preparing(jobs > 1, count > 1))
            runner.run(itertools.chain.from_iterable(contest.simulating() for contest in contests))
            while contests:
                point, detail = (
                    plan.points[len(done)],
                    maps and len(done) in detailed_problems(count),
                )
                done.append(standings(contests.pop(0), point, detail, count <= _FEW))
    records = tuple(player.record for player in players)
    return Results(plan.seed, tuple(done), records, tuple(faults), versions, run)


def troubles(results: Results) -> list[str]:
    """A line for each plugin that is broken, and each strategy that failed or is in doubt."""
    return [*results.plugin_faults, *remarks(results.problems, troubles=True)]


def _points(problems: list[Any]) -> list[dict[str, Any]]:
    """For problems listed in Python: the fields in which they differ, as if they were swept."""
    if not problems:
        raise InputError("there is no problem to play; give a secenv.Problem(...)")
    for problem in problems:
        require_solvable(problem)
    keys: list[str] = []
    for field in dataclasses.fields(Problem):
        seen = {tuple(getattr(p, key) for key in keys) for p in problems}
        if len({tuple(getattr(p, key) for key in (*keys, field.name)) for p in problems}) > len(
            seen
        ):
            keys.append(field.name)
    values = [{key: getattr(problem, key) for key in keys} for problem in problems]
    return [{k: list(v) if isinstance(v, tuple) else v for k, v in row.items()} for row in values]


def _fingerprint(plan: Plan, players: Sequence[Player]) -> str:
    entrants = [(dataclasses.asdict(p.record), p.entry.episodes) for p in players]
    return fingerprint(
        __version__, plan.seed, list(map(dataclasses.asdict, plan.problems)), entrants
    )


def _versions(players: Sequence[Player]) -> dict[str, str]:
    versions = {"secenv": __version__, "python": platform.python_version()}
    suffixes = sorted({path.suffix.lower() for player in players for path in player.files})
    for package in itertools.chain(_PACKAGES, *(_MODEL_PACKAGES.get(s, ()) for s in suffixes)):
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            versions[package] = importlib.metadata.version(package)
    return versions
