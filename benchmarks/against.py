"""Today's code against an earlier commit's, on the same work, through the public API alone.

python benchmarks/against.py COMMIT [WORDS ...]

With WORDS, only the work whose name holds one of them is timed.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import gymnasium as gym
import numpy as np
import scipy.stats
from timing import HEADER, ROOT, cost_row

import secenv
from secenv import Problem

MAIN, UNIFORM = Problem(100, 2, 2, 2), scipy.stats.uniform()
BY_VALUE = Problem(100, 2, 10, values=UNIFORM)


class Patient(secenv.Agent):
    def act(self, state):
        return state.rank == 1 and state.position > 0.37 * state.queue_size


def solving(problem, times=1):
    return lambda: [secenv.solve(problem) for _ in range(times)]


def scoring(problem, strategy):
    return lambda: secenv.evaluate(problem, strategy)


def playing(problem, strategy, episodes):
    return lambda: secenv.run_tournament(problem, [strategy], episodes)


def stepping(problem):
    env, actions = gym.make("Secretary-v0", problem=problem), [0] * 49 + [1]
    env.reset(seed=0)
    return lambda: [env.step(action)[2] and env.reset() for action in actions * 600]


def stepping_many(problem):
    env = gym.make_vec("Secretary-v0", 1024, problem=problem)
    actions = (np.random.default_rng(0).random((2000, 1024)) < 0.02).astype(int)
    env.reset(seed=0)
    return lambda: all(env.step(action) for action in actions)


def starting(*args):
    command = [sys.executable, "-P", "-m", "secenv", *args]
    return lambda: subprocess.run(command, check=True, capture_output=True)


WORK = {
    "solve, classic, n = 10^9": lambda: solving(Problem(10**9)),
    "solve, n = 10^7": lambda: solving(Problem(10**7, 2, 2, 2)),
    "solve, n = 1,000, a thousand times": lambda: solving(Problem(1000, 2, 2, 2), 1000),
    "solve, n = 10,000, J = K = 1,000": lambda: solving(Problem(10**4, hires=1000, best=1000)),
    "solve by value, J = 1,000": lambda: solving(Problem(10**4, hires=1000, values=UNIFORM)),
    "an exact score, n = 10^7": lambda: scoring(Problem(10**7, 2, 2, 2), "one-over-e"),
    "a rule's exact score": lambda: scoring(Problem(600, 2, 2, 2), lambda state: state.rank == 1),
    "simulating AOSP": lambda: playing(MAIN, "aosp", 300_000),
    "simulating `random`": lambda: playing(MAIN, "random", 200_000),
    "simulating by value": lambda: playing(BY_VALUE, "optimal", 200_000),
    "simulating an agent": lambda: playing(MAIN, Patient, 5000),
    "the single env": lambda: stepping(MAIN),
    "the single env by value": lambda: stepping(BY_VALUE),
    "the vector env": lambda: stepping_many(MAIN),
    "the vector env by value": lambda: stepping_many(BY_VALUE),
    "a run of `q-learning`": lambda: lambda: secenv.suite.run("q-learning", "PaperEasy", 1, 10**5),
    "`secenv --help`": lambda: starting("--help"),
    "`secenv solve q2j2k2`": lambda: starting("solve", "q2j2k2"),
    "`secenv tournament q2j2k2`": lambda: starting("tournament", "q2j2k2"),
}


def serve():
    """Answer each name of some work with the seconds that it takes."""
    jobs = {}
    for line in sys.stdin:
        name = line.strip()
        job = jobs[name] = jobs.get(name) or WORK[name]()
        start = time.perf_counter()
        job()
        print(time.perf_counter() - start, flush=True)


def server(tree):
    env = os.environ | {"PYTHONPATH": os.pathsep.join([f"{tree}", f"{tree}/strategies"])}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    return subprocess.Popen([sys.executable, __file__], env=env, **pipes)


def ask(process, name):
    print(name, file=process.stdin)
    return float(process.stdout.readline())


def compare(commit, words):
    print(HEADER)
    with tempfile.TemporaryDirectory() as tree:
        archive = subprocess.run(
            ["git", "archive", commit], cwd=ROOT, check=True, capture_output=True
        )
        subprocess.run(["tar", "-x", "-C", tree], input=archive.stdout, check=True)
        with server(ROOT) as today, server(tree) as earlier:
            for name in WORK:
                if not words or any(word in name for word in words):
                    rounds = 3 if "10^9" in name else 10  # of which the first only warms up
                    times = [(ask(today, name), ask(earlier, name)) for _ in range(rounds)]
                    ours, theirs = map(statistics.median, zip(*times[1:], strict=True))
                    cost_row(name, ours, f"commit {commit}", theirs)


if __name__ == "__main__":
    if sys.argv[1:]:
        compare(sys.argv[1], sys.argv[2:])
    else:
        serve()
