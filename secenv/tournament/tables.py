"""What the tables say, cell by cell. The terminal, the report and `formats` all draw on this."""

import dataclasses
import itertools
import json
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from secenv.simulation.moments import interval_half_width

if TYPE_CHECKING:
    from secenv.theory.exact import Score
    from secenv.tournament.results import Result, Results, Standings

_EQUAL = 1e-10  # exact ratios nearer than this differ by rounding, or by an LP's tolerance
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\ud800-\udfff\ufffe\uffff]")


@dataclasses.dataclass(frozen=True)
class Grid:
    """A table of plain text. The columns in `left` are words, and the others figures."""

    title: list[str]
    header: list[str]
    rows: list[list[str]]
    left: range
    notes: list[str]


def printable(text: object) -> str:
    """Control characters as escapes, so that a name cannot move a cursor or break a row."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def main_grid(results: "Results") -> Grid:
    return (
        sweep(results)
        if len(results.problems) > 1
        else leaderboard(results.problems[0], results.seed)
    )


def leaderboard(standings: "Standings", seed: int) -> Grid:
    counts = {result.episodes for result in standings.results if result.status == "ok"}
    title = f"optimum {_figure(standings.optimum, 6)}"
    if standings.limit is not None:
        title += f" ({_figure(standings.limit, 6)} as n grows)"
    header, simulated = ["#", "strategy", "exact"], any(counts)
    if simulated:
        title += f"; {max(counts):,} episode{'s' * (max(counts) > 1)}, seed {seed}"
        header += ["simulated", "95% interval"]
    rows, notes, place, last = [], [], 0, None
    for number, result in enumerate(standings.results, 1):
        if result.gap is not None and (last is None or result.gap - last > _EQUAL):
            place, last = number, result.gap
        name = printable(result.name)
        row = [str(place) if result.status == "ok" else "-", name, _figure(result.exact, 6)]
        if simulated:
            interval = result.interval
            row += [
                _figure(result.mean, 4),
                "{:.4f} to {:.4f}".format(*interval) if interval else "-",
            ]
        rows.append([*row, share(result, standings.optimum)])
        if 0 < result.episodes < max(counts, default=0):
            notes.append(f"{name}: {result.episodes:,} episodes")
    if any(result.status == "ok" and result.exact is None for result in standings.results):
        notes.append("+-: a 95% interval, from the gap to AOSP on the same episodes")
    notes += remarks([standings])
    return Grid([str(standings.problem), title], [*header, "of optimum"], rows, range(1, 2), notes)


def sweep(results: "Results") -> Grid:
    """A row a point, and a column a strategy."""
    names = [result.name for result in results.problems[0].results]
    names = [entrant.name for entrant in results.strategies] or names
    keys = list(results.problems[0].point)
    rows = []
    for standings in results.problems:
        row = [swept(standings.point[key]) for key in keys] or [str(standings.problem)]
        rows.append([*row, _figure(standings.optimum, 6), *(_cell(standings[n]) for n in names)])
    title = [f"ratios on {len(rows):,} problems; the first is {results.problems[0].problem}"]
    notes = remarks(results.problems)
    if any("+-" in cell for row in rows for cell in row):
        notes.insert(0, f"+-: a simulated mean and its 95% interval, seed {results.seed}")
    header = [*(keys or ["problem"]), "optimum", *map(printable, names)]
    return Grid(title, header, rows, range(0 if keys else 1), notes)


def share(result: "Result", optimum: float) -> str:
    if result.share is None:
        return result.status
    text = percent(result.share)
    if result.exact is None:
        half = interval_half_width(result.gap_stderr, result.episodes)
        text = f"{result.share:.1%} +-{'?' if half is None else f'{100 * half / optimum:.1f}'}"
    return text + " !" * result.warning


def score_line(score: "Score") -> str:
    reached = f"{percent(score.share)} of the optimum {_figure(score.optimum, 6)}"
    return f"exact ratio {_figure(score.ratio, 6)}: {reached}"


def gap_line(gap: float, eager: float, picky: float) -> str:
    return f"gap {_figure(gap, 6)}: too eager {_figure(eager, 6)}, too picky {_figure(picky, 6)}"


def percent(fraction: float) -> str:
    """100.00% is kept for the optimum itself."""
    text = f"{fraction:.2%}"
    return ">99.99%" if text == "100.00%" and fraction < 1 - _EQUAL else text


def remarks(problems: Sequence["Standings"], troubles: bool = False) -> list[str]:
    """A line for each message and where it holds; with `troubles`, failures and warnings only."""
    said: dict[tuple[str, str], list[tuple[Standings, str]]] = {}
    for standings in problems:
        for result in standings.results:
            if result.message and (not troubles or result.warning or result.status == "failed"):
                label: str = result.status if result.status != "ok" else "simulated only"
                key = (result.name, "warning" if result.warning else label)
                said.setdefault(key, []).append((standings, result.message))
    lines = []
    for (name, label), places in said.items():
        where = ""
        if 1 < len(problems) > len(places) or len({message for _, message in places}) > 1:
            where = f" at {point(places[0][0])}" + f" and {len(places) - 1} more" * (
                len(places) > 1
            )
        lines.append(printable(f"{name} ({label}{where}): {places[0][1]}"))
    return lines


def point(standings: "Standings") -> str:
    pairs = [f"{key} = {swept(value)}" for key, value in standings.point.items()]
    return ", ".join(pairs) or str(standings.problem)


def swept(value: Any) -> str:
    return printable(value if isinstance(value, str) else json.dumps(value))


def differences(standings: "Standings") -> Iterator[tuple[int, list[str]]]:
    """Each pair's distance in the ranking, and [better, worse, lead, 95% interval, verdict]."""
    paired = {(pair.first, pair.second): pair for pair in standings.pairs}
    finished = [result for result in standings.results if result.status == "ok"]
    for (i, a), (j, b) in itertools.combinations(enumerate(finished), 2):
        names = [printable(a.name), printable(b.name)]
        if a.exact is not None and b.exact is not None:
            lead = a.exact - b.exact
            shown, verdict = (f"{lead:+.6f}", "ahead") if lead > _EQUAL else ("0", "equal")
            yield (
                j - i,
                [*names, f"{lead:+.1e}" if _EQUAL < lead < 1e-6 else shown, "exact", verdict],
            )
        elif pair := paired.get((a.name, b.name)) or paired.get((b.name, a.name)):
            lead = pair.lead if pair.first == a.name else 0.0 - pair.lead
            half = interval_half_width(pair.stderr, pair.episodes)
            interval, verdict = "-", "too close to call"
            if half is not None:
                interval = f"{lead - half:+.5f} to {lead + half:+.5f}"
                if abs(lead) > half:
                    verdict = "ahead" if lead > 0 else "behind"
            yield j - i, [*names, f"{lead:+.5f}", interval, verdict]


def _cell(result: "Result") -> str:
    if result.status != "ok":
        return result.status
    half = interval_half_width(result.stderr, result.episodes)
    simulated = f"{_figure(result.mean, 4)} +-{'?' if half is None else f'{half:.4f}'}"
    return (simulated if result.exact is None else _figure(result.exact, 6)) + " !" * result.warning


def _figure(value: float | None, digits: int) -> str:
    """A small figure gets an exponent, so that only zero reads as zero."""
    if value is None:
        return "-"
    return f"{value:.{digits - 3}e}" if 0 < value < 10 ** (1 - digits) else f"{value:.{digits}f}"
