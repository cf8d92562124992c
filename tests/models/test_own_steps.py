"""A wrapper that overrules a model or ends its episodes is noticed, and an ordinary one is not."""

import csv

import gymnasium as gym
import pytest
import torch
from gymnasium import wrappers
from stable_baselines3.common.vec_env import (
    DummyVecEnv,
    SubprocVecEnv,
    VecEnvWrapper,
    VecMonitor,
    VecNormalize,
)

from secenv import InputError, SecenvWarning, evaluate, suite
from secenv.learn import ExactScoreCallback, SecretaryVecEnv

from .test_live_play import DIFFERS, PROBLEM, Latest, made, patient_model

pytestmark = pytest.mark.filterwarnings("error::secenv.SecenvWarning")


class Veto(Latest):
    def step(self, action):
        return super().step(action * (self.info["position"] > 15))


class Force(Latest):
    def step(self, action):
        return super().step(action or self.info["position"] == 10)


class Shaping(gym.Wrapper):
    def __init__(self, env, log):
        super().__init__(env)
        self.log, self.rows, self.count = log, csv.writer(log), 0

    def step(self, action):
        seen, reward, *rest = self.env.step(action)
        self.count += 1
        print(self.count, seen, file=self.log)
        self.rows.writerow(seen)
        return seen, reward - 0.01, *rest

    def reset(self, **settings):
        self.env.reset(**settings)
        return self.env.reset()


class Curious(gym.Wrapper):
    def __init__(self, env):
        super().__init__(env)
        torch.manual_seed(0)
        self.network = torch.nn.Linear(5, 1)
        self.optimiser = torch.optim.Adam(self.network.parameters())

    def step(self, action):
        seen, reward, *rest = self.env.step(action)
        surprise = self.network(torch.tensor(seen)).square()
        self.optimiser.zero_grad()
        surprise.backward()
        self.optimiser.step()
        return seen, reward + surprise.item(), *rest


class VecLatest(VecEnvWrapper):
    def reset(self):
        self.seen = self.venv.reset()
        return self.seen

    def step_wait(self):
        self.seen, *rest = self.venv.step_wait()
        return self.seen, *rest


class VecInstalled(VecLatest):
    __module__ = "sb3_contrib.wrappers"


class VecVeto(VecLatest):
    def step_async(self, actions):
        self.venv.step_async(actions * (self.seen[:, 0] > 0.75))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: made(Veto), DIFFERS),
        (lambda: made(Force), DIFFERS),
        (lambda: VecVeto(SecretaryVecEnv(4, PROBLEM)), DIFFERS),
        (lambda: VecVeto(DummyVecEnv([lambda: made(Latest)] * 4)), DIFFERS),
        (lambda: gym.make("Secretary-v0", problem=PROBLEM, max_episode_steps=10), "cut short"),
    ],
)
def test_a_wrapper_that_interferes_is_warned_of(make, words):
    with pytest.warns(SecenvWarning, match=words):
        model = patient_model(make()).learn(4, ExactScoreCallback())
    with pytest.warns(SecenvWarning, match=words):
        evaluate(PROBLEM, model)
    model.save("model.zip")
    with pytest.raises((InputError, SecenvWarning), match="trained under"):
        evaluate(PROBLEM, "model.zip")


def test_a_time_limit_in_another_process_is_warned_of():
    options = {"problem": PROBLEM, "max_episode_steps": 10}
    env = SubprocVecEnv([lambda: gym.make("secenv:Secretary-v0", **options)], "fork")
    with pytest.warns(SecenvWarning, match="cut short"):
        evaluate(PROBLEM, patient_model(env))
    env.close()


@pytest.mark.parametrize(
    "make", [lambda run: Force(run.make()), lambda run: VecVeto(run.make_sb3(4))]
)
def test_the_suite_says_so_and_bills_nothing_for_it(make):
    def learner(run):
        run.watch(model := patient_model(make(run)))
        model.learn(run.steps + 1)

    with pytest.warns(SecenvWarning, match=DIFFERS):
        (result,) = suite.run({"it": learner}, "PaperEasy", 1, 20)["it"].runs
    assert (result.status, result.steps) == ("ok", 20)


@pytest.mark.parametrize(
    "make",
    [
        lambda log: made(lambda env: Shaping(wrappers.TimeLimit(env, 20), log)),
        lambda log: made(Curious),
        lambda log: VecLatest(VecMonitor(DummyVecEnv([lambda: made(Latest)] * 2))),
        lambda log: VecInstalled(SecretaryVecEnv(4, PROBLEM)),
        lambda log: VecNormalize(DummyVecEnv([lambda: made(Latest)] * 2)),
    ],
)
def test_ordinary_wrappers_raise_no_alarm_and_training_goes_on_as_it_would(make, tmp_path):
    def train(check):
        with open("log", "w") as log:
            model = patient_model(make(log), learning_rate=0.1).learn(4)
            check(model)
            model.learn(200, reset_num_timesteps=False)
        return model.policy.parameters_to_vector().tolist(), (tmp_path / "log").read_text()

    assert train(lambda model: evaluate(PROBLEM, model)) == train(lambda model: None)
