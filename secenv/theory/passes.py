"""Cutting a backward pass into short runs of a kernel, between which Ctrl-C can be heard."""

from collections.abc import Iterator

from secenv._support.progress import Stage
from secenv.problem import Problem

_STEPS_A_RUN = 2 * 10**7  # about a tenth of a second


def position_ranges(problem: Problem, steps: int, progress: Stage) -> Iterator[tuple[int, int]]:
    """Yield (last, first) positions, from the end back, for a kernel of `steps` an interview."""
    longest = max(problem.lengths)
    length = max(1, _STEPS_A_RUN // (problem.queues * steps))
    for last in range(longest, 0, -length):
        progress.fraction = 1 - last / longest
        yield last, max(1, last - length + 1)
