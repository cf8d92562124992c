"""The rules from the literature, against their figures and against their plain statements."""

import math
from fractions import Fraction

import histories
import numpy as np
import oracle
import pytest
from hypothesis import given
from scipy import stats

import secenv
from secenv import Problem, evaluate
from secenv_strategies.kleinberg import Kleinberg

FARES = {"values": (4, 3, 2, 1), "odds": (1, 2, 3, 4)}
SMALL, LARGE = Problem(100, hires=30, **FARES), Problem(1000, hires=300, **FARES)
UNIFORM, TWO = Problem(20, values=stats.uniform()), Problem(100, hires=2, best=2)


@pytest.mark.parametrize(
    ("problem", "name", "options", "total"),
    [
        (Problem(3, values=range(1, 7)), "aosp", {}, 287 / 72),
        (UNIFORM, "aosp", {}, 0.857059899285),
        (UNIFORM, "one-over-e", {}, 0.595832692987),
        (SMALL, "re-solve", {}, 97.498129968697),
        (SMALL, "fixed-price", {"price": 3}, 93.925129467260),
        (LARGE, "re-solve", {}, 993.428704823789),
        (LARGE, "fixed-price", {}, 980.735297325113),
        (TWO, "virtual-plus", {}, 2 * 0.431967567898),
        (TWO, "single-ref", {"reference": 1, "fraction": 0.25}, 2 * 0.416618760852),
        (Problem(7, hires=3, best=3), "single-ref", {"reference": 2, "fraction": 0.43}, 53 / 35),
    ],
)
def test_known_totals(problem, name, options, total):
    earned = evaluate(problem, name, **options).ratio * problem.perfect
    assert earned == pytest.approx(total, rel=1e-12, abs=2e-12)


@given(histories.games(by_value=True))
def test_re_solve_is_its_rule_in_fractions(problem):
    odds = [Fraction(p).limit_denominator(1000) for p in problem.odds]
    slots = oracle.interviews(problem)

    def rule(state):
        later = slots[slots.index((state.queue, state.position)) :]
        left = sum(not problem.quotas or queue == state.queue for queue, _ in later)
        k = problem.values.index(state.value)
        return sum(odds[:k]) + odds[k] / 2 <= Fraction(state.hires_left, left)

    earned = evaluate(problem, "re-solve").ratio * problem.perfect
    assert earned == pytest.approx(histories.total(problem, rule), abs=1e-12)


@given(histories.games(most=30, by_value=True))
def test_the_default_price_is_the_best(problem):
    ratios = [evaluate(problem, "fixed-price", price=p).ratio for p in (*problem.values, 99)]
    assert evaluate(problem, "fixed-price").ratio == pytest.approx(max(ratios), abs=1e-12)


@pytest.mark.parametrize(
    ("hires", "reference", "fraction"), [(2, 1, 0.2545), (3, 2, 0.3475), (10, 3, 0.2159)]
)
def test_single_ref_finds_its_authors_pairs_at_large_n(hires, reference, fraction):
    problem = Problem(4000, hires=hires, best=hires)
    first = secenv.tabulate(problem, "single-ref").probabilities[:, 0]
    assert first[-1].sum() == reference
    assert first[:, 0].argmax() / 4000 == pytest.approx(fraction, abs=0.003)


def kleinberg_as_stated(order, hires, cuts):
    """The places of the hires, by the recursion, with `cuts` for its binomial draws."""
    if hires == 1:
        passed = math.floor(len(order) / math.e)
        best = min(order[:passed], default=math.inf)
        return [t for t in range(passed, len(order)) if order[t] < best][:1]
    m, half = cuts[0], hires // 2
    early = kleinberg_as_stated(order[:m], half, cuts[1:])
    reference = sorted(order[:m])[half - 1] if m >= half else math.inf
    return (early + [t for t in range(m, len(order)) if order[t] < reference])[:hires]


@pytest.mark.parametrize("hires", [1, 2, 5, 8])
@pytest.mark.parametrize("by_value", [False, True])
def test_kleinberg_is_its_recursion(hires, by_value):
    n = 14
    agent = Kleinberg(Problem(n, hires=hires))
    for seed in range(200):
        order = np.random.default_rng(seed).permutation(n).tolist()
        rng, cuts = np.random.default_rng(seed), [n]
        for _ in range(4):
            cuts.append(rng.binomial(cuts[-1], 0.5))
        agent.reset(np.random.default_rng(seed))
        hired = []
        for t in range(n):
            kind = secenv.ValueState if by_value else secenv.State
            seen = -order[t] if by_value else sum(other <= order[t] for other in order[: t + 1])
            if len(hired) < hires and agent.act(
                kind(1, t + 1, n, seen, len(hired), hires - len(hired))
            ):
                hired.append(t)
        assert hired == kleinberg_as_stated(order, hires, cuts[1:])


def test_a_rule_that_has_no_meaning_in_a_game_is_skipped():
    names = ["aosp", "single-ref", "kleinberg", "re-solve", "fixed-price"]
    results = secenv.run_tournament(Problem(10, 2, payoffs=(0, 1)), names, 10)
    assert {results[name].status for name in names} == {"skipped"}
    assert "use optimal" in results["aosp"].message


def test_a_plugin_keeps_a_name_that_a_built_in_took_later(cli, write):
    source = "import secenv\n@secenv.hookimpl\ndef secenv_strategies():\n"
    write("mine.py", source + "    return {'optimal': lambda state: False}\n")
    results = secenv.run_tournament(Problem(5), ["optimal"], 0, plugins=["mine.py"])
    assert (results["optimal"].exact, results.plugin_faults) == (0, ())
