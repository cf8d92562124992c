"""How far a mean score can be trusted. Scores are arrays of seeds x tasks, from 0 to 1.

The tasks are fixed, so only the seeds within each task are a sample.
"""

import math

import numpy as np

_RESAMPLES = 10_000
_EQUAL = 1e-9  # scores that differ by less are those of one policy


def bootstrap_interval(scores: np.ndarray) -> tuple[float, float]:
    """The 95% percentile interval of the mean. With few seeds it is too narrow."""
    rng, totals = np.random.default_rng(0), np.zeros(_RESAMPLES)
    for task in scores.T:
        totals += rng.choice(task, (_RESAMPLES, len(task))).mean(axis=1)
    low, high = np.quantile(totals / scores.shape[1], [0.025, 0.975]).tolist()
    mean = float(scores.mean())
    return min(low, mean), max(high, mean)  # which rounding alone could put outside


def student_interval(scores: np.ndarray) -> tuple[float, float]:
    """The 95% interval of the mean."""
    mean, half = float(scores.mean()), _half_width(scores)
    return max(mean - half, 0.0), max(min(mean + half, 1.0), mean)


def difference_interval(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    """The 95% interval of the first's mean less the second's. Their runs are independent."""
    difference, half = float(first.mean() - second.mean()), _half_width(first, second)
    return difference - half, difference + half


def chance_of_beating(first: np.ndarray, second: np.ndarray) -> float:
    """That a run of the first beats one of the second, on a random task. A tie counts half."""
    leads = first[:, None] - second[None]
    return float(np.mean((leads > _EQUAL) + (np.abs(leads) <= _EQUAL) / 2))


def _half_width(*samples: np.ndarray) -> float:
    """For a sum of their means, with the degrees of freedom of Welch and Satterthwaite."""
    from scipy.special import stdtrit

    variance = uncertainty = 0.0
    for scores in samples:
        seeds, tasks = scores.shape
        parts = scores.var(axis=0, ddof=1) / (seeds * tasks**2)
        variance += parts.sum()
        uncertainty += (parts**2).sum() / (seeds - 1)
    if not uncertainty:
        return 0.0
    return float(stdtrit(variance**2 / uncertainty, 0.975)) * math.sqrt(variance)
