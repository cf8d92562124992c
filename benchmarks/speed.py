"""Speed and memory, each as a ratio to a yardstick that is measured beside it.

python benchmarks/speed.py [NAME ...]
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import gymnasium as gym
import numpy as np
import scipy.optimize
import yardsticks

import secenv
from secenv import Problem
from secenv.tournament.tasks import play_compiled

ROOT = Path(__file__).parents[1]
MAIN = Problem(100, 2, 2, 2)
SECENV = [str(Path(sys.executable).with_name("secenv"))]


def timed(*jobs, rounds=9):
    """Each job's median seconds, warm. They take turns, so that noise falls on all alike."""
    times = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, own in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in times]


def command(*args):
    return lambda: subprocess.run(args, check=True, capture_output=True, cwd=ROOT)


def row(work, ours, yardstick, theirs, target, faster=False):
    ratio = theirs / ours if faster else ours / theirs
    shown = (f"{ratio:,.0f}x" if ratio > 100 else f"{ratio:.2f}x") + " faster" * faster
    met = ratio >= target if faster else ratio <= target
    goal = f"at {'least' if faster else 'most'} {target:,g}x" + " (missed)" * (not met)
    print(
        f"| {work} | {span(ours)} | {yardstick} | {span(theirs)} | **{shown}** | {goal} |",
        flush=True,
    )


def span(seconds):
    scale, unit = next((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (0, "us")) if seconds >= s)
    return f"{float(f'{seconds / (scale or 1e-6):.3g}'):,g} {unit}"


def solver():
    large, floats = Problem(10**7, 2, 2, 2), np.ones(10**7)
    ours, theirs = timed(lambda: secenv.solve(large), lambda: np.cumsum(floats))
    row("solve, n = 10^7", ours, "`np.cumsum` of 10^7 floats", theirs, 3)

    problem = Problem(1000, 2, 2, 2)
    induction, linprog, highs = yardsticks.quantecon_solver(problem), scipy.optimize.linprog, []

    def clocked(*args, **settings):
        start = time.perf_counter()
        result = linprog(*args, **settings)
        highs.append(time.perf_counter() - start)
        return result

    assert abs(induction() - secenv.solve(problem).value) < 1e-12
    with mock.patch("scipy.optimize.linprog", clocked):
        many, theirs, _ = timed(
            lambda: [secenv.solve(problem) for _ in range(1000)],
            induction,
            lambda: secenv.tabulate(problem, "lp"),
        )
    row("solve, n = 1,000", many / 1000, "QuantEcon's `backward_induction`", theirs, 300, True)
    row(
        "solve, n = 1,000",
        many / 1000,
        "HiGHS on the sparse LP",
        statistics.median(highs),
        3000,
        True,
    )


def simulation():
    simulation_at(100)
    simulation_at(10_000)


