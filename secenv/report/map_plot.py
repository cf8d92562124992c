"""The picture of where a policy loses.

A report has many of these, and matplotlib takes long to make axes and ticks. So the whole figure
is one pair of axes, measured in inches from its top left, on which everything is placed by hand.
"""

import itertools
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from secenv.report.figures import WIDTH, as_floats, shortened
from secenv.report.sketch import row_labels
from secenv.scoring.maps import HireMap, Panel

_BETWEEN, _ABOVE, _BELOW = 0.3, 0.7, 1.2
_DARKEST = 0.75  # of a colour map: any darker would hide the black line
_TICK = 0.04
_GUTTER, _RIGHT = 0.2, 0.1
_CHARACTER = 0.08  # about the width of a digit


class _Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height


class _Sheet:
    """`marks` are thin lines, and `outlines` thick ones; each is drawn as one collection."""

    def __init__(self, height: float) -> None:
        self.figure = Figure(figsize=(WIDTH, height))
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
        self.axes.set_axis_off()
        self.marks: list[Any] = []
        self.outlines: list[Any] = []

    def text(self, x: float, y: float, text: str, **alignment: Any) -> None:
        self.axes.text(x, y, text, **{"ha": "center", "va": "center", **alignment})

    def image(self, box: _Box, shares: np.ndarray, colours: str) -> None:
        """`shares` are from 0 to 1, or NaN for grey."""
        scale = matplotlib.colormaps[colours].with_extremes(bad="0.8")
        extent = (box.left, box.left + box.width, box.bottom, box.top)
        pixels = scale(_DARKEST * shares, bytes=True)
        self.axes.imshow(pixels, extent=extent, aspect="auto", interpolation="none")
        right = box.left + box.width
        corners = [(box.left, box.top), (box.left, box.bottom), (right, box.bottom)]
        self.marks.append(corners)

    def finished(self) -> Figure:
        for lines, width in ((self.marks, 0.8), (self.outlines, 1.5)):
            style: Any = {"colors": "black", "linewidths": width, "capstyle": "projecting"}
            self.axes.add_collection(LineCollection(lines, **style), autolim=False)
        self.axes.set(xlim=(0, WIDTH), ylim=(self.figure.get_figheight(), 0))
        return self.figure


def draw_hire_map(picture: HireMap, name: str) -> Figure:
    """A row a panel: what the policy does on the left, and what that costs on the right."""
    panels = picture.panels
    panel_height = min(2.0, 0.17 * len(panels[0].ranks))
    # Panels of one length share the positions that stand under the last of them.
    ticked = [a.positions != b.positions for a, b in itertools.pairwise(panels)] + [True]
    tops = _ABOVE + np.cumsum(
        [0] + [panel_height + _BETWEEN + (0.15 if t else 0) for t in ticked[:-1]]
    )
    bottom = tops[-1] + panel_height
    sheet = _Sheet(bottom + _BELOW)
    worst = max(max(map(max, panel.loss)) for panel in panels)
    longest = max(len(label) for panel in panels for label in row_labels(panel))
    margin = min(0.35 + _CHARACTER * longest, WIDTH / 2)
    panel_width = (WIDTH - margin - _GUTTER - _RIGHT) / 2
    sides = [("chance of hiring", "Blues", 1.0), ("ratio lost", "Oranges", worst)]
    for side, (label, colours, most) in enumerate(sides):
        left = margin + side * (panel_width + _GUTTER)
        for panel, top, with_labels in zip(panels, tops, ticked, strict=True):
            box, hire = _Box(left, top, panel_width, panel_height), as_floats(panel.hire)
            cells = np.where(np.isnan(hire), np.nan, panel.loss) if side else hire
            sheet.image(box, _by_position(panel, cells) / (most or 1), colours)
            sheet.outlines += _optimum_lines(panel, box)
            _tick_positions(sheet, panel, box, with_labels)
            if not side:
                _label_rows(sheet, panel, box)
        sheet.text(left + panel_width / 2, bottom + 0.33, "position")
        sheet.image(
            _Box(left, bottom + 0.6, panel_width, 0.1), np.linspace(0, 1, 128)[None], colours
        )
        sheet.text(left, bottom + 0.83, "0", ha="left")
        sheet.text(left + panel_width, bottom + 0.83, f"{most:.2g}", ha="right")
        sheet.text(left + panel_width / 2, bottom + 1.0, label)
    sheet.text(0.1, (_ABOVE + bottom) / 2, "value" if panels[0].labels else "rank", rotation=90)
    line = "where the optimum hires" if panels[0].optimal else "the optimal thresholds"
    sheet.text(WIDTH / 2, 0.24, f"{shortened(name)}\n(black line: {line})")
    return sheet.finished()


def _by_position(panel: Panel, cells: np.ndarray) -> np.ndarray:
    """Columns of one width, since the last band of positions may be narrower than the others."""
    size = panel.positions[-1] - 1
    count = min(size, 1000)
    middles = 1 + (np.arange(count) + 0.5) * size / count
    return cells[:, np.searchsorted(panel.positions, middles) - 1]


def _x(panel: Panel, box: _Box, positions: Any) -> np.ndarray:
    """Where these positions begin."""
    return box.left + box.width * (np.asarray(positions) - 1) / (panel.positions[-1] - 1)


def _optimum_lines(panel: Panel, box: _Box) -> list[Any]:
    xs, ys = _x(panel, box, panel.positions), np.linspace(box.top, box.bottom, len(panel.ranks) + 1)
    if not panel.optimal:
        steps = [*_x(panel, box, panel.thresholds).repeat(2), xs[-1]]
        return [np.column_stack([steps, ys[:-1].repeat(2)[1:]])]
    inside = np.array(panel.optimal) >= 0.5
    upright = np.argwhere(np.diff(inside, axis=1, prepend=False, append=False))
    level = np.argwhere(np.diff(inside, axis=0, prepend=False, append=False))
    lines = [[(xs[c], ys[r]), (xs[c], ys[r + 1])] for r, c in upright]
    return lines + [[(xs[c], ys[r]), (xs[c + 1], ys[r])] for r, c in level]


def _tick_positions(sheet: _Sheet, panel: Panel, box: _Box, with_labels: bool) -> None:
    last = panel.positions[-1] - 1
    room = int(box.width / (_CHARACTER * (len(f"{last:,}") + 1)))
    locator = MaxNLocator(max(1, min(room, 4)), integer=True)
    ticks = [int(i) for i in locator.tick_values(1, last) if 1 <= i < last]
    for position in ticks or [1]:
        x = float(_x(panel, box, position + 0.5))
        sheet.marks.append([(x, box.bottom), (x, box.bottom + _TICK)])
        if with_labels:
            sheet.text(x, box.bottom + 0.14, f"{position:,}")


def _label_rows(sheet: _Sheet, panel: Panel, box: _Box) -> None:
    labels = row_labels(panel)
    step = 1 + len(labels) // 12
    for row in [*range(0, len(labels) - step, step), len(labels) - 1]:
        y = box.top + box.height * (row + 0.5) / len(labels)
        sheet.marks.append([(box.left - _TICK, y), (box.left, y)])
        sheet.text(box.left - 2 * _TICK, y, labels[row], ha="right")
    sheet.text(box.left, box.top - 0.1, f"queue {panel.queue}, {panel.hired} hired", ha="left")
