"""A model is scored as it plays, or we say that we cannot. The truth is its play on all orders."""

import json
import subprocess
import sys
import zipfile

import gymnasium as gym
import numpy as np
import oracle
import pytest
import torch
from gymnasium import wrappers
from sb3_contrib import ARS, MaskablePPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.callbacks import EveryNTimesteps
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import SubprocVecEnv, VecFrameStack, VecNormalize

import secenv
from secenv import InputError, Problem, SecenvWarning, evaluate
from secenv.learn import ExactScoreCallback, SecretaryVecEnv

ID = "secenv:Secretary-v0"
SMALL = Problem(6, 1, 2, 2)
PROBLEM = Problem(20, 2, 2, 2)
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings(
        "error::secenv.SecenvWarning",
        "error::secenv.SecenvNote",
        "ignore:You have specified a mini",
    ),
]
torch.set_num_threads(1)


def plain(env):
    return env


def rescaled(env):
    return wrappers.RescaleObservation(env, np.float32(0), np.float32(10))


def centred(env):
    return wrappers.RescaleObservation(env, np.float32(-1), np.float32(1))


def reversed_features(env):
    return wrappers.TransformObservation(env, lambda seen: seen[::-1].copy(), env.observation_space)


def flipped_actions(env):
    return wrappers.TransformAction(env, lambda action: 1 - action, env.action_space)


def masked(may_hire):
    class Latest(gym.Wrapper):
        def reset(self, **settings):
            seen, self.info = self.env.reset(**settings)
            return seen, self.info

        def step(self, action):
            *rest, self.info = self.env.step(action)
            return *rest, self.info

    return lambda env: ActionMasker(Latest(env), lambda env: np.array([True, may_hire(env.info)]))


def envs(problem, wrap=plain, count=8, **options):
    return make_vec_env(lambda: wrap(gym.make(ID, problem=problem, **options)), count, seed=0)


def trained(env, steps=4096, callback=None, algorithm=PPO):
    settings = {"n_steps": 64, "batch_size": 256, "n_epochs": 4, "learning_rate": 1e-2}
    model = algorithm(
        "MlpPolicy", env, gamma=1, seed=0, policy_kwargs={"net_arch": [16]}, **settings
    )
    return model.learn(steps, callback)


def saved(model, name="model.zip"):
    model.save(name)
    return name


def earned(model, wrap=plain, **options):
    """Its greedy ratio over all orders of SMALL."""
    env, ratios, answers = wrap(gym.make(ID, problem=SMALL, **options)), [], {}
    for order in oracle.orders(SMALL):
        (seen, _), over = env.reset(options={"order": order}), False
        while not over:
            masks = {"action_masks": env.action_masks()} if hasattr(env, "action_masks") else {}
            if (key := seen.tobytes()) not in answers:
                answers[key] = model.predict(seen, deterministic=True, **masks)[0]
            seen, _, over, _, info = env.step(answers[key])
        ratios.append(info["ratio"])
    return pytest.approx(np.mean(ratios), abs=1e-12)


