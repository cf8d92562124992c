"""The game by value, beside what ranks alone and a prophet can do."""

from fractions import Fraction

import histories
import numpy as np
import pytest
from hypothesis import given

import secenv
from secenv import InputError, Prices, Problem, Table, evaluate, solve

DIE = Problem(3, values=range(1, 7))
FARES = {"values": (4, 3, 2, 1), "odds": (1, 2, 3, 4)}


def near(value):
    return pytest.approx(float(Fraction(value)), rel=1e-12, abs=1e-12)


GAME = Problem(6, queue_sizes=(2, 4), quotas=(1, 2), values=(9, 4, -1), odds=(1, 2, 3), vacancy=2)


@given(histories.games(most=4, by_value=True))
def test_aosp_is_the_best_that_ranks_alone_can_do(problem):
    best = histories.total(problem, ranks_only=True)
    assert evaluate(problem, "aosp").ratio * problem.perfect == near(best)


@given(histories.games(most=40, by_value=True))
def test_seeing_values_is_between_ranks_alone_and_the_prophet(problem):
    assert solve(problem, ranks_only=True).ratio - 1e-12 <= solve(problem).ratio <= 1 + 1e-12


def test_many_leaders_are_ranked_rightly():
    result = secenv.run_tournament(Problem(400, hires=200, **FARES), ["aosp"], 2000)["aosp"]
    assert abs(result.mean - result.exact) < 4 * result.stderr


def test_prices_and_thresholds():
    assert solve(DIE).prices[:, 0] == pytest.approx([17 / 4, 7 / 2, 0])
    fifth = solve(Problem(100, payoffs=(0, 0, 0, 0, 1)))
    assert (np.flatnonzero(fifth.policy.probabilities[:, 0, 2]) + 1).tolist() == [*range(52, 73)]
    assert (solve(DIE).thresholds, fifth.thresholds) == (None, None)
    problem = Problem(30, quotas=(1, 2), weights=(30, 20, 10), vacancy=3)
    solution, gains = solve(problem), secenv.gains(problem)[problem.schedule()[1] - 1]
    hires = secenv.tabulate(problem, solution.policy).probabilities[:, :, :-1]
    assert ((gains[:, None] > solution.prices[:, :, None]) == hires).all()


def test_a_certificate_of_a_game_by_value_can_fail():
    from secenv.games import game_of
    from secenv.theory.certificate import dual, primal
    from secenv.theory.checker import verify

    columns = game_of(DIE).columns_in_fractions()
    y, _ = dual(DIE, columns)
    assert "objectives differ" in verify(DIE, primal(DIE, columns, y >= 0), y).faults[0]
    assert (
        "dual solution" in verify(DIE, primal(DIE, columns, y > 0), y * Fraction(99, 100)).faults[0]
    )


def test_a_policy_for_the_other_kind_of_game_is_told_so():
    by_rank = Problem(3)
    for problem, policy, words in [
        (DIE, lambda state: state.rank == 1, "read state.value"),
        (by_rank, lambda state: state.value > 1, "read state.rank"),
        (DIE, secenv.Rule(bool, max_rank=1), "remove max_rank"),
        (by_rank, Prices(np.ones((3, 1))), "Prices are for a game by value"),
        (DIE, Table(np.ones((3, 1, 2))), "return Thresholds"),
        (DIE, secenv.tabulate(by_rank, "random"), "cannot play"),
        (Problem(3, values=range(2, 8)), secenv.tabulate(DIE, "optimal"), "cannot play"),
    ]:
        with pytest.raises(InputError, match=words):
            evaluate(problem, policy)
    with pytest.raises(InputError, match="no limit"):
        secenv.solve_limit(DIE)


def test_agents_see_values_and_are_paired_with_the_optimal_policy():
    class Follower(secenv.Agent):
        def act(self, state):
            t = slots.index((state.queue, state.position))
            return state.value > prices[t, state.hired]

    slots, prices = list(zip(*GAME.schedule(), strict=True)), solve(GAME).prices
    results = secenv.run_tournament(GAME, ["optimal", Follower], 2000)
    assert (results["Follower"].gap, results["Follower"].gap_stderr) == (0, 0)
    assert results["Follower"].mean == pytest.approx(results["optimal"].mean)


def test_values_too_rare_to_be_drawn_raise_a_doubt():
    class Never(secenv.Agent):
        def act(self, state):
            return False

    jackpot = Problem(5, values=[1e6, 1, 0], odds=[1, 1e6, 1e6])
    with pytest.warns(secenv.SecenvWarning, match="too rare"):
        results = secenv.run_tournament(jackpot, ["optimal", Never], episodes=200)
    assert results["Never"].warning
    assert "too rare" in results["optimal"].message
    assert not results["optimal"].warning  # its exact score is right
    common = Problem(5, values=[9, 1, 0], odds=[1, 5, 5])
    assert not secenv.run_tournament(common, [Never], episodes=200)["Never"].warning
