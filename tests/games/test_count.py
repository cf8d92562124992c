"""A hidden number of candidates. Figures are published, or were computed independently."""

import dataclasses
import math

import gymnasium as gym
import numpy as np
import pytest
from scipy import stats

import secenv
from secenv import InputError, Problem, certify, evaluate, solve
from secenv.simulation.agents import play_stepwise

UNEVEN = Problem(5, hires=2, weights=(2, 1), vacancy=0.25, count=(0, 1, 2, 0, 3))


def test_known_optima():
    assert solve(Problem(100, count="uniform")).value == pytest.approx(0.277793369933, abs=1e-12)
    assert solve(UNEVEN).value == pytest.approx(329 / 160, abs=1e-12)
    assert certify(Problem(400, best=3, count="uniform")).valid


def test_a_uniform_count_tends_to_presman_and_sonins_figure():
    solution = solve(Problem(10**6, count="uniform"))
    assert solution.ratio == pytest.approx(2 / math.e**2, abs=2e-6)
    assert solution.thresholds.item() == pytest.approx(10**6 / math.e**2, abs=3)


def test_for_some_odds_the_optimum_is_no_threshold():
    odds = np.zeros(100)
    odds[[9, 99]] = 9, 1  # most likely it ends at 10; if it has not, it is best to wait again
    problem = Problem(100, count=odds)
    hired = solve(problem).policy.probabilities[:, 0, 0]
    assert (solve(problem).thresholds, hired[9], hired[10], hired[99]) == (None, 1, 0, 1)
    with pytest.raises(secenv.Unsupported, match="no threshold"):
        evaluate(problem, "aosp")


def test_the_prophet_of_a_long_uniform_count():
    n, values = 3000, np.arange(1, 41)
    levels = stats.binom.sf(np.arange(5)[:, None, None], np.arange(1, n + 1)[:, None], values / 40)
    problem = Problem(n, hires=5, values=values, count="uniform")
    assert problem.perfect == pytest.approx(levels.sum() / n, rel=1e-12)


def test_an_episode_ends_without_warning():
    env = gym.make("secenv:Secretary-v0", problem=UNEVEN)
    seen, _ = env.reset(options={"order": [2, 1]})
    assert seen[0] == pytest.approx(1 / 5)
    assert [env.step(0)[1:3] for _ in range(2)] == [(0, False), (0.5, True)]
    for order, words in [([1], "no chance to 1 cand"), ([1, 3], "1 to 2"), ([], "up to 5")]:
        with pytest.raises(InputError, match=words):
            env.reset(options={"order": order})


def test_python_code_is_not_asked_about_anyone_who_did_not_come():
    asked = set()
    rule = secenv.Rule(lambda state: asked.add(state.position) or False)
    play_stepwise(Problem(4, count=(1, 1, 0, 0)), rule, np.random.default_rng(0), 0, 0, 20)
    assert asked == {1, 2}


@pytest.mark.parametrize("problem", [UNEVEN, Problem(9, count="Uniform", values=[1, 2])])
def test_it_survives_being_written_down(problem):
    assert eval(repr(problem)) == dataclasses.replace(problem) == problem


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"count": "poisson"}, 'count must be "uniform", or a list'),
        ({"count": 3}, "the most that can come is candidates"),
        ({"count": [1, 1]}, "count has 2 odds, but candidates is 4"),
        ({"count": [0] * 4}, "must not all be 0"),
        ({"count": [1, -1, 1, 1]}, "0 or more"),
        ({"count": "uniform", "queues": 2}, "count is not built for 2 queues"),
        ({"count": "uniform", "interviews": 2}, "count together with interviews"),
    ],
)
def test_a_bad_count_names_its_fault(fields, words):
    with pytest.raises(InputError, match=words):
        Problem(4, **fields)
