"""Running learners on the suite."""

import dataclasses
import importlib.util
import itertools
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pydantic

from secenv import limits
from secenv._support.checks import import_extra, require_int
from secenv._support.progress import stage
from secenv._version import __version__
from secenv.errors import InputError
from secenv.plugins.entrant import Entrant, checked_timeout, parse_entrants, with_unique_names
from secenv.plugins.paths import find_plugins
from secenv.plugins.registry import BUILT_IN, Kind, built_in_plugin
from secenv.plugins.resolve import resolve_learner
from secenv.runs.competition import Competition
from secenv.runs.earlier import stored_fields
from secenv.runs.execution import work
from secenv.runs.execution.store import fingerprint
from secenv.runs.roster import check_plugins, enrol, package_versions, user_code
from secenv.scoring.maps import HireMap
from secenv.scoring.status import Status
from secenv.suite import one_run
from secenv.suite.editions import EDITIONS
from secenv.suite.extending import learners_to_keep
from secenv.suite.learning import CHECKPOINTS
from secenv.suite.one_run import Failed, Learned, RunSettings
from secenv.suite.records import LearnerResult, RunResult, summarised, task_scores
from secenv.suite.results import SuiteResults, is_official
from secenv.suite.task import Task, chosen_tasks, score_of, score_unit, tasks_of

_WORST_TASKS = 3  # that keep their hire maps, unless each skill keeps one
_GRACE = 30  # seconds past the timeout for starting and importing, after which a worker is killed


def run(
    learners: Any,
    tasks: str | Iterable[str | Task] | None = None,
    seeds: int | None = None,
    steps: int | None = None,
    *,
    suite: str | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    timeout: float | None = None,
    threads: int | None = None,
) -> SuiteResults:
    """Train each learner on each task with each seed, and score it.

    Args:
        learners: One, a list, or a dict by name, of functions of `run`, of their names, or of
            dicts such as `{"use": "ppo", "gae_lambda": 1.0}`.
        tasks: Names of tasks or of skills; by default all.
        seeds: How many; by default 5, and in v0 3.
        steps: The budget of each run; by default 200,000, and in v0 1,000,000.
        suite: Its version, "v1" or "v0". Without one it is that of any ids in `tasks`, or "v0".
        plugins, jobs, scheduler: As for `run_tournament`.
        timeout: The seconds that one run may take.
        threads: For each run; by default OMP_NUM_THREADS if that is set, and else 1.

    Returns:
        Each learner's scores. A run that fails has the status "failed" and gives a
        `SecenvWarning`; nothing is raised.

    Raises:
        InputError: If an argument is wrong.

    Example:
        >>> results = secenv.suite.run("q-learning", "PaperEasy", 1, 2000, suite="v1")
        >>> results.matrix("q-learning").shape
        (1, 1)
    """
    chosen = chosen_tasks(tasks, suite)
    competition = Suite(learners, chosen, seeds, steps, timeout, threads, plugins, jobs)
    return competition.play(scheduler).warn_of_troubles()


