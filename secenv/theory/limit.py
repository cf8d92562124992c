"""The optimum as n goes to infinity, with queues keeping their fractions of the candidates.

With x = i / n, u = ln x, and A(x) queues of the pool still interviewing, the recursions for the
gains and the prices (see `games.rank_gains` and `backward`) become

    dg_k/du = k (g_k - g_{k+1}),    dD_j/du = -A(x) sum_k (clip(g_k, D_j, D_{j+1}) - D_j)

Refusals scale A. By value, `no_deadline` has the limit.
"""

import dataclasses
import functools
import itertools
import math
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from secenv import limits
from secenv._support.checks import require_at_most
from secenv._support.jit import kernel
from secenv._support.progress import stage
from secenv.errors import InputError
from secenv.games import game_of
from secenv.games.rank_gains import SATURATED, direct_row
from secenv.problem import Problem, queue_fractions, require_problem, rounds_lasted
from secenv.theory.no_deadline import endless_search


@dataclasses.dataclass(frozen=True, eq=False)
class Limit:
    """The optimum for infinitely many candidates.

    Attributes:
        ratio: Accurate to 1e-8. None by value, where hindsight has no end to measure against.
        thresholds: `[pool, hired, rank - 1]`, as fractions of n; infinity means never. The queues
            of a pool have the same thresholds in the limit. None with payoffs that rise, and by
            value.
        value: The expected total that is earned, after costs; with `minimize`, that is paid.
        prices: By value, `[hired]`: take any value above it; with `minimize`, below. Else None.
    """

    ratio: float | None
    thresholds: np.ndarray | None
    value: float
    prices: np.ndarray | None = None


def solve_limit(problem: Problem) -> Limit:
    """The limit of `solve` as `candidates` grows, and `queue_sizes` and `interviews` with it.

    By value, that is the search with no deadline, which needs a cost or a discount.

    Args:
        problem: The game, at any n.

    Returns:
        The optimal ratio and rule in the limit.

    Raises:
        InputError: If the game has no limit, or too many thresholds.

    Example:
        >>> round(secenv.solve_limit(secenv.Problem(100)).ratio, 6)
        0.367879
        >>> secenv.solve_limit(secenv.Problem(1, values=[0, 10], cost=1)).prices.tolist()
        [8.0]
    """
    require_problem(problem)
    if (game := game_of(problem)).no_limit:
        raise InputError(game.no_limit)
    if game.shows_values:
        total, prices = endless_search(problem, game.columns())
        return Limit(None, None, game.as_amount(total), game.as_amount(prices))
    fractions = _fractions(problem)
    pools = [(tuple(fractions[q - 1] for q in pool.queues), pool.quota) for pool in problem.pools]
    size = sum(quota for _, quota in set(pools)) * problem.best
    hint = "solve a large finite n instead"
    require_at_most("hires x best, for a limit,", size, limits.ODE_THRESHOLDS, hint)
    unit = game.unit
    weights, vacancy = tuple(w / unit for w in problem.weights), problem.vacancy / unit
    thresholds = np.full((len(pools), problem.max_quota, problem.best), np.inf)
    value = 0.0
    with stage("finding the limit"):
        for p, (ends, quota) in enumerate(pools):
            if quota:
                pool_value, thresholds[p, :quota] = _solve_pool(
                    weights, vacancy, problem.acceptance, ends, quota
                )
                value += pool_value
    total = value * unit
    return Limit(game.ratio(total), thresholds if game.has_thresholds else None, total)


def _fractions(problem: Problem) -> list[float]:
    """The fraction of n that each queue interviews."""
    n, fractions = problem.candidates, queue_fractions(problem)
    level = rounds_lasted(fractions, problem.interviews / n) if problem.interviews else 1.0
    return [min(fraction, level) for fraction in fractions]


@functools.lru_cache(maxsize=256)
def _solve_pool(
    weights: tuple[float, ...],
    vacancy: float,
    acceptance: float,
    ends: tuple[float, ...],
    quota: int,
    from_top: bool = False,
) -> tuple[float, np.ndarray]:
    """The value and thresholds of a pool whose queues stop at the fractions `ends` of n."""
    best = len(weights)
    row = direct_row(weights, lambda placed, seen: max(ends), from_top)

    # Below this x, all interviews together are worth less than 1e-13 of what the rest are.
    floor = 1e-13 * min(ends) / (len(ends) * best)
    y, pieces = np.append(row, [row[-1] + vacancy] * quota), []
    for high, low in itertools.pairwise([*sorted(set(ends), reverse=True), floor]):
        piece = solve_ivp(
            _slope,
            (math.log(high), math.log(low)),
            y,
            method="DOP853",
            args=(acceptance * sum(end >= high for end in ends), best),
            dense_output=True,
            rtol=1e-13,
            atol=_resolution(best, from_top),
            first_step=1e-6 * math.log(high / low),
        )
        if not piece.success:
            raise ArithmeticError(f"the limit's ODE could not be solved: {piece.message}")
        pieces.append(piece.sol)
        y = piece.y[:, -1]
    prices = y[best + 1 :]
    falling = all(a >= b for a, b in itertools.pairwise(weights))
    if falling and not from_top and prices.max() > SATURATED > vacancy:
        return _solve_pool(weights, vacancy, acceptance, ends, quota, from_top=True)
    thresholds = np.full((quota, best), np.inf)
    worth_a_hire = sum(weight > vacancy for weight in weights) if falling else 0
    for j, k in itertools.product(range(quota), range(worth_a_hire)):
        thresholds[j, k] = _crossing(pieces, k, best + 1 + j)
    return math.fsum(prices + 1 if from_top else prices), thresholds


def _slope(u: float, y: np.ndarray, active: float, best: int) -> np.ndarray:
    """y holds a row of gains, then the prices."""
    slope = np.zeros(len(y))
    _fill_slope.for_work(best * len(y))(y, active, best, slope)
    return slope


@kernel
def _fill_slope(y: np.ndarray, active: float, best: int, slope: np.ndarray) -> None:
    for k in range(best):
        slope[k] = (k + 1) * (y[k] - y[k + 1])
    for j in range(best + 1, len(y)):
        ceiling = y[j + 1] if j + 1 < len(y) else np.inf
        for k in range(best):
            slope[j] -= active * (min(max(y[k], y[j]), ceiling) - y[j])


def _resolution(best: int, from_top: bool) -> float:
    """The absolute tolerance: far below the gains and prices that decide a threshold."""
    return max(1e-24 * (0.7**best if from_top else 1), 1e-140)


def _crossing(pieces: list[Any], gain: int, price: int) -> float:
    """The x below which component `gain` of the solution is under component `price`."""
    for piece in pieces:

        def benefit(u: float, piece: Any = piece) -> float:
            y = piece(u)
            return y[gain] - y[price]

        if benefit(piece.t_max) < 0:
            return math.exp(piece.t_max)
        if benefit(piece.t_min) <= 0:
            return math.exp(brentq(benefit, piece.t_min, piece.t_max, xtol=1e-13, maxiter=500))
    return 0.0
