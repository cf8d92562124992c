"""Rows that sum up others. One is left out only if its label and its amount both say so."""

import collections

import numpy as np

from secenv.config.tables.notices import Notices, lines_named
from secenv.config.tables.summary_amounts import adds_up, fitting_rows, rounds_to
from secenv.config.tables.summary_labels import labelled_rows, words_of
from secenv.config.tables.summary_layout import Layout
from secenv.config.tables.summary_namesakes import brand_rows, grade_rows
from secenv.config.tables.summary_pivots import has_mean_for_total, likely_group_heads, pivot_rows
from secenv.config.tables.table import Table

_STATISTICS = ("min", "max", "count", "deviation")
_ALSO_NAMES = ("max", "min", "sd")  # Max may well have the highest score
_ROUNDS = 4
_TAIL = 3  # rows beneath a total, such as tax, that may belong with it


def summary_rows(table: Table, numbers: np.ndarray, notices: Notices) -> list[int]:
    """The indices of the rows to leave out. There is one of `numbers` for each row."""
    layout, doubted = _without_namesakes(Layout(table, labelled_rows(table)), numbers)
    labels, last = layout.labels, layout.last
    by_chance: set[int] = set()
    # A row that turns out to be a value belongs in the sums, so the rest are tried again.
    for _ in range(_ROUNDS):
        fitting = fitting_rows(numbers, {k: labels[k] for k in labels if k not in by_chance})
        found = _credible(layout, fitting)
        if found == fitting.keys():
            break
        by_chance |= fitting.keys() - found
    found = pivot_rows(layout, numbers, found) | _full_marks(layout, numbers)
    if found:
        lines = lines_named([table.lines[k] for k in sorted(found)])
        notices.note(f"left out as a total or other summary of the rest: {lines}")

    doubted |= _doubted(layout, by_chance, found) | _tail(layout, found)
    doubted = (doubted | likely_group_heads(layout)) - found
    if last not in found and _ends_in_a_sum(table, np.delete(numbers, list(found))):
        doubted.add(last)
    if doubted:
        k, *more = sorted(doubted)
        is_sure_label = k in labels and labels[k].figure == "margin"
        is_likely_a_name = not (more or found or by_chance or is_sure_label or k in (0, last))
        (notices.note if is_likely_a_name and k < layout.foot else notices.warn)(
            "counted as a value, though it may be a total or other summary: "
            f"{lines_named([table.lines[k] for k in sorted(doubted)])}; if it is one, remove it"
        )
    return sorted(found)


def _without_namesakes(layout: Layout, numbers: np.ndarray) -> tuple[Layout, set[int]]:
    """Less the labels of grades and brands; and the grades that may be a last mean after all."""
    labels, foot = layout.labels, layout.foot
    namesakes = grade_rows(layout)
    doubted = {
        k
        for k in namesakes
        if k >= foot > 1
        and (layout.uses[labels[k].text] == 1 or not layout.has_own_name(k))
        and any(rounds_to(numbers[:end].mean(), float(numbers[k])) for end in (foot, k))
    }
    if has_mean_for_total(labels, numbers):  # then its subtotals are means too
        labels = {
            k: label._replace(figure="margin") if label.text and label.figure == "sum" else label
            for k, label in labels.items()
        }
    else:
        namesakes |= brand_rows(layout, numbers)
    return Layout(layout.table, {k: labels[k] for k in labels if k not in namesakes}), doubted


def _credible(layout: Layout, fitting: dict[int, int]) -> set[int]:
    """Those of `fitting` that do not fit by chance."""
    labels = layout.labels
    fits = collections.Counter(labels[k].text for k in fitting)
    # A label that mostly does not fit is a name or a grade.
    usual = {k for k in fitting if 2 * fits[labels[k].text] > layout.uses[labels[k].text]}
    # A value is often near a mean, so the means of groups must all fit, down to the foot.
    means = [k for k in labels if labels[k].figure in ("mean", "margin", "median")]
    has_group_means = (
        len(means) > 1 and usual.issuperset(means) and (means[-1] >= layout.foot or means[0] == 0)
    )

    def is_credible(k: int) -> bool:
        label = labels[k]
        if label.figure in _STATISTICS:
            if k - 1 in usual or (k + 1 in usual and labels[k + 1].figure != "sum"):
                return True
            return layout.is_at_an_end(k) and fitting[k] > 1 and not _may_be_a_name(layout, k)
        if label.figure == "sum" or label.says_total:
            return len(usual) > 1 or _is_credible_alone(layout, k, fitting[k])
        follows_another = k - 1 in usual and labels[k - 1].figure != label.figure
        if has_group_means or follows_another or (len(usual) > 1 and layout.is_sparse(k)):
            return True
        return not layout.has_own_name(k) and _is_credible_alone(layout, k, fitting[k])

    return set(filter(is_credible, usual))


