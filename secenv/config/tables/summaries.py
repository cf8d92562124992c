"""Rows that sum up others. One is left out only if its label and its amount both say so."""

import collections

import numpy as np

from secenv.config.tables.notices import Notices, lines_named
from secenv.config.tables.summary_amounts import adds_up, fitting_rows, outline_rows
from secenv.config.tables.summary_labels import Label, labelled_rows, words_of
from secenv.config.tables.table import Table

_ALSO_NAMES = ("min", "max", "count", "deviation")  # Max may well have the highest score
_ROUNDS = 4


def summary_rows(table: Table, column: int, numbers: np.ndarray, notices: Notices) -> list[int]:
    """The indices of the rows to leave out. `numbers` are those of `column`, one for each row."""
    labels = labelled_rows(table, column)
    by_chance: set[int] = set()
    # A row that turns out to be a value belongs in the sums, so the rest are tried again.
    for _ in range(_ROUNDS):
        fitting = fitting_rows(numbers, {k: labels[k] for k in labels if k not in by_chance})
        found = _credible(table, labels, fitting)
        if found == fitting.keys():
            break
        by_chance |= fitting.keys() - found
    last = len(numbers) - 1
    if last in labels and last not in found and labels[last].figure in ("sum", "margin"):
        found = set(outline_rows(numbers)) or found
    if found:
        lines = lines_named([table.lines[k] for k in sorted(found)])
        notices.note(f"left out as a total or other summary of the rest: {lines}")

    doubted = _doubted(table, labels, by_chance, found)
    if last not in found and _ends_in_a_sum(table, np.delete(numbers, list(found))):
        doubted.add(last)
    if doubted:
        is_likely_a_name = len(doubted) == 1 and not (found or by_chance or doubted & {0, last})
        (notices.note if is_likely_a_name else notices.warn)(
            "counted as a value, though it may be a total or other summary: "
            f"{lines_named([table.lines[k] for k in sorted(doubted)])}; if it is one, remove it"
        )
    return sorted(found)


def _credible(table: Table, labels: dict[int, Label], fitting: dict[int, int]) -> set[int]:
    """Those of `fitting` that do not fit by chance."""
    uses = collections.Counter(label.text for label in labels.values())
    fits = collections.Counter(labels[k].text for k in fitting)
    # A label that mostly does not fit is a name or a grade.
    usual = {k for k in fitting if 2 * fits[labels[k].text] > uses[labels[k].text]}

    def is_credible(k: int) -> bool:
        if labels[k].figure in _ALSO_NAMES:
            return k - 1 in usual or k + 1 in usual
        return len(usual) > 1 or _is_credible_alone(table, k, labels[k], fitting[k])

    return set(filter(is_credible, usual))


def _is_credible_alone(table: Table, k: int, label: Label, terms: int) -> bool:
    is_last = k == len(table.rows) - 1
    if not label.text:
        return is_last and terms > 1
    if label.other_words:
        return _is_about_the_table(table, k, label)
    if label.figure == "sum":
        return is_last or terms > 1
    # After a name, "Average" or "All" is a grade or a category.
    return (is_last or k == 0) and table.rows[k][0].strip() in ("", label.text)


def _is_about_the_table(table: Table, k: int, label: Label) -> bool:
    """Whether a label such as "North Total" names a group or a heading, unlike "Total Wine"."""
    row, neighbour = table.rows[k], table.rows[k - 1 if k else min(1, len(table.rows) - 1)]
    known = words_of(" ".join([*neighbour, *table.header.headings]))
    is_sparse = sum(map(bool, row)) < sum(map(bool, neighbour))
    ends_many = k == len(table.rows) - 1 and k > 2
    return is_sparse or ends_many or not label.other_words.isdisjoint(known)


def _doubted(
    table: Table, labels: dict[int, Label], by_chance: set[int], found: set[int]
) -> set[int]:
    """The rows that stay, though they have half the evidence."""
    last = len(table.rows) - 1
    uses = collections.Counter(label.text for label in labels.values())
    doubted: set[int] = set()
    for k, label in labels.items():
        is_unique = uses[label.text] == 1
        follows_one = k - 1 in found or k - 1 in doubted
        if k == 0 and (label.text.casefold() == "maximum" or "points" in label.other_words):
            is_doubted = True  # perhaps a gradebook's full marks
        elif label.figure in _ALSO_NAMES:
            is_doubted = not label.other_words and follows_one
        elif k in by_chance and (is_unique or (k == last and label.figure == "sum")):
            is_doubted = True
        elif not label.text:
            is_doubted = is_unique and k == last
        elif label.figure == "sum":
            is_doubted = not label.other_words or _is_about_the_table(table, k, label)
        elif label.figure == "margin" and label.other_words:
            is_doubted = "total" in words_of(label.text)
        else:
            is_doubted = is_unique and (k in (0, last) or follows_one or k + 1 in found)
        if is_doubted and k not in found:
            doubted.add(k)
    return doubted


def _ends_in_a_sum(table: Table, values: np.ndarray) -> bool:
    """Whether the last value is the sum of so many others that chance is unlikely."""
    stands_alone = sum(bool(cell.strip()) for cell in table.rows[-1]) == 1
    enough = np.count_nonzero(values[:-1]) >= (3 if stands_alone else 5)
    return bool(enough and adds_up(values[:-1].sum(), 1, float(values[-1])))
