"""Stored results and tables open whole."""

import json

import numpy as np
import pytest
from locations import STORED

import secenv
from secenv import Problem, evaluate

pytestmark = pytest.mark.slow

GAME = Problem(6, queue_sizes=(2, 4), quotas=(1, 2), values=(9, 4, -1), odds=(1, 2, 3), vacancy=2)


@pytest.mark.parametrize(
    "flags", ["--values 9,4,-1 --odds 1,2,3", "--payoffs 0,1", "--vacancy 0.2"]
)
def test_files_of_a_new_game_have_a_new_format_and_open_whole(cli, flags):
    run = cli("tournament", "-n8", *flags.split(), "--episodes", 100, "--out", "out", "--json")
    results = secenv.Results.load("out")
    assert (json.loads(run.out)["format"], results.to_json() + "\n") == (2, run.out)
    assert cli("report", "out").code == 0
    problem = results.problems[0].problem
    secenv.tabulate(problem, "optimal").save("table.npz")
    assert (np.load("table.npz")["format"], evaluate(problem, "table.npz").gap) == (2, 0)


def test_stored_format_2_files_open_whole():
    stored = STORED / "results-2.json"
    assert json.loads(secenv.Results.load(stored).to_json()) == json.loads(stored.read_text())
    assert evaluate(GAME, STORED / "table-2.npz").ratio * GAME.perfect == pytest.approx(89 / 6)


def test_stored_real_searches_open_whole():
    stored = secenv.Results.load(STORED / "results-3-searches.json")
    assert json.loads(stored.to_json()) == json.loads(
        (STORED / "results-3-searches.json").read_text()
    )
    for standings in stored.problems:
        assert secenv.solve(standings.problem).ratio == pytest.approx(standings.optimum, abs=1e-12)
