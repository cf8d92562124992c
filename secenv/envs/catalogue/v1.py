"""The tasks of suite v1: seven skills at three levels. They are frozen."""

from secenv.envs.catalogue.skill import Skill

_OFFERS = list(range(1, 21))
# Sixteen markets, each even on five offers in a row.
_MARKETS = [[int(least <= offer < least + 5) for offer in _OFFERS] for least in range(1, 17)]


def _middle_fifth(candidates: int) -> list[int]:
    """Payoffs of 1 for those who rank from 40% to 60% of the way down."""
    fifth = candidates // 5
    return [0] * (2 * fifth) + [1] * fifth


SKILLS = {
    "Paper": Skill(
        "precision, on the paper's own games",
        [
            {"candidates": 100, "hires": 2, "best": 2},
            {"candidates": 100, "queues": 2, "hires": 2, "best": 2},
            {"candidates": 60, "queues": 3, "hires": 2, "weights": [3, 2, 1]},
        ],
        "Its thresholds are imprecise: simple rules come close here, so small errors count.",
    ),
    "Horizon": Skill(
        "waiting for rare rewards in long episodes",
        [{"candidates": n, "hires": 6, "best": 3} for n in (300, 600, 1200)],
        "It is short-sighted: it discounts late rewards, or cannot learn from few, long episodes.",
    ),
    "Budget": Skill(
        "pacing many purchases",
        [
            {"candidates": n, "hires": n // 2, "values": [1, 2, 3], "minimize": True, "vacancy": 4}
            for n in (16, 32, 64)
        ],
        "It does not pace itself: it fails to weigh the hires that are left against the time.",
    ),
    "Queues": Skill(
        "exploring past a trap: hiring at once",
        [{"candidates": 96, "queues": queues, "hires": 3, "best": 3} for queues in (12, 16, 24)],
        "It explores too little: it spends its hires early, and never sees what waiting earns.",
    ),
    "Quotas": Skill(
        "credit across hidden state",
        [{"candidates": 96, "quotas": [1] * queues, "best": 2 * queues} for queues in (3, 6, 8)],
        "It trusts the next observation's value, which is another queue's, so a hire seems free.",
    ),
    "Payoffs": Skill(
        "rules that are no thresholds",
        [
            {"candidates": n, "hires": n, "payoffs": _middle_fifth(n), "vacancy": 0.3}
            for n in (15, 20, 30)
        ],
        "Its rule is too simple: each rank is worth hiring only for a while, and it misses when.",
    ),
    "Memory": Skill(
        "telling a hidden market from the offers so far",
        [{"candidates": n, "values": _OFFERS, "markets": _MARKETS} for n in (10, 20, 40)],
        "It has no memory, or does not use it: only earlier offers tell whether this one is good.",
    ),
}
