"""The floor of v1, against its four rules played on every episode of small games."""

import itertools
from fractions import Fraction

import pytest

from secenv import Problem
from secenv.suite.floors import best_fixed_ratio


def by_rank(n, hires, payoffs):
    best, start = len(payoffs), Fraction(37, 100)
    rules = {
        "first": lambda t, r: True,
        "cutoff": lambda t, r: r == 0 and t > start,
        "ramp": lambda t, r: r < best and t > start + (1 - start) * r / best,
    }
    worth, orders = [*payoffs, *[0] * n], list(itertools.permutations(range(n)))
    totals = {"random": hires * sum(payoffs) / n}
    for name, rule in rules.items():
        total = 0
        for order in orders:
            ranks = [sum(other < own for other in order[:i]) for i, own in enumerate(order)]
            taken = [own for i, own in enumerate(order) if rule(Fraction(i + 1, n), ranks[i])]
            total += sum(worth[own] for own in taken[:hires])
        totals[name] = total / len(orders)
    return totals


@pytest.mark.parametrize(
    ("n", "hires", "payoffs", "winner"),
    [(7, 2, [1, 1], "ramp"), (6, 1, [9, 1], "cutoff"), (5, 2, [0, 0, 0, 1], "random")],
)
def test_by_rank(n, hires, payoffs, winner):
    problem, totals = Problem(n, hires=hires, payoffs=payoffs), by_rank(n, hires, payoffs)
    assert totals[winner] == pytest.approx(max(totals.values()))
    assert best_fixed_ratio(problem) * problem.perfect == pytest.approx(totals[winner])


def test_by_value_the_ramp_hires_at_its_threshold():
    n, values, total = 5, range(6), 0  # so that t = 1 - v at every position
    for offers in itertools.product(values, repeat=n):
        total += next(v for i, v in enumerate(offers, 1) if Fraction(i, n) >= 1 - Fraction(v, 5))
    problem = Problem(n, values=values)
    assert best_fixed_ratio(problem) * problem.perfect == pytest.approx(total / 6**n)


def test_the_cutoff_passes_position_37_of_100():
    expected = 0.37 * sum(1 / i for i in range(37, 100))
    assert best_fixed_ratio(Problem(100)) == pytest.approx(expected, rel=1e-12)
