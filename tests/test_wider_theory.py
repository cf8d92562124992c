"""Payoffs in any order, vacancies and seen values. Figures were computed independently."""

import dataclasses
import json
import pickle
from fractions import Fraction

import histories
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import secenv
from secenv import InputError, Prices, Problem, Table, Thresholds, certify, evaluate, explain, solve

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


@given(histories.games(most=4, by_value=True))
def test_aosp_is_the_best_that_ranks_alone_can_do(problem):
    best = histories.total(problem, ranks_only=True)
    assert evaluate(problem, "aosp").ratio * problem.perfect == near(best)


@given(histories.games(most=40, by_value=True))
def test_seeing_values_is_between_ranks_alone_and_the_prophet(problem):
    assert solve(problem, ranks_only=True).ratio - 1e-12 <= solve(problem).ratio <= 1 + 1e-12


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


@pytest.mark.parametrize(
    "fields",
    [{"payoffs": (0, 1)}, {"payoffs": (1, 0, 3), "vacancy": 0.5}, {"best": 3, "vacancy": 0.4}],
)
def test_limits_of_games_by_rank(fields):
    coarse, fine = (solve(Problem(n, 2, 2, **fields)) for n in (200_000, 400_000))
    limit = secenv.solve_limit(Problem(10, 2, 2, **fields))
    assert limit.ratio == pytest.approx(2 * fine.ratio - coarse.ratio, abs=1e-8)
    if "best" in fields:
        assert limit.thresholds[0] == pytest.approx(fine.thresholds[0] / 400_000, abs=1e-4)
    else:
        assert limit.thresholds is None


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
