"""The exact score of a memoryless policy, by one backward pass.

Each interview's column is independent of all before it. So with p the policy's chance of hiring,
and V_j its value to come after j hires, going back over a pool's interviews:

    V_j += sum over all columns k of c_k p(k) (g_k + V_{j+1} - V_j)

Refusals scale that sum, and a cost is taken from it. A discount scales V between positions.
"""

import dataclasses
import functools
import math
from typing import Any, NamedTuple

import numpy as np

from secenv import limits
from secenv._support.jit import kernel
from secenv._support.progress import stage
from secenv._support.sums import add
from secenv.errors import TooLargeToScore
from secenv.games import game_of
from secenv.games.rank_gains import allow_for_the_end, step_back
from secenv.policies import ArrayPolicy, PolicyArrays, Thresholds, policy_arrays
from secenv.problem import Layout, Problem, layout_of
from secenv.theory.contextual import expected_total
from secenv.theory.passes import Waiting, between_positions, compiled_terms, extent, position_ranges
from secenv.theory.solver import solve

_ROUNDING = 3e-16  # what is left where earnings and costs cancel


@dataclasses.dataclass(frozen=True)
class Score:
    """A policy's exact `ratio`, beside the `optimum`'s."""

    ratio: float
    optimum: float

    @property
    def gap(self) -> float:
        """The distance below the optimum."""
        gap = self.optimum - self.ratio
        # The two passes round differently, and an optimal policy should show a gap of 0.
        scale = self.optimum if self.optimum > 0 else max(-self.optimum, 1)
        return 0.0 if -1e-10 < gap / scale < 2e-13 or abs(gap) < _ROUNDING else gap

    @property
    def share(self) -> float | None:
        """The fraction of the optimum that is reached. None unless the optimum is above 0."""
        return share_of(self.gap, self.optimum)


def share_of(gap: float, optimum: float) -> float | None:
    return 1 - gap / optimum if optimum > 0 else None


class _Scratch(NamedTuple):
    """For policies that hire the first so many columns, which sums over those then serve."""

    ranks_hired: np.ndarray  # (queues, max_quota): how many; empty unless its thresholds rise
    mass_above: np.ndarray  # [k]: the mass of the first k columns
    gain_above: np.ndarray  # [k]: the sum of their gains times their masses
    dropped_gain: np.ndarray  # by rounding
    dropped_value: np.ndarray


def score(problem: Problem, policy: ArrayPolicy) -> Score:
    return Score(exact_ratio(problem, policy), optimal_ratio(problem))


def exact_ratio(problem: Problem, policy: ArrayPolicy) -> float:
    game, sees_ranks = game_of(problem), isinstance(policy, Thresholds)
    if isinstance(policy, Thresholds):
        require_scorable(policy, problem)
    elif game.has_contexts:
        return game.without_noise(game.ratio(expected_total(problem, policy)))
    layout, arrays = layout_of(problem), policy_arrays(policy, problem)
    columns = (game.rank_columns if sees_ranks else game.columns)(game.divisor)
    columns, count = columns._replace(gain=columns.gain.copy()), len(columns.mass)
    rising = isinstance(policy, Thresholds) and _rise_with_the_rank(policy)
    ranks_hired = np.full((problem.queues if rising else 0, problem.max_quota), arrays.told_apart)
    if rising or len(arrays.cutoffs):
        steps = problem.max_quota + (count + arrays.told_apart if columns.ranked else 0)
    else:
        steps = problem.max_quota * max(count, arrays.told_apart)

    unfilled = (layout.quota[:, None] - np.arange(problem.max_quota + 1)).clip(0)
    value = unfilled * columns.terms.vacancy
    mass_above, gain_above = np.zeros((2, max(count, arrays.told_apart) + 1))
    scratch = _Scratch(ranks_hired, mass_above, gain_above, columns.gain * 0, value * 0)
    go_back = _go_back.for_work(steps * sum(problem.lengths))
    with stage("scoring") as progress:
        for mass, last, first in position_ranges(problem, columns, steps, progress):
            now = columns.gain, mass, columns.ranked
            go_back(now, layout, arrays, scratch, value, last, first, *compiled_terms(columns))
    return game.without_noise(math.fsum([*value[:, 0], game.ratio_of_nothing]))


