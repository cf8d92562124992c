"""The report's figures. Colours are Okabe and Ito's, and never the only thing that differs."""

import contextlib
import io
import itertools
import struct
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from secenv._checks import is_number
from secenv._tables import printable
from secenv.report.sketch import row_labels
from secenv.scoring.status import Status
from secenv.tournament.maps import HireMap, Panel
from secenv.tournament.records import Result, Standings
from secenv.tournament.results import Results
from secenv.tournament.tables import best_point, swept_value

_BLUE, _ORANGE, _RED = "#0072B2", "#E69F00", "#D55E00"
_COLOURS = (_BLUE, _ORANGE, "#009E73", _RED, "#CC79A7", "#56B4E9", "#666666")
_MARKERS = "osD^v"
_WIDTH, _DPI = 7.0, 130
_FACETS = 6
_MARKED = 30  # on a longer curve, only some points get a marker
_STYLE: Any = {
    "text.parse_math": False,  # a name such as $x_{$ is text
    "svg.hashsalt": "secenv",  # the same figure gives the same file
    "font.size": 10,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Build and save figures inside this, whatever the user's own matplotlib settings."""
    defaults: Any = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    with matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def encoded(figure: Figure, kind: str) -> bytes:
    """The figure as a "png", "svg" or "pdf" file."""
    metadata: Any = {"svg": {"Date": None}, "pdf": {"Subject": "drawn by secenv"}}.get(kind)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=_DPI, metadata=metadata)
    return buffer.getvalue()


def png_and_svg(draw: Callable[[], Figure]) -> tuple[bytes, bytes]:
    with styled():
        figure = draw()
        png = encoded(figure, "png")
        figure.set_layout_engine(None)  # it is laid out; any engine, even "none", draws it twice
        return png, encoded(figure, "svg")


def is_our_figure(content: bytes) -> bool:
    """Whether a file has the marks of one that `encoded` wrote."""
    start = content[:1000]
    if start.startswith(b"%PDF"):
        return b"/Subject (drawn by secenv)" in content
    if b"Matplotlib" not in start:
        return False
    if start.startswith(b"\x89PNG"):
        width, pixels_a_metre = struct.pack(">I", round(_WIDTH * _DPI)), round(_DPI / 0.0254)
        return start[16:20] == width and b"pHYs" + struct.pack(">I", pixels_a_metre) in start
    return f'width="{_WIDTH * 72:g}pt"'.encode() in start and b"<dc:date>" not in start


