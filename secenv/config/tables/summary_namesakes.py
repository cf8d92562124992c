"""Rows of data that are called as summaries are: the grade Average, and the brand Total."""

import math
import re

import numpy as np

from secenv.config.tables.summary_labels import words_of
from secenv.config.tables.summary_layout import Layout

_SAMPLE = 1000  # rows in which other grades are looked for
_DEGREES = {"above", "below", "very"}
_GRADE = re.compile(
    r"(\d\W*)?((very |très |sehr |muy )?(good|poor|bad|fair|excellent|great|high|low|strong|weak"
    r"|easy|hard|small|large|bon|bonne|mauvaise?|faible|gut|schlecht|bueno|malo|alto|bajo|alta)"
    r"|(above|below)\W(average|avg))\W*",
    re.IGNORECASE,
)


def grade_rows(layout: Layout) -> set[int]:
    """The full rows whose "Average" stands in a column with the likes of Good and Poor."""
    means = {
        k: label.column
        for k, label in layout.labels.items()
        if label.figure == "mean" and all(w in _DEGREES or w.isdigit() for w in label.other_words)
    }
    top = range(layout.last + 1)[:_SAMPLE]
    graded = {c for c in {*means.values()} if any(_GRADE.fullmatch(layout.cell(k, c)) for k in top)}
    return {k for k, column in means.items() if column in graded and not layout.is_sparse(k)}


def brand_rows(layout: Layout, numbers: np.ndarray) -> set[int]:
    """The full rows called "Total" that are too small for sums, and recur or have a name too."""
    labels = layout.labels
    rows = [
        k
        for k, label in labels.items()
        if label.figure == "sum"
        and {"total", "sub", "sous"} & {*words_of(label.text)} == {"total"}
        and not (label.is_marks or layout.is_sparse(k) or layout.names_a_group_or_heading(k))
    ]
    if not rows or len(labels) == len(numbers):
        return set()
    values = np.delete(numbers, list(labels))
    large = 1.5 * np.abs(values).max()
    if len(values) > 1:
        large = min(large, 0.75 * np.abs(values).sum())
    places, wanted = [-1, *labels, len(numbers)], set(rows)
    like_sums, like_above, like_below = set[int](), set[int](), set[int]()
    for previous, k, following in zip(places, places[1:], places[2:], strict=False):
        if k not in wanted:
            continue
        above, below = numbers[previous + 1 : k], numbers[k + 1 : following]
        sums = [0.75 * abs(run.sum()) for run in (above, below) if len(run) > 1]
        is_nested = k - 1 in labels and (k - 1 in like_sums or k - 1 not in wanted)
        if is_nested or abs(numbers[k]) >= min([large, *sums]):
            like_sums.add(k)
        # A pivot table's totals may be means, and so is the total of one row.
        for run, like in ((above, like_above), (below, like_below)):
            if len(run) and math.isclose(run.mean(), numbers[k], rel_tol=1e-3):
                like.add(k)
    end_groups = layout.last in labels and like_sums | like_above == wanted
    head_groups = rows[0] == 0 and like_sums | like_below == wanted
    if end_groups or head_groups or 2 * len(like_sums) > len(rows):
        return set()
    return {k for k in wanted - like_sums if len(rows) > 1 or layout.has_own_name(k)}
