"""Where a labelled row stands, and how it differs from the rows of data."""

import collections
import itertools

from secenv.config.tables.cells import is_words
from secenv.config.tables.summary_labels import Label, label_in, words_of
from secenv.config.tables.table import Table

_SAMPLE = 1000  # rows that show what a column usually holds


class Layout:
    """A table with its labelled rows, by index."""

    def __init__(self, table: Table, labels: dict[int, Label]) -> None:
        self.table, self.labels = table, labels
        self.last = len(table.rows) - 1
        self.uses = collections.Counter(label.text for label in labels.values())
        # The first row without a label, and the row after the last such.
        self._head = next(k for k in itertools.count() if k not in labels)
        self.foot = next(k for k in itertools.count(self.last, -1) if k not in labels) + 1
        plain = (k for k in range(len(table.rows)) if k not in labels)
        sample = list(itertools.islice(plain, _SAMPLE))
        self._filled, self._varied = [], []
        for index in range(len(table.header.headings)):
            cells = [cell for k in sample if (cell := self.cell(k, index))]
            if index != table.header.column and len(cells) > 0.8 * len(sample):
                self._filled.append(index)
                if len(set(cells)) > 1 or len(cells) == 1:
                    self._varied.append(index)

    def cell(self, k: int, index: int) -> str:
        return "".join(self.table.rows[k][index : index + 1]).strip()

    def is_at_an_end(self, k: int) -> bool:
        """Whether only labelled rows lie above it, or only such lie beneath."""
        return k < self._head or k >= self.foot

    def is_sparse(self, k: int) -> bool:
        """Whether it lacks a cell that the rows of data have."""
        return not all(self.cell(k, index) for index in self._filled)

    def has_own_name(self, k: int) -> bool:
        """Whether it is as full as the rows of data, with words of its own besides its label."""
        cells = (self.cell(k, index) for index in self._varied)
        return not self.is_sparse(k) and any(is_words(c) and not label_in(c) for c in cells)

    def names_a_group_or_heading(self, k: int) -> bool:
        """As "North Total" and "Max price" do, unlike "Total Wine" and "Max Weber"."""
        neighbour = k - 1 if k else min(1, self.last)
        cells = () if neighbour in self.labels else self.table.rows[neighbour]
        known = words_of(" ".join([*cells, *self.table.header.headings]))
        return not self.labels[k].other_words.isdisjoint(known)
