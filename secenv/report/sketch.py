"""A hire map drawn in plain characters, for a terminal."""

import math
from collections.abc import Iterator

from secenv.scoring.maps import HireMap, Panel

_WIDTH = 60
LEGEND = (
    "# hires, as the optimum does   + hires, where the optimum passes (too eager)",
    ". passes, as the optimum does  o passes, where the optimum hires (too picky)",
    "~ hires only sometimes",
)


def sketch(picture: HireMap) -> Iterator[str]:
    """The lines of each panel, then the legend."""
    for panel in picture.panels:
        last = panel.positions[-1] - 1
        yield f"queue {panel.queue}, {panel.hired} hired; positions 1 to {last:,}"
        labels = panel.labels or [f"rank {label}" for label in row_labels(panel)]
        margin = max(15, *(len(label) + 1 for label in labels))
        for row, label in enumerate(labels):
            yield f"  {label:<{margin}}{_line(panel, row, max(20, _WIDTH + 15 - margin))}"
    if picture.all_panels > len(picture.panels):
        yield f"(the {len(picture.panels)} costliest of {picture.all_panels:,} such panels)"
    yield ""
    yield from LEGEND


def row_labels(panel: Panel) -> list[str]:
    """The ranks or values of each of a panel's bands."""
    if panel.labels:
        return list(panel.labels)
    bands = zip(panel.ranks, panel.ranks[1:], strict=False)
    return [f"{a}" if b == a + 1 else f"{a}-{b - 1}" for a, b in bands] + [f"{panel.ranks[-1]}+"]


def _optimum_hires(panel: Panel, row: int) -> list[bool]:
    if panel.optimal:
        return [fraction >= 0.5 for fraction in panel.optimal[row]]
    threshold = panel.thresholds[row] if row < len(panel.thresholds) else panel.positions[-1]
    return [first >= threshold for first in panel.positions[:-1]]


def _line(panel: Panel, row: int, width: int) -> str:
    marks = []
    cells = zip(panel.hire[row], panel.loss[row], _optimum_hires(panel, row), strict=True)
    for chance, loss, worth_hiring in cells:
        if chance is None:
            marks.append(" ")
        elif chance == 1:
            marks.append("#" if worth_hiring else "+")
        elif chance == 0:
            marks.append("o" if worth_hiring else ".")
        else:  # a band that the optimum cuts is part hire and part pass
            marks.append("#" if worth_hiring and not loss else "~")
    step = math.ceil(len(marks) / width)
    # Where cells share a character, a mistake shows.
    return "".join(max(marks[k : k + step], key=" .#~o+".index) for k in range(0, len(marks), step))
