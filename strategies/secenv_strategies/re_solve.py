import numpy as np

import secenv
from secenv_strategies._pools import hires_left_per_interview
from secenv_strategies._variants import TERMS, decline_extras

_ROUNDING = 1e-12  # ties are common, and must hire


def re_solve(problem: secenv.Problem) -> secenv.Prices:
    """By value: hire if P(better) + P(this value) / 2 <= hires left / interviews left.

    The interviews are the pool's, this one included. It is the Budget-Ratio policy of Arlotto and
    Gurvich, "Uniformly Bounded Regret in the Multi-Secretary Problem" (2019).
    """
    if not (problem.values and problem.odds):
        raise secenv.Unsupported("it needs to see values; give the problem some")
    decline_extras(problem, allowed=TERMS)
    odds = np.array(problem.odds, np.longdouble)
    midpoints = (odds.cumsum() - odds / 2).astype(np.float64)
    taken = np.searchsorted(midpoints, hires_left_per_interview(problem) + _ROUNDING)
    past_the_worst = np.inf if problem.minimize else -np.inf
    return secenv.Prices(np.append(problem.values, past_the_worst)[taken])  # the best passed
