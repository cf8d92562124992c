"""The optimal rule of a game by value, in words and tables that a person could follow."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from secenv._support.grids import Grid, plain_number
from secenv.games import game_of
from secenv.problem import Problem, as_merits, distribution_of
from secenv.report.screen import WIDTH, Parts, even_decimals, spread_evenly, those_that_fit

_ROWS = 8
_TO_COME = "to come"


class _Amounts(NamedTuple):
    """Writes prices with one number of `decimals`."""

    problem: Problem
    decimals: int

    def text(self, price: float) -> str:
        if np.isinf(price):
            return "any"
        merit, merits = as_merits(self.problem, price), distribution_of(self.problem).values[::-1]
        rounded = round(merit, self.decimals)
        # Rounded as far as a value that is worth taking, a price would say to pass that value.
        if np.ptp(np.searchsorted(merits, [merit, max(merit, rounded)], side="right")):
            rounded -= 10.0**-self.decimals
        return f"{as_merits(self.problem, rounded):z,.{self.decimals}f}"


class _PoolPrices(NamedTuple):
    queue: int | None  # None where all queues share the quota
    prices: np.ndarray  # [offers to come, hires left - 1]


def short_price_rule(problem: Problem, prices: np.ndarray, lines: int) -> tuple[Parts, bool]:
    """As much of the rule as fits into `lines`, and whether that is all of it."""
    amounts, pools = _amounts(problem, prices), list(_pool_prices(problem, prices))
    rule = f'{game_of(problem).price_rule()} "To come" leaves out the offer in hand.'
    shown, complete = those_that_fit((["", *_pool_advice(pool, amounts)] for pool in pools), lines)
    return [rule, *shown[1:]], complete and all(_is_shown_whole(pool, amounts) for pool in pools)


def short_stopping_rule(problem: Problem, prices: np.ndarray, lines: int) -> tuple[Parts, bool]:
    """Likewise, from each interview's price and stop price."""
    rule = (
        f"{game_of(problem).price_rule()} Take any offer, just to stop paying, once an earlier one "
        f"was {'below' if problem.minimize else 'above'} the stop price."
    )
    whole = stopping_grid(problem, prices)
    rows = [whole.rows[k] for k in spread_evenly(len(prices), max(2, lines - 6))]
    return [rule, Grid([], whole.header, rows, range(0), [])], len(rows) == len(prices)


def stopping_grid(problem: Problem, prices: np.ndarray) -> Grid:
    amounts = _amounts(problem, prices)
    rows = [
        [f"{len(prices) - i:,}", *map(amounts.text, row)]
        for i, row in enumerate(prices.tolist(), 1)
    ]
    return Grid([], [_TO_COME, "price", "stop price"], rows, range(0), [])


def rule_with_memory(first_offers: list[float]) -> str:
    """Where no price can be given beforehand. `first_offers` are those that are taken at once."""
    shown = " or ".join(map(plain_number, first_offers[:_ROWS]))
    more = f", or one of {len(first_offers) - _ROWS:,} more" * (len(first_offers) > _ROWS)
    first = f"Take the first offer only if it is {shown}{more}."
    return (
        "Each offer tells you what to expect next, so every price depends on all that you have "
        f"seen. {first if first_offers else 'Pass the first offer, whatever it is.'}"
    )


def short_endless_rule(problem: Problem, prices: np.ndarray, lines: int) -> tuple[Parts, bool]:
    """Likewise, with no deadline. `prices` are by the number hired."""
    first, side = (
        _amounts(problem, prices).text(prices[0]),
        "below" if problem.minimize else "above",
    )
    if len(prices) == 1:
        return [f"With no deadline, take the first offer {side} {first}."], True
    rule = f"With no deadline, take an offer if it is {side} its price, which starts at {first}."
    whole = endless_grid(problem, prices)
    rows = [whole.rows[k] for k in spread_evenly(len(prices), max(2, lines - 5))]
    return [rule, Grid([], whole.header, rows, range(0), [])], len(rows) == len(prices)


