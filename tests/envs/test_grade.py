"""`grade=True`: the last info has the episode's loss, and nothing before it does."""

import gymnasium as gym
import histories
import numpy as np
import pytest

import secenv
from secenv import Problem
from secenv.learn import SecretaryVecEnv

ID = "secenv:Secretary-v0"


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
@pytest.mark.parametrize(("game", "seed"), [(g, s) for g in histories.GAMES for s in range(4)])
def test_the_mean_loss_of_a_coin_is_its_exact_gap(game, seed, mode):
    problem = histories.random_problem(game, seed)
    env = gym.make_vec(ID, 3000, problem=problem, grade=True, autoreset_mode=mode)
    env.reset(seed=seed)
    rng, losses, finished = np.random.default_rng(seed), np.zeros(3000), np.zeros(3000, int)
    while finished.min() < 2:
        _, _, over, _, info = env.step((rng.random(3000) < 0.3).astype(int))
        last = info.get("final_info", info)
        assert last.get("_loss", np.zeros(3000, bool)).tolist() == over.tolist()
        losses += last.get("loss", 0) * (finished == 1)
        finished += over
    gap = secenv.evaluate(problem, lambda state: 0.3).gap * abs(problem.perfect)
    assert abs(losses.mean() - gap) <= 4.5 * losses.std() / 3000**0.5 + 1e-12


def test_a_loss_by_hand_in_each_kind_of_environment():
    die = Problem(3, values=range(1, 7))  # its prices are 4.25, 3.5 and 0
    options, actions = {"values": [6, 2, 5]}, [0, 1]
    env = gym.make(ID, problem=die, grade=True)
    infos = [env.reset(options=options)[1], *(env.step(action)[4] for action in actions)]
    assert [info.get("loss") for info in infos] == [None, None, 1.75 + 1.5]
    many = SecretaryVecEnv(1, die, grade=True, info="fixed")
    many.set_options(options)
    many.reset()
    assert [many.step(np.array([action]))[3][0]["loss"] for action in actions] == [0, 3.25]
    team = secenv.aec_env(die, grade=True)
    team.reset(options=options)
    for action in actions:
        team.step(action)
    assert team.infos["queue_1"]["loss"] == 3.25


def test_candidates_who_are_passed_unseen_are_graded_too():
    losses = []
    for options in ({}, {"skip": True, "max_rank": 1}):
        env, over = gym.make(ID, candidates=4, best=2, grade=True, **options), False
        env.reset(options={"order": [1, 3, 4, 2]})
        while not over:
            _, _, over, _, info = env.step(0)
        losses.append(info["loss"])
    assert losses == [1, 1]
