"""A pivot table, whose totals may be means and whose subtotals may have no label."""

import collections

import numpy as np

from secenv.config.tables.header import plain_heading
from secenv.config.tables.summary_amounts import mean_outline_rows, outline_rows
from secenv.config.tables.summary_labels import Label, label_in
from secenv.config.tables.summary_layout import Layout


def has_mean_for_total(labels: dict[int, Label], numbers: np.ndarray) -> bool:
    """Whether the last row is a Grand Total that lies among the values, as a mean would."""
    label = labels.get(len(numbers) - 1)
    if not (label and label.figure == "margin" and label.says_total and len(numbers) > 2):
        return False
    return bool(numbers[:-1].min() <= numbers[-1] <= numbers[:-1].max())


def pivot_rows(layout: Layout, numbers: np.ndarray, found: set[int]) -> set[int]:
    """The summaries, given those that were `found` by their own labels."""
    last, header = layout.last, layout.table.header
    if last not in layout.labels or layout.labels[last].figure not in ("sum", "margin"):
        return found
    if last not in found and (outline := outline_rows(numbers)):
        return set(outline)
    if not has_mean_for_total(layout.labels, numbers):
        return found
    if found <= {last} and (outline := mean_outline_rows(numbers)):
        return set(outline)
    # Under "Average of price", it is a mean of records that the table does not show.
    heading = label_in(header.headings[header.column])
    return found | {last} if heading and heading.figure == "mean" else found


def likely_group_heads(layout: Layout) -> set[int]:
    """Among Excel's Row Labels, a name recurs only beneath the heads of groups."""
    if plain_heading(layout.table.header.headings[0]) != "row labels":
        return set()
    names = layout.table.column(0)
    uses = collections.Counter(names)
    return {k for k in range(layout.last) if uses[names[k]] == 1 < uses[names[k + 1]]}