class Suite(Competition[SuiteResults]):
    """Each learner on each task with each seed. Other arguments are as for `run`, unchecked."""

    def __init__(
        self,
        learners: Any,
        tasks: list[Task],
        seeds: Any,
        steps: Any,
        timeout: Any,
        threads: Any,
        plugins: Any,
        jobs: Any,
    ) -> None:
        if not (entrants := parse_entrants(learners, Path.cwd())):
            raise InputError('there is no learner to run; give one, such as "q-learning"')
        if any(entrant.episodes is not None for entrant in entrants):
            raise InputError("a learner has no episodes, but the suite's steps; remove that key")
        if threads is None:
            from_environment = os.environ.get("OMP_NUM_THREADS", "")
            threads = max(int(from_environment), 1) if from_environment.isdecimal() else 1
        self._entered, self._tasks = with_unique_names(entrants), tasks
        self._suite, edition = tasks[0].suite, EDITIONS[tasks[0].suite]
        seeds = edition.seeds if seeds is None else seeds
        steps = edition.steps if steps is None else steps
        self._seeds = require_int("seeds, which is a count,", seeds, 1, limits.SEEDS)
        self._steps = require_int("steps", steps, CHECKPOINTS, limits.SUITE_STEPS)
        self._timeout = checked_timeout(timeout)
        self._threads = require_int("threads", threads, 1, limits.JOBS)
        super().__init__(jobs, threads=self._threads)
        self._plugins = find_plugins(plugins, Path.cwd())
        self._names = tuple(task.name for task in self._tasks)
        self._versions = package_versions(["stable-baselines3", "torch"])
        self._kept: list[LearnerResult] = []

    def _enrol(self) -> list[Entrant]:
        entrants = []
        with stage("loading the learners"):
            patience = _with_grace(self._timeout)
            plugins = check_plugins(self._runner, self._plugins, patience, Kind.LEARNER)
            self._plugin_faults = plugins.faults
            for entrant in self._entered:
                loading = dataclasses.replace(entrant, timeout=patience)
                found = enrol(self._runner, loading, [{}], resolve_learner, plugins)
                entrants.append(
                    dataclasses.replace(found, timeout=entrant.timeout or self._timeout)
                )
        for name, (module, extra) in built_in_plugin().LEARNER_NEEDS.items():
            is_entered = any(e.origin == BUILT_IN and e.use == name for e in entrants)
            if is_entered and not importlib.util.find_spec(module):
                import_extra(module, extra)
        return entrants

    def _fingerprint(self) -> str:
        learners = [*map(stored_fields, self._kept), *(e.stored_fields() for e in self._entrants)]
        return fingerprint(
            __version__, self._suite, self._names, self._seeds, self._steps, learners
        )

    def _extend(self, saved: object) -> None:
        self._kept = learners_to_keep(
            saved,
            self._entrants,
            self._suite,
            self._names,
            self._seeds,
            self._steps,
            self._versions,
        )

    def _play(self) -> SuiteResults:
        runs: dict[str, list[RunResult]] = {entrant.name: [] for entrant in self._entrants}
        maps: dict[str, dict[str, str]] = {entrant.name: {} for entrant in self._entrants}
        all_runs = [
            (entrant, RunSettings(task, seed, self._steps, entrant.timeout, self._threads))
            for entrant in self._entrants
            for task in self._tasks
            for seed in range(self._seeds)
        ]
        outcomes = self._runner.run((one, self._work_item(*one)) for one in all_runs)
        with stage("suite") as progress:
            progress.fraction = 0.0
            for done, ((entrant, settings), outcome) in enumerate(outcomes, 1):
                runs[entrant.name].append(_run_result(entrant, settings, outcome))
                if isinstance(outcome.value, Learned) and outcome.value.hire_map:
                    maps[entrant.name][settings.task.name] = outcome.value.hire_map
                progress.fraction = done / len(all_runs)
        learners = [
            _learner_result(e, self._suite, runs[e.name], maps[e.name]) for e in self._entrants
        ]
        return SuiteResults(
            suite=self._suite,
            steps=self._steps,
            official=is_official(self._suite, self._names, self._steps, self._seeds),
            seeds=self._seeds,
            tasks=self._names,
            learners=(*self._kept, *learners),
            plugin_faults=self._plugin_faults,
            versions=self._versions,
            fingerprint=self._fingerprint(),
        )

    def _work_item(
        self, entrant: Entrant, settings: RunSettings
    ) -> work.WorkItem[Learned | Failed]:
        if entrant.error:
            return work.WorkItem(Failed, (0, entrant.error), isolated=False)
        # As in a tournament, a Python object with one job stays here, where it can be debugged.
        here = not isinstance(entrant.use, str) and self._runner.capacity == 1
        isolated = not here or self._runner.cluster is not None or settings.timeout is not None
        identity = entrant.stored_fields() | {"name": ""}
        task, seed, steps = settings.task, settings.seed, settings.steps
        problems = repr(task.training_problem), repr(task.problem)
        key = fingerprint(
            self._versions, identity, task.id, problems, seed, steps, settings.threads
        )
        return work.WorkItem(
            one_run.learn,
            (entrant, settings),
            isolated,
            work.TimeBudget(_with_grace(settings.timeout)),
            work.Saving(key, Learned, (entrant.name,), user_code=user_code(entrant)),
            f"{entrant.name} on {settings.task.name}",
        )


def _with_grace(timeout: float | None) -> float | None:
    return None if timeout is None else timeout + _GRACE


def _run_result(
    entrant: Entrant, settings: RunSettings, outcome: work.Outcome[Learned | Failed]
) -> RunResult:
    """Turn a run's ratios into scores, or its failure into a message."""
    name, learned = settings.task.name, outcome.value
    if learned is None:
        timed_out = outcome.failure is work.Failure.TIMED_OUT
        reason = one_run.timeout_message(settings.timeout) if timed_out else outcome.message
        if outcome.failure is not work.Failure.RAISED:  # a dead process leaves no line to name
            reason += entrant.defined_at
        learned = Failed(0, reason)
    if isinstance(learned, Failed):
        return RunResult(name, settings.seed, Status.FAILED, learned.steps, message=learned.reason)
    curve, unit = score_of(settings.task, learned.ratios), score_unit(settings.task)
    stderrs = None if learned.stderrs is None else tuple((learned.stderrs / unit).tolist())
    return RunResult(
        task=name,
        seed=settings.seed,
        status=Status.OK,
        steps=learned.steps,
        ratio=float(learned.ratios[-1]),
        score=float(curve[-1]),
        area=float(np.maximum(curve, 0).mean()),
        curve=tuple(curve.tolist()),
        message="; ".join(learned.warnings) or None,
        simulated=stderrs is not None,
        stderr=stderrs[-1] if stderrs else None,
        curve_stderr=stderrs,
        mean=learned.mean,
        gap_method=learned.method,
        packed_table=learned.packed_table,
    )


def _learner_result(
    entrant: Entrant, suite: str, runs: list[RunResult], maps: dict[str, str]
) -> LearnerResult:
    read = pydantic.TypeAdapter(HireMap).validate_python
    hire_maps = {task: read(json.loads(maps[task])) for task in _worst_tasks(suite, runs, maps)}
    return summarised(runs, suite, **entrant.stored_fields(), hire_maps=hire_maps)


def _worst_tasks(suite: str, runs: list[RunResult], among: Iterable[str]) -> list[str]:
    """Those whose hire maps are kept. The maps are of seed 0."""
    if not EDITIONS[suite].diagnoses:
        return sorted(among, key=task_scores(runs).__getitem__)[:_WORST_TASKS]
    tasks, scores = tasks_of(suite), {run.task: run.score or 0 for run in runs if run.seed == 0}
    skills = itertools.groupby(among, lambda name: tasks[name].skill)
    return [min(levels, key=scores.__getitem__) for _, levels in skills]
