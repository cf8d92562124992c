"""What the results of a tournament, the suite and a graded log have in common."""

import abc
import os
import warnings
from collections.abc import Iterable
from typing import Any, ClassVar, NamedTuple, Self

from secenv._support import grids
from secenv.errors import SecenvWarning
from secenv.runs.json_file import FileKind, load_results, to_json_text


class Figures(NamedTuple):
    """The numbers that a repeat of the run must give again for the entrant called `name`."""

    name: str
    numbers: tuple[float | None, ...]


class RunResults(abc.ABC):
    """The base of every kind of results. Only `load` and the `to_` methods are public."""

    file_kind: ClassVar[FileKind]
    plugin_faults: tuple[str, ...]

    def to_json(self) -> str:
        """The text of `results.json`."""
        return to_json_text(self._format(), self)

    def to_csv(self) -> str:
        """A row for each problem and strategy, or for each run of a learner."""
        return grids.to_csv(self._csv_rows())

    def to_markdown(self) -> str:
        """The tables that the command prints, as Markdown."""
        return "\n".join(grids.to_markdown(grid).lstrip() for grid in self.main_grids())

    def to_latex(self) -> str:
        """The tables that the command prints, each a `tabular` that needs the booktabs package."""
        return "\n".join(map(grids.to_latex, self.main_grids()))

    def _repr_html_(self) -> str:
        return "".join(map(grids.to_html, self.main_grids()))

    def __repr__(self) -> str:
        return "\n\n".join(map(grids.to_text, self.main_grids()))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read `results.json`, or the folder that holds it."""
        return load_results(path, [cls])

    def trouble_lines(self) -> list[str]:
        """A line for each plugin that is broken, and each entrant that failed or is in doubt."""
        return [*self.plugin_faults, *self._entrant_troubles()]

    def warn_of_troubles(self) -> Self:
        """Give each trouble as a warning, at the line that called our caller."""
        for line in self.trouble_lines():
            warnings.warn(line, SecenvWarning, stacklevel=3)
        return self

    def key_columns(self) -> int:
        """How many columns name a row, and so are repeated when a wide table is split."""
        return 1

    @abc.abstractmethod
    def main_grids(self) -> list[grids.Grid]:
        """The tables that the command prints."""

    @abc.abstractmethod
    def has_failures(self) -> bool:
        """Whether any entrant failed anywhere."""

    @abc.abstractmethod
    def figures(self) -> dict[tuple[object, str], Figures]:
        """Of each entrant that finished, by where it played and by its `entry_key`."""

    @abc.abstractmethod
    def _csv_rows(self) -> Iterable[list[Any]]: ...

    @abc.abstractmethod
    def _entrant_troubles(self) -> list[str]: ...

    def _format(self) -> int:
        return max(self.file_kind.formats)
