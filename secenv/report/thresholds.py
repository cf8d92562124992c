"""Optimal thresholds, as a table and in words that a person could follow."""

import itertools
from collections.abc import Iterator

import numpy as np

from secenv._tables import Grid
from secenv.problem import Problem
from secenv.report.advice import ranking_line

_ROWS, _SENTENCES, _RANKS_IN_WORDS = 60, 12, 6


def threshold_grid(problem: Problem, thresholds: np.ndarray, title: list[str]) -> Grid:
    """Positions `[queue, hired, rank]`, or as floats, fractions of n `[pool, hired, rank]`."""
    rows = []
    for label, hired, row in itertools.islice(_rules(problem, thresholds), _ROWS + 1):
        rows.append([label, str(hired), *(text or "never" for text in row)])
    header = ["queue", "hired", *(f"rank {k}" for k in range(1, problem.best + 1))]
    unit = "position" if thresholds.dtype.kind == "i" else "position, as a fraction of n,"
    notes = [f"Each entry is the first {unit} at which that rank so far is hired."]
    if len(rows) > _ROWS:
        notes.append(f"Only the first {_ROWS} rows are shown; --json has them all.")
    return Grid(title, header, rows[:_ROWS], range(0), notes)


def in_words(problem: Problem, thresholds: np.ndarray) -> list[str]:
    unit = "" if thresholds.dtype.kind == "i" else " n"
    lines = [ranking_line(problem)]
    rules = list(itertools.islice(_rules(problem, thresholds), _SENTENCES + 1))
    for label, hired, row in rules[:_SENTENCES]:
        starts = [text + unit for text in row if text]
        steps: list[str] = []
        for k, start in enumerate(starts, 1):
            if starts[k : k + 1] != [start]:  # or the next rank's step covers this one
                who = "the best" if k == 1 else f"any of the {k} best"
                step = (
                    f"from {start} on, {who}" if steps else f"from position {start} on, hire {who}"
                )
                steps.append(f"{step} so far")
        if len(steps) > _RANKS_IN_WORDS:
            steps[_RANKS_IN_WORDS - 1 :] = ["and so on, as in the table"]
        queue = "Every queue" if label == "all" else f"Queue {label}"
        lines.append(f"{queue}, with {hired} hired: {'; '.join(steps) or 'hire nobody'}.")
    if len(rules) > _SENTENCES:
        lines.append("The rest is as in the table.")
    return [*lines, "Pass everyone else."]


def _rules(problem: Problem, thresholds: np.ndarray) -> Iterator[tuple[str, int, list[str]]]:
    """(queue, hired, each rank's threshold or "" for never)."""
    for p, pool in enumerate(problem.pools):
        if thresholds.dtype.kind == "f":
            label = "all" if len(pool.queues) > 1 else str(pool.queues[0])
            for hired, row in enumerate(thresholds[p, : pool.quota]):
                yield label, hired, [f"{x:.8f}" if np.isfinite(x) else "" for x in row]
            continue
        for q, hired in itertools.product(pool.queues, range(pool.quota)):
            size = problem.lengths[q - 1]
            yield str(q), hired, [str(i) if i <= size else "" for i in thresholds[q - 1, hired]]
