"""The form in which a version of the suite states its tasks."""

from typing import Any, NamedTuple

LEVELS = ("Easy", "Medium", "Hard")


class Skill(NamedTuple):
    """Three tasks that test one thing.

    Attributes:
        tests: What that is, in a few words.
        problems: For each level, the arguments of `Problem`.
        low_score: A sentence on what a low score says about a learner.
        training_candidates: For each level, if it is trained with fewer than it is scored with.
    """

    tests: str
    problems: list[dict[str, Any]]
    low_score: str = ""
    training_candidates: tuple[int, ...] = ()
