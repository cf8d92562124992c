"""Every game against known optima and a search over all histories, which shares no code with it."""

import dataclasses
from fractions import Fraction

import histories
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import secenv
from secenv import Prices, Problem, Table, Thresholds, certify, evaluate, explain, solve

DIE = Problem(3, values=range(1, 7))
FARES = {"values": (4, 3, 2, 1), "odds": (1, 2, 3, 4)}
UNIFORM = Problem(20, values=stats.uniform())
KNOWN = [
    (Problem(10, payoffs=(0, 1)), "5/18", "1"),
    (Problem(100, payoffs=(0, 1)), "0.252525252525", "1"),
    (Problem(100, payoffs=(0, 0, 1)), "0.235542363356", "1"),
    (Problem(100, payoffs=(0, 0, 0, 0, 1)), "0.196075901026", "1"),
    (Problem(100, payoffs=(20, 0, 50, 0, 100), vacancy=10), "29.026267080063", "100"),
    (Problem(7, hires=2, queue_sizes=(4, 3), payoffs=(1, 0, 4)), "277/140", "5"),
    (
        Problem(7, queue_sizes=(3, 4), quotas=(1, 2), payoffs=(3, 0, 5, 1), vacancy=1),
        "1087/210",
        "9",
    ),
    (Problem(7, hires=2, weights=(3, 2, 1), vacancy=1), "1156/315", "5"),
    (Problem(60, 2, 2, payoffs=(1, 0, 3, 0, 2), vacancy=0.25), "1.590924540851", "5"),
    (DIE, "14/3", "119/24"),
    (Problem(6, 2, 2, values=(9, 4, 1), odds=(1, 2, 3)), "821/72", "71539/5832"),
    (
        Problem(6, queue_sizes=(2, 4), quotas=(1, 2), values=(9, 4, -1), odds=(1, 2, 3), vacancy=2),
        "89/6",
        "124537/7776",
    ),
    (Problem(100, hires=30, **FARES), "97.516163425248", "98.177538831822"),
    (Problem(1000, hires=300, **FARES), "993.459572865149", "994.220589197529"),
    (UNIFORM, "0.919887010180", "0.952379285724"),
    (Problem(100, hires=10, values=stats.uniform()), "9.336426860796", "9.455437211221"),
]


def near(value):
    return pytest.approx(float(Fraction(value)), rel=1e-12, abs=1e-12)


@pytest.mark.parametrize(("problem", "optimum", "divisor"), KNOWN, ids=str)
def test_known_optima(problem, optimum, divisor):
    solution, proof = solve(problem), certify(problem)
    assert (solution.value, problem.perfect) == (near(optimum), near(divisor))
    assert evaluate(problem, "optimal").gap == 0
    assert proof.valid
    assert float(proof.dual) == near(solution.ratio)
    if "/" in optimum:
        assert proof.primal == Fraction(optimum) / Fraction(divisor)


@given(histories.games())
def test_the_optimum_is_the_best_over_all_histories(problem):
    best, divisor = histories.total(problem), histories.divisor(problem)
    assert (solve(problem).value, problem.perfect) == (near(best), near(divisor))
    assert evaluate(problem, solve(problem).policy).ratio == near(best / divisor)
    assert evaluate(problem, "lp").ratio == pytest.approx(best / divisor, abs=1e-8)
    proof = certify(problem)
    assert (proof.valid, proof.primal, proof.dual) == (True, best / divisor, best / divisor)


@given(histories.games(most=4), st.integers(0, 99))
def test_any_policy_scores_its_mean_over_all_histories(problem, seed):
    rng, slots = np.random.default_rng(seed), oracle.interviews(problem)
    shape = (len(slots), problem.max_quota)
    table = rng.integers(0, 5, (*shape, len(problem.values or ()) or rng.integers(1, 6))) / 4
    thresholds = rng.integers(1, 5, (problem.queues, problem.max_quota, rng.integers(1, 5)))
    prices = rng.integers(-4, 10, shape)

    def place(state):
        return slots.index((state.queue, state.position)), state.hired

    def by_table(state):
        if not problem.values:
            return oracle.table_rule(problem, table)(state)
        return table[place(state)][problem.values.index(state.value)]

    cases = [(Table(table), by_table, False), (lambda state: by_table(state), by_table, False)]
    for positions in (thresholds, np.sort(thresholds)):
        cases.append((Thresholds(positions), oracle.threshold_rule(positions), True))
    if problem.values:
        cases.append((Prices(prices), lambda s: bool(s.value > prices[place(s)]), False))
    for policy, rule, ranks_only in cases:
        wanted = near(histories.total(problem, rule, ranks_only) / histories.divisor(problem))
        report = explain(problem, policy)
        assert report.ratio == wanted
        assert evaluate(problem, secenv.tabulate(problem, policy)).ratio == wanted
        assert report.loss.sum() == pytest.approx(report.gap, abs=1e-11)


@given(histories.games(most=30), st.sampled_from([1e-100, 0.1, 7, 1e100]))
def test_scaling_all_amounts_scales_the_total(problem, factor):
    amounts = {"vacancy": problem.vacancy * factor}
    for key in ("weights", "payoffs", "values"):
        if getattr(problem, key):
            amounts[key] = [amount * factor for amount in getattr(problem, key)]
    scaled = solve(dataclasses.replace(problem, **amounts))
    assert scaled.value == pytest.approx(solve(problem).value * factor, rel=1e-12)


@given(histories.games(most=40), st.integers(0, 99))
def test_every_simulated_mean_agrees_with_its_exact_score(problem, seed):
    entrants = ["optimal", "random", "one-over-e", "virtual-plus", "lp-fair"]
    entrants += ["re-solve", "aosp"] if problem.values else []
    least, most = min(problem.values or [0]), max(*problem.weights, *problem.values or [], 8)
    rare = 15 * (most - min(least, 0)) * problem.hires / problem.perfect / 20_000
    for result in secenv.run_tournament(problem, entrants, 20_000, seed).problems[0].results:
        assert abs(result.mean - result.exact) <= 4.5 * result.stderr + rare, result.name
