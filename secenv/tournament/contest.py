"""One problem of a tournament: the tasks that it needs, and what their outcomes add up to."""

import collections
import dataclasses
import hashlib
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from secenv import limits
from secenv.models.kinds import live_model_factory
from secenv.plugins.entrant import Entrant
from secenv.plugins.registry import BUILT_IN
from secenv.policies import ArrayPolicy, MemoryTable, Table, Thresholds, policy_arrays
from secenv.problem import Problem, problem_arguments
from secenv.runs.execution.store import fingerprint
from secenv.runs.execution.work import Outcome, Saving, TimeBudget, WorkItem
from secenv.runs.roster import user_code
from secenv.scoring.episodes import shortfalls
from secenv.scoring.status import Status
from secenv.simulation.batches import play_arrays
from secenv.simulation.best_first import episode_cost
from secenv.simulation.moments import Moments, moments
from secenv.theory.solver import solve
from secenv.tournament import work
from secenv.tournament.tally import Tally
from secenv.tournament.work import BuildResult, Declined, EpisodeRatios, EpisodeTotals, ExactPolicy

# Candidates in a piece of work. Figures depend on these, so they never depend on the workers.
_COMPILED_SPAN = 2**24
_SHORT = 2**8  # up to this n, all array policies are given the same pieces
_CODE_SPAN, _ROUND_SPAN = 2**18, 2**23
_ROUND_EPISODES = 2**12
_CODE_PIECES = 32  # a short run of a slow agent is still cut into about this many
_CODE_COST = 50  # a step in Python against a compiled one, for the display of progress
OPTIMUM = ""  # the name of the hidden optimal policy, against which gaps are paired


@dataclasses.dataclass(frozen=True)
class ContestSettings:
    """What all contests of a tournament share.

    Attributes:
        versions_hash: Of the packages, on which all saved work depends.
        parallel: Whether there is more than one local process.
        all_in_workers: Whether even the built-ins' work is worth sending to workers.
        sweep: Whether there are several problems, so that a misfit is only skipped.
    """

    seed: int
    versions_hash: str
    parallel: bool
    all_in_workers: bool
    sweep: bool


class Owner(NamedTuple):
    """Whose work an item is. `first` is the first episode of its round."""

    contest: "Contest"
    tallies: Sequence[Tally]
    first: int = 0


