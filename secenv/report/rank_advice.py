"""The optimal rule of a game by rank, in words and tables that a person could follow."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from secenv._support.grids import Grid
from secenv.problem import Problem
from secenv.report.screen import WIDTH, Parts, height, spread_evenly, those_that_fit

_STEPS = 6  # in one sentence
_ORDINALS = ("best", "second best", "third best", "fourth best", "fifth best", "sixth best")
_PASS = "Pass everyone else."


class _Row(NamedTuple):
    """One queue at one count of hires. `starts` are by rank, and infinite for never."""

    queue: str
    hired: int
    starts: np.ndarray
    in_fractions: bool  # of n, and not in positions

    def text(self, k: int) -> str:
        if np.isinf(start := self.starts.item(k)):
            return "never"
        return f"{start:.8f}" if self.in_fractions else f"{start:,.0f}"


def short_threshold_rule(
    problem: Problem, thresholds: np.ndarray, lines: int
) -> tuple[Parts, bool]:
    """As much of the rule as fits into `lines`, and whether that is all of it.

    `thresholds` are positions `[queue, hired, rank]`, or fractions of n `[pool, hired, rank]`.
    """
    opening, rows = _opening(problem), list(_rows(problem, thresholds))
    sentences: Iterator[Parts] = ([_threshold_sentence(problem, row)] for row in rows)
    shown, complete = those_that_fit(sentences, lines - height([opening, _PASS]))
    if complete and problem.best <= _STEPS:
        return [opening, *shown, _PASS], True
    key = "The table has the first position at which to hire each rank so far."
    parts: Parts = [opening, _threshold_sentence(problem, rows[0], steps=2), key]
    places = spread_evenly(len(rows), max(2, lines - height(parts) - 3))
    widest = "0.12345678" if rows[0].in_fractions else f"{problem.candidates:,}"
    width = max(len(f"rank {problem.best}"), len(widest)) + 2
    ranks = _shown_ranks(problem.best, (WIDTH - len("queue  hired  ")) // width)
    grid = _grid([rows[place] for place in places], ranks)
    return [*parts, grid], (len(places), len(ranks)) == (len(rows), problem.best)


def threshold_grid(problem: Problem, thresholds: np.ndarray) -> Grid:
    """Every threshold: a column a rank, or where those are many, a row each."""
    rows = list(_rows(problem, thresholds))
    if problem.best <= _STEPS:
        return _grid(rows, list(range(problem.best)))
    cells = [
        [row.queue, str(row.hired), str(k + 1), row.text(k)]
        for row in rows
        for k in range(problem.best)
    ]
    return Grid([], ["queue", "hired", "rank", "from position"], cells, range(0), [])


def short_table_rule(problem: Problem, hires: np.ndarray, lines: int) -> tuple[Parts, bool]:
    """Likewise, from whether the optimum hires, `[interview, hired, rank - 1]`."""
    opening, sentences = _opening(problem), _table_sentences(problem, hires)
    shown, complete = those_that_fit(([s] for s in sentences), lines - height([opening, _PASS]))
    complete = complete and not any(str(sentence).endswith("and so on.") for sentence in shown)
    return [opening, *shown, *([_PASS] if complete else [])], complete


def table_grid(problem: Problem, hires: np.ndarray) -> Grid:
    """Every run of positions at which a rank is hired, a row each."""
    rows = [
        [
            str(q),
            str(hired),
            f"{rank}+" if rank > problem.best else str(rank),
            str(first),
            str(last),
        ]
        for q, hired, runs in _runs(problem, hires)
        for rank, first, last in runs
    ]
    return Grid([], ["queue", "hired", "rank", "from position", "to"], rows, range(0), [])


def _opening(problem: Problem) -> str:
    if problem.queues == 1:
        return "Rank each candidate among all whom you have seen so far."
    line = "Rank each candidate among all whom that queue has seen so far."
    whose = "that queue's own" if problem.quotas else "those of all queues"
    return line if problem.hires == 1 else f"{line} The hires that count are {whose}."


def _sentence(problem: Problem, queue: str, hired: int, what: str) -> str:
    """`what` to do, after as much of where and when as this problem needs."""
    where = "every queue" if queue == "all" else f"queue {queue}"
    cases = [where] * (problem.queues > 1) + [f"with {hired} hired"] * (problem.max_quota > 1)
    text = f"{', '.join(cases)}: {what}." if cases else f"{what}."
    return text[0].upper() + text[1:]


def _rows(problem: Problem, thresholds: np.ndarray) -> Iterator[_Row]:
    for p, pool in enumerate(problem.pools):
        if thresholds.dtype.kind == "f":
            label = "all" if len(pool.queues) > 1 else str(pool.queues[0])
            yield from (_Row(label, j, thresholds[p, j], True) for j in range(pool.quota))
            continue
        for q, hired in itertools.product(pool.queues, range(pool.quota)):
            starts = thresholds[q - 1, hired]
            starts = np.where(starts <= problem.lengths[q - 1], starts, np.inf)
            yield _Row(str(q), hired, starts, False)


def _shown_ranks(best: int, most: int) -> list[int]:
    """From 0, and closer at the top, where most hires are made."""
    if best <= most:
        return list(range(best))
    return sorted({max(k, round(rank) - 1) for k, rank in enumerate(np.geomspace(1, best, most))})


def _grid(rows: list[_Row], ranks: list[int]) -> Grid:
    cells = [[r.queue, str(r.hired), *(r.text(k) for k in ranks)] for r in rows]
    return Grid([], ["queue", "hired", *(f"rank {k + 1}" for k in ranks)], cells, range(0), [])


def _threshold_sentence(problem: Problem, row: _Row, steps: int = _STEPS) -> str:
    said: list[str] = []
    starts = row.starts[np.isfinite(row.starts)]
    # Where the next rank starts at the same place, its step covers this one.
    for k in np.flatnonzero(np.diff(starts, append=np.inf))[: steps + 1].tolist():
        who = f"any of the {k + 1:,} best" if k else "the best"
        start = row.text(k) + (" n" if row.in_fractions else "")
        opening = f"from {start} on," if said else f"from position {start} on, hire"
        said.append(f"{opening} {who} so far")
    return _sentence(problem, row.queue, row.hired, _joined(said, steps))


def _joined(steps: list[str], most: int) -> str:
    return "; ".join(steps if len(steps) <= most else [*steps[:most], "and so on"]) or "hire nobody"


def _runs(problem: Problem, hires: np.ndarray) -> Iterator[tuple[int, int, list[list[int]]]]:
    """(queue, hired, each [rank, first position, last position] at which it hires)."""
    queue = problem.schedule()[0]
    for pool in problem.pools:
        for q, hired in itertools.product(pool.queues, range(pool.quota)):
            own = np.triu(hires[queue == q, hired].T)  # no rank is larger than its position
            rank, place = np.nonzero(np.diff(own, prepend=False, append=False))
            yield q, hired, np.column_stack([rank[::2] + 1, place[::2] + 1, place[1::2]]).tolist()


def _table_sentences(problem: Problem, hires: np.ndarray) -> Iterator[str]:
    for q, hired, runs in _runs(problem, hires):
        steps = [
            ("anyone else at " if rank > problem.best else f"the {_ordinal(rank)} so far at ")
            + (f"position {first:,}" if first == last else f"positions {first:,} to {last:,}")
            for rank, first, last in runs[: _STEPS + 1]
        ]
        steps[:1] = [f"hire {step}" for step in steps[:1]]
        yield _sentence(problem, str(q), hired, _joined(steps, _STEPS))


def _ordinal(rank: int) -> str:
    if rank <= len(_ORDINALS):
        return _ORDINALS[rank - 1]
    ending = "th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank}{ending} best"
