"""In the suite, a watched policy that is not the one that plays is noticed; exploring is not."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from gymnasium.wrappers.vector import NormalizeObservation
from stable_baselines3 import PPO

from secenv import suite

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::secenv.SecenvWarning")]

DIFFERS = "takes other actions than the watched policy"


def message(act, watched, task="PaperEasy", wrap=lambda env: env, **options):
    def learner(run):
        env, rng = wrap(run.make(50)), np.random.default_rng(0)
        run.watch(watched, **options)
        seen, _ = env.reset()
        for _ in range(run.steps // 50):
            seen = env.step(np.asarray(act(seen, rng), int))[0]

    (result,) = suite.run({"it": learner}, task, 1, 40_000)["it"].runs
    assert result.status == "ok"
    return result.message or ""


def patient(seen, rng=None):
    return (seen[:, 3] > 0.9) & (seen[:, 0] > 0.37)


def never(seen):
    return 0 * seen[:, 0]


def always(seen):
    return 1 + never(seen)


class Actor(torch.nn.Module):
    """For normalised inputs, in which a best so far stands far above 1."""

    def forward(self, seen):
        return self.choose(seen)

    def choose(self, seen):
        return ((seen[:, 3] > 1.5) & (seen[:, 0] > 0)).float()


def test_a_module_that_training_calls_otherwise_under_a_normaliser():
    actor = Actor()
    found = message(
        lambda seen, rng: actor.choose(torch.as_tensor(seen)), actor, wrap=NormalizeObservation
    )
    assert DIFFERS in found
    assert "ratio of 0.000" in found


@pytest.mark.parametrize("task", ["PaperEasy", "QuotasEasy", "TransferMedium"])
@pytest.mark.parametrize("watched", [never, always, lambda seen: seen[:, 3]])
def test_a_function_that_is_not_what_plays(task, watched):
    def exploring(seen, rng):
        return patient(seen) ^ (rng.random(len(seen)) < 0.005)

    assert DIFFERS in message(exploring, watched, task)


def test_a_price_in_another_unit():
    found = message(lambda seen, rng: seen[:, 3] > 0.8, lambda seen: seen[:, 3] > 80, "ValuesEasy")
    assert DIFFERS in found


@pytest.mark.parametrize("watched", [never, always, patient])
@pytest.mark.parametrize("rate", [0.02, 0.5])
def test_blind_play_says_nothing_of_the_policy(watched, rate):
    assert message(lambda seen, rng: rng.random(len(seen)) < rate, watched) == ""


@pytest.mark.parametrize("task", ["PaperEasy", "TransferMedium"])
def test_epsilon_greedy_play_is_no_difference(task):
    def exploring(seen, rng):
        return patient(seen) ^ (rng.random(len(seen)) < 0.05)

    assert message(exploring, patient, task) == ""


def test_sampling_may_earn_more_than_the_greedy_policy():
    def sampling(seen, rng):
        return rng.random(len(seen)) < 0.45 * patient(seen)

    assert message(sampling, never) == ""


def test_a_model_that_knows_fewer_ranks_is_still_scored():
    def learner(run):
        run.watch(PPO("MlpPolicy", gym.make(run.task.id, max_rank=1), seed=0))
        env = run.make(50)
        for _ in range(20):
            env.step(np.zeros(50, int))

    assert suite.run({"it": learner}, "PaperMedium", 1, 20_000)["it"].runs[0].status == "ok"
