"""What long backward passes share: sums that stay exact, and pauses in which Ctrl-C is heard."""

from collections.abc import Iterator

from secenv._support.jit import helper
from secenv._support.progress import Stage
from secenv.problem import Problem

_STEPS_A_RUN = 2 * 10**7  # about a tenth of a second


@helper
def add(total: float, dropped: float, term: float) -> tuple[float, float]:
    """Kahan's sum: the new total, and what rounding has dropped from it, to pass in next time.

    Without it, a billion tiny terms would cost the last four of twelve digits.
    """
    term += dropped
    new_total = total + term
    return new_total, term - (new_total - total)


def position_ranges(problem: Problem, steps: int, progress: Stage) -> Iterator[tuple[int, int]]:
    """Yield (last, first) positions, from the end back, for a kernel of `steps` an interview."""
    longest = max(problem.lengths)
    length = max(1, _STEPS_A_RUN // (problem.queues * steps))
    for last in range(longest, 0, -length):
        progress.fraction = 1 - last / longest
        yield last, max(1, last - length + 1)
