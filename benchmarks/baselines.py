"""Train the baseline agents, and rewrite the table in docs/baselines.md.

python benchmarks/baselines.py [--jobs N]
"""

import argparse
import itertools
import re
import runpy
import statistics
import warnings
from pathlib import Path

import loky

import secenv
from secenv.scoring.wording import percent
from secenv.tournament.config import load_config

ROOT = Path(__file__).parents[1]
STEPS = 2_500_000
SEEDS = (0, 1, 2)
CONFIGS = ("classic", "q2j2k2", "exclusive")
ENVIRONMENTS = {
    "plain": {"skip": False, "reward": "weight"},
    "skip, expected reward": {"skip": True, "reward": "expected"},
}


def ppo(problem, steps, seed, **options):
    from secenv.learn import train

    return train(problem, steps, seed, **options)[1][-1][1]


def dqn(problem, steps, seed, **options):
    import torch
    from stable_baselines3 import DQN

    from secenv.learn import ExactScoreCallback, SecretaryVecEnv

    torch.set_num_threads(1)
    envs = 100
    model = DQN(
        "MlpPolicy",
        SecretaryVecEnv(envs, problem, **options),
        learning_rate=lambda remaining: 1e-3 * remaining,
        buffer_size=500_000,
        learning_starts=10_000,
        batch_size=256,
        gamma=1.0,
        train_freq=1,
        target_update_interval=10_000,
        exploration_fraction=0.2,
        exploration_final_eps=0.02,
        policy_kwargs={"net_arch": [32, 32]},
        seed=seed,
        device="cpu",
    )
    callback = ExactScoreCallback(every=steps)
    model.learn(steps - steps % envs, callback)
    return callback.curve[-1][1]


def q_learning(problem, steps, seed, **options):
    learn = runpy.run_path(str(ROOT / "examples" / "q_learning.py"))["q_learning"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", secenv.SecenvWarning)
        return secenv.evaluate(problem, learn(problem, steps, seed, **options))


AGENTS = {"PPO": ppo, "DQN": dqn, "Q-learning": q_learning}


def share(config, agent, environment, seed, steps=STEPS):
    score = AGENTS[agent](load_config(config).problem, steps, seed, **ENVIRONMENTS[environment])
    print(f"{config}, {agent}, {environment}, seed {seed}: {score.share:.4%}", flush=True)
    return score.share


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=loky.cpu_count())
    with loky.ProcessPoolExecutor(parser.parse_args().jobs) as pool:
        runs = itertools.product(CONFIGS, AGENTS, ENVIRONMENTS, SEEDS)
        futures = {run: pool.submit(share, *run) for run in runs}
    write_table({run: future.result() for run, future in futures.items()})


def write_table(reached):
    lines = [f"| problem | agent | {' | '.join(ENVIRONMENTS)} |", "|---|---|---|---|"]
    for config, agent in itertools.product(CONFIGS, AGENTS):
        cells = []
        for environment in ENVIRONMENTS:
            shares = [reached[config, agent, environment, seed] for seed in SEEDS]
            each = ", ".join(percent(value).rstrip("%") for value in shares)
            cells.append(f"**{percent(statistics.mean(shares))}** ({each})")
        lines.append(f"| `{config}` | {agent} | {' | '.join(cells)} |")
    page = ROOT / "docs" / "baselines.md"
    table = "\n".join(lines) + "\n"
    page.write_text(re.sub(r"\| problem \| agent .*\n(\|.*\n)*", table, page.read_text()))
    print(table)


if __name__ == "__main__":
    main()
