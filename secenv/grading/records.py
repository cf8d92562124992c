"""What grading a log found, and its tables."""

import dataclasses
from collections.abc import Iterator
from typing import Any

from secenv._support.checks import unknown_name_message
from secenv._support.deferred import deferrable
from secenv._support.grids import Grid, plain_number, printable
from secenv.runs.json_file import FileKind, StoredProblem
from secenv.runs.results import Figures, RunResults
from secenv.scoring.maps import HireMap
from secenv.scoring.wording import decimals, percent

_CSV_FIELDS = ("episodes", "decisions", "loss", "gap", "share", "too_eager", "too_picky")
_SHOWN_MISTAKES, _SHOWN_PLAYERS = 3, 10


@dataclasses.dataclass(frozen=True)
class LoggedMistake:
    """One wrong decision of a log.

    Attributes:
        line: Its line in the file, or else its row's number, from 1.
        action: "hire" or "pass".
        seen: The value, or the rank so far.
        loss: What it gave up, in the problem's own units.
        text: What was done, in words.
    """

    line: int
    episode: str
    queue: int
    position: int
    hired: int
    seen: float
    action: str
    loss: float
    text: str


@deferrable("hire_map")
@dataclasses.dataclass(frozen=True)
class PlayerGrade:
    """One player of a log. The figures are None if none of their episodes is finished.

    Attributes:
        episodes, decisions: How many were graded.
        unfinished: How many episodes were left out.
        ungraded: How many interviews the graded episodes leave out, which were passes.
        loss: The mean for an episode, in the problem's own units.
        gap, interval: The same as a ratio, and its 95% interval.
        share: 1 - gap / optimum. None unless the optimum is above 0.
        too_eager, too_picky: The parts of the gap that were lost by hiring, and by passing.
        mistakes: The ten costliest, worst first.
        hire_map: Where they lose, for the report.
    """

    name: str
    episodes: int
    decisions: int
    unfinished: int
    ungraded: int
    loss: float | None = None
    gap: float | None = None
    interval: tuple[float, float] | None = None
    share: float | None = None
    too_eager: float | None = None
    too_picky: float | None = None
    mistakes: tuple[LoggedMistake, ...] = ()
    hire_map: HireMap | None = dataclasses.field(default=None, repr=False)


@dataclasses.dataclass(frozen=True, repr=False)
class Grades(RunResults):
    """The `players` of a log, best first. `grades["ann"]` is that player's `PlayerGrade`.

    It has the `to_` methods and `load` of `Results`, and `write_report` takes it too.
    """

    file_kind = FileKind("players", (1,), "secenv grade CONFIG LOG")
    plugin_faults = ()

    problem: StoredProblem
    optimum: float
    players: tuple[PlayerGrade, ...]
    versions: dict[str, str] = dataclasses.field(default_factory=dict)
    fingerprint: str = ""

    def __getitem__(self, name: str) -> PlayerGrade:
        for player in self.players:
            if player.name == name:
                return player
        raise KeyError(unknown_name_message("player", name, [p.name for p in self.players]))

    def main_grids(self) -> list[Grid]:
        """The players, and then the costliest mistakes of the first few."""
        header = ["player", "episodes", "loss", "gap", "95% interval", "of optimum"]
        title = [str(self.problem), f"optimum {decimals(self.optimum, 6)}"]
        notes = ["loss: what an episode's decisions give up on average; the gap is that as a ratio"]
        notes += self.caveats()
        grids = [Grid(title, header, list(map(_row, self.players)), range(1), notes)]
        rows = [
            [printable(player.name), mistake.text, f"{mistake.line}", plain_number(mistake.loss, 4)]
            for player in self.players[:_SHOWN_PLAYERS]
            for mistake in player.mistakes[:_SHOWN_MISTAKES]
        ]
        mistakes = Grid([], ["player", "costliest mistakes", "line", "loss"], rows, range(2), [])
        return [*grids, mistakes] if rows else grids

    def caveats(self) -> list[str]:
        """What was left out."""
        lines = []
        if unfinished := sum(player.unfinished for player in self.players):
            lines.append(f"Unfinished episodes, which are left out: {unfinished:,}.")
        if ungraded := sum(player.ungraded for player in self.players):
            lines.append(
                f"Interviews that the log leaves out were passes, and were not graded: "
                f"{ungraded:,}. If any was a mistake, the true loss is larger."
            )
        return lines

    def has_failures(self) -> bool:
        return False

    def figures(self) -> dict[tuple[object, str], Figures]:
        return {(0, player.name): Figures(player.name, (player.loss,)) for player in self.players}

    def _csv_rows(self) -> Iterator[list[Any]]:
        yield ["name", *_CSV_FIELDS, "interval_low", "interval_high", "unfinished", "ungraded"]
        for player in self.players:
            figures = [getattr(player, field) for field in _CSV_FIELDS]
            ends = player.interval or (None, None)
            yield [player.name, *figures, *ends, player.unfinished, player.ungraded]

    def _entrant_troubles(self) -> list[str]:
        return []


def _row(player: PlayerGrade) -> list[str]:
    return [
        printable(player.name),
        f"{player.episodes:,}",
        "-" if player.loss is None else plain_number(player.loss, 4),
        decimals(player.gap, 4),
        " to ".join(decimals(end, 4) for end in player.interval) if player.interval else "-",
        "-" if player.share is None else percent(player.share),
    ]
