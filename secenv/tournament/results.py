"""All that a tournament found, and its saved form, `results.json`."""

import dataclasses
import os
from typing import Annotated

import pydantic

from secenv._support import grids
from secenv.plugins.entrant import Entrant
from secenv.problem import file_format
from secenv.runs.json_file import load_json_file, results_file, to_json_text
from secenv.tournament import tables
from secenv.tournament.records import Result, Standings

FORMATS = (1, 2, 3)  # each for problems that those before it cannot state


@dataclasses.dataclass(frozen=True, repr=False)
class Results:
    """A tournament's standings on each of its `problems`, and what is needed to repeat it.

    With one problem, `results["aosp"]` is that strategy's `Result`.
    """

    seed: int
    problems: Annotated[tuple[Standings, ...], pydantic.Field(min_length=1)]
    strategies: tuple[Entrant, ...] = ()
    plugin_faults: tuple[str, ...] = ()
    versions: dict[str, str] = dataclasses.field(default_factory=dict)
    fingerprint: str = ""

    def __getitem__(self, name: str) -> Result:
        if len(self.problems) > 1:
            raise KeyError(f"there are several problems; write results.problems[i][{name!r}]")
        return self.problems[0][name]

    def to_json(self) -> str:
        """The text of `results.json`."""
        return to_json_text(max(file_format(each.problem) for each in self.problems), self)

    def to_csv(self) -> str:
        """A row for each problem and strategy."""
        return grids.to_csv(tables.csv_rows(self.problems, self.seed))

    def to_markdown(self) -> str:
        """The main table, as Markdown."""
        return grids.to_markdown(main_grid(self))

    def to_latex(self) -> str:
        """The main table as a `tabular`, which needs the booktabs package."""
        return grids.to_latex(main_grid(self))

    def _repr_html_(self) -> str:
        return grids.to_html(main_grid(self))

    def __repr__(self) -> str:
        return grids.to_text(main_grid(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Results":
        """Read `results.json`, or the folder that holds it."""
        return load_json_file(results_file(path), cls, FORMATS, "secenv tournament CONFIG")


def main_grid(results: Results) -> grids.Grid:
    """The leaderboard, or for several problems a row for each."""
    if len(results.problems) == 1:
        return tables.leaderboard(results.problems[0], results.seed)
    names = [entrant.name for entrant in results.strategies]
    return tables.sweep(results.problems, names, results.seed)


def trouble_lines(results: Results) -> list[str]:
    """A line for each plugin that is broken, and each strategy that failed or is in doubt."""
    return [*results.plugin_faults, *tables.remarks(results.problems, troubles_only=True)]
