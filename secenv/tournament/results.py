"""All that a tournament found, and its saved form, `results.json`."""

import dataclasses
from collections.abc import Iterator
from typing import Annotated, Any

import pydantic

from secenv._support import grids
from secenv.plugins.entrant import Entrant
from secenv.problem import file_format
from secenv.runs.earlier import entry_key
from secenv.runs.json_file import FileKind
from secenv.runs.results import Figures, RunResults
from secenv.scoring.status import Status
from secenv.tournament import tables
from secenv.tournament.records import Result, Standings


@dataclasses.dataclass(frozen=True, repr=False)
class Results(RunResults):
    """A tournament's standings on each of its `problems`, and what is needed to repeat it.

    With one problem, `results["aosp"]` is that strategy's `Result`.
    """

    # Each format is for problems that those before it cannot state.
    file_kind = FileKind("problems", (1, 2, 3), "secenv tournament CONFIG")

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

    def main_grids(self) -> list[grids.Grid]:
        """The leaderboard, or for several problems a row for each."""
        if len(self.problems) == 1:
            return [tables.leaderboard(self.problems[0], self.seed)]
        return [tables.sweep(self.problems, [e.name for e in self.strategies], self.seed)]

    def key_columns(self) -> int:
        return max(1, len(self.problems[0].point)) if len(self.problems) > 1 else 0

    def has_failures(self) -> bool:
        return any(one.status == Status.FAILED for each in self.problems for one in each.results)

    def figures(self) -> dict[tuple[object, str], Figures]:
        keys = {entrant.name: entry_key(entrant.stored_fields()) for entrant in self.strategies}
        return {
            (k, keys.get(one.name, one.name)): Figures(one.name, (one.exact, one.mean))
            for k, standings in enumerate(self.problems)
            for one in standings.results
            if one.status == Status.OK
        }

    def _csv_rows(self) -> Iterator[list[Any]]:
        return tables.csv_rows(self.problems, self.seed)

    def _entrant_troubles(self) -> list[str]:
        return tables.remarks(self.problems, troubles_only=True)

    def _format(self) -> int:
        return max(file_format(each.problem) for each in self.problems)
