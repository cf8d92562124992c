"""Only the highest value pays. Figures are published, or were computed independently."""

import dataclasses
import json

import gymnasium as gym
import numpy as np
import pytest
from scipy import optimize, stats

import secenv
from secenv import InputError, Problem, certify, evaluate, explain, solve

DIE = Problem(3, values=range(1, 7), best=1)
PUBLISHED = {2: 0.75, 3: 0.684293, 5: 0.639194, 10: 0.608699, 20: 0.594200, 50: 0.585725}


def gilbert_and_mosteller(n):
    """Their decision numbers, and the chance of a win with those (1966, section 3)."""

    def indifference(x, left):
        return sum((x**-j - 1) / j for j in range(1, left + 1)) - 1

    d = [optimize.brentq(indifference, 0.4, 1, (left,)) for left in range(n - 1, 0, -1)]
    d = np.array([*d, 0])
    later = [
        (d[:r] ** r / (r * (n - r)) - d[:r] ** n / (n * (n - r))).sum() - d[r] ** n / n
        for r in range(1, n)
    ]
    return (1 - d[0] ** n) / n + sum(later)


def test_known_optima_with_a_die():
    assert solve(DIE).value == pytest.approx(19 / 24, abs=1e-14)
    assert solve(dataclasses.replace(DIE, candidates=5, queue_sizes=None)).value == pytest.approx(
        691 / 864, abs=1e-14
    )


@pytest.mark.parametrize("n", [1, *PUBLISHED, 75, 100])
def test_a_continuous_distribution_is_within_a_thousandth_of_gilbert_and_mosteller(n):
    truth = gilbert_and_mosteller(n)
    assert truth == pytest.approx(PUBLISHED.get(n, truth), abs=1e-6)
    for fields in (
        {"values": stats.uniform()},
        {"values": stats.cauchy()},
        {"values": stats.expon(), "minimize": True},
    ):
        assert solve(Problem(n, best=1, **fields)).value == pytest.approx(truth, abs=1e-3)


def test_a_long_search_comes_near_their_limit():
    problem = Problem(5000, values=stats.norm(), best=1)
    assert solve(problem).value == pytest.approx(0.580164, abs=1e-3)


def test_levels_that_make_ties_are_warned_of_with_their_error():
    with pytest.warns(secenv.SecenvWarning, match=r"is 2\.[89]% too high"):
        problem = Problem(100, values=stats.uniform(), best=1, levels=1000)
    assert solve(problem).value / gilbert_and_mosteller(100) == pytest.approx(1.03, abs=1e-3)


def test_a_proof_in_floats_holds_and_one_of_a_wrong_rule_fails(monkeypatch):
    problem = Problem(40, values=range(60), best=1, cost=0.01)
    assert (certify(problem).valid, certify(problem).tolerance) == (True, 1e-9)
    hasty = np.ones((40, 1, 120))
    monkeypatch.setattr("secenv.theory.certificate.optimal_edges", lambda *_: hasty)
    assert "objectives differ" in certify(problem).faults[0]


def test_a_player_is_told_whether_a_value_is_the_best_so_far():
    env = gym.make("secenv:Secretary-v0", problem=DIE)
    steps = [env.reset(options={"values": [4, 4, 2]}), env.step(0), env.step(0)]
    assert [step[0][3:].tolist() for step in steps] == [
        pytest.approx(row) for row in ([0.6, 1], [0.6, 1], [0.2, 0])
    ]
    assert [step[-1]["best_so_far"] for step in steps] == [True, True, False]
    for values, reward in ([4, 4, 2], 1), ([4, 2, 5], 0):
        env.reset(options={"values": values})
        assert env.step(1)[1:3] == (reward, True)


def test_the_rule_in_words_and_a_mistake(cli):
    flags = ["-n", 3, "--values", "1,2,3,4,5,6", "-K", 1]
    out = cli("solve", *flags).out
    assert "hires the very best 79.17% of the time" in out
    assert "if it is the best so far, and above its price" in out
    assert json.loads(cli("solve", *flags, "--json").out)["prices"] == [[4], [3], [None]]
    assert evaluate(DIE, lambda s: s.best_so_far and s.value > [4, 3, 0][s.position - 1]).gap == 0
    assert "after a better one" in str(explain(DIE, lambda s: s.position == 2).mistakes[0])


def test_with_a_cost_and_refusals_the_printed_prices_are_the_whole_rule(cli):
    flags = ["-n", 8, "--values", "1,2,3,4,5,6", "-K", 1, "--cost", 0.1, "--acceptance", 0.5]
    assert "stop price" in cli("solve", *flags).out
    data = json.loads(cli("solve", *flags, "--json").out)

    class Follower(secenv.Agent):
        def reset(self, rng):
            self.best = 0

        def act(self, state):
            self.best = max(self.best, state.value)
            (price,) = data["prices" if state.best_so_far else "stop_prices"][state.position - 1]
            return self.best > (price or 0)

    assert explain(Problem(**data["problem"]), Follower(), episodes=2000).gap == 0


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"best": 2}, "values together with best = 2 is not built"),
        ({"best": 1, "hires": 2}, "not built for several hires"),
        ({"best": 1, "queues": 2}, "best = 1 with values is not built for 2 queues"),
        ({"best": 1, "count": "uniform"}, "count together with best = 1"),
    ],
)
def test_what_is_not_built_is_refused_by_name(fields, words):
    with pytest.raises(InputError, match=words):
        Problem(4, values=[1, 2], **fields)
