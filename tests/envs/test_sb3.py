"""Our Stable-Baselines3 `VecEnv`, beside the library's own `DummyVecEnv`."""

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import secenv
from secenv.learn import SecretaryVecEnv

PROBLEM = secenv.Problem(4, hires=2, values=(5, 3, 2))
EPISODES = [{"values": [2, 5, 3, 3]}, {"values": [5, 2, 2, 3]}]


def both(**options):
    dummy = DummyVecEnv([lambda: gym.make("Secretary-v0", problem=PROBLEM, **options)] * 2)
    envs = SecretaryVecEnv(2, PROBLEM, **options), dummy
    for env in envs:
        env.set_options(EPISODES)
    return envs


@pytest.mark.parametrize("info", ["default", "fixed"])
def test_reset_infos_are_those_of_the_single_environment(info):
    ours, theirs = both(info=info)
    assert (ours.reset() == theirs.reset()).all()
    np.testing.assert_equal(ours.reset_infos, theirs.reset_infos)


def test_reset_infos_follow_each_automatic_reset():
    env = SecretaryVecEnv(3, PROBLEM, observation="indices")
    env.seed(0)
    first_columns = env.reset()[:, 3]
    for _ in range(20):
        observations, _, over, _ = env.step(np.array([0, 1, 1]))
        first_columns = np.where(over, observations[:, 3], first_columns)
        wanted = [
            {"queue": 1, "position": 1, "hired": 0, "value": PROBLEM.values[column]}
            for column in first_columns
        ]
        assert env.reset_infos == wanted


@pytest.mark.parametrize("mode", ["ansi", "human", "rgb_array"])
def test_it_renders_as_dummy_vec_env_does(mode, capsys):
    shown = []
    for env in both(render_mode=mode):
        env.reset()
        env.step(np.array([1, 0]))
        frames = VecNormalize(env).render(), env.env_method("render", indices=1)
        shown.append((frames, capsys.readouterr().out, env.metadata["render_fps"]))
    np.testing.assert_equal(*shown)
    assert ("position 2" in shown[0][1]) == (mode == "human")


def test_a_human_sees_the_end_of_an_episode_and_then_the_next(capsys):
    env = SecretaryVecEnv(1, candidates=1, render_mode="human")
    env.reset()
    capsys.readouterr()
    env.step(np.array([1]))
    printed = capsys.readouterr().out
    assert printed.index("over: hired") < printed.index("position 1")


def test_attributes_can_be_read_in_the_way_that_the_library_recommends():
    ours, theirs = both()
    for name in ("problem", "render_mode", "action_space"):
        wanted = theirs.env_method("get_wrapper_attr", name)
        assert ours.env_method("get_wrapper_attr", name) == ours.get_attr(name) == wanted
    assert not ours.has_attr("action_masks")
    with pytest.raises(AttributeError, match="action_masks"):
        ours.env_method("action_masks")


def test_an_environment_may_be_given_no_options():
    for env in both():
        env.set_options([None, EPISODES[1]])
        env.reset()
        assert env.reset_infos[1]["value"] == 5
