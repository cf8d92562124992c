import functools
from fractions import Fraction
from typing import Annotated

import numpy as np
from annotated_types import Ge

import secenv
from secenv_strategies._queues import QueueFraction
from secenv_strategies._search import best_option
from secenv_strategies._sizes import require_few_cells

_EVERY_PAIR = 3_000  # up to this many pairs, all are tried
_SEARCH_STEPS = 10**7


def single_ref(
    problem: secenv.Problem,
    reference: Annotated[int, Ge(1)] | None = None,
    fraction: QueueFraction | None = None,
) -> secenv.Thresholds:
    """Pass the first `fraction`, then hire whoever beats the `reference`-th best of those.

    Single-Ref, of Albers and Ladewig, "New Results for the k-Secretary Problem" (2021), for one
    queue. Whichever option is left out is searched for, to suit this problem.
    """
    if problem.queues > 1:
        raise secenv.Unsupported("it is defined for one queue")
    if problem.acceptance < 1:
        raise secenv.Unsupported("with refusals, it would have to remember who refused")
    (size,) = problem.lengths
    references = range(1, min(size, max(problem.best, 3 * problem.hires)) + 1)
    samples = range(size)
    if reference is not None:
        references = range(min(reference, size), min(reference, size) + 1)
    if fraction is not None:
        passed = int(Fraction(str(fraction)) * size)  # in floats, 0.29 * 100 is under 29
        samples = range(passed, passed + 1)
    require_few_cells(problem.hires * (references[-1] + problem.hires))
    if len(references) * len(samples) == 1:
        return _rule(problem, references[0], samples[0])
    if size * (problem.hires + (size if problem.values else problem.best)) > _SEARCH_STEPS:
        raise secenv.Unsupported("too large to search; give both reference and fraction")
    return _rule(problem, *_best_pair(problem, references, samples))


def _rule(problem: secenv.Problem, reference: int, passed: int) -> secenv.Thresholds:
    """All who beat the reference were hired, so the next one has a rank up to it plus those."""
    ranks, hired = np.arange(1, reference + problem.hires), np.arange(problem.hires)[:, None]
    return secenv.Thresholds([np.where(ranks <= reference + hired, passed + 1, np.inf)])


def _best_pair(problem: secenv.Problem, references: range, samples: range) -> tuple[int, int]:
    every = len(references) * len(samples) <= _EVERY_PAIR

    @functools.cache
    def ratio(reference: int, passed: int) -> float:
        return secenv.evaluate(problem, _rule(problem, reference, passed)).ratio

    def best_sample(reference: int) -> int:
        return best_option(samples, functools.partial(ratio, reference), every)

    reference = best_option(references, lambda r: ratio(r, best_sample(r)), every)
    return reference, best_sample(reference)
