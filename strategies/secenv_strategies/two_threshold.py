import functools
import itertools
import math
from fractions import Fraction

import secenv
from secenv_strategies._queues import QueueFraction, by_fraction

_GRID = 12
_TUNING_STEPS = 3 * 10**7


def two_threshold(
    problem: secenv.Problem,
    gamma1: QueueFraction | None = None,
    gamma2: QueueFraction | None = None,
    tune: bool = False,
) -> secenv.Thresholds:
    """Hire rank 1 from `gamma1` of each queue on, and rank 2 too from `gamma2`.

    Algorithm 3 of Sun, Zhang and Zhang, by default with the gammas of their Theorem 2.
    `tune` finds the best pair instead.
    """
    if tune:
        if gamma1 is not None or gamma2 is not None:
            raise secenv.InputError("tune finds gamma1 and gamma2; give them or it, not both")
        return _rule(problem, *_tuned(problem))
    best = max(problem.best, 1)  # a game by value has no K
    x = best ** (-2 / best)
    # Rounded, so that K = 4 gives three quarters and not a float just under it.
    defaults = (round(1 - x, 14), round(1 - x * x, 14)) if best > 1 else (1 / math.e, 1)
    return _rule(
        problem,
        defaults[0] if gamma1 is None else gamma1,
        defaults[1] if gamma2 is None else gamma2,
    )


def _rule(
    problem: secenv.Problem, gamma1: float | Fraction, gamma2: float | Fraction
) -> secenv.Thresholds:
    return by_fraction(problem, [min(gamma1, gamma2), gamma2])


def _tuned(problem: secenv.Problem) -> tuple[Fraction, Fraction]:
    """Try a grid of pairs, then a finer one around the best, down to single positions."""
    ranks = len(problem.weights) or max(problem.lengths)  # by value, every rank has a gain
    if sum(problem.lengths) * problem.max_quota * ranks > _TUNING_STEPS:
        raise secenv.Unsupported("too large to tune; tune at a smaller n, and give the gammas")

    @functools.cache
    def ratio(pair: tuple[Fraction, Fraction]) -> float:
        return secenv.evaluate(problem, _rule(problem, *pair)).ratio

    sizes = {m for m in problem.lengths if m}

    def grid(centre: Fraction, reach: Fraction, points: int) -> list[Fraction]:
        """Gammas at which some queue's threshold moves: all of them, if there are few."""
        low, high = max(centre - reach, Fraction(0)), min(centre + reach, Fraction(1))
        if (high - low) * sum(sizes) <= 2 * points:
            spans = {m: range(math.floor(low * m), math.ceil(high * m) + 1) for m in sizes}
            return sorted({Fraction(i, m) for m, span in spans.items() for i in span})
        return [low + (high - low) * k / points for k in range(points + 1)]

    best, reach, points = (Fraction(1, 2), Fraction(1, 2)), Fraction(1, 2), 2 * _GRID
    while True:
        pairs = itertools.product(grid(best[0], reach, points), grid(best[1], reach, points))
        found = max([best, *(pair for pair in pairs if pair[0] <= pair[1])], key=ratio)
        if 2 * reach * sum(sizes) > 2 * points:
            reach = 4 * reach / points
        elif found == best:
            return best
        best, points = found, _GRID
