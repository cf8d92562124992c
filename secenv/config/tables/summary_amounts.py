"""Whether a labelled row's amount is the sum, or the mean or the like, of other rows."""

import itertools
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from secenv.config.tables.summary_labels import Label

_NESTED = 20  # earlier groups that a subtotal may span
_LAST_ROWS = 12  # in which the statistics below are looked for
_GROUP = 1000  # rows beneath one head of an outline
_STATISTICS: dict[str, Callable[[np.ndarray], list[float]]] = {
    "median": lambda values: [float(np.median(values))],
    "min": lambda values: [values.min()],
    "max": lambda values: [values.max()],
    "deviation": lambda values: [values.std(), values.std(ddof=1)],
}


class _Tally(NamedTuple):
    total: float
    size: int

    def since(self, earlier: "_Tally") -> "_Tally":
        return _Tally(self.total - earlier.total, self.size - earlier.size)


def fitting_rows(numbers: np.ndarray, labels: dict[int, Label]) -> dict[int, int]:
    """The rows whose amount is what their label says, each with how many values it is of."""
    if not labels:
        return {}
    sums = np.append(0, numbers.cumsum())
    values = np.delete(numbers, list(labels))
    unlabelled = _Tally(float(values.sum()), len(values))
    foot = next(k for k in itertools.count(len(numbers) - 1, -1) if k not in labels) + 1
    places = [-1, *labels, len(numbers)]

    def between(first: int, last: int) -> _Tally:
        return _Tally(float(sums[last] - sums[first + 1]), last - first - 1)

    fitting: dict[int, int] = {}
    summaries = _Tally(0, 0)
    group_starts = [_Tally(0, 0)]  # the values above each
    for previous, k, following in zip(places, places[1:], places[2:], strict=False):
        label, amount = labels[k], float(numbers[k])
        above = between(-1, k).since(summaries)
        groups = [above.since(start) for start in reversed(group_starts[-_NESTED:])]
        groups += [above, between(previous, k)]
        if label.text and label.figure in ("sum", "margin") and (k == 0 or 0 in fitting):
            groups.append(between(k, following))  # totals may stand above their rows
        if label.text and (above.size == 0 or k >= foot):
            groups.append(unlabelled)
        size = next((group.size for group in groups if _fits(amount, label, group)), 0)
        if label.figure in _STATISTICS and k >= len(numbers) - _LAST_ROWS and above.size > 1:
            figures = _STATISTICS[label.figure](np.delete(numbers[:k], list(fitting)))
            if k >= foot and len(values) > 1:  # a summary above it may not have fitted
                figures += _STATISTICS[label.figure](values)
            size = above.size if any(rounds_to(figure, amount) for figure in figures) else 0
        if size:
            fitting[k] = size
            summaries = _Tally(summaries.total + amount, summaries.size + 1)
            group_starts.append(above)
    return fitting


def outline_rows(numbers: np.ndarray) -> list[int]:
    """A pivot table's rows that head their groups with their sums, and its grand total.

    Only the last has a label, so all must fit: each its group, and together the last.
    """
    *amounts, grand_total = numbers.tolist()
    heads = _group_heads(amounts, adds_up)
    is_whole = len(heads) > 1 and adds_up(sum(amounts[k] for k in heads), len(heads), grand_total)
    return [*heads, len(amounts)] if is_whole else []


def mean_outline_rows(numbers: np.ndarray) -> list[int]:
    """As `outline_rows`, for a pivot table of means."""
    *amounts, grand_mean = numbers.tolist()
    heads = _group_heads(amounts, lambda total, size, amount: adds_up(total / size, 0, amount))
    # Any value is the mean of an equal one, so groups of one are no evidence.
    if np.count_nonzero(np.diff([*heads, len(amounts)]) > 2) < 2:
        return []
    is_whole = adds_up(np.delete(amounts, heads).mean(), 0, grand_mean)
    return [*heads, len(amounts)] if is_whole else []


def _group_heads(amounts: list[float], fits: Callable[[float, int, float], bool]) -> list[int]:
    """Each fits the total and size of the group beneath it. There are none unless all do."""
    heads, head = [], 0
    while head < len(amounts):
        totals = enumerate(itertools.accumulate(amounts[head + 1 : head + _GROUP]), 1)
        size = next((size for size, total in totals if fits(total, size, amounts[head])), 0)
        if not size:
            return []
        heads.append(head)
        head += size + 1
    return heads


def adds_up(total: float, terms: int, amount: float) -> bool:
    """Whether `amount` is that total, given that its terms may have been rounded since."""
    error = abs(total - amount)
    if error <= 1e-9 * max(abs(amount), 1e-3):
        return True
    return error <= 0.001 * abs(amount) and error <= _last_place(amount) * (terms + 1) / 2


def _fits(amount: float, label: Label, group: _Tally) -> bool:
    if group.size == 0:
        return False
    if label.figure == "count":
        # "Number of units" may be their sum.
        is_sum = bool(label.other_words) and adds_up(group.total, group.size, amount)
        return is_sum or amount == group.size
    if label.figure in ("sum", "margin") and adds_up(group.total, group.size, amount):
        return True
    return label.figure in ("mean", "margin") and rounds_to(group.total / group.size, amount)


def rounds_to(exact: float, amount: float) -> bool:
    error = abs(exact - amount)
    return error <= 0.05 * abs(amount) and error <= _last_place(amount) / 2 + 1e-9 * abs(amount)


def _last_place(amount: float) -> float:
    return 10.0 ** min(0, int(Decimal(repr(amount)).normalize().as_tuple().exponent))
