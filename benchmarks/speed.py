"""Speed and memory, each as a ratio to a yardstick that is measured beside it.

python benchmarks/speed.py [NAME ...]
"""

import os
import statistics
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from unittest import mock

import gymnasium as gym
import numpy as np
import scipy.optimize
import scipy.stats
import yardsticks
from timing import (
    HEADER,
    ROOT,
    SECENV,
    command,
    cost_row,
    memory_row,
    peak_megabytes,
    speed_row,
    timed,
)

import secenv
from secenv import Problem
from secenv.simulation.agents import play_stepwise
from secenv.tournament.work import play_compiled

MAIN = Problem(100, 2, 2, 2)
UNIFORM = scipy.stats.uniform()


def solver():
    large, floats = Problem(10**7, 2, 2, 2), np.ones(10**7)
    ours, theirs = timed(lambda: secenv.solve(large), lambda: np.cumsum(floats), rounds=15)
    cost_row("solve, n = 10^7", ours, "`np.cumsum` of 10^7 floats", theirs)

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
    speed_row("solve, n = 1,000", many / 1000, "QuantEcon's `backward_induction`", theirs)
    speed_row("solve, n = 1,000", many / 1000, "HiGHS on the sparse LP", statistics.median(highs))


def many_hires():
    wide, narrow = (Problem(10_000, hires=k, best=k) for k in (1000, 100))
    loops = yardsticks.nested_loops(wide)
    ours, smaller = timed(lambda: secenv.solve(wide), lambda: secenv.solve(narrow))
    assert abs(loops() / secenv.solve(wide).value - 1) < 1e-9
    (theirs,) = timed(loops, rounds=1, warm=False)
    work = "solve, n = 10,000, J = K = 1,000"
    speed_row(work, ours, "one compiled pass over hires and ranks", theirs)
    cost_row(work, ours, "J = K = 100", smaller)

    problem, found = Problem(10_000, hires=1000, values=UNIFORM), []
    (ours,) = timed(lambda: secenv.solve(problem))
    (theirs,) = timed(
        lambda: found.append(yardsticks.numpy_by_value(problem)), rounds=1, warm=False
    )
    assert abs(found[0] / secenv.solve(problem).value - 1) < 1e-9
    speed_row("solve, n = 10,000, J = 1,000, 1,000 values", ours, "the NumPy recursion", theirs)

    def peak(n):
        problem = Problem(n, hires=1000, values=UNIFORM)
        tracemalloc.start()
        secenv.solve(problem)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most / 2**20

    memory_row("its peak memory, n = 100,000", peak(100_000), "n = 10,000", peak(10_000))


def exact_tournament():
    large = Problem(10**6, 2, 2, 2)
    ours, theirs = timed(
        lambda: secenv.run_tournament(large, ["aosp"], episodes=0),
        lambda: secenv.evaluate(large, secenv.solve(large).policy),
        rounds=15,
    )
    cost_row("a tournament of AOSP, n = 10^6, no episodes", ours, "`solve` and a score", theirs)


def hard_tasks():
    runs = (command(SECENV, "tournament", task) for task in ("ValuesHard", "BudgetHard"))
    values, budget = timed(*runs, rounds=1)
    cost_row("`secenv tournament ValuesHard`", values, "`BudgetHard`", budget)


def playing(problem, policies, episodes):
    return lambda: play_compiled(problem, policies, 0, 0, episodes)


def simulation():
    rng, buffer = np.random.default_rng(0), np.empty(10**4)
    large, by_value = Problem(10**6, 2, 2, 2), Problem(100, hires=10, values=UNIFORM)
    optimal = secenv.solve(MAIN).thresholds
    policies = [secenv.Thresholds(optimal * scale) for scale in (1, 1.02, 1.05, 1.1, 1.15, 1.2)]
    one, six, long, blind, priced, drawing = timed(
        playing(MAIN, policies[:1], 10**5),
        playing(MAIN, policies, 10**5),
        playing(large, [secenv.solve(large).policy], 10**5),
        playing(MAIN, [secenv.tabulate(MAIN, "random")], 10**5),
        playing(by_value, [secenv.solve(by_value).policy], 10**5),
        lambda: [rng.random(out=buffer) for _ in range(1000)],
        rounds=15,
    )
    floats = "NumPy drawing a float for each candidate"
    cost_row("100,000 episodes of AOSP, n = 100", one, floats, drawing)
    cost_row("the same at n = 10^6", long, "n = 100", one)
    cost_row("each further threshold strategy", (six - one) / 5, "the first", one)
    cost_row("100,000 episodes of `random`, n = 100", blind, floats, drawing)
    cost_row("100,000 episodes by value, n = 100, J = 10", priced, floats, drawing)


