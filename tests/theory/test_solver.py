"""Expected values are published ones, or were computed independently of this code."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given

import secenv
from secenv import Problem, solve
from secenv._support.jit import kernel

NEVER = None
KNOWN = [
    (Problem(8, 2, 2, 2), 319 / 672, [[[2, 4], [3, NEVER]], [[2, 4], [3, 4]]]),
    (
        Problem(7, 3, 2, weights=(3, 2, 1)),
        107 / 210,
        [[[2, 3, 3]] * 2, [[2, NEVER, NEVER]] * 2, [[2, 2, NEVER], [2, NEVER, NEVER]]],
    ),
    (Problem(8, 1, 3, weights=(5, 2, 1)), 7289 / 10080, [[[2, 4, 6], [2, 5, 7], [4, 7, 8]]]),
    (Problem(100), 0.371042778713, [[[38]]]),
    (Problem(100, 2, 2, 2), 0.378682868520, [[[18, 38], [25, 45]], [[18, 37], [25, 44]]]),
    (Problem(101, 2, 2, 2), 0.378632684833, [[[19, 38], [25, 45]]] * 2),
    (Problem(60, 3, 2, weights=(3, 2, 1)), 0.371516447395, None),
    (Problem(12, 2, 5, weights=(2, 1)), 1521023 / 1900800, None),
    (Problem(10, 10, 2, 2), 1 / 5, None),
    (Problem(100, 1, 2, 3, interviews=60), 0.431267626678, [[[14, 32, 46], [21, 42, 55]]]),
    (Problem(100, quotas=(1, 1), best=2), 0.326649581148, None),
    (Problem(100, quotas=(1, 2), queue_sizes=(30, 70), weights=(3, 2, 1)), 0.450828014932, None),
    (Problem(7, quotas=(1, 2), queue_sizes=(3, 4), weights=(3, 2, 1)), 103 / 180, None),
]


@pytest.mark.parametrize(("problem", "ratio", "thresholds"), KNOWN, ids=str)
def test_known_optima(problem, ratio, thresholds):
    solution = solve(problem)
    assert solution.ratio == pytest.approx(ratio, abs=1e-12)
    assert solution.value == pytest.approx(ratio * sum(problem.weights[: problem.hires]))
    for size, found, wanted in zip(
        problem.lengths, solution.thresholds, thresholds or (), strict=False
    ):
        assert found.tolist() == [[i or size + 1 for i in row] for row in wanted]


def test_the_classic_problem_against_oeis():
    ratios = "1 1/2 1/2 11/24 13/30 77/180 29/70 459/1120 341/840 3349/8400"  # A226242, A226243
    for n, ratio in enumerate(ratios.split(), 1):
        assert solve(Problem(n)).ratio == pytest.approx(Fraction(ratio), abs=1e-15)
    passed = [1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 5, 6, 6, 6, 7, 7]  # A054404
    assert [solve(Problem(n)).thresholds.item() - 1 for n in range(3, 21)] == passed


@given(oracle.problems(most=5))
def test_the_thresholds_earn_the_ratio_on_all_orders(problem):
    solution = solve(problem)
    earned = oracle.mean_ratio(problem, oracle.threshold_rule(solution.thresholds))
    assert solution.ratio == pytest.approx(earned, abs=1e-14)


@given(oracle.problems(most=25))
def test_the_lp_the_solver_and_the_exact_score_agree(problem):
    ratio = solve(problem).ratio
    assert secenv.evaluate(problem, "lp").ratio == pytest.approx(ratio, abs=1e-9)
    assert secenv.evaluate(problem, "aosp").ratio == pytest.approx(ratio, abs=1e-14)
    assert secenv.evaluate(problem, "aosp").gap == 0


@given(oracle.problems(most=40))
def test_proposition_3(problem):
    thresholds = solve(problem).thresholds
    assert (np.diff(thresholds, axis=1) >= 0).all()
    assert (np.diff(thresholds, axis=2) >= 0).all()
    if not problem.quotas and len(set(problem.lengths)) == 1:
        assert (np.diff(thresholds, axis=0) <= 0).all()


@pytest.mark.parametrize(
    ("problem", "ratio"),
    [
        (Problem(1), 1),
        (Problem(7, 7), 1 / 7),
        (Problem(9, 2, 9, 3), 1),
        (Problem(9, 2, 2, 9), 1),
        (Problem(3, hires=2), 5 / 6),  # of the six orders, only 3, 2, 1 is lost
    ],
    ids=str,
)
def test_edge_cases(problem, ratio):
    assert solve(problem).ratio == pytest.approx(ratio, abs=1e-14)
    assert secenv.evaluate(problem, "lp").ratio == pytest.approx(ratio, abs=1e-9)


def test_gains_are_the_papers_binomial_sums():
    problem = Problem(30, 2, weights=(4, 2, 1))
    for (i, k), gain in np.ndenumerate(secenv.gains(problem)):
        terms = [
            weight * math.comb(rank, k) * math.comb(29 - rank, i - k) / math.comb(30, i + 1)
            for rank, weight in enumerate(problem.weights)
            if k <= i
        ]
        assert gain == pytest.approx(sum(terms), abs=1e-14)


def test_large_k_keeps_its_thresholds():
    """Every gain rounds to 1 in floats, so the reference is the plain recursion in 80 digits."""
    n, best = 2000, 200
    with localcontext(prec=80):
        gain, value, wanted = [Decimal(1)] * best + [Decimal(0)], Decimal(0), [n + 1] * best
        for i in range(n, 0, -1):
            hired = [k for k in range(min(i, best)) if gain[k] > value]
            value += sum((gain[k] - value for k in hired), Decimal(0)) / i
            for k in hired:
                wanted[k] = i
            gain = [((k + 1) * gain[k + 1] + (i - k - 1) * gain[k]) / i for k in range(best)] + [0]
    assert solve(Problem(n, best=best)).thresholds[0, 0].tolist() == wanted


def test_k_200_at_a_million_candidates():
    n = 10**6
    for queues in (1, 50):
        problem = Problem(n, queues, best=200)
        solution, limit = solve(problem), secenv.solve_limit(problem)
        half = solve(Problem(n // 2, queues, best=200))
        assert 2 * solution.ratio - half.ratio == pytest.approx(limit.ratio, abs=1e-7)
        assert solution.ratio <= 1
        finite = np.isfinite(limit.thresholds[0])
        assert solution.thresholds[0][finite] / n == pytest.approx(
            limit.thresholds[0][finite], abs=1e-4
        )
        assert secenv.evaluate(problem, "aosp").ratio == pytest.approx(solution.ratio, abs=1e-11)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_unit_of_the_weights_does_not_matter(scale):
    problem = Problem(60, 3, 2, weights=[3 * scale, 2 * scale, scale])
    assert solve(problem).ratio == pytest.approx(0.371516447395, abs=1e-12)


def test_a_hopeless_size_is_refused_at_once():
    with pytest.raises(secenv.InputError, match="--limit"):
        solve(Problem(10**9, hires=100, best=100))


@pytest.mark.parametrize(
    "problem", [Problem(60, 3, 2, weights=(3, 2, 1)), *oracle.VARIANTS], ids=str
)
def test_a_pass_cut_into_runs_gives_the_same_bits(problem, monkeypatch):
    def figures():
        solution, report = solve(problem), secenv.explain(problem, "random")
        return solution.ratio, solution.thresholds.tolist(), report.ratio, report.loss.tolist()

    in_one_run = figures()
    monkeypatch.setattr("secenv.theory.passes._STEPS_A_RUN", 20)
    assert figures() == in_one_run


def test_small_work_in_python_gives_the_bits_of_compiled_code(monkeypatch):
    def figures(problem):
        report = secenv.explain(problem, "one-over-e")
        return solve(problem).prices.tolist(), report.ratio, report.optimum, report.loss.tolist()

    problems = [
        Problem(60, 3, 2, 40),
        Problem(30, hires=2, payoffs=(1, 3)),
        Problem(9, values=(3, 1)),
    ]
    found = []
    for way in ("_function", "_compiled"):
        monkeypatch.setattr(kernel, "for_work", lambda self, *work, way=way: getattr(self, way))
        found.append([figures(problem) for problem in problems])
    assert found[0] == found[1]


def test_many_hires_and_ranks_keep_their_thresholds():
    """Against the plain recursion in 60 digits, which has no merge."""
    n, hires, best = 400, 30, 45
    with localcontext(prec=60):
        gain, value = [Decimal(1)] * best + [Decimal(0)], [Decimal(0)] * (hires + 1)
        wanted = np.full((hires, best), n + 1)
        for i in range(n, 0, -1):
            for j in range(hires):
                leads = [g + value[j + 1] - value[j] for g in gain[: min(i, best)]]
                wanted[j, [k for k, lead in enumerate(leads) if lead > 1e-40]] = i
                value[j] += sum((lead for lead in leads if lead > 0), Decimal(0)) / i
            gain = [((k + 1) * gain[k + 1] + (i - k - 1) * gain[k]) / i for k in range(best)] + [0]
    problem = Problem(n, hires=hires, best=best)
    assert solve(problem).thresholds[0].tolist() == wanted.tolist()
    assert secenv.certify(problem, solve(problem).thresholds).valid


def test_where_everyone_is_worth_the_same_ties_pass_until_a_hire_is_needed():
    n = 400
    hired, rank = np.ogrid[:n, 1 : n + 1]
    wanted = np.maximum(hired + 1, rank)  # with j hired, the last n - j positions
    assert solve(Problem(n, hires=n, best=n)).thresholds[0].tolist() == wanted.tolist()


def test_twelve_digits_and_the_threshold_hold_at_a_large_n():
    """Plain sums are off by 2e-10 here, and the error grows with n."""
    n = 5 * 10**7
    with localcontext(prec=40):

        def harmonic(m):
            return Decimal(m).ln() + 1 / Decimal(2 * m) - 1 / Decimal(12 * m * m)

        near = range(int(n / math.e) - 2, int(n / math.e) + 3)
        ratio, passed = max((r * (harmonic(n - 1) - harmonic(r - 1)) / n, r) for r in near)
    solution = solve(Problem(n))
    assert solution.thresholds.item() == passed + 1
    assert solution.ratio == pytest.approx(float(ratio), abs=1e-15)
    assert secenv.evaluate(Problem(n), solution.policy).ratio == pytest.approx(
        float(ratio), abs=1e-15
    )


def test_the_best_value_is_always_above_its_price():
    assert solve(Problem(2000, hires=3, values=(6, 1))).prices.max() < 6
