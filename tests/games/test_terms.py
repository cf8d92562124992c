"""A cost, a discount, refusals and prices to pay. Figures were computed independently."""

import dataclasses
import json
import math
import warnings

import gymnasium as gym
import numpy as np
import pytest
from scipy import integrate, optimize, stats

import secenv
from secenv import InputError, Problem, certify, evaluate, explain, solve, solve_limit
from secenv.games import game_of
from secenv.theory.backward import backward_pass

DIE = {"values": range(1, 7)}
ALL = {"cost": 0.25, "discount": 0.9, "acceptance": 0.5, "vacancy": 1}
BUYING = Problem(5, values=(500, 600, 700), odds=(3, 3, 4), minimize=True)
KNOWN = [
    (Problem(3, **DIE, cost=0.5), 15 / 4),
    (Problem(3, **DIE, discount=0.9), 3467 / 800),
    (Problem(3, **DIE, acceptance=0.5), 79 / 24),
    (Problem(6, 2, 2, **DIE, **ALL), 26881 / 4608),
    (Problem(100, acceptance=0.5), 0.251878355425),
    (Problem(100, cost=0.002), 0.232047903052),
    (Problem(100, discount=0.98), 0.133030005506),
    (Problem(100, 1, 2, 2, discount=0.97), 0.288848992886),
    (Problem(100, 2, 2, 2, discount=0.97), 0.338992416095),
    (Problem(100, 4, 2, 2, discount=0.97), 0.329315950813),
    (Problem(100, 5, 2, 2, discount=0.97), 0.313583378328),
    (Problem(100, 10, 2, 2, discount=0.97), 0.239149611045),
    (BUYING, 525.382),
]


@pytest.mark.parametrize(("problem", "value"), KNOWN, ids=str)
def test_known_optima(problem, value):
    assert solve(problem).value == pytest.approx(value, abs=1e-12)
    assert evaluate(problem, "optimal").gap == 0


@pytest.mark.parametrize(("cost", "price"), [(2000, 480_000), (10_000, 455_279)])
def test_selling_a_house_with_no_deadline(cost, price, cli):
    limit = solve_limit(Problem(1, values=stats.uniform(400_000, 100_000), cost=cost))
    assert (round(limit.prices[0]), round(limit.value), limit.ratio) == (price, price, None)
    flags = ["--values", '{distribution="uniform", loc=4e5, scale=1e5}', "--cost", cost]
    assert f"first offer above {price:,}." in cli("solve", "--limit", *flags).out
    assert json.loads(cli("solve", "--limit", *flags, "--json").out)["prices"] == [
        pytest.approx(price, abs=0.5)
    ]


@pytest.mark.parametrize(
    "terms",
    [
        {"cost": 0.3},
        {"cost": 9},
        {"cost": 0.3, "queues": 2},
        {"discount": 0.9, "acceptance": 0.4, "vacancy": 3},
        {"cost": 0.2, "minimize": True, "acceptance": 0.5},
        {"cost": 0.6, "discount": 0.9, "minimize": True},
        {"discount": 0.9, "minimize": True},
    ],
    ids=str,
)
def test_no_deadline_is_what_a_far_deadline_comes_to(terms):
    problem = Problem(2000, hires=3, values=(1, 2, 5, 9), odds=(4, 3, 2, 1), **terms)
    limit, far = solve_limit(problem), solve(problem)
    assert [limit.value, *limit.prices] == pytest.approx([far.value, *far.prices[0]], abs=1e-9)


def test_the_limit_by_rank_with_refusals_is_smiths():
    limit = solve_limit(Problem(100, acceptance=0.5))  # p^(1 / (1 - p)), for both
    assert (limit.ratio, limit.thresholds.item()) == pytest.approx((0.25, 0.25), abs=1e-8)


