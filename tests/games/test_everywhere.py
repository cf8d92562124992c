"""Each game and term, through the commands, the frameworks and a trained model."""

import io
import json
import sys
import warnings
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import api_test
from stable_baselines3 import PPO

import secenv
from secenv.config.loading import load_config
from secenv.learn import ExactScoreCallback, SecretaryVecEnv
from secenv_strategies import secenv_strategies

pytestmark = pytest.mark.slow

PROBLEMS = {
    "terms": "queues = 2\nhires = 2\nbest = 2\ncost = 0.02\ndiscount = 0.9\nacceptance = 0.5",
    "buying": "values = [5, 6, 7]\nhires = 2\nminimize = true\ncost = 0.1\nacceptance = 0.8",
    "count": 'best = 2\ncount = "uniform"',
    "seasons": "hires = 2\nseasons = [[2, 6], [1, 9]]",
    "highest": "values = [1, 2, 3, 4]\nbest = 1\ncost = 0.05",
    "markets": "values = [9, 5, 1]\nmarkets = [[1, 1, 0], [0, 1, 1]]",
}


@pytest.fixture(params=PROBLEMS)
def problem(request, write):
    write("game.toml", f"[problem]\nn = 8\n{PROBLEMS[request.param]}\n")
    return load_config("game.toml").problem


def test_the_commands(problem, cli, monkeypatch):
    assert "Certified optimal" in cli("solve", "game.toml", "--certify", "--all").out
    assert json.loads(cli("explain", "game.toml", "random", "--json").out)["too_eager"] > 0
    assert "positions 1 to" in cli("explain", "game.toml", "optimal").out
    monkeypatch.setattr(sys, "stdin", io.StringIO("h\n" * 8))
    assert "Your ratio is" in cli("play", "game.toml", "--hint", "--seed", 0).out


def test_every_built_in_plays_or_says_why_not_and_the_folder_opens(problem, cli):
    names = [flag for name in secenv_strategies() for flag in ("-s", name)]
    run = cli("tournament", "game.toml", *names, "--episodes", 300, "--out", "out")
    (standings,) = secenv.Results.load("out").problems
    assert (run.code, standings.problem, standings["optimal"].gap) == (0, problem, 0)
    for result in standings.results:
        assert (result.status, result.warning) in (("ok", False), ("skipped", False))
        assert result.exact is None or result.gap >= 0
    assert json.loads(Path("out/results.json").read_text())["format"] == 3
    assert cli("report", "out").out == run.out


def test_the_frameworks_checks_pass(problem):
    with warnings.catch_warnings(action="ignore"):
        check_env(gym.make("secenv:Secretary-v0", problem=problem).unwrapped)
        api_test(secenv.aec_env(problem))
    spec = gym.make("secenv:Secretary-v0", problem=problem).spec
    assert (
        gym.make(gym.envs.registration.EnvSpec.from_json(spec.to_json())).unwrapped.problem
        == problem
    )


def test_a_model_earns_its_exact_score_live_and_from_its_file(problem):
    env, callback = SecretaryVecEnv(64, problem), ExactScoreCallback()
    model = PPO("MlpPolicy", env, n_steps=32, batch_size=512, learning_rate=0.01, seed=0)
    with warnings.catch_warnings(action="error"):
        model.learn(4096, callback).save("model.zip")
        exact = secenv.evaluate(problem, "model.zip").ratio
        assert exact == secenv.evaluate(problem, model).ratio == callback.curve[-1][1].ratio
    many = SecretaryVecEnv(4000, problem)
    many.seed(0)
    seen, ratios = many.reset(), {}
    while len(ratios) < 4000:
        seen, _, over, infos = many.step(model.predict(seen, deterministic=True)[0])
        ratios = {e: infos[e]["ratio"] for e in np.flatnonzero(over)} | ratios
    sample = np.array(list(ratios.values()))
    assert abs(sample.mean() - exact) <= 4.5 * sample.std() / 4000**0.5 + 1e-9


def test_with_a_discount_two_queues_beat_one(cli):
    points = json.loads(cli("tournament", "why-parallel", "--json").out)["problems"]
    totals = [2 * point["optimum"] for point in points]
    assert totals == pytest.approx([0.288849, 0.338992, 0.329316, 0.313583, 0.239150], abs=1e-6)


def test_every_new_key_can_be_swept(cli, write):
    sweep = "cost = [0, 1]\nminimize = [false, true]\nmarkets = [[[1, 0], [1, 1]], [[1, 2]]]"
    write(
        "s.toml", f"strategies = ['optimal']\n[problem]\nn = 3\nvalues = [1, 2]\n[sweep]\n{sweep}"
    )
    assert cli("tournament", "s.toml", "--episodes", 0, "--out", "out").code == 0
    assert len({each.problem for each in secenv.Results.load("out").problems}) == 8
