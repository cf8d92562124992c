"""What a tournament's tables say, cell by cell."""

import itertools
import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from secenv._support.grids import Grid, printable
from secenv.games import game_of
from secenv.problem import Problem, brief_arguments
from secenv.scoring.estimates import LOSSES, MEAN, MIXED, PAIRED
from secenv.scoring.status import Status
from secenv.scoring.wording import EQUAL, decimals, percent
from secenv.simulation.moments import interval_half_width
from secenv.tournament.records import Result, Standings

_BEST_POINTS, _CSV_VALUES = 12, 100
_CSV_FIELDS = (
    *("name", "status", "exact", "episodes", "mean", "stderr"),
    *("gap", "gap_stderr", "share", "message"),
)


class Difference(NamedTuple):
    """Two strategies compared. `cells` are [better, worse, lead, 95% interval, verdict]."""

    places_apart: int
    cells: list[str]


def leaderboard(standings: Standings, seed: int) -> Grid:
    """A row a strategy, best first. Those with equal gaps share a place."""
    finished = [result for result in standings.results if result.status == Status.OK]
    episodes = max((result.episodes for result in finished), default=0)
    title = f"optimum {decimals(standings.optimum, 6)}"
    if standings.limit is not None:
        title += f" ({decimals(standings.limit, 6)} as n grows)"
    header = ["#", "strategy", "exact"]
    if episodes:
        title += f"; {episodes:,} {'episode' if episodes == 1 else 'episodes'}, seed {seed}"
        header += ["simulated", "95% interval"]
    rows, notes, place, last_gap = [], [], 0, None
    for number, result in enumerate(standings.results, 1):
        if result.gap is not None and (last_gap is None or result.gap - last_gap > EQUAL):
            place, last_gap = number, result.gap
        name = printable(result.name)
        row = [str(place) if result.status == Status.OK else "-", name, decimals(result.exact, 6)]
        if episodes:
            interval = "{:.4f} to {:.4f}".format(*result.interval) if result.interval else "-"
            row += [decimals(result.mean, 4), interval]
        rows.append([*row, _share_cell(result, standings.optimum)])
        if 0 < result.episodes < episodes:
            notes.append(f"{name}: {result.episodes:,} episodes")
    if any(map(_is_simulated_only, finished)):
        notes += _method_notes(standings)
    if standings.optimum <= 0:
        notes.append("-: the optimum is not above 0, so a share of it would mean nothing")
    notes += remarks([standings])
    return Grid([str(standings.problem), title], [*header, "of optimum"], rows, range(1, 2), notes)


def sweep(problems: Sequence[Standings], names: list[str], seed: int) -> Grid:
    """A row a point, and a column for each of the strategies' `names`."""
    names = names or [result.name for result in problems[0].results]
    keys = list(problems[0].point)
    rows = []
    for standings in problems:
        point = [swept_value(standings.point[key]) for key in keys] or [str(standings.problem)]
        ratios = [_ratio_cell(standings[name]) for name in names]
        rows.append([*point, decimals(standings.optimum, 6), *ratios])
    title = [f"ratios on {len(rows):,} problems; the first is {problems[0].problem}"]
    notes = [*_best_point_notes(problems), *remarks(problems)]
    if any(_is_simulated_only(result) for standings in problems for result in standings.results):
        notes.insert(0, f"+-: a simulated mean and its 95% interval, seed {seed}")
    header = [*(keys or ["problem"]), "optimum", *map(printable, names)]
    return Grid(title, header, rows, range(0 if keys else 1), notes)


def csv_rows(problems: Sequence[Standings], seed: int) -> Iterator[list[Any]]:
    """The header, then a row for each problem and strategy."""
    rows = [_csv_problem(standings) for standings in problems]
    keys = list(dict.fromkeys(itertools.chain.from_iterable(rows)))
    # Only where it says something, so that the files of older results are rebuilt as they were.
    has_methods = any(result.gap_method for one in problems for result in one.results)
    fields = (*_CSV_FIELDS, "gap_method") if has_methods else _CSV_FIELDS
    yield [*keys, "optimum", "seed", *fields]
    for standings, problem in zip(problems, rows, strict=True):
        shared = [*map(problem.get, keys), standings.optimum, seed]
        for result in standings.results:
            yield shared + [getattr(result, field) for field in fields]


def remarks(problems: Sequence[Standings], troubles_only: bool = False) -> list[str]:
    """A line for each strategy's message and where it holds. Troubles are failures and warnings."""
    said: dict[tuple[str, str], list[tuple[Standings, str]]] = {}
    for standings in problems:
        for result in standings.results:
            is_trouble = result.warning or result.status == Status.FAILED
            if result.message and (is_trouble or not troubles_only):
                key = (result.name, _message_label(result))
                said.setdefault(key, []).append((standings, result.message))
    lines = []
    for (name, label), places in said.items():
        everywhere_alike = len(places) == len(problems) and len({text for _, text in places}) == 1
        if not everywhere_alike:
            label += f" at {point_name(places[0][0])}"
            if len(places) > 1:
                label += f" and {len(places) - 1} more"
        lines.append(printable(f"{name} ({label}): {places[0][1]}"))
    return lines


