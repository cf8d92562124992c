"""The problems of the suite's tasks, by name and as Gymnasium ids."""

import dataclasses
import functools
from typing import Any

import gymnasium

from secenv.envs.catalogue import v0, v1
from secenv.envs.catalogue.skill import LEVELS
from secenv.problem import Problem

SKILLS = {"v0": v0.SKILLS, "v1": v1.SKILLS}


@dataclasses.dataclass(frozen=True)
class Listing:
    """One level of one skill, in one version of the `suite`. `tests` says what it is about."""

    skill: str
    level: str
    tests: str
    suite: str = "v0"

    @property
    def name(self) -> str:
        return self.skill + self.level

    @property
    def id(self) -> str:
        """Its Gymnasium id."""
        return f"secenv/{self.name}-{self.suite}"

    @functools.cached_property
    def problem(self) -> Problem:
        """The problem that it is scored on."""
        return Problem(**_scored_on(self))

    @functools.cached_property
    def training_problem(self) -> Problem:
        """The problem of its environment."""
        return Problem(**_trained_on(self))


LISTINGS = tuple(
    Listing(name, level, skill.tests, suite)
    for suite, skills in SKILLS.items()
    for name, skill in skills.items()
    for level in LEVELS
)


def listing_named(name: str) -> Listing | None:
    """By its name or its id, in any letter case. A name with no version means the oldest."""
    for listing in LISTINGS:
        spellings = listing.name, f"{listing.name}-{listing.suite}", listing.id
        if name.lower() in map(str.lower, spellings):
            return listing
    return None


def register_environments() -> None:
    entry_points: dict[str, Any] = {
        "entry_point": "secenv.envs.single:SecretaryEnv",
        "vector_entry_point": "secenv.envs.vector:SecretaryVectorEnv",
    }
    gymnasium.register("Secretary-v0", **entry_points)
    for listing in LISTINGS:
        gymnasium.register(listing.id, **entry_points, kwargs={"problem": _trained_on(listing)})


def _scored_on(listing: Listing) -> dict[str, Any]:
    return SKILLS[listing.suite][listing.skill].problems[LEVELS.index(listing.level)]


def _trained_on(listing: Listing) -> dict[str, Any]:
    if fewer := SKILLS[listing.suite][listing.skill].training_candidates:
        return _scored_on(listing) | {"candidates": fewer[LEVELS.index(listing.level)]}
    return _scored_on(listing)
