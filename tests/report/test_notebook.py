"""What a notebook shows of a problem, a solution and an explanation."""

import base64
import html
import re

import pytest
import scipy.stats
from IPython.core.formatters import DisplayFormatter

import secenv
from secenv import Problem
from secenv.config.loading import load_config

GAMES = [
    Problem(30, hires=2, best=3),
    Problem(12, payoffs=[0, 1]),
    Problem(12, quotas=[1, 0, 2], best=2, cost=0.01),
    Problem(9, values=[500, 600, 700], minimize=True),
    Problem(6, hires=2, seasons=[[2, 6], [1, 9]]),
    Problem(5, values=[9, 5, 1], markets=[[1, 1, 0], [0, 1, 1]]),
    Problem(8, values=range(9), best=1),
    Problem(8, count="uniform"),
]


def shown(thing):
    return DisplayFormatter().format(thing)[0]["text/html"]


def words(thing):
    return html.unescape(re.sub("<.*?>", " ", shown(thing))).split()


def test_a_problem_states_its_rules_and_not_its_thousand_values():
    text = " ".join(words(Problem(20, hires=3, values=scipy.stats.norm(100, 15), cost=2)))
    assert ("Hire up to 3" in text, "Each interview costs 2" in text) == (True, True)
    assert len(text) < 500


@pytest.mark.parametrize("name", ["q2j2k2", "postdoc", "buy-before-deadline", "hidden-market"])
def test_a_solution_says_what_the_command_says(name, cli):
    printed = re.sub("-{3,}", "", cli("solve", name).out)
    assert words(secenv.solve(load_config(name).problem)) == printed.split()


def test_a_long_rule_names_no_flag():
    text = shown(secenv.solve(Problem(300, hires=40, best=40)))
    assert (".policy has all" in text, "--all" in text) == (True, False)


@pytest.mark.parametrize("problem", [p for p in GAMES if p.values and not p.seasons], ids=str)
def test_the_best_rule_on_ranks_is_not_shown_as_the_optimum(problem):
    text = " ".join(words(secenv.solve(problem, ranks_only=True)))
    assert ("see only ranks" in text, "its price" in text) == (True, False)


def test_a_rule_on_ranks_that_is_no_threshold_is_not_told_as_prices():
    problem = Problem(8, values=[1, 2, 9], count=[0, 9, 0, 0, 0, 0, 0, 1])
    assert (solution := secenv.solve(problem, ranks_only=True)).thresholds is None
    assert "its price" not in shown(solution)


@pytest.mark.slow
@pytest.mark.parametrize("problem", GAMES, ids=str)
def test_an_explanation_has_its_worst_mistake_and_a_picture(problem):
    report = secenv.explain(problem, lambda state: state.position > 2)
    assert str(report.mistakes[0]) in html.unescape(page := shown(report))
    assert base64.b64decode(re.search('base64,(.*?)"', page)[1]).startswith(b"\x89PNG")
