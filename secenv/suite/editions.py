"""All in which the suite's versions differ, but for their tasks. Other code asks an `Edition`."""

import dataclasses
from collections.abc import Callable

import numpy as np

from secenv._support.checks import require_choice
from secenv.problem import Problem
from secenv.suite import floors, intervals


@dataclasses.dataclass(frozen=True)
class Edition:
    """One version of the suite.

    Attributes:
        steps, seeds: The budget, and the fewest seeds, of an official run.
        file_format: Of its `results.json`.
        floor, floor_words: The ratio that scores 0, and whose it is.
        interval, interval_words: From scores, seeds x tasks, to the 95% interval of their mean.
        final_stderr: In score. A final policy with memory is simulated until it is this precise.
        diagnoses: Whether it keeps each run's table and a hire map for each skill. If not, it
            keeps the maps of the three worst tasks.
        caveat: What a reader of its scores must know.
        shows_classic_rule: Whether its tables have a row for the 37% rule.
    """

    name: str
    steps: int
    seeds: int
    file_format: int
    floor: Callable[[Problem], float]
    floor_words: str
    interval: Callable[[np.ndarray], tuple[float, float]]
    interval_words: str
    final_stderr: float | None = None
    diagnoses: bool = False
    caveat: str | None = None
    shows_classic_rule: bool = False


_V0 = Edition(
    name="v0",
    steps=1_000_000,
    seeds=3,
    file_format=1,
    floor=floors.random_ratio,
    floor_words="random hiring",
    interval=intervals.bootstrap_interval,
    interval_words="a bootstrap over seeds within each task",
    caveat=(
        "v0 shows how a learner copes with long episodes. To compare learners, use --suite v1, in "
        "which rules that learn nothing score little."
    ),
    shows_classic_rule=True,
)
_V1 = Edition(
    name="v1",
    steps=200_000,
    seeds=5,
    file_format=2,
    floor=floors.best_fixed_ratio,
    floor_words="the best of four fixed rules",
    interval=intervals.student_interval,
    interval_words="the spread over seeds within each task, by Student's t",
    final_stderr=0.01,
    diagnoses=True,
)
EDITIONS = {edition.name: edition for edition in (_V0, _V1)}


def edition_named(suite: str) -> Edition:
    """Raises `InputError` if there is none."""
    return EDITIONS[require_choice("suite", suite, list(EDITIONS))]
