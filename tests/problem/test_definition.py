import ast
import dataclasses
import inspect
import pickle

import numpy as np
import oracle
import pytest
from hypothesis import given

import secenv
from secenv import InputError, Problem


@given(oracle.problems())
def test_the_schedule_goes_round_by_round(problem):
    assert list(zip(*problem.schedule(), strict=True)) == oracle.interviews(problem)


@given(oracle.problems())
def test_a_problem_survives_being_written_down(problem):
    assert eval(repr(problem)) == Problem(**dataclasses.asdict(problem)) == problem
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_defaults_follow_from_the_lists():
    problem = Problem(1e2, quotas=np.array([1, 2]), weights=(3, 2, 1))
    assert (problem.queues, problem.hires, problem.best) == (2, 3, 3)
    assert Problem(101, 2).queue_sizes == (51, 50)
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.hires = 1


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"candidates": 0}, "at least 1"),
        ({"candidates": 10.5}, "whole number"),
        ({"candidates": True}, "whole number"),
        ({"candidates": float("nan")}, "whole number"),
        ({"candidates": 10**10}, "--limit"),
        ({"queues": 11}, "queues must be at most 10"),
        ({"hires": 11}, "hires must be at most 10"),
        ({"weights": (1, 2)}, "must not increase"),
        ({"weights": (0, 0)}, "above 0"),
        ({"weights": (1, -1)}, "0 or more"),
        ({"weights": (2, 1), "best": 3}, "make them agree"),
        ({"quotas": (1, 1), "hires": 3}, "make them agree"),
        ({"quotas": (0, 0)}, "at least 1"),
        ({"queue_sizes": (3, 3)}, "add up to 10"),
        ({"interviews": 11}, "at most 10"),
    ],
)
def test_a_bad_problem_names_its_fault(fields, words):
    with pytest.raises(InputError, match=words):
        Problem(**{"candidates": 10} | fields)


@pytest.mark.parametrize("name", sorted(set(secenv.__all__) - {"__version__", "hookimpl", "suite"}))
def test_every_public_name_has_a_docstring_in_its_source(name):
    # Dataclasses and named tuples make up a `__doc__` where there is none.
    (definition,) = ast.parse(inspect.getsource(getattr(secenv, name))).body
    assert ast.get_docstring(definition)