@pytest.mark.parametrize("fields", [{}, DIE, DIE | {"minimize": True}, {"cost": 0.3}], ids=str)
def test_nothing_overflows_at_a_steep_discount_and_a_million_candidates(fields):
    problem = Problem(10**6, discount=0.5, **fields)
    with warnings.catch_warnings(action="error"):
        solution = solve(problem)
        results = secenv.run_tournament(problem, ["optimal", "random"], episodes=3)
        assert explain(problem, "random").loss.sum() == pytest.approx(results["random"].gap)
    assert results["optimal"].gap == 0
    json.loads(results.to_json())
    if problem.values:
        assert solution.value == pytest.approx(solve_limit(problem).value, abs=1e-12)
    else:  # it takes the first
        assert solution.value == pytest.approx(1e-6 - problem.cost, rel=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_skipping_the_positions_at_which_nobody_is_hired_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(20, 400))
    shape = [{}, {"queues": 3, "hires": 2}, {"quotas": (1, 0, 2)}][seed % 3]
    shape |= {"values": (1, 2, 9)} if seed % 4 == 0 else {"weights": (3, 1, 1)[: seed % 4]}
    terms = {"cost": rng.choice([0, 0.1, 1, 3]) / n, "discount": 1 - rng.choice([0, 0.2, 2]) / n}
    problem = Problem(n, **shape, **terms)
    solution = solve(problem, ranks_only=True)
    whole = backward_pass(problem, game_of(problem).rank_columns(1.0), keep_history=True)
    assert solution.value == pytest.approx(whole.prices.sum(), abs=1e-12)
    assert (solution.thresholds is None) == (len(whole.thresholds) == 0)


def test_an_optimum_below_0_has_no_share(cli):
    problem = Problem(10, cost=0.5)
    score = evaluate(problem, "one-over-e")
    assert (score.optimum, score.share, score.gap > 0) == (pytest.approx(-0.4), None, True)
    run = cli("tournament", "classic", "-n", 10, "--cost", 0.5, "--episodes", 100, "--out", "out")
    assert (run.code, "a share of it would mean nothing" in run.out) == (0, True)
    (standings,) = secenv.Results.load("out").problems
    assert (standings.problem, {one.share for one in standings.results}) == (problem, {None})


def test_an_optimum_of_0_has_no_share_however_it_is_rounded():
    for n in range(2, 30):
        score = evaluate(Problem(n, cost=1 / n), "random")
        assert score.optimum > 1e-3 or (score.optimum, score.share) == (0, None)


def test_with_a_cost_it_may_pay_to_take_anyone(cli):
    problem = Problem(30, cost=0.1, hires=2, best=2)
    assert solve(problem).policy.probabilities[:, :, -1].any()
    assert certify(problem).valid
    assert "anyone else at" in cli("solve", "-n", 10, "--cost", 0.5).out
    assert evaluate(Problem(10, cost=0.5), "aosp").gap == 0


def test_rewards_step_by_step():
    problem = Problem(3, hires=2, **DIE, cost=1, discount=0.5, vacancy=8)
    env = gym.make("secenv:Secretary-v0", problem=problem)
    env.reset(options={"values": [2, 6, 1]})
    assert [env.step(action)[1] for action in (0, 1, 0)] == [-1, 2.5, 1.75]


def test_skipped_interviews_are_paid_for():
    env = gym.make("secenv:Secretary-v0", candidates=5, cost=0.125, skip=True)
    env.reset(options={"order": [2, 3, 1, 4, 5]})
    steps = [env.step(0), env.step(0)]
    assert (sum(step[1] for step in steps), steps[1][2]) == (-0.625, True)


def test_thresholds_that_are_dealt_best_first_pay_their_terms():
    problem = Problem(3000, quotas=(1, 2), best=2, cost=2e-5, discount=0.9995, acceptance=0.6)
    result = secenv.run_tournament(problem, ["two-threshold"], episodes=40_000)["two-threshold"]
    assert abs(result.mean - result.exact) < 4 * result.stderr


def test_a_buyer_sees_prices_and_is_paid_minus_them(cli):
    assert (BUYING.values, BUYING.vacancy) == ((500, 600, 700), 700)
    assert solve(BUYING).prices[:, 0] == pytest.approx([536.26, 551.8, 574, 610, 700])
    assert evaluate(BUYING, lambda s: s.value < [550, 550, 550, 650, 999][s.position - 1]).gap == 0
    env = gym.make("secenv:Secretary-v0", problem=BUYING)
    seen, info = env.reset(options={"values": [500, 700, 600, 600, 600]})
    assert (seen[3], info["value"]) == (1, 500)
    _, reward, _, _, info = env.step(1)
    paid_over = (500 - BUYING.perfect) / BUYING.perfect
    assert (reward, info["hired_values"], info["ratio"]) == (
        -500,
        (500,),
        pytest.approx(1 - paid_over),
    )
    out = cli("solve", "-n", 5, "--values", "500,600,700", "--odds", "3,3,4", "--minimize").out
    assert "pays 525.382" in out
    assert "if it is below its price" in out


