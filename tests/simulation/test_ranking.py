import numpy as np
import pytest

from secenv import Problem, Thresholds
from secenv.games import game_of
from secenv.simulation.batches import play_arrays
from secenv.simulation.ranking import ranks_so_far

SIZES = {"candidates": 1500, "queue_sizes": (1200, 1, 299), "hires": 9, "interviews": 1450}
PROBLEMS = [Problem(**SIZES, best=700), Problem(**SIZES, values=range(50))]


def counted(problem, grades):
    queue = problem.schedule()[0]
    same_queue_so_far = np.tril(queue[:, None] == queue)
    seen = grades[:, : len(queue)]
    return np.array([(same_queue_so_far & (row <= row[:, None])).sum(axis=1) for row in seen])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_ranks_are_right_as_deep_as_they_are_wanted(problem):
    ((_, grades),) = game_of(problem).draw_episodes(0, 0, 4)
    truth = counted(problem, grades)
    assert (ranks_so_far(problem, grades) == truth).all()
    rng = np.random.default_rng(0)
    for deepest in (rng.integers(0, 40, 1450), np.arange(1450) // 5, np.full(1450, 3)):
        found = ranks_so_far(problem, grades, deepest)
        assert (np.minimum(found, deepest + 1) == np.minimum(truth, deepest + 1)).all()


def test_deep_thresholds_hire_as_the_rules_say():
    problem, rng = PROBLEMS[0], np.random.default_rng(1)
    positions = np.where(rng.random((3, 9, 200)) < 0.05, rng.integers(1, 1300, (3, 9, 200)), 9999)
    positions[0, 0, 0] = 1  # so that it is played on whole episodes
    ((_, orders),) = game_of(problem).draw_episodes(0, 0, 5)
    wanted = []
    for order, ranks in zip(orders, counted(problem, orders), strict=True):
        cells = zip(*problem.schedule(), ranks, order, strict=False)
        hires = []
        for q, i, rank, true_rank in cells:
            if len(hires) < 9 and rank <= 200 and i >= positions[q - 1, len(hires), rank - 1]:
                hires.append(true_rank)
        wanted.append(sum(rank <= 700 for rank in hires) / 9)
    played = play_arrays(problem, [Thresholds(positions)], 0, 0, 5)
    assert np.hstack([batch.ratios[0] for batch in played]).tolist() == wanted
