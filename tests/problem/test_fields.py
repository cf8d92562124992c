"""Payoffs, values and odds, as people give them."""

import dataclasses
import json
import pickle

import histories
import numpy as np
import pytest
from hypothesis import given
from scipy import stats

from secenv import InputError, Problem

DIE = Problem(3, values=range(1, 7))


@given(histories.games(most=12))
def test_a_problem_survives_being_written_down(problem):
    fields = json.loads(json.dumps(dataclasses.asdict(problem)))
    assert (
        eval(repr(problem)) == Problem(**fields) == pickle.loads(pickle.dumps(problem)) == problem
    )
    assert hash(Problem(**fields)) == hash(problem)


@pytest.mark.filterwarnings("ignore:with levels")
def test_ways_to_give_payoffs_and_values():
    assert Problem(9, payoffs=(3, 2, 2)) == Problem(9, weights=(3, 2, 2))
    counted = Problem(9, values=np.array([1, -2, 5, 1]))
    assert (counted.values, counted.odds) == ((5, 1, -2), (0.25, 0.5, 0.25))
    assert counted == Problem(9, values=(-2, 1, 5, 7), odds=(10, 20, 10, 0))
    assert Problem(9, values=stats.uniform(0, 8), levels=4).values == (7, 5, 3, 1)
    assert Problem(9, values=range(100), levels=5).values == (89, 69, 49, 29, 9)
    assert Problem(3, values=stats.randint(1, 7)).values == DIE.values
    assert Problem(3, values=stats.binom(2, 0.1)).odds == pytest.approx((0.01, 0.18, 0.81))
    listed = stats.rv_discrete(values=([1, 10], [0.999999, 1e-6]))
    assert Problem(3, values=listed(loc=1)).values == (11, 2)
    assert Problem(3, values=stats.poisson(2), levels=2).values == (3, 1)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"weights": (0, 1)}, "give them as payoffs"),
        ({"payoffs": (1, -1)}, "0 or more"),
        ({"payoffs": (0, 0)}, "above 0"),
        ({"payoffs": (2, 1), "weights": (2, 1)}, "give one of them"),
        ({"vacancy": -1}, "0 or more"),
        ({"vacancy": float("nan")}, "finite"),
        ({"values": (1, float("nan"))}, "number 2 is nan"),
        ({"values": (1, "2")}, "must be numbers"),
        ({"values": "offers.csv"}, "list of numbers"),
        ({"values": ()}, "empty"),
        ({"values": np.ones((2, 2))}, "one list"),
        ({"values": (1, 2), "odds": (1,)}, "one for each value"),
        ({"values": (1, 2), "odds": (1, -1)}, "0 or more"),
        ({"values": (1, 2), "weights": (1,)}, "remove weights"),
        ({"values": (1, 2), "best": 2}, "remove best"),
        ({"values": (0, -2)}, "above 0"),
        ({"odds": (1, 2)}, "give values too"),
        ({"values": stats.norm(0, -1)}, "scale is above 0"),
        ({"values": stats.gamma}, "freeze"),
        ({"values": stats.norm(), "odds": (1,)}, "remove odds"),
        ({"values": stats.norm(), "levels": 1e9}, "at most 2,000,000"),
        ({"values": np.arange(3e6)}, "set levels"),
    ],
)
def test_a_bad_game_names_its_fault(fields, words):
    with pytest.raises(InputError, match=words):
        Problem(10, **fields)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"values": {30, 10, 20}, "odds": [1, 2, 7]}, "a set has no order"),
    ],
)
def test_values_that_would_be_misread_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        Problem(5, **arguments)