class Patient(secenv.Agent):
    def act(self, state):
        return state.rank == 1 and state.position > 0.37 * state.queue_size


class SkippingPatient(Patient):
    skip_past = 2


def agents():
    problem = Problem(10_000, 2, 2, 2)
    ours, theirs = timed(
        lambda: secenv.run_tournament(problem, [SkippingPatient], 1000),
        lambda: secenv.run_tournament(problem, [Patient], 1000),
        rounds=3,
    )
    speed_row("an `Agent` with `skip_past`, 1,000 episodes, n = 10,000", ours, "without", theirs)


def recurrent():
    import torch
    from sb3_contrib import RecurrentPPO

    torch.set_num_threads(1)
    model = RecurrentPPO("MlpLstmPolicy", gym.make("Secretary-v0"), seed=0)
    model.policy.action_net.bias.data[0] = 4  # so that it mostly passes, as a trained one does

    class Stepwise(secenv.Agent):
        def reset(self, rng):
            self.memory = None

        def act(self, state):
            action, self.memory = model.predict(observer(state), self.memory)
            return bool(action)

    observer = secenv.Observer(MAIN)
    ours, theirs = timed(
        lambda: secenv.run_tournament(MAIN, [{"use": model, "stochastic": True}], 4000),
        lambda: play_stepwise(MAIN, Stepwise(), np.random.default_rng(0), 0, 0, 100),
        rounds=3,
    )
    speed_row("a recurrent PPO network, an episode", ours / 4000, "one call a step", theirs / 100)


def environments():
    def single(name, hiring):
        env, actions = gym.make(name), (np.random.default_rng(0).random(20_000) < hiring).tolist()
        env.reset(seed=0)
        return lambda: [env.step(int(action))[2] and env.reset() for action in actions]

    ours, theirs = timed(single("Secretary-v0", 0.02), single("CartPole-v1", 0.5))
    speed_row("single env, a step", ours / 20_000, "CartPole-v1", theirs / 20_000)

    def vector(name, hiring, **options):
        env = gym.make_vec(name, 1024, "vector_entry_point", **options)
        actions = (np.random.default_rng(0).random((2000, 1024)) < hiring).astype(int)
        env.reset(seed=0)
        return lambda: all(env.step(action) for action in actions)

    times = timed(
        vector("Secretary-v0", 0.02, problem=MAIN),
        vector("Secretary-v0", 0.0002, problem=Problem(10_000, 2, 2, 2)),
        vector("Secretary-v0", 0.02, problem=Problem(100, 2, 2, values=UNIFORM)),
        vector("CartPole-v1", 0.5),
        rounds=15,
    )
    small, large, by_value, theirs = (seconds / 2000 for seconds in times)
    speed_row("1,024 envs, a step, n = 100", small, "CartPole-v1's vector env", theirs)
    cost_row("the same at n = 10,000", large, "n = 100", small)
    cost_row("the same by value", by_value, "by rank", small)


def start_up():
    def uncached(*args):
        def run():
            with tempfile.TemporaryDirectory() as cache:
                command(SECENV, *args, env=os.environ | {"NUMBA_CACHE_DIR": cache})()

        return run

    def with_report():
        with tempfile.TemporaryDirectory() as folder:
            command(SECENV, "tournament", "q2j2k2", "--out", folder)()

    def importing(modules):
        return command(sys.executable, "-c", f"import {modules}")

    usage, light, small = timed(
        command(SECENV, "--help"),
        importing("gymnasium, typer"),
        uncached("solve", "-n30", "-J2", "-K3"),
    )
    cost_row("`secenv --help`", usage, "importing gymnasium, typer", light)
    cost_row("`secenv solve -n 30 -J 2 -K 3`, with no cache", small, "`secenv --help`", usage)
    modules = "numba, scipy.optimize, gymnasium, typer"
    later, heavy, first, reported = timed(
        command(SECENV, "tournament", "q2j2k2"),
        importing(modules),
        uncached("tournament", "q2j2k2"),
        with_report,
        rounds=3,
    )
    cost_row("`secenv tournament q2j2k2`", later, f"importing {modules}", heavy)
    cost_row("the same with no cache", first, "with one", later)
    cost_row("the same with `--out`", reported, "without", later)


