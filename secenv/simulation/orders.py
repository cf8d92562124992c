"""Drawing arrival orders, and ranking candidates as an interviewer would.

An episode is n independent uniform scores in arrival order; the lowest is the best candidate.
"""

from collections.abc import Iterator

import numpy as np

from secenv import limits
from secenv._checks import require_int
from secenv._support.jit import helper, kernel
from secenv.problem import Problem, layout_of

_BATCH = 2**15  # scores held at once: they stay in the processor's cache
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def require_playable(problem: Problem) -> None:
    hint = "at that size use exact scores alone (episodes = 0)"
    require_int(
        "candidates, to play episodes,", problem.candidates, 1, limits.SIMULATED_CANDIDATES, hint
    )


def draw_orders(n: int, seed: int, start: int, stop: int) -> Iterator[tuple[int, np.ndarray]]:
    """Yield (first episode, scores of shape (episodes, n)), reusing one buffer.

    Episode e is numbers e n to (e + 1) n of one stream, so it is the same however work is split.
    """
    rng = np.random.Generator(np.random.PCG64(seed).advance(start * n))
    buffer = np.empty((max(1, _BATCH // n), n))
    for first in range(start, stop, len(buffer)):
        yield first, rng.random(out=buffer[: stop - first])


@helper
def uniform(key: np.uint64, counter: int) -> float:
    """Number `counter` of the SplitMix64 stream `key`, in [0, 1): random access, for kernels."""
    z = key + np.uint64(counter) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@helper
def insert_leader(leaders: np.ndarray, row: int, score: float) -> int:
    """Insert `score`, which beats the last of the sorted `leaders[row]`, and return its rank."""
    k = leaders.shape[1] - 1
    while k > 0 and leaders[row, k - 1] > score:
        leaders[row, k] = leaders[row, k - 1]
        k -= 1
    leaders[row, k] = score
    return k + 1


def ranks_so_far(problem: Problem, scores: np.ndarray) -> np.ndarray:
    """Every rank so far, shape (episodes, interviews), in O(n log n) an episode."""
    return _ranks_so_far(np.argsort(scores), *problem.schedule(), layout_of(problem).lengths)


@kernel
def _ranks_so_far(
    best_first: np.ndarray, queue: np.ndarray, position: np.ndarray, lengths: np.ndarray
) -> np.ndarray:
    episodes, n = best_first.shape
    so_far = np.ones((episodes, len(queue)), np.int64)
    offset = np.cumsum(lengths) - lengths
    # A Fenwick tree for each queue counts the better candidates at earlier positions.
    trees = np.empty(len(queue) + 1, np.int64)
    for e in range(episodes):
        trees[:] = 0
        for place in range(n):
            t = best_first[e, place]
            if t >= len(queue):
                continue
            q, i = queue[t] - 1, position[t]
            while i > 0:
                so_far[e, t] += trees[offset[q] + i]
                i -= i & -i
            i = position[t]
            while i <= lengths[q]:
                trees[offset[q] + i] += 1
                i += i & -i
    return so_far
