"""The environment under other people's frameworks."""

import gymnasium as gym
import minari
import numpy as np
import pytest
import torch
from gymnasium.envs.registration import EnvSpec
from tensordict.nn import TensorDictModule
from tianshou.algorithm import DQN
from tianshou.algorithm.algorithm_base import RandomActionPolicy
from tianshou.algorithm.modelfree.dqn import DiscreteQLearningPolicy
from tianshou.algorithm.optim import AdamOptimizerFactory
from tianshou.data import Collector, VectorReplayBuffer
from tianshou.env import DummyVectorEnv
from tianshou.utils.net.common import Net
from tianshou.utils.torch_utils import policy_within_training_step
from torchrl.envs import GymEnv, GymWrapper
from torchrl.envs.utils import check_env_specs

import secenv
from secenv import InputError, Problem, suite
from secenv.learn import SecretaryVecEnv

pytestmark = pytest.mark.slow

ID = "secenv:Secretary-v0"
PROBLEM = Problem(12, quotas=(1, 2), weights=(3, 2, 1), interviews=11)


def form(info):
    """The keys, types and shapes of an info."""
    return {
        key: form(value)
        if isinstance(value, dict)
        else (type(value), np.asarray(value).dtype, np.shape(value))
        for key, value in info.items()
    }


def test_torchrl_makes_and_plays_the_env():
    env = GymEnv(ID, problem=PROBLEM, categorical_action_encoding=True)
    check_env_specs(env)
    rollout = env.rollout(100, lambda tensordict: tensordict.set("action", torch.tensor(0)))
    assert len(rollout) == 11
    assert rollout["next", "terminated"].flatten().tolist() == [False] * 10 + [True]


def test_an_unknown_argument_is_both_kinds_of_error():
    for kind in (TypeError, InputError):
        with pytest.raises(kind, match="unexpected keyword argument 'frameskip'"):
            gym.make(ID, frameskip=1)


def test_tianshou_collects_episodes():
    envs = DummyVectorEnv([lambda: gym.make(ID, problem=PROBLEM, info="fixed")] * 3)
    buffer = VectorReplayBuffer(600, 3)
    collector = Collector(RandomActionPolicy(gym.spaces.Discrete(2)), envs, buffer)
    stats = collector.collect(n_episode=30, reset_before_collect=True)
    steps = buffer[buffer.sample_indices(0)]
    assert stats.n_collected_episodes == 30
    assert steps.info.ratio.sum() * PROBLEM.perfect == pytest.approx(stats.returns.sum())