def point_name(standings: Standings) -> str:
    """A problem's swept values in words, or else the problem itself."""
    pairs = [f"{key} = {swept_value(value)}" for key, value in standings.point.items()]
    return ", ".join(pairs) or str(standings.problem)


def swept_value(value: Any) -> str:
    """A swept value as it is shown."""
    return printable(value if isinstance(value, str) else json.dumps(value))


def differences(standings: Standings) -> Iterator[Difference]:
    """The pairs in which a ratio is simulated. For two exact ones, the leaderboard says it all."""
    paired = {(pair.first, pair.second): pair for pair in standings.pairs}
    finished = [result for result in standings.results if result.status == Status.OK]
    for (i, a), (j, b) in itertools.combinations(enumerate(finished), 2):
        if pair := paired.get((a.name, b.name)) or paired.get((b.name, a.name)):
            names = [printable(a.name), printable(b.name)]
            lead = pair.lead if pair.first == a.name else 0.0 - pair.lead
            half = interval_half_width(pair.stderr, pair.episodes)
            interval, verdict = "-", "too close to call"
            if half is not None:
                interval = f"{lead - half:+.5f} to {lead + half:+.5f}"
                if abs(lead) > half:
                    verdict = "ahead" if lead > 0 else "behind"
            yield Difference(j - i, [*names, f"{lead:+.5f}", interval, verdict])


def best_point(problems: Sequence[Standings], name: str) -> Standings | None:
    """The first of `problems` at which the strategy's ratio is highest."""
    scored = [standings for standings in problems if standings[name].ratio is not None]
    return max(scored, key=lambda standings: round(standings[name].ratio or 0, 12), default=None)


def _method_notes(standings: Standings) -> Iterator[str]:
    """How the simulated strategies' gaps were estimated."""
    best = "AOSP" if game_of(standings.problem).has_thresholds else "the optimal policy"
    sources = {
        LOSSES: "what each decision loses",
        PAIRED: f"the gap to {best} on the same episodes",
        MEAN: "the plain mean",
        MIXED: "two estimates, each for half of the episodes",
    }
    names: dict[str, list[str]] = {}
    for result in filter(_is_simulated_only, standings.results):
        names.setdefault(result.gap_method or PAIRED, []).append(printable(result.name))
    for method, own in names.items():
        whose = f" for {', '.join(own)}" if len(names) > 1 else ""
        yield f"+-: a 95% interval{whose}, from {sources.get(method, method)}"


def _best_point_notes(problems: Sequence[Standings]) -> Iterator[str]:
    """For each strategy whose options are swept, its best on each problem, if those are few."""
    by_problem: dict[Problem, list[Standings]] = {}
    for standings in problems:
        by_problem.setdefault(standings.problem, []).append(standings)
    names = dict.fromkeys(key.rpartition(".")[0] for key in problems[0].point if "." in key)
    for name, group in itertools.product(names, by_problem.values()):
        if len(by_problem) <= _BEST_POINTS and (best := best_point(group, name)):
            yield printable(f"{name} is best at {point_name(best)}: {_ratio_cell(best[name])}")


def _csv_problem(standings: Standings) -> dict[str, Any]:
    """The problem's arguments, and whatever else is swept."""
    cells = brief_arguments(standings.problem, _CSV_VALUES)  # a spreadsheet's cell holds little
    for key, value in standings.point.items():
        if "." in key or key == "levels":
            cells[key] = value if isinstance(value, int | float) else swept_value(value)
    return cells


def _is_simulated_only(result: Result) -> bool:
    return result.status == Status.OK and result.exact is None


def _message_label(result: Result) -> str:
    if result.warning:
        return "warning"
    if result.status != Status.OK:
        return str(result.status)
    return "simulated only" if result.exact is None else "note"


def _share_cell(result: Result, optimum: float) -> str:
    if result.status != Status.OK:
        return str(result.status)
    if result.share is None:
        return _marked("-", result)
    if result.exact is not None:
        return _marked(percent(result.share), result)
    half = interval_half_width(result.gap_stderr, result.episodes)
    if result.gap_interval and result.gap is not None:
        half = max(abs(end - result.gap) for end in result.gap_interval)
    spread = "?" if half is None else f"{100 * half / optimum:.1f}"
    return _marked(f"{result.share:.1%} +-{spread}", result)


def _ratio_cell(result: Result) -> str:
    if result.status != Status.OK:
        return str(result.status)
    if result.exact is not None:
        return _marked(decimals(result.exact, 6), result)
    half = interval_half_width(result.stderr, result.episodes)
    spread = "?" if half is None else f"{half:.4f}"
    return _marked(f"{decimals(result.mean, 4)} +-{spread}", result)


def _marked(text: str, result: Result) -> str:
    return f"{text} !" if result.warning else text
