"""The environments in each game."""

import itertools

import gymnasium as gym
import histories
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st
from pettingzoo.test import api_test
from scipy.stats import chisquare

import secenv
from secenv import InputError, Problem

ID = "secenv:Secretary-v0"
GAME = Problem(6, queue_sizes=(2, 4), quotas=(1, 2), values=(9, 4, -1), odds=(1, 2, 3), vacancy=2)


@given(histories.games(most=4), st.sampled_from(["weight", "deferred", "expected"]))
def test_the_optimal_policy_earns_the_optimum_in_the_env(problem, reward):
    env = gym.make(ID, problem=problem, reward=reward, observation="indices")
    table = secenv.tabulate(problem, "optimal").probabilities
    slots = list(zip(*problem.schedule(), strict=True))
    orders = itertools.permutations(range(1, problem.candidates + 1))
    earned = ratio = 0
    for chance, seen, _ in histories.episodes(problem):
        options = {"values": seen} if problem.values else {"order": next(orders)}
        ((q, i, hired, column), _), over = env.reset(options=options), False
        while not over:
            action = int(table[slots.index((q + 1, i + 1)), hired, column])
            (q, i, hired, column), gain, over, _, info = env.step(action)
            earned += chance * gain
        ratio += chance * info["ratio"]
    best = histories.total(problem)
    assert (earned, ratio) == pytest.approx((best, best / histories.divisor(problem)), abs=1e-12)


def test_an_episode_by_value_step_by_step():
    env = gym.make(ID, problem=GAME, render_mode="ansi")
    seen, info = env.reset(options={"values": [4, 9, -1, -1, 4, 9]})
    assert (seen.tolist(), info) == (
        [0.5, 0, 0, 0.5],
        {"queue": 1, "position": 1, "hired": 0, "value": 4},
    )
    assert "value 4, 0 hired" in env.render()
    assert [env.step(action)[1] for action in (1, 0, 1, 0)] == [4, 0, -1, 0]
    _, reward, over, _, info = env.step(0)
    assert (reward, over, info["hired_values"]) == (2, True, (4, -1))
    assert "hired values [4, -1]" in env.render()
    assert secenv.Observer(GAME)(secenv.ValueState(1, 1, 2, 4, 0, 1)).tolist() == seen.tolist()


@pytest.mark.filterwarnings("ignore::UserWarning:pettingzoo")
@pytest.mark.parametrize("observation", ["features", "indices"])
def test_the_frameworks_checks_pass(observation):
    for problem in (GAME, Problem(1, values=[3]), Problem(5, payoffs=(0, 1), vacancy=0.1)):
        check_env(gym.make(ID, problem=problem, observation=observation).unwrapped)
        api_test(secenv.aec_env(problem, observation=observation), num_cycles=30)
    spec = gym.envs.registration.EnvSpec.from_json(gym.make(ID, problem=GAME).spec.to_json())
    assert gym.make(spec).unwrapped.problem == GAME


def test_nothing_gives_away_a_future_value():
    def all_that_is_shown(values, steps):
        single = gym.make(ID, problem=GAME, render_mode="ansi", info="fixed")
        vector, team = gym.make_vec(ID, 1, problem=GAME), secenv.aec_env(GAME)
        shown = [env.reset(options={"values": values}) for env in (single, vector, team)]
        for _ in range(steps):
            shown += [single.step(0), vector.step([0]), team.step(0)]
        return repr([shown, single.render(), team.state(), team.infos])

    for steps in range(5):
        past = [4, 9, -1, 4, 9][: steps + 1]
        futures = (past + [later] * (5 - steps) for later in (9, -1))
        assert len({all_that_is_shown(values, steps) for values in futures}) == 1


def test_values_are_drawn_independently_by_their_odds():
    problem = Problem(2, hires=2, values=(9, 4, -1), odds=(1, 2, 3))
    vector, single = gym.make_vec(ID, 6000, problem=problem), gym.make(ID, problem=problem)
    vector.reset(seed=0)
    vector.step(np.ones(6000, int))
    pairs = {"vector": vector.step(np.ones(6000, int))[4]["hired_values"]}
    pairs["single"] = [
        (single.reset(seed=s)[1]["value"], single.step(0)[4]["value"]) for s in range(3000)
    ]
    for drawn in pairs.values():
        counts = np.unique(drawn, axis=0, return_counts=True)[1]
        assert (
            chisquare(counts, np.outer([3, 2, 1], [3, 2, 1]).ravel() * len(drawn) / 36).pvalue
            > 0.001
        )


@pytest.mark.parametrize(
    ("problem", "options", "reset", "words"),
    [
        (GAME, {"skip": True}, {}, "remove skip"),
        (GAME, {"max_rank": 2}, {}, "remove max_rank"),
        (GAME, {}, {"order": range(1, 7)}, "give the option values"),
        (GAME, {}, {"values": [4] * 5}, "each of the 6"),
        (GAME, {}, {"values": [4] * 5 + [5]}, "5.0 is not among"),
        (Problem(2), {}, {"values": [1, 2]}, "give the option order"),
    ],
)
def test_what_has_no_meaning_is_refused(problem, options, reset, words):
    with pytest.raises(InputError, match=words):
        gym.make(ID, problem=problem, **options).reset(options=reset)
