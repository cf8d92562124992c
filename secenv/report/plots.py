"""The figures of a tournament's report."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from secenv._support.checks import is_number
from secenv.report import figures
from secenv.report.figures import BLUE, RED, as_floats, name_label, new_figure, shortened
from secenv.scoring.status import Status
from secenv.tournament.records import Result, Standings
from secenv.tournament.results import Results
from secenv.tournament.tables import best_point, swept_value

_FACETS = 6
_NUMBERED_RANKS = 12  # with more, a cell has no room for its number
_MARKED = 30  # on a longer curve, only some points get a marker


def leaderboard(standings: Standings) -> Figure:
    """Each strategy's exact and simulated ratio, beside the optimum."""
    results = [result for result in standings.results if result.status == Status.OK]
    figure = new_figure(1.1 + 0.34 * len(results))
    axes = figure.subplots()
    axes.axvline(standings.optimum, color="black", linestyle="--", linewidth=1, label="optimum")
    rows = np.arange(len(results))
    if any(result.exact is not None for result in results):
        exact = as_floats([result.exact for result in results])
        axes.plot(exact, rows, "D", color=BLUE, markersize=5, label="exact")
    if any(result.mean is not None for result in results):
        axes.errorbar(
            as_floats([result.mean for result in results]),
            rows + 0.25 * np.array([result.exact is not None for result in results]),
            xerr=as_floats([_half(result) for result in results]),
            fmt="o",
            color=RED,
            markersize=3,
            capsize=2,
            label="simulated, 95% interval",
        )
    axes.set_yticks(rows, [name_label(result.name) for result in results])
    low, high = axes.get_xlim()
    # Wide enough that near ties look like ties.
    axes.set_xlim(
        min(low, high - 0.01 * abs(high)),
        max(high, standings.optimum + abs(standings.optimum) / 1000),
    )
    axes.set(xlabel="ratio", ylim=(len(results) - 0.4, -0.6))
    axes.locator_params("x", nbins=4)
    axes.grid(color="0.92")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def hired_ranks(standings: Standings) -> Figure:
    """A grid of hires an episode, by strategy and true rank."""
    results = [result for result in standings.results if result.hired_ranks]
    counts = np.array([result.hired_ranks for result in results])
    figure = new_figure(0.9 + 0.34 * len(results))
    axes = figure.subplots()
    bins, top = counts.shape[1], max(counts[:, :-1].max(), 1e-9)
    image = axes.imshow(counts, cmap="Blues", vmin=0, vmax=top, aspect="auto")
    if bins <= _NUMBERED_RANKS:
        for (row, column), value in np.ndenumerate(counts):
            colour = "white" if value > 0.6 * top else "black"
            axes.text(column, row, _in_three_marks(value), ha="center", va="center", color=colour)
    else:
        figure.colorbar(image, extend="max")
    ticks = list(range(0, bins - 1 - bins // 8, 1 + bins // 8))
    axes.set_xticks([*ticks, bins - 1], [*(str(tick + 1) for tick in ticks), f"{bins}+"])
    axes.set_yticks(range(len(results)), [name_label(result.name) for result in results])
    axes.set_xlabel("true rank (cells: hires an episode)")
    return figure


def curves(results: Results) -> Figure:
    """Ratio and share against a swept option or the longest key, in a pair for each other point."""
    points = [standings.point or {"problem": k} for k, standings in enumerate(results.problems, 1)]
    key = max(points[0], key=lambda key: ("." in key, len({swept_value(p[key]) for p in points})))
    facets: dict[str, list[tuple[Any, Standings]]] = {}
    for point, standings in zip(points, results.problems, strict=True):
        rest = ", ".join(f"{k} = {swept_value(value)}" for k, value in point.items() if k != key)
        facets.setdefault(rest, []).append((point[key], standings))
    names = [entrant.name for entrant in results.strategies]
    shown = list(facets.items())[:_FACETS]
    figure = new_figure(0.5 + 4.0 * len(shown) + 0.3 * (len(names) // 2))
    grid = figure.subplots(2 * len(shown), 1).reshape(-1, 2)
    for pair in grid[1:]:
        for axes, first in zip(pair, grid[0], strict=True):
            axes.sharey(first)
    for (title, line), (upper, lower) in zip(shown, grid, strict=True):
        numeric = all(is_number(x) for x, _ in line)
        line = sorted(line, key=lambda pair: pair[0]) if numeric else line
        xs: list[Any] = [x if numeric else swept_value(x) for x, _ in line]
        optima = np.array([standings.optimum for _, standings in line])
        handles = upper.plot(xs, optima, "k--", linewidth=1, zorder=5)
        for name, style in zip(names, figures.line_styles(markersize=4, linewidth=1), strict=False):
            own = [standings[name] for _, standings in line]
            ratios = as_floats([result.ratio for result in own])
            errors = as_floats([_half(r) if r.exact is None else None for r in own])
            if len(xs) > _MARKED:
                style["markevery"] = len(xs) // 10
            handles += upper.plot(xs, ratios, **style)
            upper.vlines(xs, ratios - errors, ratios + errors, color=style["color"])
            lower.plot(xs, 100 * as_floats([result.share for result in own]), **style)
        swept_name = key.rpartition(".")[0]
        if swept_name and (best := best_point([standings for _, standings in line], swept_name)):
            x = best.point[key] if numeric else swept_value(best.point[key])
            _mark_best(upper, x, best[swept_name].ratio, swept_value(best.point[key]))
        for axes, label in ((upper, "ratio"), (lower, "% of the optimum")):
            axes.set(xlabel=shortened(key, 40), ylabel=label)
            axes.grid(color="0.92")
            if numeric and xs[-1] > 40 * xs[0] > 0 and "." not in key:
                axes.set_xscale("log")
                axes.xaxis.set_major_formatter(lambda x, _: f"{x:g}".replace("e+0", "e"))
                axes.xaxis.set_minor_formatter("")
            elif numeric:
                axes.xaxis.set_major_locator(
                    MaxNLocator(6, integer=all(isinstance(x, int) for x in xs))
                )
            else:
                axes.tick_params("x", rotation=30)
        upper.set_title(shortened(title, 44), loc="left")
    if len(facets) > _FACETS:
        figure.suptitle(f"the first {_FACETS} of {len(facets)} settings; the table has all")
    figures.add_legend(
        figure, handles, map(name_label, ("optimum", *names)), "outside lower center"
    )
    return figure


def _mark_best(axes: Any, x: Any, ratio: float | None, value: str) -> None:
    axes.plot([x], [ratio], "k*", markersize=11, zorder=6)
    axes.margins(y=0.15)
    label = f"best: {shortened(value, 16)}"
    axes.annotate(label, (x, ratio), (0, 8), textcoords="offset points", ha="center")


def _in_three_marks(hires: float) -> str:
    """Such as .42, 4.2 or 42, which is all that a cell has room for."""
    if hires < 0.995:
        return f"{hires:.2f}".removeprefix("0")
    return f"{hires:.1f}" if hires < 9.95 else f"{hires:.0f}"


def _half(result: Result) -> float | None:
    return None if (interval := result.interval) is None else (interval[1] - interval[0]) / 2
