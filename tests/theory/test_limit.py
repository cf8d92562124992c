import math

import numpy as np
import pytest

from secenv import InputError, Problem, solve, solve_limit


@pytest.mark.parametrize(
    ("shape", "ratio"),
    {
        (1, 1, 1): 0.36787944,
        (1, 1, 2): 0.57356698,
        (1, 2, 1): 0.59100960,
        (1, 3, 1): 0.73210298,
        (1, 2, 2): 0.48862799,
        (2, 1, 1): 0.25,
        (3, 1, 1): 0.19245009,
        (2, 2, 2): 0.37195820,
    }.items(),
)
def test_known_limits(shape, ratio):
    assert solve_limit(Problem(60, *shape)).ratio == pytest.approx(ratio, abs=1e-8)


def test_thresholds_against_gilbert_and_mosteller():
    exponents = [2761 / 1152, 47 / 24, 3 / 2, 1]
    thresholds = solve_limit(Problem(10, hires=4)).thresholds[0, :, 0]
    assert thresholds == pytest.approx([math.exp(-e) for e in exponents], abs=1e-10)


@pytest.mark.parametrize(
    "make",
    [
        lambda n: Problem(n, 4, 3, weights=(5, 2, 2, 0)),
        lambda n: Problem(n, quotas=(1, 0, 2), queue_sizes=(n // 10, n // 5, 7 * n // 10), best=3),
        lambda n: Problem(n, 2, 2, 3, interviews=3 * n // 5),
        lambda n: Problem(n, hires=2, best=4, queue_sizes=(n // 5, 4 * n // 5), interviews=n // 2),
    ],
)
def test_finite_n_extrapolates_to_the_limit(make):
    n = 400_000
    problem, limit = make(n), solve_limit(make(20))
    assert 2 * solve(make(2 * n)).ratio - solve(problem).ratio == pytest.approx(
        limit.ratio, abs=1e-9
    )
    thresholds = solve(problem).thresholds
    for p, pool in enumerate(problem.pools):
        for q in pool.queues:
            wanted = np.minimum(limit.thresholds[p], problem.lengths[q - 1] / n)
            assert thresholds[q - 1] / n == pytest.approx(wanted, abs=2e-5)


def test_given_sizes_keep_their_shares():
    small, large = (Problem(3 * m, queue_sizes=(2 * m, m)) for m in (2, 10**6))
    assert solve_limit(small).ratio == pytest.approx(solve(large).ratio, abs=1e-6)


def test_equal_problems_have_equal_limits():
    implied, spelled_out = Problem(3, queues=2), Problem(3, queue_sizes=(2, 1))
    assert implied == spelled_out
    assert solve_limit(implied).ratio == solve_limit(spelled_out).ratio == pytest.approx(0.25)


def test_too_large_a_limit_is_refused():
    with pytest.raises(InputError, match="finite n"):
        solve_limit(Problem(1000, hires=100, best=100))
