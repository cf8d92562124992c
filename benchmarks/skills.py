"""Does the suite measure what it says? For two skills, try the change that should help.

python benchmarks/skills.py
"""

import concurrent.futures
import multiprocessing

import numpy as np

import secenv
from secenv.learn import SecretaryVecEnv
from secenv.suite.running import chosen_tasks
from secenv_strategies.learners.ppo import ppo

SEEDS = 3


class SkippingRun:
    """Stands in for the suite's `run`, whose environments never skip."""

    def __init__(self, task, seed):
        self.task, self.seed, self.steps = task, seed, secenv.suite.reference().steps

    def make_sb3(self, num_envs):
        return SecretaryVecEnv(num_envs, self.task.problem, skip=True)

    def watch(self, model):
        self.model = model


def score_with_skip(task, seed):
    import torch

    torch.set_num_threads(1)
    ppo(run := SkippingRun(task, seed))
    ours, chance = (secenv.evaluate(task.problem, one) for one in (run.model, "random"))
    return max(0, (ours.ratio - chance.ratio) / chance.gap)


def reference_score(name):
    reference = secenv.suite.reference()
    return reference.matrix("ppo")[:, reference.tasks.index(name)].mean()


if __name__ == "__main__":
    print("| task | without | with | the change |\n|---|--:|--:|---|")
    (task,) = chosen_tasks("HorizonHard")
    with concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        skipping = np.mean(list(pool.map(score_with_skip, [task] * SEEDS, range(SEEDS))))
    print(f"| `{task.name}` | {reference_score(task.name):.2f} | {skipping:.2f} | `skip` |")
    name, learner = "QuotasMedium", {"use": "ppo", "gae_lambda": 0.8}
    bootstrapping = secenv.suite.run(learner, name, SEEDS, jobs=2)["ppo"].score
    change = "whole returns (GAE lambda 1) in place of bootstrapping (0.8)"
    print(f"| `{name}` | {bootstrapping:.2f} | {reference_score(name):.2f} | {change} |")
