"""The suite's tasks, version 0: eight skills at three levels. They are frozen; add, never edit."""

import dataclasses
import functools
from typing import Any

import gymnasium

from secenv.problem import Problem

VERSION = "v0"
LEVELS = ("Easy", "Medium", "Hard")
_TWO = {"queues": 2, "hires": 2, "best": 2}
_UNIFORM = [(k + 0.5) / 1000 for k in range(1000)]  # on [0, 1], in 1,000 levels

# Each skill: what it tests, and the arguments of its three problems.
_SKILLS: dict[str, tuple[str, list[dict[str, Any]]]] = {
    "Paper": (
        "the basics",
        [
            {"candidates": 100},
            {"candidates": 100, **_TWO},
            {"candidates": 60, "queues": 3, "hires": 2, "weights": [3, 2, 1]},
        ],
    ),
    "Horizon": (
        "rare rewards in long episodes",
        [
            {"candidates": 1000, **_TWO},
            {"candidates": 2000, **_TWO},
            {"candidates": 10_000, **_TWO},
        ],
    ),
    "Budget": (
        "pacing many hires",
        [
            {"candidates": 100, "hires": 5, "best": 5},
            {"candidates": 3000, "hires": 10, "best": 10},
            {"candidates": 10_000, "hires": 15, "best": 15},
        ],
    ),
    "Queues": (
        "ranks that say little",
        [
            {"candidates": 100, "queues": 5, "hires": 3, "best": 3},
            {"candidates": 200, "queues": 15, "hires": 3, "best": 3},
            {"candidates": 300, "queues": 30, "hires": 3, "best": 3},
        ],
    ),
    "Quotas": (
        "hidden state",
        [
            {"candidates": 100, "queue_sizes": [30, 70], "quotas": [1, 2], "weights": [3, 2, 1]},
            {"candidates": 400, "quotas": [1] * 8, "best": 8},
            {"candidates": 3000, "quotas": [1] * 20, "best": 20},
        ],
    ),
    "Payoffs": (
        "rules that are not monotone",
        [
            {"candidates": 100, "payoffs": [0, 1]},
            {"candidates": 100, "payoffs": [0, 0, 0, 0, 1]},
            {"candidates": 1000, "payoffs": [0, 0, 0, 0, 0, 0, 0, 0, 0, 1]},
        ],
    ),
    "Values": (
        "pricing",
        [
            {"candidates": 20, "values": _UNIFORM},
            {"candidates": 1000, "hires": 300, "values": [4, 3, 2, 1], "odds": [1, 2, 3, 4]},
            {"candidates": 10_000, "hires": 20, "values": [4, 3, 2, 1], "odds": [1, 9, 90, 900]},
        ],
    ),
    "Transfer": (
        "playing a larger n than it was trained on",
        [{"candidates": 100, **_TWO}, {"candidates": 1000, **_TWO}, {"candidates": 10_000, **_TWO}],
    ),
}
# These tasks are trained with fewer candidates than they are scored with.
_TRAINING_CANDIDATES = {"TransferEasy": 50, "TransferMedium": 20, "TransferHard": 8}


@dataclasses.dataclass(frozen=True)
class Task:
    """One task of the suite. `tests` says what its skill is about."""

    skill: str
    level: str
    tests: str

    @property
    def name(self) -> str:
        return self.skill + self.level

    @property
    def id(self) -> str:
        """Its Gymnasium id."""
        return f"secenv/{self.name}-{VERSION}"

    @functools.cached_property
    def problem(self) -> Problem:
        """The problem that it is scored on."""
        return Problem(**_scored_on(self))

    @functools.cached_property
    def training_problem(self) -> Problem:
        """The problem of its environment."""
        return Problem(**_trained_on(self))


TASKS = tuple(
    Task(skill, level, tests) for skill, (tests, _) in _SKILLS.items() for level in LEVELS
)


def task_named(name: str) -> Task | None:
    """By its name or its id, in any letter case."""
    return next((t for t in TASKS if name.lower() in (t.name.lower(), t.id.lower())), None)


def register_environments() -> None:
    entry_points: dict[str, Any] = {
        "entry_point": "secenv.envs.single:SecretaryEnv",
        "vector_entry_point": "secenv.envs.vector:SecretaryVectorEnv",
    }
    gymnasium.register("Secretary-v0", **entry_points)
    for task in TASKS:
        gymnasium.register(task.id, **entry_points, kwargs={"problem": _trained_on(task)})


def _scored_on(task: Task) -> dict[str, Any]:
    return _SKILLS[task.skill][1][LEVELS.index(task.level)]


def _trained_on(task: Task) -> dict[str, Any]:
    arguments = _scored_on(task)
    return arguments | {"candidates": _TRAINING_CANDIDATES.get(task.name, arguments["candidates"])}