class Contest:
    """Each of its three kinds of work has a method that lists them, and one that takes outcomes."""

    def __init__(
        self, problem: Problem, entrants: Sequence[Entrant], settings: ContestSettings
    ) -> None:
        self.problem, self.solution = problem, solve(problem)
        hint = "raise the timeout, or lower its episodes"
        self.tallies = [Tally(entrant, TimeBudget(entrant.timeout, hint)) for entrant in entrants]
        for tally in self.tallies:
            if tally.entrant.error:
                tally.stop(Status.FAILED, tally.entrant.error)
        self._settings, self.seed = settings, settings.seed
        self._problem_key = fingerprint(problem_arguments(problem))
        self._work_done = 0
        self._round_first = 0
        self._round: dict[Tally, list[EpisodeRatios]] = collections.defaultdict(list)

    @property
    def fraction_done(self) -> float:
        """An estimate, for the display of progress."""
        groups = {(t.episodes, t.episode_cost) for t in self.tallies if t.episode_cost}
        code = sum(tally.episodes for tally in self.tallies if tally.code)
        steps = sum(map(math.prod, groups)) + _CODE_COST * code * self.problem.candidates
        return self._work_done / max(steps, 1)

    def building_work(self) -> Iterator[tuple[Owner, WorkItem[BuildResult]]]:
        """An item for each entrant that has not stopped, which builds its policy."""
        for tally in self.tallies:
            if tally.status is not Status.OK:
                continue
            entrant, isolated = tally.entrant, self._plays_in_workers(tally.entrant)
            # Others' policies are always built again, since they may read files that we cannot see.
            saving = None
            if entrant.origin == BUILT_IN:
                key = self._key("policy", _identity(entrant))
                saving = Saving(key, ExactPolicy, (entrant.name,), least_seconds=0.1)
            args = (entrant, self.problem, self._settings.seed, isolated)
            # A live model is asked where it is, since its environment may not survive a pickle.
            isolated = isolated and not live_model_factory(entrant.use)
            label = f"building {entrant.name}"
            item = WorkItem(work.build_policy, args, isolated, tally.budget, saving, label)
            yield Owner(self, [tally]), item

    def add_built(self, owner: Owner, outcome: Outcome[BuildResult]) -> None:
        """Note the policy that was built, or why there is none."""
        (tally,), built = owner.tallies, outcome.value
        if built is None:
            tally.stop_if_failed(outcome)
        elif isinstance(built, Declined):
            fails = built.misfit and not self._settings.sweep
            tally.stop(Status.FAILED if fails else Status.SKIPPED, built.reason)
        else:
            tally.add_warnings(built.warnings)
            tally.notes, tally.reads = built.notes, outcome.reads
            if isinstance(built, ExactPolicy):
                self._add_arrays(tally, built.policy())
            elif tally.episodes:
                tally.code, tally.reason = built, built.reason
            else:
                tally.stop(Status.SKIPPED, f"{built.reason}; set episodes above 0")

    def compiled_work(self) -> Iterator[tuple[Owner, WorkItem[EpisodeTotals]]]:
        """Array policies with the same number of episodes, and the same pieces, play together."""
        groups = collections.defaultdict(list)
        for tally in self.tallies:
            if tally.arrays and tally.episodes and tally.episode_cost:
                groups[tally.episodes, tally.episode_cost].append(tally)
        for (episodes, cost), group in groups.items():
            span = max(1, _COMPILED_SPAN // cost)
            policies = [tally.arrays for tally in group if tally.arrays]
            key, budget = self._key("compiled", list(map(_array_hash, policies))), TimeBudget()
            names = tuple(tally.entrant.name for tally in group)
            for start in range(0, episodes, span):
                stop = min(start + span, episodes)
                args = (self.problem, policies, self._settings.seed, start, stop)
                saving = Saving(fingerprint(key, start, stop), EpisodeTotals, names)
                isolated = self._settings.all_in_workers
                yield (
                    Owner(self, group),
                    WorkItem(work.play_compiled, args, isolated, budget, saving),
                )

    def add_compiled(self, owner: Owner, outcome: Outcome[EpisodeTotals]) -> None:
        """Add one span of episodes to the figures of each policy that played it."""
        if (played := outcome.value) is None:
            for tally in owner.tallies:
                tally.stop_if_failed(outcome)
            return
        for tally, row, counts in zip(owner.tallies, played.moments, played.counts, strict=True):
            size, mean, spread = row.tolist()
            tally.ratios = tally.ratios.merged(Moments(int(size), mean, spread))
            tally.add_rank_counts(counts)
        self._work_done += int(size) * (tally.episode_cost or 0)

    def code_work(self) -> Iterator[tuple[Owner, WorkItem[EpisodeRatios]]]:
        """Round by round, so that agents are compared on the same episodes in bounded memory."""
        n = max(self.problem.candidates, 16)
        span, round_size = (2 ** max(0, int(math.log2(s / n))) for s in (_CODE_SPAN, _ROUND_SPAN))
        round_size = min(round_size, max(span, _ROUND_EPISODES))
        playing = [tally for tally in self.tallies if tally.code]
        for first in range(0, max((tally.episodes for tally in playing), default=0), round_size):
            playing = [t for t in playing if t.episodes > first and not t.budget.stopped]
            if not playing:
                return
            for tally in playing:
                step = min(span, 2 ** math.ceil(math.log2(max(tally.episodes / _CODE_PIECES, 1))))
                size = round_size if tally.code and tally.code.is_quick else step
                for start in range(first, min(first + round_size, tally.episodes), size):
                    episodes = range(start, min(start + size, tally.episodes), step)
                    yield Owner(self, [tally], first), self._code_item(tally, episodes)

    def add_code(self, owner: Owner, outcome: Outcome[EpisodeRatios]) -> None:
        """Hold one agent's episodes until their round is closed."""
        if owner.first != self._round_first:
            self.close_round()
            self._round_first = owner.first
        (tally,), played = owner.tallies, outcome.value
        tally.stop_if_failed(outcome)
        if played and tally.status is Status.OK:
            self._round[tally].append(played)
            tally.replies = tally.replies.merged(work.replies_of(played))
            tally.offers += [] if played.offers is None else [played.offers]
            tally.add_rank_counts(played.counts)
            tally.add_warnings(played.warnings)
            self._work_done += _CODE_COST * len(played.ratios) * self.problem.candidates

    def close_round(self) -> None:
        """Add the agents' latest episodes to their figures, and to their leads over the others."""
        pieces, self._round = self._round, collections.defaultdict(list)
        rows = {tally: np.concatenate([p.ratios for p in own]) for tally, own in pieces.items()}
        if not rows:
            return
        policies: dict[str, ArrayPolicy] = {OPTIMUM: self.solution.policy}
        policies |= {tally.entrant.name: tally.arrays for tally in self.tallies if tally.arrays}
        start, seed = self._round_first, self._settings.seed
        stop = start + max(map(len, rows.values()))
        batches = play_arrays(self.problem, list(policies.values()), seed, start, stop)
        others = dict(zip(policies, np.hstack([batch.ratios for batch in batches]), strict=True))
        for tally, row in rows.items():
            tally.ratios = tally.ratios.merged(moments(row))
            losses = work.joined([piece.losses for piece in pieces[tally]])
            optimal = others[OPTIMUM][: len(row)]
            tally.gaps.add(start, shortfalls(self.problem, row, optimal, losses))
            for name, other in others.items():
                lead = moments(row[: len(other)] - other[: len(row)])
                tally.leads[name] = tally.leads.get(name, Moments()).merged(lead)
            others[tally.entrant.name] = row

    def _add_arrays(self, tally: Tally, policy: ArrayPolicy) -> None:
        """Keep the policy, and work out what an episode of it costs to simulate."""
        problem, tally.arrays = self.problem, policy
        if not tally.episodes:
            return
        cost = max(problem.candidates, 16)
        if cost > _SHORT:
            cost = episode_cost(problem, policy_arrays(policy, problem))
            if cost < problem.candidates:  # rounded, so that like policies share their episodes
                cost = max(_SHORT, 2 ** cost.bit_length())
        if cost > limits.SIMULATED_CANDIDATES:
            tally.notes.append(
                "it is not simulated, since at this n each episode would take too long"
            )
        else:
            tally.episode_cost = cost

    def _code_item(self, tally: Tally, episodes: range) -> WorkItem[EpisodeRatios]:
        entrant, code = tally.entrant, tally.code
        assert code
        key = self._key("live", _identity(entrant), code.behaviour_hash, episodes)
        saving = Saving(
            key, EpisodeRatios, (entrant.name,), user_code=user_code(entrant, tally.reads)
        )
        isolated = self._plays_in_workers(entrant)
        if code.snapshot is not None and not isinstance(entrant.use, str):
            entrant = dataclasses.replace(entrant, use=None, options={})  # no need to send it twice
        args = (entrant, self.problem, self._settings.seed, code, episodes)
        label = f"playing {entrant.name}"
        return WorkItem(work.play_code, args, isolated, tally.budget, saving, label)

    def _plays_in_workers(self, entrant: Entrant) -> bool:
        if self._settings.all_in_workers or entrant.timeout is not None:
            return True
        if entrant.origin == BUILT_IN:
            return False
        return self._settings.parallel or isinstance(entrant.use, str)

    def _key(self, *parts: Any) -> str:
        settings = self._settings
        return fingerprint(settings.versions_hash, self._problem_key, settings.seed, *parts)


def _identity(entrant: Entrant) -> list[Any]:
    """What an entrant's figures depend on, which its name does not."""
    return [value for key, value in entrant.stored_fields().items() if key != "name"]


def _array_hash(policy: ArrayPolicy) -> tuple[tuple[int, ...], str, str]:
    if isinstance(policy, Table | MemoryTable):
        array = policy.probabilities
    else:
        array = policy.positions if isinstance(policy, Thresholds) else policy.prices
    return array.shape, array.dtype.name, hashlib.sha256(array.data).hexdigest()
