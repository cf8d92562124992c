"""One problem of a tournament: the tasks that it needs, and the figures that they add up to."""

import collections
import dataclasses
import functools
import hashlib
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from secenv.execution.runner import Budget, Task
from secenv.execution.store import fingerprint
from secenv.loading.registry import BUILT_IN
from secenv.policies import ArrayPolicy, Table, Thresholds
from secenv.problem import Problem
from secenv.simulation.batches import play_arrays
from secenv.simulation.moments import Moments, moments
from secenv.theory.solver import solve
from secenv.tournament import tasks
from secenv.tournament.roster import Player
from secenv.tournament.tasks import Outcome

# Candidates in a piece of work. Figures depend on these, so they never depend on the workers.
_COMPILED_SPAN = 2**24
_LIVE_SPAN = 2**18
_LIVE_PIECES = 32  # a short run of a slow agent is still cut into about this many
_LIVE_COST = 50  # a step in Python against a compiled one, for the progress bar
OPTIMUM = ""  # the name of the hidden AOSP against which gaps are paired


@dataclasses.dataclass(eq=False)
class Tally:
    """All that is known so far of one player on one problem."""

    player: Player
    episodes: int
    budget: Budget
    status: str = "ok"
    reason: str | None = None
    warnings: list[str] = dataclasses.field(default_factory=list)
    policy: ArrayPolicy | None = None
    live: tasks.Value | None = None
    ratios: Moments = dataclasses.field(default_factory=Moments)
    counts: Any = 0
    leads: dict[str, Moments] = dataclasses.field(default_factory=dict)  # over others, paired

    def accept(self, outcome: Outcome, skippable: Sequence[str] = ()) -> bool:
        """Whether the outcome's figures count. The first fault stands."""
        if self.status == "ok" and outcome.kind != "ok":
            self.status = "skipped" if outcome.kind in skippable else "failed"
            self.reason = outcome.message
            if outcome.kind in ("crashed", "late"):
                self.reason += f" ({self.player.record.origin})"
        self.warnings += [w for w in outcome.value.get("warnings", ()) if w not in self.warnings]
        return self.status == "ok"


