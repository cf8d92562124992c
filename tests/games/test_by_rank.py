"""The game by rank, with vacancies and payoffs in any order."""

import pytest

import secenv
from secenv import Problem, solve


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


def test_rounding_does_not_delay_a_threshold():
    thresholds = secenv.Thresholds([[[0.55 * 100, 0.07 * 100, 28.001]]])
    assert thresholds.positions.tolist() == [[[55, 7, 29]]]