@pytest.mark.filterwarnings("ignore::UserWarning")  # Minari asks for an author, and so on
def test_minari_records_infos_and_recovers_the_env(tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    env = minari.DataCollector(gym.make(ID, problem=PROBLEM, info="fixed"), record_infos=True)
    for seed in range(5):
        env.reset(seed=seed)
        while not env.step(seed % 2)[2]:
            pass
    env.create_dataset("secretary/test-v0")
    dataset = minari.load_dataset("secretary/test-v0")
    assert dataset.total_episodes == 5
    for episode in dataset:
        assert episode.infos["ratio"][-1] * PROBLEM.perfect == pytest.approx(episode.rewards.sum())
    assert dataset.recover_environment().unwrapped.problem == PROBLEM


def test_a_spec_goes_to_json_and_back():
    spec = EnvSpec.from_json(gym.make(ID, problem=PROBLEM, skip=True).spec.to_json())
    env = gym.make(spec).unwrapped
    assert (env.problem, env.secenv_options["skip"]) == (PROBLEM, True)
    with pytest.raises(InputError, match="did you mean 'hires'"):
        gym.make(ID, problem={"candidates": 5, "hire": 2})
    with pytest.raises(InputError, match="add the key candidates"):
        gym.make(ID, problem={"hires": 2})


def test_fixed_infos_have_one_form_and_the_usual_content():
    fixed, usual = (gym.make(ID, problem=PROBLEM, info=info) for info in ("fixed", "default"))
    for seed in range(10):
        first, over = fixed.reset(seed=seed)[1], False
        usual.reset(seed=seed)
        while not over:
            *_, over, _, info = fixed.step(seed % 2)
            assert form(info) == form(first)
            info["global_ranks"] = tuple(rank for rank in info["global_ranks"] if rank)
            assert info == {"ratio": 0, "global_ranks": ()} | usual.step(seed % 2)[4]


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_fixed_infos_have_one_form_in_the_vector_env(mode):
    env = gym.make_vec(ID, 2, problem=PROBLEM, info="fixed", autoreset_mode=mode)
    first = env.reset(seed=0)[1]
    steps = [env.step(np.array([0, 1])) for _ in range(30)]
    assert {over.any() for _, _, over, _, _ in steps} == {False, True}
    assert all(form(info) == form(first) for *_, info in steps)


def test_fixed_infos_reach_stable_baselines3_and_pettingzoo():
    single = gym.make(ID, problem=PROBLEM, info="fixed").reset()[1]
    env = SecretaryVecEnv(2, PROBLEM, info="fixed")
    env.reset()
    assert form(env.step(np.zeros(2, int))[3][1]) == form(single)
    team = secenv.aec_env(PROBLEM, info="fixed")
    team.reset()
    assert form(team.last()[4]) == form(single)


@pytest.mark.parametrize("observation", ["features", "indices"])
def test_the_teams_state_is_all_of_its_observations(observation):
    team = secenv.aec_env(PROBLEM, observation=observation)
    team.reset(seed=0)
    for turn, _ in enumerate(team.agent_iter()):
        seen = np.concatenate([team.observe(agent) for agent in team.possible_agents])
        assert team.state().tolist() == seen.tolist()
        assert team.state() in team.state_space
        team.step(None if team.last()[2] else int(turn % 4 == 3))


def in_the_suite(learner, steps):
    (result,) = suite.run({"it": learner}, "ValuesEasy", 1, steps)["it"].runs
    assert (result.status, result.message) == ("ok", None)
    return result


def test_a_tianshou_learner_in_the_suite():
    def learner(run):
        envs = DummyVectorEnv([lambda: run.make(info="fixed")] * 4)
        network = Net(state_shape=4, action_shape=2, hidden_sizes=[16])
        policy = DiscreteQLearningPolicy(
            model=network, action_space=envs.action_space[0], eps_training=1.0
        )
        dqn = DQN(policy=policy, optim=AdamOptimizerFactory(lr=0.01), gamma=0.9)
        buffer = VectorReplayBuffer(run.steps, 4)
        collector = Collector(dqn, envs, buffer, exploration_noise=True)
        collector.reset()
        run.watch(lambda seen: network(seen)[0], output="scores")
        with policy_within_training_step(policy):
            while run.steps_taken < run.steps:
                collector.collect(n_step=12)
                dqn.update(buffer, 64)

    result = in_the_suite(learner, 1000)
    assert (result.steps, result.score > 0.2) == (1000, True)


def test_a_torchrl_learner_in_the_suite():
    def learner(run):
        vector = run.make(50, info="fixed", autoreset_mode="SameStep")
        env, price = GymWrapper(vector, categorical_action_encoding=True), 0.0
        run.watch(lambda seen: seen[:, 3] > price)

        act = TensorDictModule(
            lambda seen: (seen[:, 3] > price).long(), ["observation"], ["action"]
        )
        while run.steps_taken < run.steps:  # ask for what a hire has lately brought
            steps = env.rollout(10, act, break_when_any_done=False)["next"]
            price = steps["reward"][steps["done"]].mean().item()

    result = in_the_suite(learner, 2000)
    assert (result.steps, result.score > 0.7) == (2000, True)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_minari_learner_in_the_suite(tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))

    def learner(run):
        env = minari.DataCollector(run.make(info="fixed"), record_infos=True)
        for _ in range(5):
            env.reset()
            while not env.step(0)[2]:
                pass
        dataset = env.create_dataset("secretary/suite-v0")
        price = np.quantile([episode.infos["value"] for episode in dataset], 0.85)
        run.watch(lambda seen: seen[:, 3] > price)

    result = in_the_suite(learner, 4000)
    assert (result.steps, result.score > 0.7) == (100, True)


@pytest.mark.filterwarnings("ignore::secenv.SecenvWarning")
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"skip": True}, "run.make takes no skip"),
        ({"num_envs": 2, "reward": "expected"}, "run.make takes no reward"),
        ({"autoreset_mode": "SameStep"}, "give num_envs too"),
        ({"info": "fix"}, "did you mean 'fixed'"),
    ],
)
def test_the_suite_refuses_options_that_would_change_its_task(options, words):
    results = suite.run({"it": lambda run: run.make(**options)}, "PaperEasy", 1)
    assert words in results["it"].runs[0].message
