"""Shuffling the candidates of a game by rank, best first.

True rank 1 takes a uniformly random *slot*, rank 2 one of the others, and so on, by a Fisher-Yates
shuffle. The slots are queue 1's interviews in order, then queue 2's, and last those who are never
seen. `simulation.best_first` makes the same draws, but stops as soon as the episode is decided.

Episode e uses numbers e n to (e + 1) n of one stream, so it is the same however work is split.
"""

import functools
from collections.abc import Iterator

import numpy as np

from secenv._support.jit import helper, kernel
from secenv._support.streams import ORDERS, stream_key, uniform
from secenv.games.game import BATCH_CANDIDATES
from secenv.problem import Problem


def shuffled_episodes(
    problem: Problem, seed: int, start: int, stop: int
) -> Iterator[tuple[int, np.ndarray]]:
    """Yield (first episode, true ranks of shape (episodes, n)), reusing one buffer."""
    n, key, slots = problem.candidates, stream_key(seed, ORDERS), interviews_of_slots(problem)
    true_ranks, free_slots = (
        np.empty((max(1, BATCH_CANDIDATES // n), n), np.int32),
        np.empty(n, np.int32),
    )
    for first in range(start, stop, len(true_ranks)):
        _place_everyone(key, first, slots, free_slots, true_ranks[: stop - first])
        yield first, true_ranks[: stop - first]


@functools.lru_cache(maxsize=2)
def interviews_of_slots(problem: Problem) -> np.ndarray:
    """Each slot's place in the arrival order."""
    seen = np.argsort(problem.schedule()[0], kind="stable")
    return np.append(seen, np.arange(len(seen), problem.candidates)).astype(np.int32)


@helper
def swap_partner(key: np.uint64, episode: int, placed: int, n: int) -> int:
    """Which of the free slots, `placed` or later, the next rank takes."""
    return placed + int(
        uniform(key, np.uint64(episode) * np.uint64(n) + np.uint64(placed)) * (n - placed)
    )


@kernel
def _place_everyone(
    key: np.uint64, first_episode: int, slots: np.ndarray, free_slots: np.ndarray, out: np.ndarray
) -> None:
    """Unsigned indices spare the checks for negative ones."""
    n = len(slots)
    for e in range(len(out)):
        for place in range(n):
            free_slots[place] = slots[place]
        for placed in range(n):
            other = np.uint64(swap_partner(key, first_episode + e, placed, n))
            out[e, np.uint64(free_slots[other])] = placed + 1
            free_slots[other] = free_slots[placed]