def without_record(name, key="secenv_training"):
    """As a file that was saved when the callback noted `secenv_options` alone."""
    with zipfile.ZipFile(name) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    parts["data"] = json.dumps({k: v for k, v in json.loads(parts["data"]).items() if k != key})
    with zipfile.ZipFile(name, "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
    return name


@pytest.mark.parametrize("wrap", [plain, rescaled, centred, reversed_features, flipped_actions])
def test_wrappers_without_memory_are_applied_to_a_live_model(wrap):
    callback = ExactScoreCallback()
    model = trained(envs(SMALL, wrap), callback=callback)
    truth = earned(model, wrap)
    assert callback.curve[-1][1].ratio == truth
    for strategy in (model, model.predict, secenv.from_model(model, SMALL), lambda problem: model):
        assert evaluate(SMALL, strategy).ratio == truth
    assert secenv.run_tournament(SMALL, model, episodes=100)["PPO"].exact == truth
    if wrap in (plain, rescaled, centred):
        assert evaluate(SMALL, saved(model)).ratio == truth
    else:
        with pytest.raises(InputError, match="trained under Transform.*score it live"):
            evaluate(SMALL, saved(model))
        assert evaluate(SMALL, PPO.load("model.zip", envs(SMALL, wrap))).ratio == truth


def test_running_statistics_are_applied_as_they_stand():
    callback = ExactScoreCallback(every=1000)
    model = trained(envs(SMALL, wrappers.NormalizeObservation), callback=callback)
    statistics = model.get_env().envs[0].get_wrapper_attr("obs_rms")

    def frozen(env):
        env = wrappers.NormalizeObservation(env)
        env.obs_rms, env.update_running_mean = statistics, False
        return env

    assert callback.curve[-1][1].ratio == earned(model, frozen)


def test_scoring_leaves_training_as_it_would_have_been():
    def noisy_rewards(env):
        return rescaled(wrappers.TransformReward(env, lambda reward: reward + np.random.random()))

    watched, unwatched = (
        trained(envs(SMALL, noisy_rewards), 1024, callback).policy.parameters_to_vector()
        for callback in (ExactScoreCallback(every=1), None)
    )
    assert watched.tolist() == unwatched.tolist()


def test_a_file_is_rescaled_by_its_bounds():
    model = trained(envs(SMALL, rescaled))
    assert evaluate(SMALL, saved(model)).ratio == earned(model, rescaled)


def test_a_file_that_was_shown_something_else_is_refused():
    with pytest.raises(InputError, match="a wrapper changed them"):
        evaluate(SMALL, saved(trained(envs(SMALL, reversed_features), 512)))


def test_returns_give_away_a_wrapper_that_observations_do_not():
    with pytest.warns(SecenvWarning, match="in training earned"):
        evaluate(PROBLEM, saved(trained(envs(PROBLEM, flipped_actions), 20_000)), skip=False)


def noisy(env):
    return wrappers.TransformObservation(
        env, lambda seen: seen * np.float32(np.random.random()), env.observation_space
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: VecFrameStack(envs(SMALL), 2),
        lambda: VecFrameStack(VecNormalize(SecretaryVecEnv(8, SMALL)), 2),
        lambda: envs(SMALL, lambda env: wrappers.FrameStackObservation(env, 2)),
        lambda: envs(SMALL, lambda env: wrappers.DelayObservation(env, 1)),
        lambda: envs(SMALL, lambda env: wrappers.StickyAction(env, 0.3)),
        lambda: envs(SMALL, noisy),
    ],
)
def test_wrappers_with_memory_or_noise_are_refused_before_training(make):
    with pytest.raises(InputError, match="no exact score"):
        trained(make(), 10**9, ExactScoreCallback())
    with pytest.raises(InputError, match="no exact score"):
        evaluate(SMALL, trained(make(), 512))


@pytest.mark.parametrize("options", [{}, {"max_rank": 8}])
def test_stacked_frames_do_not_pass_for_more_ranks(options):
    with pytest.raises(InputError, match="VecFrameStack") as refusal:
        evaluate(SMALL, saved(trained(VecFrameStack(envs(SMALL), 2), 512)), **options)
    assert "max_rank" not in str(refusal.value)


def test_in_subprocesses_what_the_model_is_shown_is_checked():
    def in_subprocess(wrap):
        return SubprocVecEnv([lambda: wrap(gym.make(ID, problem=SMALL))], "fork")

    callback = ExactScoreCallback()
    model = trained(good := in_subprocess(rescaled), 1024, callback)
    good.close()
    assert callback.curve[-1][1].ratio == evaluate(SMALL, model).ratio == earned(model, rescaled)
    for wrap in (reversed_features, flipped_actions):
        with pytest.raises(InputError, match="with DummyVecEnv"):
            trained(bad := in_subprocess(wrap), 10**9, ExactScoreCallback())
        bad.close()


@pytest.mark.parametrize("age", [str, without_record])
def test_a_record_of_skip_does_not_outlive_further_training(age):
    first = saved(trained(envs(PROBLEM, skip=True), 8192, ExactScoreCallback()), "first.zip")
    skipping = evaluate(PROBLEM, age(first))
    assert skipping == evaluate(PROBLEM, first, skip=True)
    assert skipping.ratio > evaluate(PROBLEM, first, skip=False).ratio + 0.05

    def trained_on(**options):
        model = PPO.load(first, envs(PROBLEM, **options), learning_rate=1e-5)
        return saved(model.learn(512))

    with pytest.warns(SecenvWarning, match="set skip = true"):
        assert evaluate(PROBLEM, trained_on()) == evaluate(PROBLEM, "model.zip", skip=False)
    assert evaluate(PROBLEM, trained_on(skip=True)) == evaluate(PROBLEM, "model.zip", skip=True)