def _is_credible_alone(layout: Layout, k: int, terms: int) -> bool:
    label = layout.labels[k]
    if not label.text:
        return k == layout.last and terms > 1
    if label.other_words:
        return _is_about_the_table(layout, k)
    if label.figure == "sum":
        return k == layout.last or terms > 1
    # After a name, "Average" or "All" is a grade or a category.
    is_first = layout.cell(k, 0) in ("", label.text)
    return layout.is_at_an_end(k) and (is_first or layout.is_sparse(k))


def _is_about_the_table(layout: Layout, k: int) -> bool:
    ends_many = k >= layout.foot and k > 2
    return ends_many or layout.is_sparse(k) or layout.names_a_group_or_heading(k)


def _may_be_a_name(layout: Layout, k: int) -> bool:
    """Whether a row such as "Max" or "Count Basie" looks like any other."""
    if layout.is_sparse(k) or layout.names_a_group_or_heading(k):
        return False
    return layout.has_own_name(k) or words_of(layout.labels[k].text)[0] in _ALSO_NAMES


def _full_marks(layout: Layout, numbers: np.ndarray) -> set[int]:
    """A gradebook's "Total marks", which no pupil's marks exceed."""
    rows = [k for k, label in layout.labels.items() if label.is_marks]
    if len(rows) != 1 or not layout.is_at_an_end(rows[0]):
        return set()
    marks = np.delete(numbers, list(layout.labels))
    return set(rows) if len(marks) and numbers[rows[0]] >= marks.max() else set()


def _doubted(layout: Layout, by_chance: set[int], found: set[int]) -> set[int]:
    """The labelled rows that stay, though they have half the evidence."""
    last, foot = layout.last, layout.foot
    statistics = [k for k in range(foot, last + 1) if layout.labels[k].figure in _STATISTICS]
    doubted: set[int] = set()
    for k, label in layout.labels.items():
        is_unique = layout.uses[label.text] == 1
        follows_one = k - 1 in found or k - 1 in doubted
        if label.is_marks or (
            k == 0 and (label.text.casefold() == "maximum" or "points" in label.other_words)
        ):
            is_doubted = True  # perhaps a gradebook's full marks
        elif label.figure in _STATISTICS and k >= foot:
            has_company = follows_one or len(statistics) > 1
            is_doubted = has_company or (k in by_chance and k > 2) or not _may_be_a_name(layout, k)
        elif label.figure in _STATISTICS:
            is_doubted = not label.other_words and follows_one
        elif k in by_chance and (is_unique or (k == last and label.figure == "sum")):
            is_doubted = True
        elif not label.text:
            is_doubted = is_unique and k == last
        elif label.figure == "sum":
            is_doubted = not label.other_words or _is_about_the_table(layout, k)
        elif label.figure == "margin" and (label.other_words or label.says_total):
            is_doubted = label.says_total
        elif k >= foot and (k in by_chance or layout.is_sparse(k)):
            is_doubted = not layout.has_own_name(k)
        else:
            is_doubted = is_unique and (k == 0 or k >= foot or follows_one or k + 1 in found)
        if is_doubted and k not in found:
            doubted.add(k)
    return doubted


def _tail(layout: Layout, found: set[int]) -> set[int]:
    """The few rows beneath the table's only total, whatever they are called."""
    if not found or max(found) - min(found) >= len(found):
        return set()
    label, tail = layout.labels.get(min(found)), range(max(found) + 1, layout.last + 1)
    is_tail = label and not label.other_words and len(tail) <= min(_TAIL, min(found) - 1)
    return set(tail) if is_tail else set()


def _ends_in_a_sum(table: Table, values: np.ndarray) -> bool:
    """Whether the last value is the sum of so many others that chance is unlikely."""
    stands_alone = sum(bool(cell.strip()) for cell in table.rows[-1]) == 1
    enough = np.count_nonzero(values[:-1]) >= (3 if stands_alone else 5)
    return bool(enough and adds_up(values[:-1].sum(), 1, float(values[-1])))
