"""A mask or transform that reads the live environment is noticed, and noticing changes nothing."""

import random
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from sb3_contrib import MaskablePPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import PPO
from stable_baselines3.common.monitor import Monitor

import secenv
from secenv import InputError, Problem, SecenvWarning, evaluate, suite
from secenv.learn import ExactScoreCallback

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::secenv.SecenvWarning")]

PROBLEM = Problem(20)
DIFFERS = "takes other actions in its own environment"
noted = {}


class Latest(gym.Wrapper):
    def reset(self, **settings):
        seen, self.info = self.env.reset(**settings)
        return seen, self.info

    def step(self, action):
        *rest, self.info = self.env.step(action)
        return *rest, self.info


class Noting(gym.Wrapper):
    def reset(self, **settings):
        seen, noted["info"] = self.env.reset(**settings)
        return seen, noted["info"]

    def step(self, action):
        *rest, noted["info"] = self.env.step(action)
        return *rest, noted["info"]


def with_position(env, position):
    """Shows a position from elsewhere in place of the observed one."""
    return wrappers.TransformObservation(
        env, lambda seen: np.float32([position() / 20, *seen[1:]]), env.observation_space
    )


def mask_over_a_wrapper(env):
    latest = Latest(env)
    return ActionMasker(latest, lambda _: np.array([True, latest.info["position"] != 15]))


def mask_over_the_game(env):
    views = env.unwrapped._batch.state.views
    return ActionMasker(env, lambda _: np.array([True, views["position"][0] != 15]))


def transform_over_a_wrapper(env):
    latest = Latest(env)
    return with_position(latest, lambda: latest.info["position"])


def transform_over_a_global(env):
    return with_position(Noting(env), lambda: noted["info"]["position"])


def transform_over_a_monitor(env):
    monitor = Monitor(env)
    return with_position(monitor, lambda: len(monitor.rewards) + 1)


def actions_over_a_wrapper(env):
    latest = Latest(env)
    return wrappers.TransformAction(
        latest, lambda action: action * (latest.info["position"] < 15), env.action_space
    )


STALE = [
    *(mask_over_a_wrapper, mask_over_the_game, actions_over_a_wrapper),
    *(transform_over_a_wrapper, transform_over_a_global, transform_over_a_monitor),
]


def patient_model(env, learning_rate=0.0):
    """It hires the best so far from position 8 on."""
    algorithm = MaskablePPO if isinstance(env, ActionMasker) else PPO
    settings = {"n_steps": 4, "batch_size": 4, "n_epochs": 1, "policy_kwargs": {"net_arch": []}}
    model = algorithm("MlpPolicy", env, learning_rate=learning_rate, seed=0, **settings)
    layer = model.policy.action_net
    layer.weight.data[:] = layer.weight.new_tensor([[0, 0, 0, 0, 0], [400, 0, 0, 400, 0]])
    layer.bias.data[1] = -550
    return model


def made(wrap):
    return wrap(gym.make("secenv:Secretary-v0", problem=PROBLEM))


@pytest.mark.parametrize("wrap", STALE)
def test_a_function_that_reads_the_live_environment_is_warned_of(wrap):
    model = patient_model(made(wrap)).learn(4)
    with pytest.warns(SecenvWarning, match=DIFFERS):
        evaluate(PROBLEM, model)


def test_tournaments_the_callback_and_its_file_say_so_too():
    model = patient_model(made(mask_over_a_wrapper))
    with pytest.warns(SecenvWarning, match=DIFFERS):
        model.learn(4, ExactScoreCallback())
    with pytest.warns(SecenvWarning, match=DIFFERS):
        assert DIFFERS in secenv.run_tournament(PROBLEM, {"it": model}, episodes=0)["it"].message
    model.save("model.zip")
    with pytest.raises(InputError, match="trained under .*ActionMasker"):
        evaluate(PROBLEM, "model.zip")


def test_the_suite_says_so_and_bills_nothing_for_it():
    def learner(run):
        run.watch(patient_model(transform_over_a_wrapper(run.make())).learn(4))

    with pytest.warns(SecenvWarning, match=DIFFERS):
        (result,) = suite.run({"it": learner}, "PaperEasy", 1, 2000)["it"].runs
    assert (result.status, result.steps) == ("ok", 4)


def test_a_closure_that_changes_no_decision_gets_its_figure_in_silence():
    def harmless(env):
        latest = Latest(env)
        return wrappers.TransformObservation(
            latest, lambda seen: seen / latest.observation_space.high, env.observation_space
        )

    wanted = 7 / 20 * sum(1 / i for i in range(7, 20))
    assert evaluate(PROBLEM, patient_model(made(harmless)).learn(4)).ratio == pytest.approx(wanted)


@pytest.mark.parametrize("wrap", STALE[:2] + STALE[3:5])
def test_the_check_leaves_training_and_its_logs_as_they_would_have_been(wrap, tmp_path):
    def train(callback):
        own, rewards = np.random.default_rng(1), []

        def noisy(reward):
            rewards.append(reward + own.random() + random.random())
            return rewards[-1]

        monitor = made(lambda env: Monitor(wrappers.TransformReward(env, noisy), "log"))
        model = patient_model(wrap(monitor), learning_rate=0.1).learn(4, callback)
        model.learn(60, reset_num_timesteps=False)
        monitor.close()
        logged = [
            row.split(",")[:2] for row in (tmp_path / "log.monitor.csv").read_text().split("\n")
        ][1:]
        return model.policy.parameters_to_vector().tolist(), rewards, logged, monitor.total_steps

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert train(ExactScoreCallback()) == train(None)
    assert any(DIFFERS in str(warning.message) for warning in caught)