def simulation_at(n):
    problem, rng, buffer = Problem(n, 2, 2, 2), np.random.default_rng(0), np.empty(10**4)
    optimal = secenv.solve(problem).thresholds
    policies = [secenv.Thresholds(optimal * scale) for scale in (1, 0.9, 0.95, 1.05, 1.1, 1.15)]
    one, six, drawing = timed(
        lambda: play_compiled(problem, policies[:1], 0, 0, 10**7 // n),
        lambda: play_compiled(problem, policies, 0, 0, 10**7 // n),
        lambda: [rng.random(out=buffer) for _ in range(1000)],
        rounds=25,
    )
    row(f"simulate AOSP, 10^7 candidates, n = {n:,}", one, "NumPy drawing 10^7 floats", drawing, 3)
    row(f"each further threshold strategy, n = {n:,}", (six - one) / 5, "the first", one, 0.2)


def environments():
    def single(name, hiring):
        env, actions = gym.make(name), (np.random.default_rng(0).random(20_000) < hiring).tolist()
        env.reset(seed=0)
        return lambda: [env.step(int(action))[2] and env.reset() for action in actions]

    ours, theirs = timed(single("Secretary-v0", 0.02), single("CartPole-v1", 0.5))
    row("single env, a step", ours / 20_000, "CartPole-v1", theirs / 20_000, 1, True)

    def vector(name, hiring, **options):
        env = gym.make_vec(name, 1024, "vector_entry_point", **options)
        actions = (np.random.default_rng(0).random((2000, 1024)) < hiring).astype(int)
        env.reset(seed=0)
        return lambda: all(env.step(action) for action in actions)

    small, large, theirs = timed(
        vector("Secretary-v0", 0.02, problem=MAIN),
        vector("Secretary-v0", 0.0002, problem=Problem(10_000, 2, 2, 2)),
        vector("CartPole-v1", 0.5),
    )
    row(
        "1,024 envs, a step, n = 100",
        small / 2000,
        "CartPole-v1's vector env",
        theirs / 2000,
        1.5,
        True,
    )
    row("1,024 envs, a step, n = 10,000", large / 2000, "the same at n = 100", small / 2000, 2)


def start_up():
    for args, modules, target in [
        (["--help"], "gymnasium, typer", 1.5),
        (["tournament", "configs/q2j2k2.toml"], "numba, scipy.optimize, gymnasium, typer", 2.5),
    ]:
        ours, theirs = timed(
            command(*SECENV, *args), command(sys.executable, "-c", f"import {modules}")
        )
        row(f"`secenv {' '.join(args)}`", ours, f"importing {modules}", theirs, target)


def memory():
    def peak(episodes):
        args = [*SECENV, "tournament", "q2j2k2", "--episodes", str(episodes)]
        # Through a small process, since a child's peak counts its parent's memory at the fork.
        code = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True)"
        code += "; print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        return int(command(sys.executable, "-c", code, *args)().stdout) / 1024

    _, few, many = peak(1), peak(10**6), peak(10**7)
    print(
        f"| peak memory, 10^7 episodes | {many:.0f} MB | 10^6 episodes | {few:.0f} MB "
        f"| **{many / few:.2f}x** | no more |"
    )


def workers():
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "agent.toml")
        agent = (ROOT / "plugins" / "frozen_criterion.py").as_posix()
        config.write_text(
            f'episodes = 5e5\nstrategies = ["{agent}"]\n[problem]\nn=100\nQ=2\nJ=2\nK=2'
        )
        runs = (command(*SECENV, "tournament", config, "--jobs", jobs) for jobs in "21")
        two, one = timed(*runs, rounds=3)
    row("a Python agent, 500,000 episodes, `--jobs 2`", two, "`--jobs 1`", one, 1.7, True)


def exact_scoring():
    import torch
    from stable_baselines3.common.evaluation import evaluate_policy
    from stable_baselines3.common.monitor import Monitor

    from secenv.learn import train

    torch.set_num_threads(1)
    model, _ = train(MAIN, 300_000)
    env, sample = Monitor(gym.make("Secretary-v0", skip=True)), 2000

    def exactly():
        table = secenv.from_model(
            lambda seen: model.predict(seen, deterministic=True)[0], MAIN, True
        )
        return secenv.evaluate(MAIN, table)

    ours, theirs = timed(
        lambda: [exactly() for _ in range(100)],
        lambda: evaluate_policy(model, env, sample),
        rounds=3,
    )
    needed = (evaluate_policy(model, env, sample)[1] / MAIN.perfect / 0.001) ** 2
    yardstick = f"`evaluate_policy` to a standard error of 0.001 (extrapolated from {sample:,} to "
    yardstick += f"{round(needed, -3):,.0f} episodes)"
    row("exact score of a PPO network", ours / 100, yardstick, theirs * needed / sample, 1000, True)


if __name__ == "__main__":
    print("| work | takes | yardstick | takes | ratio | target |\n|---|--:|---|--:|--:|---|")
    for benchmark in (solver, simulation, environments, start_up, memory, workers, exact_scoring):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
