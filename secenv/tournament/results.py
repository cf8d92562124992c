"""What a tournament found, and its saved form, `results.json`."""

import dataclasses
import json
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

import pydantic

from secenv._checks import unknown_name_message
from secenv.errors import InputError
from secenv.problem import Problem
from secenv.simulation.moments import interval_half_width
from secenv.tournament.maps import HireMap

FORMAT = 1


@dataclasses.dataclass(frozen=True)
class Result:
    """One strategy on one problem. Figures are ratios, and None where they are unknown.

    Attributes:
        exact: The exact ratio of a strategy that has no memory.
        mean, stderr: Of the simulated `episodes`.
        gap, gap_stderr: The distance below the optimum: exact, or else paired with AOSP.
        share: 1 - gap / optimum.
        message: Why it failed, was skipped or has no exact score, and any warning.
        warning: Whether `message` casts doubt on the figures.
        hired_ranks: Hires an episode of true rank 1, 2, ..., and last of all further ranks.
    """

    name: str
    status: Literal["ok", "skipped", "failed"]
    exact: float | None = None
    episodes: int = 0
    mean: float | None = None
    stderr: float | None = None
    gap: float | None = None
    gap_stderr: float | None = None
    share: float | None = None
    message: str | None = None
    warning: bool = False
    hired_ranks: tuple[float, ...] | None = None
    hire_map: HireMap | None = dataclasses.field(default=None, repr=False)

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval of `mean`."""
        half = interval_half_width(self.stderr, self.episodes)
        return None if half is None or self.mean is None else (self.mean - half, self.mean + half)


@dataclasses.dataclass(frozen=True)
class Pair:
    """The mean lead of `first` over `second` on the same episodes, if either has no exact score."""

    first: str
    second: str
    lead: float
    stderr: float | None
    episodes: int


def _problem(fields: Any) -> Problem:
    try:
        return Problem(**fields)
    except TypeError:
        raise ValueError("not a problem") from None


@dataclasses.dataclass(frozen=True)
class Standings:
    """One problem's `results`, best first. `point` holds its swept values."""

    problem: Annotated[Problem, pydantic.PlainValidator(_problem)]
    optimum: float
    results: tuple[Result, ...]
    point: dict[str, Any] = dataclasses.field(default_factory=dict)
    limit: float | None = None  # the optimum as n grows, where that is cheap to find
    pairs: tuple[Pair, ...] = ()

    def __getitem__(self, name: str) -> Result:
        for result in self.results:
            if result.name == name:
                return result
        raise KeyError(
            unknown_name_message("strategy", name, [result.name for result in self.results])
        )


@dataclasses.dataclass(frozen=True)
class Entrant:
    """How a strategy was named, and the (name, SHA-256) of each file that it is made from."""

    name: str
    use: str
    options: dict[str, Any]
    origin: str | None
    files: tuple[tuple[str, str], ...]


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
        text = json.dumps({"format": FORMAT} | dataclasses.asdict(self), indent=1, allow_nan=False)
        # A line for each list of numbers. Strings hold no raw line break, so none is touched.
        return re.sub(r"\[\n[\d\s,.enul+-]+\]", lambda found: "".join(found[0].split()), text)

    def to_csv(self) -> str:
        """A row for each problem and strategy."""
        return _tables().csv(self)

    def to_markdown(self) -> str:
        return _tables().markdown(self)

    def to_latex(self) -> str:
        """A `tabular`, which needs the booktabs package."""
        return _tables().latex(self)

    def _repr_html_(self) -> str:
        return _tables().html(self)

    def __repr__(self) -> str:
        return _tables().text(self)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Results":
        """Read `results.json`, or the folder that holds it."""
        file = Path(path) / "results.json" if Path(path).is_dir() else Path(path)
        hint = "write it with `secenv tournament CONFIG --out DIR`"
        try:
            data = json.loads(file.read_bytes())
            if (version := data["format"]) != FORMAT:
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


def _tables() -> Any:
    from secenv.tournament import formats

    return formats
