"""Running a tournament, from its plan to its results."""

import dataclasses
import functools
import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from secenv._support.checks import errors_prefixed
from secenv._support.progress import Stage, stage
from secenv._version import __version__
from secenv.config.loading import load_config
from secenv.config.plan import Plan, plan_for, require_swept_entrants, swept_options
from secenv.errors import SecenvNote
from secenv.games import game_of
from secenv.plugins.entrant import Entrant, with_unique_names
from secenv.plugins.resolve import resolve
from secenv.problem import Problem, problem_arguments
from secenv.runs.competition import Competition
from secenv.runs.earlier import DifferentRun, entry_key
from secenv.runs.execution.store import fingerprint
from secenv.runs.roster import check_plugins, enrol, package_versions
from secenv.scoring.maps import detailed_problems
from secenv.theory.solver import require_solvable
from secenv.tournament.contest import Contest, ContestSettings, Owner
from secenv.tournament.records import Standings
from secenv.tournament.results import Results
from secenv.tournament.standings import final_standings
from secenv.tournament.work import warm_up

_WORTH_WORKERS = 2 * 10**8  # candidates to simulate: about what starting workers costs
_SETUP_EPISODES = 3_000  # what building a problem's policies is worth
_LONG_WAIT = 10**6  # interviews in Python: about a second
_PROBLEMS_WITH_LIMITS = 12  # in a longer sweep, finding the limits would take too long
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

    Returns:
        Each strategy's figures. One that fails has the status "failed" and gives a
        `SecenvWarning`; nothing is raised.

    Raises:
        InputError: If an argument or the config is wrong.

    Example:
        >>> results = secenv.run_tournament(secenv.Problem(10), ["aosp", "random"], episodes=100)
        >>> round(results["random"].exact, 6)
        0.1
    """
    if isinstance(problem, str | os.PathLike):
        plan = load_config(problem)
    else:
        plan = plan_for(list(problem) if isinstance(problem, Iterable) else [problem])
    plan = plan.updated(Path.cwd(), strategies, plugins, episodes, seed, timeout)
    return Tournament(plan, jobs).play(scheduler).warn_of_troubles()


class Tournament(Competition[Results]):
    """The strategies of a plan, on each of its problems."""

    def __init__(self, plan: Plan, jobs: float) -> None:
        super().__init__(jobs, warm_up)
        self._plan = plan
        self._told_of_max_rank: set[str] = set()

    def _enrol(self) -> list[Entrant]:
        plan, runner = self._plan, self._runner
        with errors_prefixed(plan.config):
            entrants = _with_defaults(plan)
            require_swept_entrants(plan.points[0], [entrant.name for entrant in entrants])
            for problem in plan.problems:
                require_solvable(problem)
                game = game_of(problem)
                if not game.deals_best_first and any(entrant.episodes for entrant in entrants):
                    game.require_playable()
        with stage("loading the strategies"):
            plugins = check_plugins(runner, plan.plugins, plan.timeout)
            self._plugin_faults = plugins.faults
            find = functools.partial(resolve, problem=plan.problems[0])
            return [enrol(runner, e, _variants(plan, e), find, plugins) for e in entrants]

    def _fingerprint(self) -> str:
        return _hash_of(self._plan, [(e.stored_fields(), e.episodes) for e in self._entrants])

    def _extend(self, saved: object) -> None:
        """Raise `DifferentRun` unless this is the run of `saved`, perhaps with more strategies.

        All must be entered again, since strategies are compared episode by episode.
        """
        if not isinstance(saved, Results):
            raise DifferentRun("one of the suite, or a graded log")
        episodes = {entry_key(e.stored_fields()): e.episodes for e in self._entrants}
        earlier = [entrant.stored_fields() for entrant in saved.strategies]
        if absent := [fields["name"] for fields in earlier if entry_key(fields) not in episodes]:
            raise DifferentRun(f"this one lacks {', '.join(absent)}, or has other code or options")
        entries = [(fields, episodes[entry_key(fields)]) for fields in earlier]
        if saved.fingerprint not in (self._fingerprint(), _hash_of(self._plan, entries)):
            raise DifferentRun("another config, seed, number of episodes or version")

    def _play(self) -> Results:
        plan, runner, count = self._plan, self._runner, len(self._plan.problems)
        versions = _versions(self._entrants)
        episodes = max(entrant.episodes or 0 for entrant in self._entrants)
        work = sum(problem.candidates for problem in plan.problems) * (episodes + _SETUP_EPISODES)
        parallel = runner.capacity > 1
        settings = ContestSettings(
            seed=plan.seed,
            versions_hash=fingerprint(versions),
            parallel=parallel,
            all_in_workers=runner.cluster is not None or (parallel and work > _WORTH_WORKERS),
            sweep=count > 1,
        )
        finished: list[Standings] = []
        with stage("tournament") as progress:
            while len(finished) < count:
                # As many problems at once as there are workers, so that a sweep keeps all busy.
                batch = range(len(finished), min(len(finished) + runner.capacity, count))
                contests = [
                    Contest(plan.problems[k], self._entrants_at(k), settings) for k in batch
                ]
                self._play_contests(contests, progress, len(finished))
                for k, contest in enumerate(contests, len(finished)):
                    with_maps = k in detailed_problems(count)
                    with_limit = count <= _PROBLEMS_WITH_LIMITS
                    finished.append(final_standings(contest, plan.points[k], with_maps, with_limit))
        return Results(
            seed=plan.seed,
            problems=tuple(finished),
            strategies=tuple(Entrant(**entrant.stored_fields()) for entrant in self._entrants),
            plugin_faults=self._plugin_faults,
            versions=versions,
            fingerprint=self._fingerprint(),
        )

    def _entrants_at(self, k: int) -> list[Entrant]:
        """The entrants, with the options that point `k` of the sweep gives them."""
        point = self._plan.points[k]
        return [e.with_options(swept_options(point, e.name)) for e in self._entrants]

    def _play_contests(self, contests: list[Contest], progress: Stage, finished: int) -> None:
        def show_progress() -> None:
            done = finished + sum(contest.fraction_done for contest in contests)
            progress.fraction = done / len(self._plan.problems)

        run = self._runner.run
        show_progress()
        for owner, built in run(item for contest in contests for item in contest.building_work()):
            owner.contest.add_built(owner, built)
            self._tell_of_max_rank(owner)
        for owner, arrays in run(item for contest in contests for item in contest.compiled_work()):
            owner.contest.add_compiled(owner, arrays)
            show_progress()
        for owner, code in run(item for contest in contests for item in contest.code_work()):
            owner.contest.add_code(owner, code)
            show_progress()

    def _tell_of_max_rank(self, owner: Owner) -> None:
        """Say now, and not after a long simulation, that the wait can be avoided."""
        (tally,), interviews = owner.tallies, sum(owner.contest.problem.lengths)
        name = tally.entrant.name
        avoidable = tally.code is not None and tally.code.too_many_states
        is_long = tally.episodes * interviews > _LONG_WAIT
        if avoidable and is_long and name not in self._told_of_max_rank:
            self._told_of_max_rank.add(name)
            message = f"{name} will be simulated, which is slow: {tally.reason}"
            warnings.warn(message, SecenvNote, stacklevel=1)


def _hash_of(plan: Plan, entries: list[tuple[dict[str, Any], int | None]]) -> str:
    """`entries` are each strategy's stored fields and episodes."""
    return fingerprint(
        __version__,
        plan.seed,
        [problem_arguments(problem) for problem in plan.problems],
        entries,
        *([plan.points] if any("." in key for key in plan.points[0]) else []),
    )


def _with_defaults(plan: Plan) -> list[Entrant]:
    """The plan's entrants, each with a name, its episodes and its timeout."""
    return [
        dataclasses.replace(
            entrant,
            episodes=plan.episodes if entrant.episodes is None else entrant.episodes,
            timeout=entrant.timeout or plan.timeout,
        )
        for entrant in with_unique_names(plan.entrants)
    ]


def _variants(plan: Plan, entrant: Entrant) -> list[dict[str, Any]]:
    """Each set of options that the sweep gives the entrant, once."""
    all_options = (swept_options(point, entrant.name) for point in plan.points)
    return list({repr(options): options for options in all_options}.values())


def _versions(entrants: Sequence[Entrant]) -> dict[str, str]:
    suffixes = sorted({path.suffix.lower() for entrant in entrants for path in entrant.paths})
    return package_versions(name for suffix in suffixes for name in _MODEL_PACKAGES.get(suffix, ()))