class Contest:
    """`salt` is what all saved work depends on. With `wide`, all work goes to workers."""

    def __init__(
        self, problem: Problem, players: Sequence[Player], seed: int, salt: str, wide: bool
    ) -> None:
        self.problem, self.solution = problem, solve(problem)
        self.tallies = [Tally(p, p.entry.episodes or 0, Budget(p.entry.timeout)) for p in players]
        self.done = 0.0
        self._seed, self._wide = seed, wide
        self._key = functools.partial(fingerprint, salt, dataclasses.asdict(problem), seed)
        self._pieces: dict[Tally, list[np.ndarray]] = collections.defaultdict(list)
        self._round = 0

    def preparing(self, parallel: bool, sweep: bool) -> Iterator[Task]:
        for tally in self.tallies:
            entry, record = tally.player.entry, tally.player.record
            if tally.player.fault:
                tally.status, tally.reason = "failed", tally.player.fault
                continue
            foreign = record.origin != BUILT_IN and (parallel or isinstance(entry.use, str))
            isolated = self._wide or foreign or entry.timeout is not None
            # Others' policies are always built again, since they may read files that we cannot see.
            key = self._key("policy", _identity(tally)) if record.origin == BUILT_IN else None
            yield Task(
                tasks.prepare,
                (entry, self.problem, self._seed, tally.episodes, isolated),
                isolated,
                functools.partial(self._prepared, tally, isolated, sweep),
                tally.budget,
                key,
                worth=0.1,
            )

    def simulating(self) -> Iterator[Task]:
        yield from self._compiled()
        yield from self._live()

    @property
    def progress(self) -> float:
        groups = {tally.episodes for tally in self.tallies if tally.policy}
        live = sum(tally.episodes for tally in self.tallies if tally.live)
        return self.done / max(sum(groups) + _LIVE_COST * live, 1)

    def _prepared(self, tally: Tally, isolated: bool, sweep: bool, outcome: Outcome) -> None:
        if not tally.accept(outcome, ("skipped", "misfit") if sweep else ("skipped",)):
            return
        value = outcome.value
        if "thresholds" in value:
            tally.policy = Thresholds(value["thresholds"])
        elif "table" in value:
            tally.policy = Table(value["table"])
        elif tally.episodes:
            tally.live, tally.reason = value | {"isolated": isolated}, value["reason"]
        else:
            tally.status, tally.reason = "skipped", f"{value['reason']}; set episodes above 0"

    def _compiled(self) -> Iterator[Task]:
        groups = collections.defaultdict(list)
        for tally in self.tallies:
            if tally.policy and tally.episodes:
                groups[tally.episodes].append(tally)
        span = max(1, _COMPILED_SPAN // max(self.problem.candidates, 16))
        for episodes, group in groups.items():
            policies = [tally.policy for tally in group]
            key, budget = self._key("compiled", list(map(_digest, policies))), Budget()
            for start in range(0, episodes, span):
                stop = min(start + span, episodes)
                args = (self.problem, policies, self._seed, start, stop)
                then = functools.partial(self._simulated, group, stop - start)
                piece = fingerprint(key, start, stop)
                yield Task(tasks.play_compiled, args, self._wide, then, budget, piece)

    def _simulated(self, group: list[Tally], episodes: int, outcome: Outcome) -> None:
        self.done += episodes
        for s, tally in enumerate(group):
            if tally.accept(outcome):
                size, mean, spread = outcome.value["moments"][s].tolist()
                tally.ratios = tally.ratios.merged(Moments(int(size), mean, spread))
                tally.counts = tally.counts + outcome.value["counts"][s]

    def _live(self) -> Iterator[Task]:
        """Round by round, so that agents are compared on the same episodes in bounded memory."""
        span = self._live_span
        agents = [tally for tally in self.tallies if tally.live]
        for first in range(0, max((tally.episodes for tally in agents), default=0), span):
            if all(tally.budget.stopped or tally.episodes <= first for tally in agents):
                return
            for tally in agents:
                assert tally.live
                size = min(span, 2 ** math.ceil(math.log2(max(tally.episodes / _LIVE_PIECES, 1))))
                common = (tally.player.entry, self.problem, self._seed, tally.live["frozen"])
                for start in range(first, min(first + span, tally.episodes), size):
                    stop = min(start + size, tally.episodes)
                    yield Task(
                        tasks.play_code,
                        (*common, start, stop),
                        tally.live["isolated"],
                        functools.partial(self._played, tally, first),
                        tally.budget,
                        self._key("live", _identity(tally), tally.live["manner"], start, stop),
                    )

    @property
    def _live_span(self) -> int:
        return 2 ** max(0, int(math.log2(_LIVE_SPAN / max(self.problem.candidates, 16))))

    def _played(self, tally: Tally, first: int, outcome: Outcome) -> None:
        if first != self._round:
            self.close_round()
            self._round = first
        if tally.accept(outcome):
            self._pieces[tally].append(outcome.value["ratios"])
            tally.counts = tally.counts + outcome.value["counts"]
            self.done += _LIVE_COST * len(outcome.value["ratios"])

    def close_round(self) -> None:
        """Add the agents' latest episodes to their figures, and to their leads over the others."""
        rows = {tally: np.concatenate(pieces) for tally, pieces in self._pieces.items()}
        self._pieces.clear()
        if not rows:
            return
        policies = {OPTIMUM: Thresholds(self.solution.thresholds)} | {
            tally.player.entry.name: tally.policy for tally in self.tallies if tally.policy
        }
        stop = self._round + max(map(len, rows.values()))
        batches = play_arrays(self.problem, list(policies.values()), self._seed, self._round, stop)
        others = dict(zip(policies, np.hstack([ratios for ratios, _ in batches]), strict=True))
        for tally, row in rows.items():
            tally.ratios = tally.ratios.merged(moments(row))
            for name, other in others.items():
                lead = moments(row[: len(other)] - other[: len(row)])
                tally.leads[name] = tally.leads.get(name, Moments()).merged(lead)
            others[tally.player.entry.name] = row


def _identity(tally: Tally) -> Any:
    record = tally.player.record
    return record.use, record.options, record.origin, record.files


def _digest(policy: Any) -> Any:
    array = policy.positions if isinstance(policy, Thresholds) else policy.probabilities
    return array.shape, array.dtype.name, hashlib.sha256(array.data).hexdigest()