@pytest.mark.parametrize(
    ("distribution", "n"),
    [(stats.expon(), 20), (stats.expon(), 20_000), (stats.lognorm(1), 1), (stats.lognorm(1), 500)],
)
def test_a_buyers_cut_is_within_a_thousandth(distribution, n):
    paid = distribution.mean()
    grid = np.append(0, np.geomspace(1e-9, paid, 20_001))
    saved = integrate.cumulative_trapezoid(distribution.cdf(grid), grid, initial=0)
    for _ in range(n - 1):
        paid -= np.interp(paid, grid, saved)
    problem = Problem(n, values=distribution, minimize=True)
    assert solve(problem).value == pytest.approx(paid, rel=1e-3)


def test_a_cost_keeps_the_tail_that_decides_the_search():
    problem = Problem(1, values=stats.expon(), cost=1e-3)
    assert solve_limit(problem).value == pytest.approx(math.log(1000), rel=1e-3)


@pytest.mark.parametrize("n", [1, 10, 10**6])
def test_no_deadline_does_not_depend_on_the_n_that_was_given(n):
    problem = Problem(n, values=stats.pareto(1.5), cost=0.01)  # 2 / sqrt(price) is the cost
    assert solve_limit(problem).value == pytest.approx(40_000, rel=1e-3)
    patient = Problem(n, values=stats.expon(), discount=1 - 1e-7)
    price = optimize.brentq(lambda p: 1e-7 * p - (1 - 1e-7) * math.exp(-p), 1, 30)
    assert solve_limit(patient).prices[0] == pytest.approx(price, rel=1e-3)
    buyer = Problem(n, values=stats.uniform(), cost=1e-9, minimize=True)
    assert solve_limit(buyer).value == pytest.approx(math.sqrt(2e-9), rel=1e-3)


def test_no_deadline_at_the_steepest_discount_takes_the_first():
    assert solve_limit(Problem(1, **DIE, discount=1e-320)).value == pytest.approx(3.5)


def test_a_vacancy_that_the_cut_decides_is_warned_of():
    with pytest.warns(secenv.SecenvWarning, match="no worst value.*give vacancy"):
        Problem(5, values=stats.expon(), minimize=True, acceptance=0.5)


@pytest.mark.parametrize(
    "problem", [KNOWN[3][0], BUYING, Problem(3, values=(-1, 0), minimize=True)]
)
def test_a_problem_with_terms_survives_being_stored(problem):
    assert eval(repr(problem)) == dataclasses.replace(problem) == problem
    secenv.tabulate(problem, "optimal").save("best.npz")
    assert (secenv.Table.load("best.npz").problem, np.load("best.npz")["format"]) == (problem, 3)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"discount": 0}, "discount must be above 0 and at most 1.*write 0.98"),
        ({"discount": 98}, "discount must be"),
        ({"discount": math.nan}, "discount must be"),
        ({"acceptance": 0}, "acceptance must be above 0"),
        ({"cost": -1}, "no minus sign"),
        ({"cost": "1"}, "cost must be"),
        ({"minimize": True}, "minimize is for values"),
        (DIE | {"minimize": "false"}, "true or false"),
        (DIE | {"minimize": True, "vacancy": 0}, "come out at 0.*change the vacancy"),
    ],
)
def test_a_bad_term_names_its_fault(fields, words):
    with pytest.raises(InputError, match=words):
        Problem(5, **fields)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"cost": 0.1}, "nothing to gain as n grows"),
        (DIE, "give a cost or a discount"),
        (DIE | {"discount": 0.9, "queues": 2}, "use one queue"),
    ],
)
def test_a_limit_that_has_no_meaning_says_why(fields, words):
    with pytest.raises(InputError, match=words):
        solve_limit(Problem(10, **fields))