@pytest.mark.parametrize("callback", [None, ExactScoreCallback])
def test_a_normaliser_is_remembered_through_loading_and_saving(callback):
    env = VecNormalize(envs(SMALL))
    model = trained(env, callback=callback and callback())
    env.save("stats.pkl")
    again = saved(PPO.load(saved(model), env), "again.zip")
    with pytest.warns(SecenvWarning, match="set vecnormalize"):
        evaluate(SMALL, again, skip=False)
    with pytest.warns(SecenvWarning, match="set vecnormalize"):
        evaluate(SMALL, PPO.load(again, envs(SMALL)), skip=False)
    truth = earned(
        model, lambda plain: wrappers.TransformObservation(plain, env.normalize_obs, None)
    )
    assert evaluate(SMALL, again, vecnormalize="stats.pkl").ratio == truth
    assert evaluate(SMALL, model).ratio == truth
    with pytest.warns(SecenvWarning, match="remove vecnormalize"):
        evaluate(SMALL, saved(trained(envs(SMALL), 512)), vecnormalize="stats.pkl")


def test_masks_are_applied_where_they_amount_to_skip():
    wrap, callback = masked(lambda info: info["rank"] <= 2), ExactScoreCallback()
    model = trained(envs(SMALL, wrap), callback=callback, algorithm=MaskablePPO)
    assert callback.curve[-1][1].ratio == earned(model, wrap)
    assert evaluate(SMALL, saved(model)).ratio == earned(model, wrap)


def test_other_masks_are_refused_live_and_warned_of_in_a_file():
    env = envs(SMALL, masked(lambda info: info["position"] > 2))
    model = trained(env, 512, algorithm=MaskablePPO)
    with pytest.raises(InputError, match="action masks"):
        evaluate(SMALL, model)
    with pytest.warns(SecenvWarning, match="action masks"):
        evaluate(SMALL, saved(model))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("algorithm", "steps"), [(PPO, 2048), (A2C, 3000), (DQN, 3000)])
def test_an_ordinary_model_gets_no_warning(algorithm, steps, seed):
    model = algorithm("MlpPolicy", gym.make(ID, problem=PROBLEM), seed=seed).learn(steps)
    live = evaluate(PROBLEM, model)
    assert evaluate(PROBLEM, saved(model)) == live
    assert evaluate(PROBLEM, algorithm.load("model.zip")) == live
    assert evaluate(PROBLEM, saved(algorithm.load("model.zip", model.get_env()))) == live


def test_skip_that_began_late_in_training_is_warned_of():
    model = trained(envs(PROBLEM), 512)
    model.set_env(envs(PROBLEM, skip=True))
    with pytest.warns(SecenvWarning, match="set skip = true"):
        evaluate(PROBLEM, saved(model.learn(8192)))


def test_a_wrapper_of_the_users_own_logs_nothing_of_our_play(tmp_path):
    class Logging(gym.Wrapper):
        def step(self, action):
            log.write(".")
            return self.env.step(action)

    callback = ExactScoreCallback(every=1)
    with (tmp_path / "log").open("w") as log:
        model = trained(envs(SMALL, lambda env: Logging(rescaled(env))), 1024, callback)
        live = evaluate(SMALL, model)
    assert (tmp_path / "log").read_text() == "." * 1024
    assert callback.curve[-1][1].ratio == live.ratio == earned(model, rescaled)


def test_a_step_of_the_users_own_that_changes_observations_is_refused():
    class Centring(gym.Wrapper):
        def step(self, action):
            seen, *rest = self.env.step(action)
            return 2 * seen - 1, *rest

    with pytest.raises(InputError, match="under Centring"):
        trained(envs(SMALL, Centring), 10**9, ExactScoreCallback(every=10**9))


def test_a_model_that_is_loaded_into_other_wrappers_is_warned_of():
    model = trained(envs(SMALL, reversed_features), 512, ExactScoreCallback())
    with pytest.warns(SecenvWarning, match="which this environment lacks"):
        evaluate(SMALL, PPO.load(saved(model), envs(SMALL)))