def require_scorable(policy: Thresholds, problem: Problem) -> None:
    """Raises `TooLargeToScore` if its exact score would take too long."""
    game_of(problem).require_scorable_ranks()
    steps = sum(problem.lengths) * problem.max_quota * policy.positions.shape[2]
    if steps > limits.SCORING_STEPS and not _rise_with_the_rank(policy):
        raise TooLargeToScore(
            "to score thresholds that fall with the rank, interviews x hires x ranks must be at "
            f"most {limits.SCORING_STEPS:,}, not {steps:,}; lower one of them"
        )


def _rise_with_the_rank(policy: Thresholds) -> bool:
    return bool((np.diff(policy.positions) >= 0).all())


@functools.lru_cache(maxsize=16)
def optimal_ratio(problem: Problem) -> float:
    return solve(problem).ratio


@kernel
def _go_back(
    columns: tuple[np.ndarray, np.ndarray, bool],
    layout: Layout,
    policy: PolicyArrays,
    scratch: _Scratch,
    value: np.ndarray,
    last: int,
    first: int,
    acceptance: float,
    cost: Any,
    waiting: Waiting | None,
) -> None:
    """Take `columns` and `value[pool, hired]` back over the positions from `last` to `first`."""
    lengths, pool, quota = layout
    thresholds, table, cutoffs, told_apart = policy
    ranks_hired, mass_above, gain_above, dropped_gain, dropped = scratch
    gain, mass, ranked = columns
    further = len(mass)  # the column of all further ranks
    t = 0
    for length in lengths:
        t += min(length, last)
    for i in range(last, first - 1, -1):
        count, total = extent(ranked, len(mass), i)
        per_mass = acceptance / total
        if ranked or i == last:
            for k in range(min(i, told_apart) if ranked else count):
                own_mass = mass[k] if k < further else 1.0
                mass_above[k + 1] = mass_above[k] + own_mass
                gain_above[k + 1] = gain_above[k] + own_mass * gain[min(k, further)]
        for q in range(len(lengths) - 1, -1, -1):
            if lengths[q] < i:
                continue
            t -= 1
            p = pool[q]
            for j in range(quota[p]):
                price, rise = value[p, j] - value[p, j + 1], 0.0
                if len(cutoffs):
                    rise = gain_above[cutoffs[t, j]] - mass_above[cutoffs[t, j]] * price
                elif len(ranks_hired):
                    hired = min(ranks_hired[q, j], i)
                    while hired > 0 and thresholds[q, j, hired - 1] > i:
                        hired -= 1
                    ranks_hired[q, j] = hired
                    rise = gain_above[hired] - mass_above[hired] * price
                elif len(thresholds):
                    for k in range(min(i, told_apart)):
                        if i >= thresholds[q, j, k]:
                            rise += gain[min(k, further)] - price
                else:
                    for k in range(count):
                        rise += table[t, j, min(k, told_apart)] * mass[k] * (gain[k] - price)
                    if ranked:  # further ranks gain nothing, and cost the price
                        listed = min(i, max(count, told_apart))
                        for k in range(count, listed):
                            rise -= table[t, j, k] * price
                        rise -= table[t, j, told_apart] * (i - listed) * price
                rise *= per_mass
                if cost is not None:
                    rise -= cost
                value[p, j], dropped[p, j] = add(value[p, j], dropped[p, j], rise)
        if ranked:
            step_back(gain, dropped_gain, i, 1.0)
        if waiting is not None and i > 1:
            kept, ends = between_positions(waiting, i)
            allow_for_the_end(gain, dropped_gain, waiting.final, ends)
            for p in range(len(quota)):
                for j in range(quota[p]):
                    value[p, j] = kept * value[p, j] + ends * waiting.vacancy * (quota[p] - j)
                    dropped[p, j] *= kept
