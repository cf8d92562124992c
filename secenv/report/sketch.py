"""A hire map drawn in plain characters, for a terminal."""

import math
from collections.abc import Iterator

from secenv.tournament.maps import HireMap, Panel

_WIDTH = 60
LEGEND = (
    "# hires, as the optimum does   + hires, where the optimum passes (too eager)",
    ". passes, as the optimum does  o passes, where the optimum hires (too picky)",
    "~ hires by chance",
)


def sketch(picture: HireMap) -> Iterator[str]:
    for panel in picture.panels:
        last = panel.positions[-1] - 1
        yield f"queue {panel.queue}, {panel.hired} hired; positions 1 to {last:,}"
        for row, label in enumerate(rank_labels(panel)):
            yield f"  {'rank ' + label:<15}{_line(panel, row)}"
    if picture.all_panels > len(picture.panels):
        yield f"(the {len(picture.panels)} costliest of {picture.all_panels:,} such panels)"
    yield ""
    yield from LEGEND


def rank_labels(panel: Panel) -> list[str]:
    bands = zip(panel.ranks, panel.ranks[1:], strict=False)
    return [f"{a}" if b == a + 1 else f"{a}-{b - 1}" for a, b in bands] + [f"{panel.ranks[-1]}+"]


def _line(panel: Panel, row: int) -> str:
    threshold = panel.thresholds[row] if row < len(panel.thresholds) else panel.positions[-1]
    marks = []
    for chance, loss, first in zip(panel.hire[row], panel.loss[row], panel.positions, strict=False):
        if chance is None:
            marks.append(" ")
        elif chance == 1:
            marks.append("+" if first < threshold else "#")
        elif chance == 0:
            marks.append("." if first < threshold else "o")
        else:  # a band that the threshold cuts is part hire and part pass
            marks.append("~" if loss else "#")
    step = math.ceil(len(marks) / _WIDTH)
    # Where cells share a character, a mistake shows.
    return "".join(max(marks[k : k + step], key=" .#~o+".index) for k in range(0, len(marks), step))
