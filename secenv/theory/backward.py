"""The recursion that solves every game, in O(n (J + K)) time and memory that does not grow with n.

Let V_j be the value to come after j hires, and D_j = V_j - V_{j+1} the *price* of the next hire.
At the end, every price is the vacancy. Going back over a pool's interviews, with D_J infinite,

    D_j += sum over columns k of c_k (clip(g_k, D_j, D_{j+1}) - D_j)

for chances c and gains g. Column k is hired where g_k > D_j; a tie passes. By rank, this is the
difference of two of the recursions for V in Algorithm 1 of Sun, Zhang and Zhang, and unlike that
difference it keeps its precision when prices are tiny. Prices rise with j, so one merge of the
prices with the sorted gains serves every j.

Refusals scale the sum by the acceptance. A cost is taken from the last price, D_{J-1}, since only
the last hire ends the interviews; prices then need not rise with j. All amounts are in the money of
the position at hand, so a discount scales the prices between positions, and nothing underflows.
Where the candidates may run out, the prices move towards the vacancy by that chance.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from secenv._support.checks import require_table_size
from secenv._support.jit import helper, kernel
from secenv._support.progress import stage
from secenv._support.sums import add, discounted_count
from secenv.games import Columns
from secenv.games.rank_gains import allow_for_the_end, step_back
from secenv.problem import Layout, Problem, layout_of
from secenv.theory.passes import Waiting, between_positions, compiled_terms, extent, position_ranges

TIE = 1e-13  # a gain this near to the price, relatively, is a tie blurred by rounding


class BackwardPass(NamedTuple):
    """What a backward pass finds.

    Attributes:
        prices: (pools, max_quota): D_j before the first interview; 0 past the pool's quota.
        thresholds: As in `Solution`. Empty unless the rule has that form, on ranks.
        price_history: (interviews, max_quota): D_j at every interview. Empty unless asked for.
    """

    prices: np.ndarray
    thresholds: np.ndarray
    price_history: np.ndarray


class _Scratch(NamedTuple):
    ranks_hired: np.ndarray  # (queues, max_quota): how many, at the position that was done last
    order: np.ndarray  # the columns from the largest gain down, unless they fall anyway
    sorted_gain: np.ndarray
    dropped_gain: np.ndarray  # by rounding
    dropped_price: np.ndarray
    has_gaps: np.ndarray  # (1,): whether the rule has shown another form than thresholds


def backward_pass(
    problem: Problem, columns: Columns, keep_history: bool = False, most: float = np.inf
) -> BackwardPass:
    """Run the recursion in the number type of `columns`, or until a price passes `most`."""
    layout, count, number = layout_of(problem), len(columns.mass), columns.gain.dtype
    interviews = sum(problem.lengths) if keep_history else 0
    queues = problem.queues if columns.ranked and columns.falling else 0
    require_table_size(max(interviews, queues * count) * problem.max_quota)
    prices = np.zeros((len(layout.quota), problem.max_quota), number)
    if columns.terms.vacancy or number.hasobject:
        prices[np.arange(problem.max_quota) < layout.quota[:, None]] = columns.terms.vacancy
    thresholds = np.empty((queues, problem.max_quota, count), np.int64)
    thresholds[:] = layout.lengths[:queues, None, None] + 1
    found = BackwardPass(prices, thresholds, np.zeros((interviews, problem.max_quota), number))

    columns = columns._replace(gain=columns.gain.copy())
    sorted_gain = columns.gain if columns.falling else columns.gain.copy()
    ranks_hired = np.zeros(thresholds.shape[:2], np.int64)
    scratch = _Scratch(
        ranks_hired, np.arange(count), sorted_gain, columns.gain * 0, prices * 0, np.zeros(1, bool)
    )
    steps, tie = problem.max_quota + count, 0 if number.hasobject else TIE
    go_back = _go_back.for_work(steps * sum(problem.lengths), number)
    with stage("solving") as progress:
        for mass, last, first in position_ranges(problem, columns, steps, progress):
            now = columns.gain, mass, columns.ranked, columns.falling
            if go_back(
                now, layout, found, scratch, tie, most, last, first, *compiled_terms(columns)
            ):
                break
    # Only rank 1 arises at position 1, and no later drop has closed its run of positions.
    thresholds[:, :, 0][scratch.ranks_hired > 0] = 1
    return found._replace(thresholds=thresholds[:0]) if scratch.has_gaps[0] else found


@kernel
def _go_back(
    columns: tuple[np.ndarray, np.ndarray, bool, bool],
    layout: Layout,
    found: BackwardPass,
    scratch: _Scratch,
    tie: float,
    most: float,
    last: int,
    first: int,
    acceptance: Any,
    cost: Any,
    waiting: Waiting | None,
) -> bool:
    """Take `columns` and `found` back from position `last` to `first`. True if that is all."""
    lengths, pool, quota = layout
    prices, thresholds, history = found
    row, mass, ranked, falling = columns
    ranks_hired, order, gain, dropped_gain, dropped, has_gaps = scratch
    zero = mass[0] * 0
    waiting_is_free = cost is None and waiting is None
    t, shortest = 0, lengths[0]
    for length in lengths:
        t, shortest = t + min(length, last), min(shortest, length)
    for i in range(last, first - 1, -1):
        count, total = extent(ranked, len(mass), i)
        further, total = total - count if ranked else 0, total / acceptance
        if not falling:
            _sort_gains(row, count, order, gain)
        hiring = False
        for q in range(len(lengths) - 1, -1, -1):
            if lengths[q] < i:
                continue
            t -= 1
            p = pool[q]
            # The first k columns are above `ceiling`, the price of the next hire.
            k, hired, mass_above, ceiling = 0, 0, zero, zero
            for j in range(quota[p] - 1, -1, -1):
                price = prices[p, j]
                rise = mass_above * (ceiling - price)
                if cost is not None and j == quota[p] - 1:
                    rise = -cost * total
                while k < count and gain[k] > price:
                    rise += mass[k] * (gain[k] - price)
                    mass_above += mass[k]
                    k += 1
                if cost is not None and (price > ceiling or price < 0):
                    while k > 0 and gain[k - 1] <= price:  # a price may be above the next one
                        k -= 1
                        rise -= mass[k] * (gain[k] - price)
                        mass_above -= mass[k]
                    hired = min(hired, k)
                    # Even a rank that gains nothing is above a price that is below 0.
                    rise += further * (max(zero, -price) - max(zero, -ceiling))
                prices[p, j], dropped[p, j] = add(price, dropped[p, j], rise / total)
                ceiling = price
                if len(history):
                    history[t, j] = price
                if len(thresholds):
                    while hired < k and gain[hired] - price > tie * abs(price):
                        hired += 1
                    from_here_on = hired
                    if not waiting_is_free:
                        if i < lengths[q]:
                            from_here_on = min(hired, ranks_hired[q, j])
                        # The form matters only where so many can have been hired.
                        takes_anyone = further > 0 and price < -tie * gain[0]
                        if (from_here_on < hired or takes_anyone) and j <= t:
                            has_gaps[0] = True
                    # Ranks that were hired at the next position, but not here, start there.
                    for rank in range(from_here_on, ranks_hired[q, j]):
                        thresholds[q, j, rank] = i + 1
                    ranks_hired[q, j] = from_here_on
            if k:
                hiring = True
                if prices[p, quota[p] - 1] > most:
                    return True
        if not hiring and len(thresholds) and i <= shortest and not len(history):
            # Further back, such gains only fall, so once all are passed they always are.
            if waiting_is_free:
                return True
            if _pays_to_the_start(row, layout, prices, i, cost, waiting):
                return True
        if ranked:
            step_back(row, dropped_gain, i, zero + 1)
        if waiting is not None and i > 1:
            kept, ends = between_positions(waiting, i)
            allow_for_the_end(row, dropped_gain, waiting.final, ends)
            for p in range(len(quota)):
                for j in range(quota[p]):
                    prices[p, j] = kept * prices[p, j] + ends * waiting.vacancy
                    dropped[p, j] *= kept
    return False


@helper
def _pays_to_the_start(
    row: np.ndarray, layout: Layout, prices: np.ndarray, i: int, cost: Any, waiting: Waiting | None
) -> bool:
    """If nobody can be hired before position i, take `prices` back to the start, and say so.

    Going back, the best gain falls ever faster. So it is enough that no price falls faster now.
    """
    lengths, pool, quota = layout
    each, discount = 0.0, 1.0
    if cost is not None:
        each = cost
    if waiting is not None:
        if len(waiting.goes_on):
            return False
        discount = waiting.discount
    for p in range(len(quota)):
        for j in range(quota[p]):
            if prices[p, j] * (1 - discount) + each * len(lengths) >= (row[0] - row[1]) / i:
                return False
    rate = math.log(discount)
    for p in range(len(quota)):
        for j in range(quota[p]):
            prices[p, j] *= math.exp(rate * (i - 1))
    for p in pool:
        if quota[p]:
            prices[p, quota[p] - 1] -= each * discounted_count(i - 1, rate)
    return True


@helper
def _sort_gains(gain: np.ndarray, count: int, order: np.ndarray, out: np.ndarray) -> None:
    """Sort the first `count` gains into `out`, by insertion, since `order` hardly changes."""
    for place in range(len(order)):
        column = order[place]
        value = gain[column] if column < count else gain[-1]
        while place > 0 and out[place - 1] < value:
            order[place], out[place] = order[place - 1], out[place - 1]
            place -= 1
        order[place], out[place] = column, value
