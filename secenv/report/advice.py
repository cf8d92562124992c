"""An optimal policy that has no thresholds, in words that a person could follow."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from secenv._tables import Grid, plain_number
from secenv.problem import Pool, Problem, distribution_of

_SENTENCES, _POOLS = 24, 4
_GRID_ROWS, _GRID_COLUMNS = 12, 6
_ORDINALS = ("best", "second best", "third best", "fourth best", "fifth best", "sixth best")


def rank_advice(problem: Problem, hires: np.ndarray) -> list[str]:
    """From whether the optimum hires, `[interview, hired, rank - 1]`."""
    lines = [ranking_line(problem)]
    sentences = list(itertools.islice(_rank_sentences(problem, hires), _SENTENCES // 2 + 1))
    if len(sentences) > _SENTENCES // 2:
        sentences[-1] = "And so on; --json has the whole rule."
    return [*lines, *sentences, "Pass everyone else."]


def ranking_line(problem: Problem) -> str:
    line = "Rank each candidate among all whom that queue has seen so far."
    if problem.queues == 1 or problem.hires == 1:
        return line
    whose = "that queue's own" if problem.quotas else "those of all queues"
    return f"{line} The hires that count are {whose}."


def value_advice(problem: Problem, prices: np.ndarray) -> list[str | Grid]:
    """Sentences for a pool with one hire, and a short table for one with more."""
    queue = problem.schedule()[0]
    pools = [p for p in problem.pools if p.quota and any(problem.lengths[q - 1] for q in p.queues)]
    parts: list[str | Grid] = []
    for pool in pools[:_POOLS]:
        # By the offers still to come after this one, and the hires left less 1.
        own = prices[np.isin(queue, pool.queues), : pool.quota][::-1, ::-1]
        if problem.quotas:
            parts.append(f"Queue {pool.queues[0]}, counting its own offers alone:")
        parts += (
            _one_hire(problem, own[:, 0]) if pool.quota == 1 else _many_hires(problem, pool, own)
        )
    if len(pools) > _POOLS:
        parts.append("And so on; --json has the prices of every queue.")
    return [*parts, 'Pass all others. "To come" does not count the offer in hand.']


def _rank_sentences(problem: Problem, hires: np.ndarray) -> Iterator[str]:
    queue = problem.schedule()[0]
    for pool in problem.pools:
        for q, hired in itertools.product(pool.queues, range(pool.quota)):
            own = hires[queue == q, hired]
            steps = [
                f"the {_ordinal(k + 1)} so far at {_positions(own[:, k])}"
                for k in np.flatnonzero(own.any(axis=0)).tolist()
            ]
            if len(steps) > 6:
                steps[5:] = ["and so on"]
            yield f"Queue {q}, with {hired} hired: hire {'; '.join(steps) or 'nobody'}."


def _ordinal(rank: int) -> str:
    if rank <= len(_ORDINALS):
        return _ORDINALS[rank - 1]
    ending = "th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank}{ending} best"


def _positions(hired: np.ndarray) -> str:
    """Such as "positions 52 to 72 and 90", from whether each is hired."""
    changes = np.flatnonzero(np.diff(hired, prepend=False, append=False)).reshape(-1, 2)
    runs = [f"{a + 1:,}" if b == a + 1 else f"{a + 1:,} to {b:,}" for a, b in changes]
    if len(runs) > 4:
        runs[3:] = ["some more"]
    return f"{'position' if hired.sum() == 1 else 'positions'} {' and '.join(runs)}"


def _one_hire(problem: Problem, prices: np.ndarray) -> list[str]:
    """`prices` is indexed by the offers to come. Where neighbours agree, they share a sentence."""
    values = distribution_of(problem).values
    taken = np.searchsorted(-values, -prices)
    starts = [0, *(np.flatnonzero(np.diff(taken)) + 1).tolist()]
    runs = list(zip(starts, [*starts[1:], len(prices)], strict=True))
    sampled = len(runs) > _SENTENCES
    if sampled:
        runs = [(count, count + 1) for count in _round_counts(0, len(prices) - 1, _SENTENCES // 2)]
    lines = []
    for first, end in reversed(runs):
        count = f"{first:,}" if end == first + 1 else f"{first:,} to {end - 1:,}"
        offers = {"0": "no offer", "1": "1 offer"}.get(count, f"{count} offers")
        lines.append(f"With {offers} to come, take {_worth_taking(values, prices[end - 1])}.")
    return [*lines, "--json has the prices in between."] if sampled else lines


def _many_hires(problem: Problem, pool: Pool, prices: np.ndarray) -> list[str | Grid]:
    values = distribution_of(problem).values
    lefts = _even_counts(1, pool.quota, _GRID_COLUMNS)[::-1]
    counts = _even_counts(0, len(prices) - 1, _GRID_ROWS)[::-1]
    rows = [
        [f"{count:,}", *(_least_taken(values, prices[count, left - 1]) for left in lefts)]
        for count in counts
    ]
    first = (
        f"With {len(prices) - 1:,} offers to come and {pool.quota:,} hires left, take "
        f"{_worth_taking(values, prices[-1, -1])}. From then on, the least to take is:"
    )
    shows_all = len(lefts) == pool.quota and len(counts) == len(prices)
    notes = [] if shows_all else ["--json has the prices in between."]
    return [
        first,
        Grid([], ["to come", *(f"{left:,} left" for left in lefts)], rows, range(0), notes),
    ]


def _worth_taking(values: np.ndarray, price: float) -> str:
    if values[0] <= price:
        return "nothing"
    return "anything" if values[-1] > price else f"{_least_taken(values, price)} or more"


def _least_taken(values: np.ndarray, price: float) -> str:
    """The roundest number that parts the values above `price` from the rest."""
    taken = int(np.searchsorted(-values, -price))
    if taken in (0, len(values)):
        return "any" if taken else "none"
    least = float(values[taken - 1])
    for digits in range(1, 17):
        unit = 10.0 ** (math.floor(math.log10(max(abs(least), abs(price)))) + 1 - digits)
        # The value itself if it is as round as any, and else the first round number past the price.
        for option in (least, (math.floor(price / unit) + 1) * unit):
            rounded = float(f"{option:.{digits}g}")
            if price < rounded <= least and math.isclose(rounded, option, rel_tol=1e-13):
                return plain_number(rounded, max(digits, 6))
    return repr(least)


def _even_counts(low: int, high: int, most: int) -> list[int]:
    return sorted({round(count) for count in np.linspace(low, high, most)})


def _round_counts(low: int, high: int, most: int) -> Sequence[int]:
    """Counts that lie closer at the low end, where prices move fastest."""
    between = (int(float(f"{count:.2g}")) for count in np.geomspace(1, high, most))
    return sorted({low, high, *(count for count in between if count < 0.9 * high)})
