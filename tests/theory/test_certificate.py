from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given

from secenv import InputError, Problem, certify, solve
from secenv.games import game_of
from secenv.theory.certificate import dual, primal, threshold_hires
from secenv.theory.checker import verify


@pytest.mark.parametrize(
    ("problem", "ratio"),
    [
        (Problem(8, 2, 2, 2), "319/672"),
        (Problem(7, 3, 2, weights=(0.3, 0.2, 0.1)), "107/210"),
        (Problem(8, 1, 3, weights=(5, 2, 1)), "7289/10080"),
        (Problem(12, 2, 5, weights=(2, 1)), "1521023/1900800"),
        (Problem(7, quotas=(1, 2), queue_sizes=(3, 4), weights=(3, 2, 1)), "103/180"),
    ],
)
def test_exact_fractions(problem, ratio):
    proof = certify(problem)
    assert proof.valid
    assert proof.primal == proof.dual == Fraction(ratio)


@given(oracle.problems(most=20))
def test_every_solution_is_certified(problem):
    proof = certify(problem)
    assert proof.valid
    assert float(proof.dual) == pytest.approx(solve(problem).ratio, abs=1e-14)


@pytest.mark.parametrize(("n", "tolerance"), [(200, 0), (20_000, 1e-9)])
def test_the_tolerance_is_stated(n, tolerance):
    proof = certify(Problem(n, 2, 2, 3, interviews=n * 3 // 4))
    assert (proof.valid, proof.tolerance) == (True, tolerance)


def test_gains_that_floats_round_away_do_not_spoil_a_proof():
    assert certify(Problem(80, 2, 2, 50)).valid


@pytest.mark.parametrize("n", [40, 1000])
def test_a_shifted_threshold_is_rejected(n):
    problem = Problem(n, 2, 2, 2)
    for place in np.ndindex(2, 2, 2):
        for shift in (-2, 2):
            thresholds = solve(problem).thresholds
            thresholds[place] += shift
            assert "objectives differ" in certify(problem, thresholds).faults[0]


@pytest.mark.parametrize("exact", [True, False])
def test_a_lowered_y_or_a_raised_x_is_rejected(exact):
    problem = Problem(12, 2, 2, 2)
    columns = game_of(problem).columns_in_fractions() if exact else game_of(problem).columns()
    x = primal(problem, columns, threshold_hires(problem, solve(problem).thresholds))
    y, _ = dual(problem, columns)
    nudge = Fraction(1, 10**30) if exact else 1e-7
    assert verify(problem, x, y).valid
    for place in np.ndindex(y.shape):
        lowered, raised = y.copy(), x.copy()
        lowered[place] -= nudge
        raised[place] += 1 + nudge
        assert "dual solution" in verify(problem, x, lowered).faults[0]
        assert "primal solution" in verify(problem, raised, y).faults[0]


def test_too_large_a_certificate_is_refused():
    with pytest.raises(InputError, match="without a certificate"):
        certify(Problem(10**8))


def test_a_certificate_carries_the_thresholds_that_it_proved():
    problem = Problem(8, 2, 2, 2)
    assert certify(problem).thresholds.tolist() == [[[2, 4], [3, 5]], [[2, 4], [3, 4]]]
    assert certify(problem, np.full((2, 2, 2), 3)).thresholds.tolist() == [[[3, 3]] * 2] * 2


@pytest.mark.parametrize("problem", [Problem(6, 2, 2, 2), Problem(3, values=range(1, 7))])
def test_a_fault_in_a_games_columns_is_not_certified(problem, monkeypatch):
    game = game_of(problem)
    columns = game.columns_in_fractions()
    columns.gain[0] *= 2
    monkeypatch.setattr(game, "columns_in_fractions", lambda: columns)
    assert not certify(problem).valid