def endless_grid(problem: Problem, prices: np.ndarray) -> Grid:
    """Every price of a search with no deadline."""
    amounts = _amounts(problem, prices)
    rows = [[str(len(prices) - hired), amounts.text(price)] for hired, price in enumerate(prices)]
    return Grid([], ["hires left", "price"], rows, range(0), [])


def price_grid(problem: Problem, prices: np.ndarray) -> Grid:
    """Every price, a row each."""
    amounts, rows = _amounts(problem, prices), []
    for queue, own in _pool_prices(problem, prices):
        for count, left in itertools.product(*(range(size - 1, -1, -1) for size in own.shape)):
            cells = [str(queue or "all"), str(count), str(left + 1)]
            rows.append([*cells, amounts.text(own.item(count, left))])
    return Grid([], ["queue", _TO_COME, "hires left", "price"], rows, range(0), [])


def _amounts(problem: Problem, prices: np.ndarray) -> _Amounts:
    finite = prices[np.isfinite(prices)]
    not_the_vacancy = finite[finite != problem.vacancy]
    spread = float(np.ptp(not_the_vacancy)) if len(not_the_vacancy) else 0.0
    return _Amounts(problem, even_decimals(finite, spread))


def _pool_prices(problem: Problem, prices: np.ndarray) -> Iterator[_PoolPrices]:
    if not problem.quotas:
        yield _PoolPrices(None, prices[::-1, ::-1])
        return
    by_queue = np.argsort(problem.schedule()[0], kind="stable")
    for q, own in enumerate(np.split(by_queue, np.cumsum(problem.lengths)[:-1])):
        if problem.quotas[q] and len(own):
            yield _PoolPrices(q + 1, prices[own, : problem.quotas[q]][::-1, ::-1])


def _pool_advice(pool: _PoolPrices, amounts: _Amounts) -> Parts:
    (offers, quota), opening = pool.prices.shape, amounts.text(pool.prices[-1, -1])
    where = f"In queue {pool.queue}, counting its own offers, with" if pool.queue else "With"
    to_come = "1 offer" if offers == 2 else f"{offers - 1:,} offers"
    if game_of(amounts.problem).fewest < offers:
        to_come = f"at most {to_come}"
    left = f" and {quota:,} hires left" if quota > 1 else ""
    sentence = f"{where} {to_come} to come{left}, the price is {opening}."
    if offers == 1:
        return [sentence]
    counts, lefts = _shown_cells(pool, amounts)
    rows = [[f"{c:,}", *(amounts.text(pool.prices[c, k]) for k in lefts)] for c in counts]
    if quota > 1:
        header = [_TO_COME, *(f"{k + 1:,} left" for k in lefts)]
        return [sentence, Grid([], header, rows, range(0), [])]
    # One price for each count leaves room to set the rows side by side.
    blocks = [rows[start : start + _ROWS] for start in range(0, len(rows), _ROWS)]
    folded = [
        [*itertools.chain(*line)] for line in itertools.zip_longest(*blocks, fillvalue=["", ""])
    ]
    return [sentence, Grid([], [_TO_COME, "price"] * len(blocks), folded, range(0), [])]


def _shown_cells(pool: _PoolPrices, amounts: _Amounts) -> tuple[list[int], list[int]]:
    """The counts of offers to come, and of hires left less 1, that there is room for."""
    offers, quota = pool.prices.shape
    counts_width = max(len(f"{offers:,}"), len(_TO_COME)) + 2
    width = max(len(amounts.text(pool.prices.max())), len(f"{quota:,} left")) + 2
    if quota > 1:
        columns = max(2, (WIDTH - counts_width) // width)
        return spread_evenly(offers, _ROWS)[::-1], spread_evenly(quota, columns)[::-1]
    room = _ROWS * max(1, WIDTH // (counts_width + width))
    if offers <= room:
        return list(range(offers))[::-1], [0]
    # Closer at the low end, where prices move fastest.
    between = (int(float(f"{count:.2g}")) for count in np.geomspace(1, offers, room - 1))
    return sorted({0, offers - 1, *(c for c in between if c < 0.9 * offers)}, reverse=True), [0]


def _is_shown_whole(pool: _PoolPrices, amounts: _Amounts) -> bool:
    return tuple(map(len, _shown_cells(pool, amounts))) == pool.prices.shape
