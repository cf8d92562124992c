"""An explanation in words, for the terminal and for notebooks."""

from secenv.scoring.maps import HireMap
from secenv.scoring.wording import estimate_line, gap_line
from secenv.theory.regret import Explanation


def explanation_lines(report: Explanation, picture: HireMap) -> list[str]:
    """The score, the gap, and the mistakes that the picture lists."""
    lines = [estimate_line(report), gap_line(report.gap, report.too_eager, report.too_picky), ""]
    if not report.gap:
        return lines
    mistakes = [
        f"{k}. {words} That costs {cost:.3g}, {cost / report.gap:.0%} of the gap."
        for k, (words, cost) in enumerate(picture.mistakes, 1)
    ]
    return [*lines, "The costliest mistakes:", *mistakes, ""]
