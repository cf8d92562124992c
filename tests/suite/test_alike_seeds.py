"""The warning that a learner's seeds all gave the same figures."""

import numpy as np
import pytest

from secenv import SecenvWarning, suite
from secenv.suite.results import on_tasks


def after(passed):
    return lambda seen: (seen[:, 3] == 1) & (seen[:, 0] > (passed + 0.5) / 100)


def reaches_the_optimum(run, by_seed):
    run.watch(after(10 + by_seed * run.seed))
    env = run.make(10)
    for _ in range(5):
        env.step(np.zeros(10, int))
    run.watch(after(37))


def test_seeds_that_gave_the_same_figures_are_warned_of():
    learner = {"it": {"use": reaches_the_optimum, "by_seed": 0}}
    with pytest.warns(SecenvWarning, match=r"it \(warning\): all its seeds gave the same"):
        results = suite.run(learner, "PaperEasy", seeds=2, steps=100)
    assert "1.000 to 1.000 !" in results.to_markdown()
    assert suite.run(learner, "PaperEasy", seeds=1, steps=100).trouble_lines() == []


def test_seeds_that_reach_the_optimum_by_different_curves_are_not():
    results = suite.run({"use": reaches_the_optimum, "by_seed": 1}, "PaperEasy", 3, 100)
    assert results.learners[0].interval == pytest.approx((1, 1))
    assert results.trouble_lines() == []


def test_the_reference_results_give_no_warning_on_any_task():
    reference = suite.reference()
    parts = [reference, *(on_tasks(reference, (task,)) for task in reference.tasks)]
    assert [line for part in parts for line in part.trouble_lines()] == []