def memory():
    def peak(episodes):
        return peak_megabytes(SECENV, "tournament", "q2j2k2", "--episodes", episodes)

    _, few, many = peak("1"), peak("1e6"), peak("1e7")
    memory_row("peak memory, 10^7 episodes", many, "10^6 episodes", few)


def workers():
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "agent.toml")
        agent = (ROOT / "plugins" / "frozen_criterion.py").as_posix()
        config.write_text(
            f'episodes = 3e5\nstrategies = ["{agent}"]\n[problem]\nn=100\nQ=2\nJ=2\nK=2'
        )
        runs = (command(SECENV, "tournament", config, "--jobs", jobs) for jobs in "21")
        two, one = timed(*runs, rounds=1, warm=False)
    speed_row("a Python agent, 300,000 episodes, `--jobs 2`", two, "`--jobs 1`", one)


def exact_scoring():
    import torch
    from stable_baselines3.common.evaluation import evaluate_policy
    from stable_baselines3.common.monitor import Monitor

    from secenv.learn import train

    torch.set_num_threads(1)
    model, _ = train(MAIN, 300_000)
    env, sample = Monitor(gym.make("Secretary-v0", skip=True)), 1000
    ours, theirs = timed(
        lambda: [secenv.evaluate(MAIN, model) for _ in range(100)],
        lambda: evaluate_policy(model, env, sample),
        rounds=3,
    )
    needed = (evaluate_policy(model, env, sample)[1] / MAIN.perfect / 0.001) ** 2
    yardstick = f"`evaluate_policy` to a standard error of 0.001 (extrapolated from {sample:,} to "
    yardstick += f"{round(needed, -3):,.0f} episodes)"
    speed_row("exact score of a PPO network", ours / 100, yardstick, theirs * needed / sample)


def suite_overhead():
    from secenv_strategies.learners.ppo import ppo

    overhead_row("ppo", ppo)


def recurrent_overhead():
    from secenv_strategies.learners.ppo_gru import ppo_gru

    overhead_row("ppo-gru", ppo_gru)


def overhead_row(name, learner):
    """Each task of v1 once. The budget's bookkeeping and the scores are timed from inside."""
    import torch

    from secenv.suite.counting import Counter
    from secenv.suite.learning import Referee

    torch.set_num_threads(1)
    spent, depth = [0.0], [0]

    def clocked(method):
        def call(*args):
            start, depth[0] = time.perf_counter(), depth[0] + 1
            try:
                return method(*args)
            finally:
                depth[0] -= 1
                spent[0] += 0 if depth[0] else time.perf_counter() - start

        return call

    with (
        mock.patch.object(Counter, "count", clocked(Counter.count)),
        mock.patch.object(Referee, "finish", clocked(Referee.finish)),
    ):
        # Given as a function, it runs in this process, where the clocks are.
        (whole,) = timed(
            lambda: secenv.suite.run(learner, seeds=1, suite="v1"), rounds=1, warm=False
        )
    assert spent[0] > 0
    cost_row(
        "the suite's counting and scoring, all tasks",
        spent[0],
        f"the rest of `{name}`",
        whole - spent[0],
    )


def suite_workers():
    def args(*more):
        return SECENV, "suite", "q-learning", *more

    runs = (command(*args("--jobs", jobs)) for jobs in "21")
    two, one = timed(*runs, rounds=1, warm=False)
    speed_row("`secenv suite q-learning --jobs 2`", two, "`--jobs 1`", one)
    few, many = (
        peak_megabytes(*args("--steps", "2e3", "--tasks", "Paper", "--seeds", s))
        for s in ("5", "100")
    )
    memory_row("the suite's peak memory, 300 runs", many, "15 runs", few)


BENCHMARKS = [
    *(solver, many_hires, simulation, agents, recurrent, environments, start_up, memory),
    *(exact_tournament, hard_tasks),
    *(workers, exact_scoring, suite_overhead, recurrent_overhead, suite_workers),
]

if __name__ == "__main__":
    print(HEADER)
    for benchmark in BENCHMARKS:
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
