"""Values that change with the position. Figures were computed independently."""

import dataclasses
import json

import gymnasium as gym
import pytest
from scipy import stats

import secenv
from secenv import InputError, Problem, solve

FOUR = Problem(4, hires=2, seasons=[[2, 6], [1, 9], [3, 4], [0, 7]])


def test_the_known_optimum_from_python_and_from_flags(cli):
    assert (solve(FOUR).value, FOUR.values) == (89 / 8, (9, 7, 6, 4, 3, 2, 1, 0))
    for typed in ("2,6;1,9;3,4;0,7", "[[2, 6], [1, 9], [3, 4], [0, 7]]"):
        run = cli("solve", "-n", 4, "-J", 2, "--seasons", typed, "--json")
        assert json.loads(run.out)["value"] == 89 / 8


def test_a_config_takes_each_season_as_it_takes_values(cli, write):
    write("sub/spring.csv", "price\n1\n9\n")
    seasons = '["spring.csv:price", {values = [0, 8], odds = [1, 3]}, {distribution = "uniform"}]'
    write("sub/year.toml", f"[problem]\nn = 3\nseasons = {seasons}\n")
    run = cli("solve", "sub/year.toml", "--json")
    assert json.loads(run.out)["value"] == pytest.approx((9 + 6.125) / 2)


def test_seasons_that_do_not_divide_n_follow_the_stated_formula():
    env = gym.make("secenv:Secretary-v0", candidates=7, seasons=[[1], [2], [3]])
    values = [env.reset(seed=0)[1]["value"], *(env.step(0)[4]["value"] for _ in range(6))]
    assert values == [i * 3 // 7 + 1 for i in range(7)]
    with pytest.raises(InputError, match="3 cannot come at position 4, which is in season 2"):
        env.reset(options={"values": [1, 1, 1, 3, 2, 3, 3]})


def test_one_season_is_the_game_by_value():
    plain = Problem(30, hires=4, values=stats.expon(), cost=0.01)
    seasonal = Problem(30, hires=4, seasons=[stats.expon()], cost=0.01)
    assert solve(seasonal).ratio == pytest.approx(solve(plain).ratio, abs=1e-10)


@pytest.mark.parametrize("problem", [FOUR, Problem(5, seasons=[[3, 3, 1], [2]], minimize=True)])
def test_it_survives_being_written_down(problem):
    assert eval(repr(problem)) == dataclasses.replace(problem) == problem
    results = secenv.run_tournament([problem, dataclasses.replace(problem, cost=1)], ["optimal"], 9)
    with open("results.json", "w") as file:
        file.write(results.to_json())
    assert secenv.Results.load("results.json") == results


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"seasons": []}, "seasons must be a list"),
        ({"seasons": [2, 6]}, "season 1: values must be a list"),
        ({"seasons": [[1], []]}, "season 2: values is empty"),
        ({"seasons": [[1]] * 5}, "at most 4, not 5; each needs a candidate"),
        ({"seasons": [[1]], "values": [2]}, "takes the place of values"),
        ({"seasons": [[1]], "count": "uniform"}, "count together with seasons is not built"),
        ({"seasons": [[1]], "queues": 2}, "seasons is not built for 2 queues"),
    ],
)
def test_bad_seasons_name_their_fault(fields, words):
    with pytest.raises(InputError, match=words):
        Problem(4, **fields)
