"""Does each skill of suite v1 catch a weakness of its own, and can each task be learned?

    python benchmarks/skills.py changes [SEEDS]    what each change to a learner costs each skill
    python benchmarks/skills.py learnable          a learner that reaches 0.8, for each task

Runs are kept in results/skills, so either command resumes.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from timing import ROOT, SECENV

import secenv
from secenv.suite import SuiteResults

CHANGED = Path(__file__).with_name("changed_learners.py")
REFERENCE = secenv.suite.reference(suite="v1")
SKILLS = list(dict.fromkeys(task.skill for task in secenv.suite.tasks(suite="v1")))
# Without this much exploring, ppo itself finds little more on Payoffs than a linear policy can.
BOLD = {"entropy": 0.1, "learning_rate": 0.02, "gae_lambda": 0.8}
# The skill that it is meant for, the change, and the learner before and after.
CHANGES = [
    ("Horizon", "a discount of 0.99", "ppo", {"use": "ppo", "gamma": 0.99}),
    ("Budget", "no sight of the hires", "ppo", {"use": f"{CHANGED}:blind_to_hires"}),
    ("Queues", "no patience at first", "ppo", {"use": "ppo", "first_chance": 0.5}),
    ("Quotas", "bootstrapping (lambda 0.95)", "ppo", {"use": "ppo", "gae_lambda": 0.95}),
    ("Payoffs", "a linear policy", {"use": "ppo", **BOLD}, {"use": f"{CHANGED}:linear", **BOLD}),
    ("Memory", "no memory", "ppo-gru", {"use": "ppo-gru", "memory": False}),
]
ENOUGH = 0.8
LONGER = 10 * REFERENCE.steps


def scores(learner, seeds, *flags):
    """Seeds x tasks. A name stands for the shipped results."""
    if isinstance(learner, str):
        return REFERENCE.matrix(learner)
    entry = ", ".join(f"{key} = {json.dumps(value)}" for key, value in learner.items())
    words = [Path(learner["use"]).name, *list(learner.items())[1:], *flags]
    folder = ROOT / "results/skills" / "".join(filter(str.isalnum, str(words)))
    command = [SECENV, "suite", f"{{{entry}}}", "--suite", "v1", "--seeds", str(seeds), *flags]
    subprocess.run(
        [*command, "--jobs", "2", "--out", folder], check=True, stdout=subprocess.DEVNULL
    )
    results = SuiteResults.load(folder)
    return results.matrix(results.learners[0].name)


def by_skill(matrix):
    """Each skill's mean, and the variance of that."""
    levels = matrix.reshape(len(matrix), len(SKILLS), -1)
    variances = levels.var(axis=0, ddof=1).mean(axis=1) / levels[:, 0].size
    return levels.mean(axis=(0, 2)), variances


def changes(seeds=3):
    print("| change |", " | ".join(SKILLS), "| others | margin |")
    for skill, words, before, after in CHANGES:
        (old, old_error), (new, new_error) = (by_skill(scores(x, seeds)) for x in (before, after))
        costs, own = old - new, np.array(SKILLS) == skill
        weights = np.where(own, 1, -1 / (len(SKILLS) - 1))
        error = np.sqrt(weights**2 @ (old_error + new_error))
        cells = [
            f"**{c:z.2f}**" if mine else f"{c:z.2f}" for c, mine in zip(costs, own, strict=True)
        ]
        last = f"{costs[~own].mean():z.2f} | {weights @ costs:.2f} ± {error:.2f}"
        print(f"| {words} |", " | ".join(cells), f"| {last} |", flush=True)


def learnable():
    """Reference results first. The rest get one run with ten times the budget."""
    names = [learner.name for learner in REFERENCE.learners]
    means = np.array([REFERENCE.matrix(name).mean(axis=0) for name in names])
    for task, own in zip(REFERENCE.tasks, means.T, strict=True):
        best, how = own.max(), names[own.argmax()]
        for learner, steps in _attempts(task):
            if best < ENOUGH:
                found = scores(learner, 1, "--tasks", task, "--steps", str(steps)).item()
                best, how = max((best, how), (found, f"{learner} at {steps:,} steps"))
        print(f"| {task} | {best:.2f} | {how} |", flush=True)


def _attempts(task):
    if task.startswith("Payoffs"):
        return [({"use": "ppo", **BOLD}, REFERENCE.steps), ({"use": "ppo", **BOLD}, LONGER)]
    if task.startswith("Budget"):
        return [({"use": "ppo", "envs": 128}, LONGER), ({"use": "ppo", **BOLD}, LONGER)]
    if task.startswith("Memory"):
        return [({"use": "ppo-gru", "envs": 128}, LONGER)]
    return [({"use": "threshold-search"}, LONGER), ({"use": "ppo", "envs": 128}, LONGER)]


if __name__ == "__main__":
    if sys.argv[1:2] not in (["changes"], ["learnable"]):
        sys.exit(__doc__)
    {"changes": changes, "learnable": learnable}[sys.argv[1]](*map(int, sys.argv[2:]))
