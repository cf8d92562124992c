"""All that a tournament found, and its saved form, `results.json`."""

import dataclasses
import json
import os
import re
from pathlib import Path
from typing import Annotated, Any

import pydantic

from secenv import _tables
from secenv.errors import InputError
from secenv.loading.entrant import Entrant
from secenv.problem import Problem, is_the_papers_game, problem_arguments
from secenv.tournament import tables
from secenv.tournament.maps import Panel
from secenv.tournament.records import Result, Standings

FORMATS = (1, 2)  # the second for games that the first cannot state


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
        papers_game = all(is_the_papers_game(standings.problem) for standings in self.problems)
        data = {"format": 1 if papers_game else 2} | _fields(self)
        text = json.dumps(data, indent=1, allow_nan=False, default=_fields)
        # A line for each list of numbers. Strings hold no raw line break, so none is touched.
        return re.sub(r"\[\n[\d\s,.enul+-]+\]", lambda found: "".join(found[0].split()), text)

    def to_csv(self) -> str:
        """A row for each problem and strategy."""
        return _tables.to_csv(tables.csv_rows(self.problems, self.seed))

    def to_markdown(self) -> str:
        """The main table, as Markdown."""
        return _tables.to_markdown(main_grid(self))

    def to_latex(self) -> str:
        """The main table as a `tabular`, which needs the booktabs package."""
        return _tables.to_latex(main_grid(self))

    def _repr_html_(self) -> str:
        return _tables.to_html(main_grid(self))

    def __repr__(self) -> str:
        return _tables.to_text(main_grid(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Results":
        """Read `results.json`, or the folder that holds it."""
        file = Path(path) / "results.json" if Path(path).is_dir() else Path(path)
        hint = "write it with `secenv tournament CONFIG --out DIR`"
        try:
            data = json.loads(file.read_bytes())
            if (version := data["format"]) not in FORMATS:
                raise InputError(f"{file} has results format {version!r}; upgrade secenv")
            return pydantic.TypeAdapter(cls).validate_python(data)
        except OSError as error:
            raise InputError(f"cannot read {file}: {error.strerror}; {hint}") from None
        except pydantic.ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, fault["loc"]))
            raise InputError(f"{file} is damaged at {where}: {fault['msg']}; {hint}") from None
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"{file} holds no whole results ({error}); {hint}") from None


def _fields(record: Any) -> dict[str, Any]:
    """A record, as `results.json` holds it."""
    if isinstance(record, Problem):
        return problem_arguments(record)
    if isinstance(record, Entrant):
        return record.stored_fields()
    if not dataclasses.is_dataclass(record):
        raise InputError(f"a swept value must be one that JSON can hold, not {record!r}")
    fields = {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
    if isinstance(record, Panel):  # which leaves out what its game has no use for
        return {name: value for name, value in fields.items() if value is not None}
    return fields


def main_grid(results: Results) -> _tables.Grid:
    """The leaderboard, or for several problems a row for each."""
    if len(results.problems) == 1:
        return tables.leaderboard(results.problems[0], results.seed)
    names = [entrant.name for entrant in results.strategies]
    return tables.sweep(results.problems, names, results.seed)


def trouble_lines(results: Results) -> list[str]:
    """A line for each plugin that is broken, and each strategy that failed or is in doubt."""
    return [*results.plugin_faults, *tables.remarks(results.problems, troubles_only=True)]
