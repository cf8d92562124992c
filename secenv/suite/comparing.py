"""Whether one learner is better than another."""

import dataclasses

from secenv.suite.intervals import chance_of_beating, difference_interval
from secenv.suite.records import LearnerResult, score_matrix


@dataclasses.dataclass(frozen=True)
class Comparison:
    """Two learners on the same tasks.

    Attributes:
        first, second: Their names.
        difference: The first's score less the second's.
        interval: Its 95% interval, or None if either has only one seed.
        chance: That a run of the first beats one of the second, on a random task. A tie counts
            half. This is rliable's probability of improvement.
    """

    first: str
    second: str
    difference: float
    interval: tuple[float, float] | None
    chance: float


def compare(first: LearnerResult, second: LearnerResult) -> Comparison:
    ours, theirs = score_matrix(first.runs), score_matrix(second.runs)
    return Comparison(
        first=first.name,
        second=second.name,
        difference=float(ours.mean() - theirs.mean()),
        interval=difference_interval(ours, theirs) if min(len(ours), len(theirs)) > 1 else None,
        chance=chance_of_beating(ours, theirs),
    )
