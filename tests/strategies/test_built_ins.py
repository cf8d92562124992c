"""The built-ins and the example plugins. Expected values were computed independently."""

import itertools
import runpy
from fractions import Fraction

import numpy as np
import oracle
import pytest
from locations import ROOT

import secenv
from secenv import Problem, evaluate
from secenv.plugins.registry import BUILT_IN, Registry

MAIN = Problem(100, 2, 2, 2)
PLUGINS = ROOT / "plugins"


@pytest.mark.parametrize(
    ("problem", "name", "options", "ratio"),
    [
        (MAIN, "aosp", {}, "0.378682868520"),
        (MAIN, "lp", {}, "0.378682868520"),
        (MAIN, "two-threshold", {"tune": True}, "0.375035893030"),
        (MAIN, "two-threshold", {"gamma1": 0.38, "gamma2": 0.86}, "0.375035893030"),
        (MAIN, "one-over-e", {}, "0.365858588404"),
        (MAIN, "two-threshold", {}, "0.350875103832"),
        (MAIN, f"{PLUGINS}/cautious.py:cautious", {}, "0.334009393094"),
        (MAIN, "lp-fair", {}, "0.321051132"),
        (MAIN, "random", {}, "0.020000000000"),
        (Problem(10_000, best=2), "two-threshold", {}, "0.530571507910"),
        (Problem(10_000, best=10), "two-threshold", {}, "0.776760444034"),
        (Problem(10_000, best=30), "two-threshold", {}, "0.926034295010"),
        (Problem(100), "lp-fair", {}, "0.296453901"),
        (Problem(1000), "lp-fair", {}, "0.293246992"),
    ],
)
def test_known_ratios(problem, name, options, ratio):
    assert f"{evaluate(problem, name, **options).ratio:.{len(ratio) - 2}f}" == ratio


@pytest.mark.parametrize(
    "name",
    [name for name, offer in Registry().offers.items() if offer.origin == BUILT_IN]
    + [f"{PLUGINS}/cautious.py", f"{PLUGINS}/frozen_criterion.py"],
)
def test_it_conforms(name):
    assert secenv.check(name) is None


def test_algorithm_2_as_printed_is_not_optimal():
    problem = Problem(8, hires=3, weights=(5, 2, 1))
    agent = runpy.run_path(str(PLUGINS / "frozen_criterion.py"))["FrozenCriterion"](problem)
    total = 0
    for order in oracle.orders(problem):
        agent.reset(None)
        hired = 0
        for i, true_rank in enumerate(order, 1):
            rank = sum(other <= true_rank for other in order[:i])
            if hired < 3 and agent.act(secenv.State(1, i, 8, rank, hired, 3 - hired)):
                hired += 1
                total += {1: 5, 2: 2, 3: 1}.get(true_rank, 0)
    assert total / 8 / 40320 == pytest.approx(0.694611855159, abs=1e-12)


@pytest.mark.parametrize("name", ["lp-fair", "random"])
@pytest.mark.parametrize(
    "problem", [Problem(5, 2, 2, 2), Problem(5, quotas=(1, 2), best=2)], ids=str
)
def test_every_interview_of_a_pool_is_as_likely_to_end_in_a_hire(problem, name):
    table, slots = secenv.tabulate(problem, name).probabilities, oracle.interviews(problem)
    for pool in problem.pools:
        reached, chances = np.eye(pool.quota + 1)[0], []
        for t, (_, i) in ((t, slot) for t, slot in enumerate(slots) if slot[0] in pool.queues):
            hiring = table[t, : pool.quota][:, np.minimum(np.arange(i), table.shape[2] - 1)]
            moved = reached[:-1] * hiring.mean(axis=1)
            reached += np.append(0, moved) - np.append(moved, 0)
            chances.append(moved.sum())
        assert chances == pytest.approx([chances[0]] * len(chances), abs=1e-8)
        assert chances[0] > 0


@pytest.mark.parametrize(
    "problem",
    [
        Problem(90, best=4),
        Problem(61, 2, 3, 3),
        Problem(50, quotas=(1, 1), queue_sizes=(15, 35), best=3),
    ],
    ids=str,
)
def test_tuning_finds_the_best_of_all_pairs(problem):
    gammas = sorted({Fraction(i, m) for m in problem.lengths for i in range(m + 1)})
    best = max(
        evaluate(
            problem,
            secenv.Thresholds(
                [[[int(a * m), int(b * m)]] * problem.max_quota for m in problem.lengths]
            ),
        ).ratio
        for a, b in itertools.combinations_with_replacement(gammas, 2)
    )
    assert evaluate(problem, "two-threshold", tune=True).ratio == pytest.approx(best, abs=1e-14)


def test_a_fraction_is_read_as_the_decimal_that_was_typed():
    table = secenv.tabulate(Problem(100), "one-over-e", fraction=0.29).probabilities
    assert table[:, 0, 0].argmax() == 29  # in floats, floor(0.29 * 100) is 28


def test_too_large_an_lp_is_unsupported():
    with pytest.raises(secenv.Unsupported, match="aosp"):
        evaluate(Problem(10**6), "lp")
