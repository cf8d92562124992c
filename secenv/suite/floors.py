"""The ratio that scores 0."""

import functools

from secenv.plugins.registry import built_in_plugin
from secenv.problem import Problem
from secenv.scoring.exact import evaluate


@functools.cache
def random_ratio(problem: Problem) -> float:
    """That of hiring at random."""
    return evaluate(problem, built_in_plugin().BASELINE).ratio
