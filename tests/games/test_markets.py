"""Hidden markets, in which the optimum needs memory. Figures were computed independently."""

import dataclasses
import io
import json
import sys

import gymnasium as gym
import numpy as np
import pytest
from scipy import stats

import secenv
from secenv import InputError, Problem, certify, evaluate, solve
from secenv.games import game_of

THREE = {"values": (9, 5, 1), "markets": [(1, 1, 0), (0, 1, 1), (1, 0, 3)]}
SIXTEEN = {
    "values": range(1, 21),
    "markets": [[0] * m + [1] * 5 + [0] * (15 - m) for m in range(16)],
}


@pytest.mark.parametrize(
    ("problem", "value"),
    [
        (Problem(5, **THREE), 2605 / 384),
        (Problem(5, hires=2, **THREE), 4597 / 384),
        (Problem(20, **SIXTEEN), 12.397730100410),
        (Problem(40, hires=4, **SIXTEEN), 49.819766395169),
    ],
    ids=str,
)
def test_known_optima(problem, value):
    assert solve(problem).value == pytest.approx(value, abs=1e-11)
    assert (evaluate(problem, "optimal").gap, certify(problem).valid) == (0, True)


def test_equal_beliefs_are_merged_however_the_odds_are_written():
    assert game_of(Problem(20, **SIXTEEN)).contexts().count == 71
    for rows in ([(1, 2), (2, 1)], [(0.1, 0.2), (2 / 3, 1 / 3)]):
        assert game_of(Problem(30, values=(1, 2), markets=rows)).contexts().count == 59


def test_rows_follow_the_values_in_the_order_given():
    shuffled = Problem(
        5, values=(1, 9, 5, 9, 7), markets=[(0, 1, 2, 1, 0), (1, 0, 1, 0, 0), (3, 1, 0, 0, 0)]
    )
    assert shuffled == Problem(5, **THREE) == eval(repr(shuffled)) == dataclasses.replace(shuffled)


def test_a_policy_without_memory_scores_its_mean_over_the_markets():
    problem = Problem(12, hires=2, cost=0.1, **SIXTEEN)
    prices = secenv.Prices(np.linspace(19, 0, 24).reshape(12, 2))
    singles = [Problem(12, hires=2, cost=0.1, values=range(m, m + 5)) for m in range(1, 17)]
    for policy in (prices, "one-over-e"):
        mean = np.mean([evaluate(one, policy).ratio * one.perfect for one in singles])
        assert evaluate(problem, policy).ratio * problem.perfect == pytest.approx(mean, abs=1e-12)


def test_the_optimum_is_an_agent_that_plays_as_it_is_scored():
    problem = Problem(8, hires=2, acceptance=0.8, **THREE)
    policy = solve(problem).policy

    class Wrapped(secenv.Agent):
        def act(self, state):
            return policy.act(state)

    results = secenv.run_tournament(problem, {"own": "optimal", "wrapped": Wrapped()}, 2000)
    assert (results["own"].gap, results["wrapped"].gap, results["wrapped"].exact) == (0, 0, None)
    with pytest.raises(secenv.NoExactScore, match="has memory"):
        secenv.tabulate(problem, "optimal")
    with pytest.raises(secenv.Misfit):
        evaluate(Problem(8, hires=2, **THREE), policy)


def test_solve_and_play(cli, write, monkeypatch):
    flags = ["-n", 5, "--values", "9,5,1", "--markets", "1,1,0;0,1,1;1,0,3"]
    assert "depends on all that you have seen" in " ".join(cli("solve", *flags).out.split())
    data = json.loads(cli("solve", *flags, "--json").out)
    assert (data["prices"], data["first_offers"]) == (None, [9])
    write("m.toml", "[problem]\nn = 5\nvalues = [9, 5, 1]\nmarkets = [[1, 1, 0], [0, 1, 1]]\n")
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n" * 5))
    assert "Your ratio is 0.000" in cli("play", "m.toml", "--hint", "--seed", 1).out


@pytest.mark.parametrize(
    ("flags", "has_markets"),
    [
        ("buy-before-deadline --markets 1,1,0;0,1,1", True),
        ("hidden-market --odds 1,1,1,1,1,2", False),
        ("hidden-market -K 2", False),
        ("hidden-market --seasons 1,2;3", False),
    ],
)
def test_a_flag_replaces_what_it_contradicts(cli, flags, has_markets):
    run = cli("solve", *flags.split(), "--json")
    assert ("markets" in json.loads(run.out)["problem"]) == has_markets


def test_the_best_fixed_price_is_found_among_several_peaks():
    markets = [[1] * 34 + [0] * 86, [0] * 34 + [1] * 83 + [0] * 3, [0] * 117 + [1] * 3]
    problem = Problem(10, values=range(1, 121), markets=markets)
    assert evaluate(problem, "fixed-price") == evaluate(problem, "fixed-price", price=26)


def test_values_that_no_market_has_together_are_refused():
    env = gym.make("secenv:Secretary-v0", candidates=3, **THREE)
    with pytest.raises(InputError, match="no market has all of these values"):
        env.reset(options={"values": [9, 5, 1]})


@pytest.mark.parametrize(
    "markets", [np.random.default_rng(0).random((m, v)) for m, v in ((2, 2), (9, 30))]
)
def test_too_many_contexts_are_refused(markets):
    with pytest.raises(InputError, match="too many contexts.*lower n"):
        solve(Problem(1000, values=range(markets.shape[1]), markets=markets))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"markets": [(1, 1, 0), (0, 1)]}, "market 2 has 2 odds, but there are 3 values"),
        ({"markets": [(0, 0, 0)]}, "market 1: its odds must not all be 0"),
        ({"markets": [1, 1, 0]}, "market 1: its odds must be a list"),
        ({"markets": []}, "markets must be a list of rows"),
        ({"odds": (1, 2, 3)}, "takes the place of odds"),
        ({"values": None}, "give values too"),
        ({"values": stats.norm()}, "not built for a distribution"),
        ({"best": 1}, "markets together with best = 1"),
        ({"queues": 2}, "markets is not built for 2 queues"),
    ],
)
def test_bad_markets_name_their_fault(fields, words):
    with pytest.raises(InputError, match=words):
        Problem(4, **THREE | fields)
