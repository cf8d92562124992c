"""The tasks of suite v0: eight skills at three levels. They are frozen."""

from secenv.envs.catalogue.skill import Skill

_TWO = {"queues": 2, "hires": 2, "best": 2}
_UNIFORM = [(k + 0.5) / 1000 for k in range(1000)]  # on [0, 1], in 1,000 levels

SKILLS = {
    "Paper": Skill(
        "the basics",
        [
            {"candidates": 100},
            {"candidates": 100, **_TWO},
            {"candidates": 60, "queues": 3, "hires": 2, "weights": [3, 2, 1]},
        ],
    ),
    "Horizon": Skill(
        "rare rewards in long episodes",
        [
            {"candidates": 1000, **_TWO},
            {"candidates": 2000, **_TWO},
            {"candidates": 10_000, **_TWO},
        ],
    ),
    "Budget": Skill(
        "pacing many hires",
        [
            {"candidates": 100, "hires": 5, "best": 5},
            {"candidates": 3000, "hires": 10, "best": 10},
            {"candidates": 10_000, "hires": 15, "best": 15},
        ],
    ),
    "Queues": Skill(
        "ranks that say little",
        [
            {"candidates": 100, "queues": 5, "hires": 3, "best": 3},
            {"candidates": 200, "queues": 15, "hires": 3, "best": 3},
            {"candidates": 300, "queues": 30, "hires": 3, "best": 3},
        ],
    ),
    "Quotas": Skill(
        "hidden state",
        [
            {"candidates": 100, "queue_sizes": [30, 70], "quotas": [1, 2], "weights": [3, 2, 1]},
            {"candidates": 400, "quotas": [1] * 8, "best": 8},
            {"candidates": 3000, "quotas": [1] * 20, "best": 20},
        ],
    ),
    "Payoffs": Skill(
        "rules that are not monotone",
        [
            {"candidates": 100, "payoffs": [0, 1]},
            {"candidates": 100, "payoffs": [0, 0, 0, 0, 1]},
            {"candidates": 1000, "payoffs": [0, 0, 0, 0, 0, 0, 0, 0, 0, 1]},
        ],
    ),
    "Values": Skill(
        "pricing",
        [
            {"candidates": 20, "values": _UNIFORM},
            {"candidates": 1000, "hires": 300, "values": [4, 3, 2, 1], "odds": [1, 2, 3, 4]},
            {"candidates": 10_000, "hires": 20, "values": [4, 3, 2, 1], "odds": [1, 9, 90, 900]},
        ],
    ),
    "Transfer": Skill(
        "playing a larger n than it was trained on",
        [{"candidates": 100, **_TWO}, {"candidates": 1000, **_TWO}, {"candidates": 10_000, **_TWO}],
        training_candidates=(50, 20, 8),
    ),
}
