"""What suite v1 gives to rules that learn nothing, and to policies without memory.

python benchmarks/without_learning.py
"""

import itertools

import numpy as np
from scipy.optimize import differential_evolution

import secenv
from secenv.suite.task import score_of

TASKS = secenv.suite.tasks(suite="v1")
SKILLS = list(dict.fromkeys(task.skill for task in TASKS))


def ramp_score(task, start, slope, by_hires=0.0):
    """Hire once t > start + slope x (the distance from the best) + by_hires x (the hires spent)."""
    problem = task.problem
    queues, positions = problem.schedule()
    fractions = positions / np.array(problem.lengths)[queues - 1]
    if problem.values:
        values = np.array(problem.values)
        distances = (values - values[0]) / (values[-1] - values[0])
    else:
        distances = np.arange(problem.best + 1) / problem.best
    hired = np.arange(problem.max_quota)[:, None] / problem.max_quota
    hires = fractions[:, None, None] > start + slope * distances + by_hires * hired
    hires[:, :, -1] &= bool(problem.values)
    return max(0.0, score_of(task, secenv.evaluate(problem, secenv.Table(hires)).ratio))


def best_constants(tasks, count):
    """From a grid, and then by differential evolution from the best of that."""

    def loss(constants):
        return -np.mean([ramp_score(task, *constants) for task in tasks])

    axes = [np.linspace(-1, 1, 21), np.linspace(0, 4, 11), np.linspace(-0.5, 1.5, 5)][:count]
    starts = sorted(itertools.product(*axes), key=loss)[:20]
    bounds = [(-2, 2), (-1, 8), (-2, 3)][:count]
    return differential_evolution(loss, bounds, init=starts, maxiter=25, polish=False, rng=0).x


def row(name, scores):
    by_skill = np.reshape(scores, (len(SKILLS), -1)).mean(axis=1)
    print(f"| {name} | {np.mean(scores):.2f} |", " | ".join(f"{s:.2f}" for s in by_skill), "|")


def fixed_rules():
    print("| rule | overall |", " | ".join(SKILLS), "|")
    for count, name in ((2, "the ramp"), (3, "with a term for the hires")):
        by_rank = best_constants([task for task in TASKS if not task.problem.values], count)
        by_value = best_constants([task for task in TASKS if task.problem.values], count)
        scores = [ramp_score(t, *(by_value if t.problem.values else by_rank)) for t in TASKS]
        row(f"{name}: {by_rank.round(2)} by rank, {by_value.round(2)} by value", scores)
    row("the ramp, tuned for each task", [ramp_score(t, *best_constants([t], 2)) for t in TASKS])
    for name in ("one-over-e", "two-threshold", "virtual-plus", "re-solve"):
        row(f"`{name}`", [built_in_score(task, name) for task in TASKS])


def built_in_score(task, name):
    try:
        return max(0.0, score_of(task, secenv.evaluate(task.problem, name).ratio))
    except secenv.Unsupported:
        return 0.0


def improved(problem, hires):
    """One sweep from the last interview back, which makes each the best, given all the others."""
    odds, values = np.array(problem.markets, float), np.array(problem.values)
    odds /= odds.sum(axis=1, keepdims=True)
    reach = np.zeros((problem.candidates + 1, len(odds), problem.hires + 1))
    reach[0, :, 0] = 1
    for t, choices in enumerate(hires):
        moved = reach[t, :, :-1] * (odds @ choices.T)
        reach[t + 1] = reach[t]
        reach[t + 1, :, :-1] -= moved
        reach[t + 1, :, 1:] += moved
    to_come, hires = np.zeros(reach.shape[1:]), hires.copy()
    for t in reversed(range(problem.candidates)):
        edge = odds[:, None] * (values + np.diff(to_come)[..., None])
        hires[t] = np.einsum("mh,mhv->hv", reach[t, :, :-1] + 1e-12, edge) > 0
        to_come[:, :-1] += (edge * hires[t]).sum(axis=2)
    return hires


def best_without_memory(problem, starts=100, sweeps=30):
    rng, best = np.random.default_rng(0), 0.0
    for _ in range(starts):
        shape = problem.candidates, problem.hires, len(problem.values)
        hires = rng.random(shape) * 10 ** rng.uniform(-3, 0)
        for _ in range(sweeps):
            hires = improved(problem, hires)
        best = max(best, secenv.evaluate(problem, secenv.Table(hires)).ratio)
    return best


def no_memory():
    for task in TASKS:
        if task.skill == "Memory":
            score = score_of(task, best_without_memory(task.problem))
            print(f"{task.name}: the best policy found without memory scores {score:.3f}")


if __name__ == "__main__":
    fixed_rules()
    no_memory()