def test_gradients_tell_of_a_normaliser_where_nothing_else_does():
    model = DQN("MlpPolicy", VecNormalize(envs(SMALL)), seed=0).learn(1000)
    for strategy in (model.policy, saved(DQN.load(saved(model), envs(SMALL)))):
        with pytest.warns(SecenvWarning, match="set vecnormalize"):
            evaluate(SMALL, strategy, skip=False)
    rewards_alone = trained(VecNormalize(envs(SMALL), norm_obs=False))
    again = saved(PPO.load(saved(rewards_alone), envs(SMALL)))
    assert evaluate(SMALL, again).ratio == earned(rewards_alone)


def test_another_problem_is_noted_even_without_a_record():
    model = trained(envs(Problem(14, 2, 2, 2)), 512)
    for strategy in (model, saved(model)):
        with pytest.warns(secenv.SecenvNote, match="another problem"):
            evaluate(PROBLEM, strategy)
    evaluate(Problem(14, 2, 2, weights=(5, 5)), model)  # the unit of the weights is no difference


def test_the_callback_records_under_an_event_callback():
    callback = ExactScoreCallback()
    trained(envs(SMALL), 2048, EveryNTimesteps(1000, callback))
    assert [steps for steps, _ in callback.curve] == [1000, 2000]


@pytest.mark.parametrize("policy", ["MlpPolicy", "LinearPolicy"])
def test_ars_files_load(policy):
    model = ARS(policy, gym.make(ID, problem=SMALL), seed=0, zero_policy=False).learn(300)
    assert evaluate(SMALL, saved(model), skip=False).ratio == earned(model)


def test_a_feature_extractor_may_lie_beside_its_model(write):
    extractor = """\
        from stable_baselines3.common.torch_layers import BaseFeaturesExtractor

        class Doubling(BaseFeaturesExtractor):
            def __init__(self, space):
                super().__init__(space, space.shape[0])

            def forward(self, seen):
                return 2 * seen
        """
    script = f"""\
        import gymnasium as gym, secenv, doubling
        from secenv import Problem
        from stable_baselines3 import PPO

        settings = dict(policy_kwargs=dict(features_extractor_class=doubling.Doubling))
        model = PPO("MlpPolicy", gym.make("{ID}", problem={SMALL!r}), seed=1, **settings)
        model.save("models/m.zip")
        print(secenv.evaluate({SMALL!r}, model).ratio)
        """
    write("models/doubling.py", extractor)
    live = subprocess.check_output([sys.executable, write("models/train.py", script)])
    results = secenv.run_tournament(SMALL, {"use": "models/m.zip", "skip": False}, episodes=0)
    assert results["m.zip"].exact == float(live)
    assert [name for name, _ in results.strategies[0].files] == ["doubling.py", "m.zip"]


@pytest.mark.parametrize("dtype", [torch.float32, torch.float64, torch.bfloat16])
def test_a_torch_module_is_a_strategy(dtype):
    layer = torch.nn.Linear(6, 2)
    layer.weight.data = torch.tensor([[0.0] * 6, [256, 0, 0, 256, 0, 0]])
    layer.bias.data = torch.tensor([0.0, -360])
    scores = torch.nn.Sequential(torch.nn.Dropout(0.5), layer).to(dtype)
    chances = torch.nn.Sequential(scores, torch.nn.Softmax(dim=1))
    truth = float(oracle.mean_ratio(SMALL, lambda state: state.rank == 1 and state.position > 2))
    assert evaluate(SMALL, chances).ratio == pytest.approx(truth, abs=1e-6)
    assert evaluate(SMALL, secenv.from_model(chances, SMALL)).ratio == pytest.approx(
        truth, abs=1e-6
    )
    assert evaluate(SMALL, scores, output="scores").ratio == pytest.approx(truth, abs=1e-12)
    assert scores[0].training
    with pytest.raises(InputError, match='output = "scores"'):
        evaluate(SMALL, scores)
    with pytest.raises(secenv.Misfit, match="shape"):
        evaluate(Problem(6), chances)


def test_a_module_that_reads_a_state_is_still_a_rule():
    class Patient(torch.nn.Module):
        def forward(self, state):
            return state.rank == 1 and state.position > 2

    assert evaluate(SMALL, Patient()) == evaluate(SMALL, Patient().forward)
