"""The intervals of v1, and comparisons, against scipy."""

import numpy as np
import pytest
from scipy import stats

from secenv.suite.intervals import (
    bootstrap_interval,
    chance_of_beating,
    difference_interval,
    student_interval,
)


def test_on_one_task_they_are_those_of_student_and_welch():
    first, second = np.random.default_rng(0).uniform(0.4, [[0.5], [0.7]], (2, 7))
    one = stats.ttest_1samp(first, 0).confidence_interval()
    two = stats.ttest_ind(first, second[:5], equal_var=False).confidence_interval()
    assert student_interval(first[:, None]) == pytest.approx(one)
    assert difference_interval(first[:, None], second[:5, None]) == pytest.approx(two)


def test_tasks_are_no_sample():
    scores = np.tile([0.0, 0.5, 1.0], (5, 1))
    assert student_interval(scores) == (0.5, 0.5)
    assert difference_interval(scores, scores / 2) == (0.25, 0.25)


def test_they_hold_the_truth_where_the_bootstrap_does_not():
    rng = np.random.default_rng(0)
    a, b = rng.uniform(0.5, 5, (2, 6))

    def coverage(interval, draws):
        found = np.array([interval(rng.beta(a, b, (3, 6))) for _ in range(draws)])
        return np.mean(
            (found[:, 0] <= np.mean(a / (a + b))) & (np.mean(a / (a + b)) <= found[:, 1])
        )

    assert coverage(student_interval, 2000) == pytest.approx(0.95, abs=0.02)
    assert coverage(bootstrap_interval, 300) < 0.92


def test_the_chance_is_the_mean_of_mann_and_whitneys_statistic():
    first, second = np.split(np.random.default_rng(0).integers(4, size=(8, 21)) / 4, [5])
    expected = stats.mannwhitneyu(first, second).statistic.mean() / (5 * 3)
    assert chance_of_beating(first, second) == pytest.approx(expected)
    assert chance_of_beating(second, first) == pytest.approx(1 - expected)
