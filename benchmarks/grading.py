"""What grading decisions saves and costs, and how often its intervals hold the truth.

python benchmarks/grading.py [saved overhead log coverage]
"""

import collections
import csv
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import scipy.stats
from timing import HEADER, cost_row, memory_row, timed

import secenv
from secenv import Problem, Rule
from secenv.scoring.episodes import play_graded, shortfalls
from secenv.scoring.estimates import LOSSES, MEAN, PAIRED, GapSample
from secenv.simulation.agents import play_stepwise
from secenv.simulation.batches import play_arrays
from secenv.simulation.moments import interval_half_width

MAIN, CLASSIC = Problem(100, 2, 2, 2), Problem(20)
HEAVY = Problem(20, values=scipy.stats.lognorm(1))
MARKETS = Problem(10, values=(9, 5, 1), markets=[(1, 1, 0), (0, 1, 1), (1, 0, 3)])


class FourthRecord(secenv.Agent):
    def reset(self, rng):
        self.records = 0

    def act(self, state):
        self.records += state.rank == 1
        return state.rank == 1 and self.records == 4


class Patient(secenv.Agent):
    def act(self, state):
        return state.rank == 1 and state.position > 0.37 * state.queue_size


class BestOfThree(secenv.Agent):
    """Takes the first that matches the best of the first three, or else the last."""

    def act(self, state):
        if state.position <= 3:
            self.best = max(self.best if state.position > 1 else 0, state.value)
        return state.position > 3 and (state.value >= self.best or state.position == 10)


def price_rule(state):
    return state.value > 3.5 or state.position == 20


def misses_the_best(state):
    return 3.5 < state.value < 25 or state.position == 20


def played(problem, policy, episodes):
    """Each episode's estimate of the gap, by method."""
    graded = play_graded(problem, policy, np.random.default_rng(0), 0, range(episodes))
    batches = play_arrays(problem, [secenv.solve(problem).policy], 0, 0, episodes)
    optimal = np.hstack([batch.ratios[0] for batch in batches])
    return shortfalls(problem, graded.ratios, optimal, graded.losses)


def saved():
    print("| agent | against the plain mean | against pairing |\n|---|--:|--:|")
    for name, problem, policy in [
        ("the 37% rule, on `q2j2k2`", MAIN, Patient()),
        ("hiring the fourth record, n = 20", CLASSIC, FourthRecord()),
        ("matching the best of three, in three markets", MARKETS, BestOfThree()),
        ("one price, on lognormal values", HEAVY, Rule(price_rule)),
        ("a coin, n = 20", CLASSIC, Rule(lambda state: 0.5)),
    ]:
        each = played(problem, policy, 40_000)
        plain, paired = (each[method].var() / each[LOSSES].var() for method in (MEAN, PAIRED))
        print(f"| {name} | **{plain:.3g}x** | **{paired:.3g}x** |", flush=True)


def overhead():
    print(HEADER)
    for name, problem, policy in [
        ("an agent, 4,096 episodes", MAIN, Patient()),
        ("an agent in markets, 20,000 episodes", MARKETS, BestOfThree()),
    ]:
        count, rng = 4096 if problem is MAIN else 20_000, np.random.default_rng(0)
        graded, plain = timed(
            lambda p=problem, a=policy, n=count, r=rng: play_graded(p, a, r, 0, range(n)),
            lambda p=problem, a=policy, n=count, r=rng: play_stepwise(p, a, r, 0, 0, n),
            rounds=11,
        )
        cost_row(f"playing and grading {name}", graded, "playing alone", plain)


def log():
    problem, rng = Problem(20, values=scipy.stats.norm(100, 15)), np.random.default_rng(0)

    def write(path, rows):
        values = rng.normal(100, 15, rows).round(2).tolist()
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["player", "episode", "position", "value", "action"])
            writer.writerows(
                (f"p{k // 10 % 3}", k // 10, k % 10 + 1, value, "hire" if k % 10 == 9 else "pass")
                for k, value in enumerate(values)
            )
        return path

    def read(path):
        with path.open(newline="") as file:
            collections.deque(csv.reader(file), maxlen=0)

    def peak(path):
        tracemalloc.start()
        secenv.grade(problem, path)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most / 2**20

    print(HEADER)
    with tempfile.TemporaryDirectory() as folder:
        large, small = (write(Path(folder, f"{rows}.csv"), rows) for rows in (10**6, 10**5))
        ours, theirs = timed(lambda: secenv.grade(problem, large), lambda: read(large), rounds=3)
        cost_row("grading a log of 10^6 rows", ours, "`csv.reader`, keeping nothing", theirs)
        memory_row("its peak memory", peak(large), "10^5 rows", peak(small))


def coverage():
    """Runs are drawn from 200,000 real episodes, whose mean stands for the truth."""
    sizes, runs, rng = (10, 30, 100, 1000), 1000, np.random.default_rng(0)
    print(f"| policy | {' | '.join(f'{size:,}' for size in sizes)} |\n|---|{'--:|' * len(sizes)}")
    for name, problem, policy in [
        ("cutoff 5, n = 20", CLASSIC, Rule(lambda s: s.rank == 1 and s.position > 5)),
        ("hiring the fourth record", CLASSIC, FourthRecord()),
        ("matching the best of three", MARKETS, BestOfThree()),
        ("one price", HEAVY, Rule(price_rule)),
        ("the same, passing the rarest values", HEAVY, Rule(misses_the_best)),
        ("a coin", CLASSIC, Rule(lambda state: 0.5)),
    ]:
        each, cells = played(problem, policy, 200_000), []
        truth = each[LOSSES].mean()
        each = {
            method: own - own.mean() + truth if method != LOSSES else own
            for method, own in each.items()
        }
        for size in sizes:
            ours = students = 0
            for chosen in rng.integers(200_000, size=(runs, size)):
                sample = GapSample()
                sample.add(0, {method: own[chosen] for method, own in each.items()})
                low, high = sample.estimate(problem).interval
                ours += low <= truth <= high
                losses = each[LOSSES][chosen]
                half = interval_half_width(losses.std(ddof=1) / size**0.5 or 1e-300, size)
                students += abs(losses.mean() - truth) <= half
            cells.append(f"**{ours / runs:.1%}** ({students / runs:.0%})")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("saved", "overhead", "log", "coverage"):
        globals()[part]()
        print()
