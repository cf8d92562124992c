"""What a tournament found on one problem."""

import dataclasses
from typing import Any

from secenv._support.checks import unknown_name_message
from secenv._support.deferred import deferrable
from secenv._support.optional import optional
from secenv.runs.json_file import StoredProblem
from secenv.scoring.maps import HireMap
from secenv.scoring.status import Status
from secenv.simulation.moments import interval_half_width


@deferrable("hire_map")
@dataclasses.dataclass(frozen=True)
class Result:
    """One strategy on one problem. Figures are ratios, and None where they are unknown.

    Attributes:
        exact: The exact ratio of a strategy that has no memory.
        mean, stderr: Of the simulated `episodes`.
        gap, gap_stderr: The distance below the optimum: exact, or else estimated.
        share: 1 - gap / optimum. None unless the optimum is above 0.
        message: Why it failed, was skipped or has no exact score, and any warning or note.
        warning: Whether `message` casts doubt on the figures.
        hired_ranks: Hires an episode of true rank 1, 2, ..., and last of all further ranks.
            None in a game by value.
        hire_map: Where it loses, for the report. It is worked out when first read, since at large
            n that takes far longer than all the figures.
        gap_method: How `gap` is estimated, if it is: "losses", "paired" with the optimal policy,
            by the plain "mean", or "mixed", with each half of the episodes by another.
        gap_interval: Then its 95% interval.
    """

    name: str
    status: Status
    exact: float | None = None
    episodes: int = 0
    mean: float | None = None
    stderr: float | None = None
    gap: float | None = None
    gap_stderr: float | None = None
    share: float | None = None
    message: str | None = None
    warning: bool = False
    hired_ranks: tuple[float, ...] | None = None
    hire_map: HireMap | None = dataclasses.field(default=None, repr=False)
    gap_method: str | None = optional()
    gap_interval: tuple[float, float] | None = optional()

    @property
    def ratio(self) -> float | None:
        """`exact` if there is one, and else `mean`."""
        return self.mean if self.exact is None else self.exact

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval of `mean`."""
        half = interval_half_width(self.stderr, self.episodes)
        return None if half is None or self.mean is None else (self.mean - half, self.mean + half)


@dataclasses.dataclass(frozen=True)
class Pair:
    """The mean lead of `first` over `second` on the same episodes, if either has no exact score."""

    first: str
    second: str
    lead: float
    stderr: float | None
    episodes: int


@dataclasses.dataclass(frozen=True)
class Standings:
    """One problem's `results`, best first. `point` holds its swept values."""

    problem: StoredProblem
    optimum: float
    results: tuple[Result, ...]
    point: dict[str, Any] = dataclasses.field(default_factory=dict)
    limit: float | None = None  # the optimum as n grows, where that is cheap to find
    pairs: tuple[Pair, ...] = ()

    def __getitem__(self, name: str) -> Result:
        for result in self.results:
            if result.name == name:
                return result
        raise KeyError(
            unknown_name_message("strategy", name, [result.name for result in self.results])
        )
