"""All that is known so far of one entrant on one problem."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from secenv.models.chat import Replies
from secenv.plugins.entrant import Entrant
from secenv.policies import ArrayPolicy
from secenv.runs.execution.reads import Reads
from secenv.runs.execution.work import Failure, Outcome, TimeBudget
from secenv.scoring.estimates import GapSample
from secenv.scoring.status import Status
from secenv.simulation.moments import Moments
from secenv.tournament.work import SimulatedPolicy


@dataclasses.dataclass(eq=False)
class Tally:
    """Once its policy is built, it has `arrays` if that has an exact score, and else `code`.

    Attributes:
        reason: Why it failed, was skipped, or has no exact score.
        reads: The user's files that were read in building it.
        episode_cost: About how many steps an episode of its `arrays` takes, if it is to play any.
        ratios: Of the episodes played.
        rank_counts: Its hires of each true rank.
        leads: Its lead over each other strategy, by name, on the same episodes.
        gaps, offers: If it has no exact score: the estimates of its gap, and its first offers.
    """

    entrant: Entrant
    budget: TimeBudget
    status: Status = Status.OK
    reason: str | None = None
    warnings: list[str] = dataclasses.field(default_factory=list)
    notes: list[str] = dataclasses.field(default_factory=list)
    arrays: ArrayPolicy | None = None
    code: SimulatedPolicy | None = None
    reads: Reads = dataclasses.field(default_factory=dict)
    episode_cost: int | None = None
    ratios: Moments = dataclasses.field(default_factory=Moments)
    rank_counts: np.ndarray | None = None
    leads: dict[str, Moments] = dataclasses.field(default_factory=dict)
    gaps: GapSample = dataclasses.field(default_factory=GapSample)
    replies: Replies = dataclasses.field(default_factory=Replies)
    offers: list[np.ndarray] = dataclasses.field(default_factory=list)

    @property
    def episodes(self) -> int:
        return self.entrant.episodes or 0

    def stop(self, status: Status, reason: str) -> None:
        """The first reason stands."""
        if self.status is Status.OK:
            self.status, self.reason = status, reason

    def stop_if_failed(self, outcome: Outcome[Any]) -> None:
        if outcome.failure is Failure.RAISED:
            self.stop(Status.FAILED, outcome.message)
        elif outcome.failure:  # these have no line to point at, so name the file
            self.stop(Status.FAILED, f"{outcome.message} ({self.entrant.origin})")

    def add_warnings(self, warnings: Iterable[str]) -> None:
        self.warnings += [warning for warning in warnings if warning not in self.warnings]

    def add_rank_counts(self, counts: np.ndarray) -> None:
        self.rank_counts = counts if self.rank_counts is None else self.rank_counts + counts
