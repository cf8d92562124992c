"""The picture of where a policy loses."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from secenv.report.figures import (
    WIDTH,
    as_floats,
    shortened,
)
from secenv.report.sketch import row_labels
from secenv.tournament.maps import HireMap, Panel


def draw_hire_map(picture: HireMap, name: str) -> Figure:
    """A row a panel: what the policy does on the left, and what that costs on the right."""
    panels = picture.panels
    # Laid out by hand, in inches: a report has many of these, and automatic layout is slow.
    tall, between, above, below = min(2.0, 0.17 * len(panels[0].ranks)), 0.45, 0.6, 1.15
    height = above + below + len(panels) * (tall + between) - between
    figure = Figure(figsize=(WIDTH, height))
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
            hire = as_floats(panel.hire)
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
    title = f"{shortened(name)} (black line: {line})"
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
