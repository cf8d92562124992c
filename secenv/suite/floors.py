"""The ratios that score 0: those of rules that learn nothing."""

import functools

import numpy as np

from secenv.envs.observation import RANK_OFFSET, Observer
from secenv.models.tabulate import Predict, model_table
from secenv.plugins.registry import built_in_plugin
from secenv.problem import Problem
from secenv.scoring.exact import evaluate
from secenv.theory.exact import score

_ROUNDING = 1e-6  # features have single precision


@functools.cache
def random_ratio(problem: Problem) -> float:
    """That of hiring at random."""
    return evaluate(problem, built_in_plugin().BASELINE).ratio


@functools.cache
def best_fixed_ratio(problem: Problem) -> float:
    """That of the best of four rules: random, first, cutoff and ramp."""
    rules = [_first, _ramp_by_value] if problem.values else [_first, _cutoff, _ramp_by_rank]
    return max(random_ratio(problem), *(rule_ratio(problem, rule) for rule in rules))


def rule_ratio(problem: Problem, rule: Predict) -> float:
    """The exact ratio of a function of the environment's observations."""
    return score(problem, model_table(rule, problem, Observer(problem), skip=False)).ratio


def _first(seen: np.ndarray) -> np.ndarray:
    return np.ones(len(seen))


def _cutoff(seen: np.ndarray) -> np.ndarray:
    return (seen[:, RANK_OFFSET] == 1) & (seen[:, 0] > 0.37 + _ROUNDING)


def _ramp_by_rank(seen: np.ndarray) -> np.ndarray:
    ranks, best = seen[:, RANK_OFFSET:].argmax(axis=1), seen.shape[1] - RANK_OFFSET - 1
    return (ranks < best) & (seen[:, 0] > 0.37 + 0.63 * ranks / best + _ROUNDING)


def _ramp_by_value(seen: np.ndarray) -> np.ndarray:
    return seen[:, 0] >= 1 - seen[:, RANK_OFFSET] - _ROUNDING
