"""How often the suite's 95% intervals hold the truth.

python benchmarks/intervals.py

A learner's real scores on each task stand for all that its seeds could give. Five seeds are drawn
from those, again and again, and their mean is the truth.
"""

import numpy as np

import secenv
from secenv.suite.intervals import bootstrap_interval, difference_interval, student_interval

DRAWS, SEEDS, REAL_SEEDS = 1000, 5, 30
rng = np.random.default_rng(0)


def drawn(scores):
    return np.take_along_axis(scores, rng.integers(len(scores), size=(SEEDS, scores.shape[1])), 0)


def coverage(interval, learners, width):
    """On `width` tasks in a row. With two learners, it is of their difference."""
    hits = 0
    for _ in range(DRAWS):
        first = width * rng.integers(learners[0].shape[1] // width)
        own, *other = parts = [scores[:, first : first + width] for scores in learners]
        truth = own.mean() - sum(scores.mean() for scores in other)
        low, high = interval(*map(drawn, parts))
        hits += low - 1e-9 <= truth <= high + 1e-9
    return f"{hits / DRAWS:.1%}"


if __name__ == "__main__":
    many = secenv.suite.run("threshold-search", seeds=REAL_SEEDS, suite="v1", jobs=2)
    search = many.matrix("threshold-search")
    ppo, dqn = map(secenv.suite.reference(suite="v1").matrix, ("ppo", "dqn"))
    print("| scores of | interval | all tasks | one skill | one task |")
    for name, kind, interval, learners in [
        ("`threshold-search`", "v1's", student_interval, [search]),
        ("`threshold-search`", "v0's bootstrap", bootstrap_interval, [search]),
        ("`ppo`", "v1's", student_interval, [ppo]),
        ("`ppo`", "v0's bootstrap", bootstrap_interval, [ppo]),
        ("`ppo` less `dqn`", "of a lead", difference_interval, [ppo, dqn]),
        ("`ppo` less `threshold-search`", "of a lead", difference_interval, [ppo, search]),
    ]:
        cells = (coverage(interval, learners, width) for width in (ppo.shape[1], 3, 1))
        print(f"| {name} | {kind} |", " | ".join(cells), "|", flush=True)
