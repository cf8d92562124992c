import itertools
import json
import math
import warnings

import gymnasium as gym
import numpy as np
import oracle
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env
from locations import STORED
from pettingzoo.test import api_test, seed_test

import secenv
from secenv import InputError, Problem

ID = "secenv:Secretary-v0"


def advice(thresholds, info):
    row = thresholds[info["queue"] - 1, info["hired"]]
    return int(info["rank"] <= len(row) and info["position"] >= row[info["rank"] - 1])


@pytest.mark.parametrize("problem", oracle.VARIANTS, ids=str)
@pytest.mark.parametrize(
    ("reward", "skip"), [("weight", False), ("deferred", True), ("expected", True)]
)
def test_aosp_earns_the_optimum_over_all_orders(problem, reward, skip):
    env, solution = gym.make(ID, problem=problem, reward=reward, skip=skip), secenv.solve(problem)
    earned = ratios = 0
    for order in oracle.orders(problem):
        (_, info), over = env.reset(options={"order": order}), False
        while not over:
            assert set(info) == {"queue", "position", "rank", "hired"}
            _, gain, over, truncated, info = env.step(advice(solution.thresholds, info))
            assert not truncated
            assert over or reward != "deferred" or gain == 0
            earned += gain
        ratios += info["ratio"]
    count = math.factorial(problem.candidates)
    assert earned / count == pytest.approx(solution.value, abs=1e-12)
    assert ratios / count == pytest.approx(solution.ratio, abs=1e-12)


@pytest.mark.parametrize("problem", [*oracle.VARIANTS, Problem(1), Problem(3, 3, 3, 3)], ids=str)
def test_check_env_passes_with_no_warning(problem):
    options = itertools.product(
        ["features", "indices"], ["weight", "deferred", "expected"], [False, True]
    )
    for observation, reward, skip in options:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            env = gym.make(ID, problem=problem, observation=observation, reward=reward, skip=skip)
            check_env(env.unwrapped)


def test_one_episode_step_by_step():
    env = gym.make(ID, candidates=6, quotas=(1, 1), weights=(3, 1), render_mode="ansi")
    first, _ = env.reset(options={"order": [2, 5, 3, 6, 4, 1], "unknown": 0})
    assert first.tolist() == pytest.approx([1 / 3, 0, 0, 1, 0, 0])
    second, reward, *_ = env.step(1)
    assert (reward, second.tolist()) == (1, pytest.approx([1 / 3, 0.5, 0, 1, 0, 0]))
    assert "H.." in env.render()
    *_, info = env.step(0)
    assert info == {"queue": 2, "position": 2, "hired": 0, "rank": 2}  # queue 1 has no quota left
    env.step(0)
    _, reward, over, _, last = env.step(1)
    assert (reward, over, last["ratio"], last["global_ranks"]) == (3, True, 1, (2, 1))
    assert first[1] == 0  # a fresh array each step
    with pytest.raises(gym.error.ResetNeeded):
        env.step(0)


def test_the_default_is_the_main_problem_and_features_do_not_depend_on_n():
    env = gym.make(ID)
    assert env.unwrapped.problem == Problem(100, 2, 2, 2)
    assert env.observation_space == gym.make(ID, candidates=9999, best=2).observation_space


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reward": "expectd"}, "did you mean 'expected'"),
        ({"candidate": 5}, "did you mean 'candidates'"),
        ({"problem": Problem(5), "hires": 2}, "not both"),
        ({"skip": "yes"}, "True or False"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(InputError, match=words):
        gym.make(ID, **options)


def test_bad_orders_and_actions():
    env = gym.make(ID, candidates=3).unwrapped
    with pytest.raises(InputError, match="1 to 3 once"):
        env.reset(options={"order": [0, 1, 2]})
    env.reset()
    for action in (2, -1, 0.5, None):
        with pytest.raises(InputError, match="0 .pass. or 1"):
            env.step(action)


# PettingZoo's advice on style, which does not apply: zeros are a valid observation, and so on.
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("problem", oracle.VARIANTS, ids=str)
def test_pettingzoo_accepts_it(problem):
    api_test(secenv.aec_env(problem), num_cycles=50)
    seed_test(lambda: secenv.aec_env(problem, observation="indices", skip=True), num_cycles=20)


@pytest.mark.parametrize("problem", oracle.VARIANTS[:3], ids=str)
def test_a_team_that_follows_aosp_shares_the_optimum(problem):
    env, solution = secenv.aec_env(problem, observation="indices"), secenv.solve(problem)
    earned = dict.fromkeys(env.possible_agents, 0)
    for order in oracle.orders(problem):
        env.reset(options={"order": order})
        for agent in env.agent_iter():
            seen, reward, over, _, _ = env.last()
            assert agent == f"queue_{seen[0] + 1}"
            earned[agent] += reward / math.factorial(problem.candidates)
            view = dict(
                zip(
                    ["queue", "position", "hired", "rank"],
                    seen + np.array([1, 1, 0, 1]),
                    strict=True,
                )
            )
            env.step(None if over else advice(solution.thresholds, view))
    assert earned == pytest.approx(dict.fromkeys(earned, solution.value))


@pytest.mark.parametrize("stored", json.loads((STORED / "episodes-v0.json").read_text()))
def test_stored_specs_give_the_same_seeded_episodes(stored):
    """Each step is stored as the sum of its observation, its reward and any true ranks."""

    def total(step):
        return step[0].sum() + np.sum(step[1]) + np.sum(step[4].get("global_ranks", 0))

    spec = EnvSpec.from_json(stored["spec"])
    single, vector = gym.make(spec), gym.make_vec(spec, 2)
    single.reset(seed=7)
    vector.reset(seed=7)
    for k, wanted in enumerate(zip(stored["single"], stored["vector"], strict=True)):
        action = int(k % 7 == 5)
        steps = single.step(action), vector.step(np.array([action, 0]))
        assert list(map(total, steps)) == pytest.approx(wanted, abs=1e-4)
        if steps[0][2]:
            single.reset()