def leaderboard(standings: Standings) -> Figure:
    results = [result for result in standings.results if result.status == Status.OK]
    figure = _figure(1.3 + 0.3 * len(results))
    axes = figure.subplots()
    axes.axvline(standings.optimum, color="black", linestyle="--", linewidth=1, label="optimum")
    rows = np.arange(len(results))
    if any(result.exact is not None for result in results):
        exact = _floats([result.exact for result in results])
        axes.plot(exact, rows, "D", color=_BLUE, markersize=5, label="exact")
    if any(result.mean is not None for result in results):
        axes.errorbar(
            _floats([result.mean for result in results]),
            rows + 0.25 * np.array([result.exact is not None for result in results]),
            xerr=_floats([_half(result) for result in results]),
            fmt="o",
            color=_RED,
            markersize=3,
            capsize=2,
            label="simulated, 95% interval",
        )
    axes.set_yticks(rows, [_short(result.name) for result in results])
    low, high = axes.get_xlim()
    axes.set_xlim(min(low, 0.99 * high), max(high, 1.001 * standings.optimum))  # near ties look so
    axes.set(xlabel="ratio", ylim=(len(results) - 0.4, -0.6))
    axes.grid(color="0.92")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def hired_ranks(standings: Standings) -> Figure:
    results = [result for result in standings.results if result.hired_ranks]
    counts = np.array([result.hired_ranks for result in results])
    figure = _figure(1.2 + 0.3 * len(results))
    axes = figure.subplots()
    bins, top = counts.shape[1], max(counts[:, :-1].max(), 1e-9)
    image = axes.imshow(counts, cmap="Blues", vmin=0, vmax=top, aspect="auto")
    if bins <= 12:
        for (row, column), value in np.ndenumerate(counts):
            colour = "white" if value > 0.6 * top else "black"
            axes.text(column, row, f"{value:.2f}", ha="center", va="center", color=colour, size=8)
    else:
        figure.colorbar(image, extend="max")
    ticks = list(range(0, bins - 1 - bins // 12, 1 + bins // 13))
    axes.set_xticks([*ticks, bins - 1], [*(str(tick + 1) for tick in ticks), f"{bins}+"])
    axes.set_yticks(range(len(results)), [_short(result.name) for result in results])
    axes.set_xlabel("true rank (cells: hires an episode)")
    return figure


def hire_map(picture: HireMap, name: str) -> Figure:
    """A row a panel: what the policy does on the left, and what that costs on the right."""
    panels = picture.panels
    # Laid out by hand, in inches: a report has many of these, and automatic layout is slow.
    tall, between, above, below = min(2.0, 0.17 * len(panels[0].ranks)), 0.45, 0.6, 1.15
    height = above + below + len(panels) * (tall + between) - between
    figure = Figure(figsize=(_WIDTH, height))
    worst = max(max(map(max, panel.loss)) for panel in panels)
    sides = [("chance of hiring", "Blues", 1.0), ("ratio lost", "Oranges", worst)]
    margin = 0.22 if panels[0].labels else 0.1  # values take more room than ranks
    for side, (label, colours, top) in enumerate(sides):
        left, wide = margin + (0.5 - margin / 2) * side, 0.46 - margin / 2
        # The darkest blue would hide the black line.
        scale = ListedColormap(matplotlib.colormaps[colours](np.linspace(0, 0.75, 256)))
        for row, panel in enumerate(panels):
            bottom = height - above - tall - row * (tall + between)
            axes = figure.add_axes((left, bottom / height, wide, tall / height))
            hire = _floats(panel.hire)
            mesh = _cells(axes, panel, panel.loss + 0 * hire if side else hire, scale, top or 1)
            if not side:
                _name_panel(axes, panel)
        axes.set_xlabel("position", size=9)
        bar = figure.colorbar(
            mesh,
            figure.add_axes((left, 0.45 / height, wide, 0.1 / height)),
            orientation="horizontal",
        )
        bar.set_ticks([0, top], labels=["0", f"{top:.2g}"], size=8)
        bar.ax.get_xticklabels()[-1].set_horizontalalignment("right")
        bar.set_label(label, size=9, labelpad=-2)
    line = "where the optimum hires" if panels[0].optimal else "the optimal thresholds"
    title = f"{_short(name)} (black line: {line})"
    figure.suptitle(title, y=1 - 0.1 / height, size=10)
    return figure


def _cells(axes: Any, panel: Panel, values: np.ndarray, scale: Any, top: float) -> Any:
    edges, rows = np.array(panel.positions) - 0.5, np.arange(len(panel.ranks) + 1) - 0.5
    if panel.optimal:
        _outline(axes, np.array(panel.optimal) >= 0.5, edges, rows)
    else:
        starts = np.array(panel.thresholds).repeat(2) - 0.5
        axes.plot([*starts, edges[-1]], rows[:-1].repeat(2)[1:], "k", linewidth=1.5, clip_on=False)
    mesh = axes.pcolormesh(edges, rows, values, cmap=scale, vmin=0, vmax=top, rasterized=True)
    last = panel.positions[-1] - 1
    ticks = [int(x) for x in MaxNLocator(4, integer=True).tick_values(1, last) if 1 <= x < last]
    axes.set_xticks(ticks or [1], [f"{x:,}" for x in ticks or [1]], size=8)
    axes.set(facecolor="0.8", xlim=edges[[0, -1]], ylim=rows[[-1, 0]], yticks=[])
    return mesh


def _outline(axes: Any, inside: np.ndarray, edges: np.ndarray, rows: np.ndarray) -> None:
    """Draw around the cells that are `inside`."""
    style = {"color": "black", "linewidth": 1.5, "clip_on": False, "capstyle": "projecting"}
    row, edge = np.diff(inside, axis=1, prepend=False, append=False).nonzero()
    axes.vlines(edges[edge], rows[row], rows[row + 1], **style)
    row, edge = np.diff(inside, axis=0, prepend=False, append=False).nonzero()
    axes.hlines(rows[row], edges[edge], edges[edge + 1], **style)


def _name_panel(axes: Any, panel: Panel) -> None:
    labels = row_labels(panel)
    step = 1 + len(labels) // 12
    shown = [*range(0, len(labels) - step, step), len(labels) - 1]
    axes.set_yticks(shown, [labels[k] for k in shown], size=8)
    axes.set_ylabel("value" if panel.labels else "rank", size=9)
    axes.set_title(f"queue {panel.queue}, {panel.hired} hired", size=9, loc="left", y=1, pad=3)


def curves(results: Results) -> Figure:
    """Ratio and share against a swept option or the longest key, in a row for each other point."""
    points = [standings.point or {"problem": k} for k, standings in enumerate(results.problems, 1)]
    key = max(points[0], key=lambda key: ("." in key, len({swept_value(p[key]) for p in points})))
    facets: dict[str, list[tuple[Any, Standings]]] = {}
    for point, standings in zip(points, results.problems, strict=True):
        rest = ", ".join(f"{k} = {swept_value(value)}" for k, value in point.items() if k != key)
        facets.setdefault(rest, []).append((point[key], standings))
    names = [entrant.name for entrant in results.strategies]
    shown = list(facets.items())[:_FACETS]
    figure = _figure(0.5 + 2.6 * len(shown) + 0.22 * (len(names) // 2))
    grid = figure.subplots(len(shown), 2, squeeze=False, sharey="col")
    for (title, line), (left, right) in zip(shown, grid, strict=True):
        numeric = all(is_number(x) for x, _ in line)
        line = sorted(line, key=lambda pair: pair[0]) if numeric else line
        xs: list[Any] = [x if numeric else swept_value(x) for x, _ in line]
        optima = np.array([standings.optimum for _, standings in line])
        handles = left.plot(xs, optima, "k--", linewidth=1, zorder=5)
        styles = zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS))
        for name, (colour, marker) in zip(names, styles, strict=False):
            own = [standings[name] for _, standings in line]
            style = {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1}
            ratios = _floats([result.ratio for result in own])
            errors = _floats([_half(r) if r.exact is None else None for r in own])
            if len(xs) > _MARKED:
                style["markevery"] = len(xs) // 10
            handles += left.plot(xs, ratios, **style)
            left.vlines(xs, ratios - errors, ratios + errors, color=colour)
            right.plot(xs, 100 * _floats([result.share for result in own]), **style)
        swept_name = key.rpartition(".")[0]
        if swept_name and (best := best_point([standings for _, standings in line], swept_name)):
            x = best.point[key] if numeric else swept_value(best.point[key])
            _mark_best(left, x, best[swept_name].ratio, swept_value(best.point[key]))
        for axes, label in ((left, "ratio"), (right, "% of the optimum")):
            axes.set(xlabel=_short(key, 40), ylabel=label)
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
        left.set_title(_short(title, 60), size=10, loc="left")
    if len(facets) > _FACETS:
        figure.suptitle(
            f"the first {_FACETS} of {len(facets)} settings; the table has all", size=10
        )
    # Padded, since a legend leaves out a label that starts with an underscore.
    labels = [f" {_short(name)}" for name in ("optimum", *names)]
    figure.legend(handles, labels, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _mark_best(axes: Any, x: Any, ratio: float | None, value: str) -> None:
    axes.plot([x], [ratio], "k*", markersize=11, zorder=6)
    axes.margins(y=0.15)
    label = f"best: {_short(value, 16)}"
    axes.annotate(label, (x, ratio), (0, 8), textcoords="offset points", ha="center", size=9)


def _figure(height: float) -> Figure:
    return Figure(figsize=(_WIDTH, height), layout="constrained")


def _floats(values: Any) -> np.ndarray:
    """None becomes NaN, which is not drawn."""
    return np.array(values, float)


def _half(result: Result) -> float | None:
    return None if (interval := result.interval) is None else (interval[1] - interval[0]) / 2


def _short(text: str, width: int = 30) -> str:
    text = printable(text)
    return text if len(text) <= width else f"{text[: width - 13]}...{text[-10:]}"
