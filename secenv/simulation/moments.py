"""Means and standard errors that can be merged, in constant memory."""

import math
from typing import NamedTuple

import numpy as np


class Moments(NamedTuple):
    """`spread` is the sum of squared distances from the mean."""

    size: int = 0
    mean: float = 0.0
    spread: float = 0.0

    def merged(self, other: "Moments") -> "Moments":
        if not (self.size and other.size):
            return self if self.size else other
        size, step = self.size + other.size, other.mean - self.mean
        spread = self.spread + other.spread + step * step * self.size * other.size / size
        return Moments(size, self.mean + step * other.size / size, spread)

    @property
    def stderr(self) -> float | None:
        return math.sqrt(self.spread / (self.size - 1) / self.size) if self.size > 1 else None


def moments(values: np.ndarray) -> Moments:
    # Measured from the first value, so that a constant has no spread at all.
    shifted = values - values[0]
    shift = shifted.sum() / len(values)
    shifted -= shift
    return Moments(len(values), float(values[0] + shift), float((shifted * shifted).sum()))


def interval_half_width(stderr: float | None, episodes: int) -> float | None:
    """Half the width of a 95% interval, by Student's t."""
    if stderr is None:
        return None
    if stderr == 0:
        return min(1.0, 3 / episodes)  # what never happened in N episodes may have chance 3 / N
    from scipy.special import stdtrit

    return float(stdtrit(episodes - 1, 0.975)) * stderr
