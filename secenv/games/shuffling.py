"""Drawing whole episodes.

An episode is a row of n *grades* in arrival order, of which the lowest is the best candidate. By
value they are independent and uniform. By rank they are the true ranks, placed best first: rank 1
takes a uniformly random *slot*, rank 2 one of the others, and so on, by a Fisher-Yates shuffle. The
slots are queue 1's interviews in order, then queue 2's, and last those who are never seen.
`best_first` makes the same draws, but stops as soon as the episode is decided.

Episode e uses numbers e n to (e + 1) n of one stream, so it is the same however work is split.
"""

import functools
from collections.abc import Iterator

import numpy as np

from secenv import limits
from secenv._support.checks import require_at_most
from secenv._support.jit import helper, kernel
from secenv.problem import Problem

_BATCH = 2**15  # grades held at once: they stay in the processor's cache
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
ORDERS, COINS = 1, 0  # the streams of one seed


def require_playable(problem: Problem) -> None:
    """Refuse a problem whose whole episodes are too long to draw."""
    hint = "at that size use exact scores alone (episodes = 0)"
    most = limits.SIMULATED_CANDIDATES
    require_at_most("candidates, to play whole episodes,", problem.candidates, most, hint)


def stream_key(seed: int, stream: int) -> np.uint64:
    return np.random.SeedSequence(seed, spawn_key=(stream,)).generate_state(1, np.uint64)[0]


def draw_episodes(
    problem: Problem, seed: int, start: int, stop: int
) -> Iterator[tuple[int, np.ndarray]]:
    """Yield (first episode, grades of shape (episodes, n)), reusing one buffer."""
    n = problem.candidates
    rows = max(1, _BATCH // n)
    if problem.values:
        rng = np.random.Generator(np.random.PCG64(seed).advance(start * n))
        grades = np.empty((rows, n))
        for first in range(start, stop, rows):
            yield first, rng.random(out=grades[: stop - first])
        return
    key, slots = stream_key(seed, ORDERS), interviews_of_slots(problem)
    true_ranks, deck = np.empty((rows, n), np.int32), np.empty(n, np.int32)
    for first in range(start, stop, rows):
        _place_everyone(key, first, slots, deck, true_ranks[: stop - first])
        yield first, true_ranks[: stop - first]


@functools.lru_cache(maxsize=2)
def interviews_of_slots(problem: Problem) -> np.ndarray:
    """Each slot's place in the arrival order."""
    seen = np.argsort(problem.schedule()[0], kind="stable")
    return np.append(seen, np.arange(len(seen), problem.candidates)).astype(np.int32)


@helper
def swap_partner(key: np.uint64, episode: int, placed: int, n: int) -> int:
    """The place in the deck, `placed` or later, from which the next rank takes its slot."""
    return placed + int(
        uniform(key, np.uint64(episode) * np.uint64(n) + np.uint64(placed)) * (n - placed)
    )


@kernel
def _place_everyone(
    key: np.uint64, first_episode: int, slots: np.ndarray, deck: np.ndarray, out: np.ndarray
) -> None:
    """Unsigned indices spare the checks for negative ones."""
    n = len(slots)
    for e in range(len(out)):
        for place in range(n):
            deck[place] = slots[place]
        for placed in range(n):
            other = np.uint64(swap_partner(key, first_episode + e, placed, n))
            out[e, np.uint64(deck[other])] = placed + 1
            deck[other] = deck[placed]


@helper
def uniform(key: np.uint64, counter: int | np.uint64) -> float:
    """Number `counter` of the SplitMix64 stream `key`, in [0, 1): random access, for kernels."""
    z = key + np.uint64(counter) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@helper
def insert_leader(leaders: np.ndarray, row: int, grade: float) -> int:
    """Insert `grade`, which beats the last of the sorted `leaders[row]`, and return its rank."""
    k = leaders.shape[1] - 1
    while k > 0 and leaders[row, k - 1] > grade:
        leaders[row, k] = leaders[row, k - 1]
        k -= 1
    leaders[row, k] = grade
    return k + 1
