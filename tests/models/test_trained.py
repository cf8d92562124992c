"""Real models, trained briefly. Each exact score is checked by playing the model in the env."""

import json
import math
import runpy
import warnings
from pathlib import Path

import gymnasium as gym
import numpy as np
import oracle
import pytest
import torch
from locations import ROOT
from onnx_files import save_onnx
from sb3_contrib import RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.vec_env import VecNormalize

import secenv
from secenv import Problem, SecenvWarning, evaluate
from secenv.games import game_of
from secenv.learn import ExactScoreCallback, SecretaryVecEnv, train

pytestmark = pytest.mark.slow

SMALL, MAIN = Problem(5, 2, 2, 2), Problem(100, 2, 2, 2)
ID = "secenv:Secretary-v0"
torch.set_num_threads(1)


def over_all_orders(act, **options):
    env, total = gym.make(ID, problem=SMALL, **options), 0
    for order in oracle.orders(SMALL):
        (seen, _), over = env.reset(options={"order": order}), False
        while not over:
            seen, _, over, _, info = env.step(act(seen))
        total += info["ratio"]
    return total / math.factorial(SMALL.candidates)


@pytest.mark.parametrize(
    ("algorithm", "settings", "options"),
    [
        (PPO, {"n_steps": 256, "learning_rate": 3e-3}, {}),
        (A2C, {}, {"observation": "indices"}),
        (DQN, {"learning_rate": 3e-3, "target_update_interval": 100}, {}),
    ],
)
def test_a_plain_script_just_works(algorithm, settings, options):
    model = algorithm("MlpPolicy", gym.make(ID, problem=SMALL, **options), seed=0, **settings)
    model.learn(750).save("model.zip")
    played = over_all_orders(lambda seen: model.predict(seen, deterministic=True)[0], **options)
    assert evaluate(SMALL, "model.zip", skip=False).ratio == pytest.approx(played, abs=1e-12)
    env = SecretaryVecEnv(1 if algorithm is DQN else 50, SMALL, **options)
    env.seed(0)
    episodes = 3000
    mean, spread = evaluate_policy(model, env, episodes, deterministic=False)
    sampled = evaluate(SMALL, "model.zip", skip=False, stochastic=True).ratio * SMALL.perfect
    assert abs(mean - sampled) < 4 * spread / episodes**0.5


def test_vecnormalize_statistics():
    env = VecNormalize(SecretaryVecEnv(8, SMALL))
    callback = ExactScoreCallback(every=500)
    model = PPO("MlpPolicy", env, n_steps=64, learning_rate=3e-3, seed=0).learn(2000, callback)
    model.save("model.zip")
    env.save("stats.pkl")
    played = over_all_orders(
        lambda seen: model.predict(env.normalize_obs(seen), deterministic=True)[0]
    )
    assert evaluate(SMALL, "model.zip", vecnormalize="stats.pkl").ratio == pytest.approx(played)
    assert [steps for steps, _ in callback.curve] == [0, 512, 1024, 1536, 2048]
    assert callback.curve[-1][1].ratio == pytest.approx(played)
    with pytest.warns(SecenvWarning, match="vecnormalize"):
        evaluate(SMALL, "model.zip")


def test_a_recurrent_model_is_simulated_with_its_memory():
    settings = {"n_steps": 32, "batch_size": 32, "policy_kwargs": {"lstm_hidden_size": 8}}
    model = RecurrentPPO("MlpLstmPolicy", gym.make(ID, problem=SMALL), seed=0, **settings)

    def played(remembers):
        """The ratio on each of the tournament's orders."""
        env, ratios = gym.make(ID, problem=SMALL), []
        for order in orders:
            (seen, _), memory, over = env.reset(options={"order": order}), None, False
            while not over:
                action, memory = model.predict(seen, memory if remembers else None, None, True)
                seen, _, over, _, info = env.step(action)
            ratios.append(info["ratio"])
        return np.mean(ratios)

    ((_, orders),) = game_of(SMALL).draw_episodes(0, 0, 100)
    for _ in range(20):  # large random weights, until memory makes a difference
        for weights in model.policy.parameters():
            torch.nn.init.normal_(weights)
        if abs(played(True) - played(False)) > 0.03:
            break
    assert abs(played(True) - played(False)) > 0.03
    model.save("r.zip")
    entrants = {"file": {"use": "r.zip", "skip": False}, "live": model}
    for result in secenv.run_tournament(SMALL, entrants, episodes=100).problems[0].results:
        assert (result.exact, result.mean) == (None, pytest.approx(played(True)))


