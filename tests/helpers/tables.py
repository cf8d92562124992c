"""Reading a table that a test gives as text."""

import warnings
from pathlib import Path
from typing import NamedTuple

from secenv import SecenvWarning
from secenv.config.tables.column import read_column


class Read(NamedTuple):
    values: list[float]
    notes: str
    warnings: str


def read_file(path, name="price", **options):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        values = read_column(Path(path), name, **options).tolist()
    notes = [str(w.message) for w in said if w.category is not SecenvWarning]
    doubts = [str(w.message) for w in said if w.category is SecenvWarning]
    return Read(values, "\n".join(notes), "\n".join(doubts))


def read(text, name="price", **options):
    """A / between spaces stands for a line break."""
    Path("t.csv").write_text(text.replace(" / ", "\n") + "\n", "utf-8")
    return read_file("t.csv", name, **options)


def column(*cells, delimiter=","):
    rows = [f'row {k}{delimiter}"{cell}"' for k, cell in enumerate(cells)]
    return "\n".join([f"name{delimiter}price", *rows])
