"""The optimum by value when the candidates never run out, and only waiting ends the search.

Nothing changes from one interview to the next, so each price p is a fixed point. With W the value
to come once that hire is made,

    (1 - discount) (W + p) = discount (acceptance E max(gain - p, 0) - cost)

The left side rises with p, and the right falls, in straight pieces between the gains.
"""

import numpy as np

from secenv.errors import InputError
from secenv.games import Columns
from secenv.problem import Problem


def endless_search(problem: Problem, columns: Columns) -> tuple[float, np.ndarray]:
    """The expected total, and the price after each number of hires."""
    if problem.quotas or (problem.queues > 1 and problem.discount < 1):
        raise InputError(
            "with no deadline, quotas are not built, nor are several queues with a discount, since "
            "each would have its own prices; use one queue, or solve a large finite n"
        )
    gains, (_, cost, discount, acceptance, _) = columns.gain[:-1], columns.terms
    taken = np.append(0, columns.mass.cumsum())  # [k]: the chance of one of the k best
    excess = np.append(0, (-np.diff(gains) * taken[1:-1]).cumsum())  # over each gain
    lost, to_come, prices = 1 - discount, 0.0, np.empty(problem.hires)
    for hired in reversed(range(problem.hires)):
        shortfall = lost * (to_come + gains) + discount * (cost - acceptance * excess)
        above = int((shortfall > 0).sum())  # how many gains lie above the price
        nearest, slope = max(above - 1, 0), lost + discount * acceptance * taken[above]
        prices[hired] = gains[nearest] - shortfall[nearest] / slope
        to_come += prices[hired]
    first_look = acceptance * columns.mass @ (gains - prices[0]).clip(0) - cost
    return float(to_come + first_look), prices
