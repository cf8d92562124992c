"""Real models, trained briefly. Each exact score is checked by playing the model in the env."""

import json
import math
import runpy
import warnings
from pathlib import Path

import gymnasium as gym
import numpy as np
import onnx
import oracle
import pytest
import torch
from onnx import TensorProto, helper, numpy_helper
from sb3_contrib import RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.vec_env import VecNormalize

import secenv
from secenv import Problem, SecenvWarning, evaluate
from secenv.learn import ExactScoreCallback, SecretaryVecEnv, train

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
    episodes = 1000 if algorithm is DQN else 3000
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


def test_a_recurrent_model_is_simulated():
    settings = {"n_steps": 32, "batch_size": 32, "policy_kwargs": {"lstm_hidden_size": 8}}
    RecurrentPPO("MlpLstmPolicy", gym.make(ID, problem=SMALL), seed=0, **settings).learn(64).save(
        "r.zip"
    )
    entry = {"use": "r.zip", "stochastic": True, "skip": False}
    result = secenv.run_tournament(SMALL, [entry], episodes=200)["r.zip"]
    assert (result.status, result.exact) == ("ok", None)
    assert abs(result.mean - 0.39) < 0.1  # barely trained, it hires at random


def test_train_saves_a_model_that_knows_its_options(cli):
    run = cli("train", "q2j2k2", "--out", "models/ppo.zip", "--steps", "2e5", "--seed", 1)
    assert run.code == 0
    steps, exact, share = map(
        float, Path("models/ppo.curve.csv").read_text().split()[-1].split(",")
    )
    assert steps <= 200_000
    assert share > 0.95
    with warnings.catch_warnings():
        warnings.simplefilter("error", SecenvWarning)
        assert evaluate(MAIN, "models/ppo.zip").ratio == exact
        assert evaluate(Problem(10_000, 2, 2, 2), "models/ppo.zip").share > 0.95
    assert not secenv.tabulate(MAIN, "models/ppo.zip").probabilities[:, :, -1].any()
    assert "--overwrite" in cli("train", "q2j2k2", "--out", "models/ppo.zip").err
    misfit = cli("explain", "weighted", "models/ppo.zip")
    assert (misfit.code, "(6,)" in misfit.err, "(7,)" in misfit.err) == (2, True, True)
    assert evaluate(Problem(100, 2, 2, 3), "models/ppo.zip", max_rank=2).share > 0.8


def test_training_repeats_from_its_seed():
    curves = [train(SMALL, 256, seed)[1] for seed in (3, 3)]
    assert curves[0] == curves[1]


def save_onnx(name, weights, bias, last=None, batch="batch"):
    """One linear layer, then perhaps one more operator."""
    nodes = [helper.make_node("Gemm", ["seen", "weights", "bias"], ["scores" if last else "out"])]
    nodes += [helper.make_node(last, ["scores"], ["out"])] if last else []
    constants = {"weights": weights, "bias": bias}
    graph = helper.make_graph(
        nodes,
        "policy",
        [helper.make_tensor_value_info("seen", TensorProto.FLOAT, [batch, len(weights)])],
        [helper.make_tensor_value_info("out", TensorProto.FLOAT, [batch, len(bias)])],
        [numpy_helper.from_array(np.float32(value), key) for key, value in constants.items()],
    )
    onnx.save(
        helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8), name
    )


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
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "q_learning.py"))
    assert evaluate(MAIN, example["q_learning"](MAIN)).share > 0.99