def test_train_saves_a_model_that_knows_its_options(cli):
    run = cli("train", "q2j2k2", "--out", "models/ppo.zip", "--steps", "3e5", "--seed", 1)
    assert run.code == 0
    steps, exact, share = map(
        float, Path("models/ppo.curve.csv").read_text().split()[-1].split(",")
    )
    assert steps <= 300_000
    assert share > 0.95
    with warnings.catch_warnings():
        warnings.simplefilter("error", SecenvWarning)
        assert evaluate(MAIN, "models/ppo.zip").ratio == exact
        with pytest.warns(secenv.SecenvNote, match="another problem: .* n = 100$"):
            assert evaluate(Problem(10_000, 2, 2, 2), "models/ppo.zip").share > 0.95
    assert not secenv.tabulate(MAIN, "models/ppo.zip").probabilities[:, :, -1].any()
    assert "--overwrite" in cli("train", "q2j2k2", "--out", "models/ppo.zip").err
    misfit = cli("explain", "weighted", "models/ppo.zip")
    assert (misfit.code, "(6,)" in misfit.err, "(7,)" in misfit.err) == (2, True, True)
    other = cli("tournament", "-n100", "-Q2", "-J2", "-K3", '-s{use="models/ppo.zip", max_rank=2}')
    assert "ppo.zip (note): it was trained on another problem" in other.out
    assert (other.err, "!" in other.out) == ("", False)
    Path("models/ppo.curve.csv").write_text("my own curve")
    refused = cli("train", "q2j2k2", "--out", "models/ppo.zip", "--overwrite")
    assert (refused.code, Path("models/ppo.curve.csv").read_text()) == (2, "my own curve")


def test_training_repeats_from_its_seed():
    first, again, other = (
        train(SMALL, 2000, seed)[0].policy.parameters_to_vector().tolist() for seed in (3, 3, 4)
    )
    assert first == again != other


def test_onnx_models():
    cautious = pytest.approx(0.334009393094, abs=1e-9)
    hire, bias = np.array([[1], [0], [0], [1], [0], [0]]) * 1e4, -1.51e4
    save_onnx("chance.onnx", hire, [bias], "Sigmoid")
    save_onnx("pair.onnx", np.hstack([0 * hire, hire]), [0, bias], "Softmax", batch=1)
    save_onnx("scores.onnx", np.hstack([0 * hire, hire]), [0, bias])
    assert evaluate(MAIN, "chance.onnx").ratio == cautious
    assert evaluate(MAIN, "pair.onnx").ratio == cautious
    assert evaluate(MAIN, "scores.onnx", output="scores").ratio == cautious
    with pytest.raises(secenv.InputError, match='output = "scores"'):
        evaluate(MAIN, "scores.onnx")
    with pytest.raises(secenv.Misfit, match=r"\(6,\).*\(5,\)"):
        evaluate(Problem(10), "chance.onnx")


def test_onnx_takes_a_normaliser():
    env = VecNormalize(SecretaryVecEnv(8, SMALL))
    env.obs_rms.mean[0], env.obs_rms.var[0] = 0.6, 0.01
    env.obs_rms.mean[3] = 1
    env.save("stats.pkl")
    save_onnx("late.onnx", np.array([[1], [0], [0], [10], [0], [0]]) * 1e4, [0], "Sigmoid")
    played = over_all_orders(lambda seen: int(seen[0] > 0.6 and seen[3]), skip=True)
    assert evaluate(SMALL, "late.onnx", skip=True, vecnormalize="stats.pkl").ratio == pytest.approx(
        played
    )
    assert evaluate(SMALL, "late.onnx", skip=True).ratio != pytest.approx(played)


def test_onnx_actions_cannot_be_sampled():
    save_onnx("action.onnx", np.eye(6, 2), [0, 0.5], "ArgMax")
    assert evaluate(SMALL, "action.onnx", skip=True).ratio == pytest.approx(0.4)
    with pytest.raises(secenv.InputError, match="gives actions"):
        evaluate(SMALL, "action.onnx", stochastic=True)


def test_onnx_weights_in_a_second_file_go_with_the_model():
    external = {"save_as_external_data": True, "location": "m.onnx.data", "size_threshold": 0}
    save_onnx("m.onnx", np.zeros((6, 1)), [0], "Sigmoid", **external)
    results = secenv.run_tournament(SMALL, [{"use": "m.onnx", "skip": True}], episodes=0)
    assert results["m.onnx"].status == "ok"
    assert [name for name, _ in results.strategies[0].files] == ["m.onnx", "m.onnx.data"]


def test_a_tournament_says_what_is_wrong_with_a_model(cli, write):
    save_onnx("eager.onnx", np.eye(6, 1) * 1e4, [-5100], "Sigmoid")
    flags = [f"-s{write(name, 'junk')}" for name in ("a.zip", "b.onnx", "c.npz")]
    run = cli("tournament", "q2j2k2", "--episodes", 0, "--json", "-seager.onnx", *flags)
    results = {r["name"]: r for r in json.loads(run.out)["problems"][0]["results"]}
    assert "skip = true" in results["eager.onnx"]["message"]
    assert "skip = true" in run.err
    assert run.code == 1
    for name in ("a.zip", "b.onnx", "c.npz"):
        assert f"{name} is not a whole" in results[name]["message"]


def test_a_torch_function_can_be_scored():
    def predict(batch):
        return torch.sigmoid(torch.zeros(len(batch), requires_grad=True))

    assert evaluate(SMALL, secenv.from_model(predict, SMALL, skip=True)).ratio == pytest.approx(
        oracle.mean_ratio(SMALL, lambda state: (state.rank <= 2) / 2)
    )


def test_the_q_learning_example_learns():
    example = runpy.run_path(str(ROOT / "examples" / "q_learning.py"))
    assert evaluate(MAIN, example["q_learning"](MAIN)).share > 0.99


def test_the_torch_example_learns():
    example = runpy.run_path(str(ROOT / "examples" / "reinforce.py"))
    assert evaluate(MAIN, example["reinforce"](MAIN), skip=True, output="scores").share > 0.95
