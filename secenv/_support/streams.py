"""Random numbers that a kernel can read in any order."""

import numpy as np

from secenv._support.jit import helper, kernel

COINS, ORDERS, REFUSALS, HIDDEN = range(4)  # the streams of one seed
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def stream_key(seed: int, stream: int) -> np.uint64:
    return np.random.SeedSequence(seed, spawn_key=(stream,)).generate_state(1, np.uint64)[0]


@helper
def uniform(key: np.uint64, counter: int | np.uint64) -> float:
    """Number `counter` of the SplitMix64 stream `key`, in [0, 1): random access, for kernels."""
    z = key + np.uint64(counter) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


def uniforms(key: np.uint64, start: int, count: int) -> np.ndarray:
    """`count` numbers of the stream `key`, from number `start` on."""
    numbers = np.empty(count)
    _fill.for_work(10 * count)(key, start, numbers)
    return numbers


@kernel
def _fill(key: np.uint64, start: int, out: np.ndarray) -> None:
    for k in range(len(out)):
        out[k] = uniform(key, start + k)
