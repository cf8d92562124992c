"""Models in a game by value."""

import math
import warnings

import numpy as np
import pytest
import torch
from locations import STORED

import secenv
from secenv import Problem, evaluate
from secenv.config.loading import load_config
from secenv.learn import SecretaryVecEnv

pytestmark = pytest.mark.slow


@pytest.mark.filterwarnings("error::secenv.SecenvWarning", "error::secenv.SecenvNote")
def test_a_model_is_trained_and_scored_by_value(cli):
    from stable_baselines3 import PPO

    torch.set_num_threads(1)
    assert cli("train", "multi-secretary", "--out", "m.zip", "--steps", 6e4).code == 0
    problem, model = load_config("multi-secretary").problem, PPO.load("m.zip")
    env, ratios = SecretaryVecEnv(2000, problem), {}
    env.seed(0)
    seen = env.reset()
    while len(ratios) < 2000:
        seen, _, over, infos = env.step(model.predict(seen, deterministic=True)[0])
        ratios = {e: infos[e]["ratio"] for e in np.flatnonzero(over)} | ratios
    played, exact = [*ratios.values()], evaluate(problem, "m.zip").ratio
    assert abs(np.mean(played) - exact) < 4 * np.std(played) / math.sqrt(2000)
    assert exact > evaluate(problem, "random").ratio + 0.1
    for other, path in ((Problem(9), "m.zip"), (problem, STORED / "ppo-1.zip")):
        with pytest.raises(secenv.Misfit), warnings.catch_warnings(action="ignore"):
            evaluate(other, path)


def test_a_module_that_gives_a_distribution_has_it_as_its_scores():
    class Rarely(torch.nn.Module):
        def forward(self, batch):
            return torch.distributions.Categorical(torch.tensor([0.99, 0.01]).repeat(len(batch), 1))

    entry = {"use": Rarely(), "output": "scores", "stochastic": True, "skip": False}
    results = secenv.run_tournament(Problem(10), {"rarely": entry}, episodes=0)
    assert results["rarely"].exact == pytest.approx((1 - 0.99**10) / 10, rel=1e-5)
