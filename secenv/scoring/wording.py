"""Figures as text, so that rounding never makes one look like something that it is not."""

from secenv.theory.exact import Score
from secenv.theory.regret import Explanation

EQUAL = 1e-10  # exact ratios nearer than this differ by rounding, or by an LP's tolerance


def decimals(value: float | None, digits: int) -> str:
    """A small figure gets an exponent, so that only zero reads as zero."""
    if value is None:
        return "-"
    return (
        f"{value:.{digits - 3}e}" if 0 < abs(value) < 10 ** (1 - digits) else f"{value:z.{digits}f}"
    )


def percent(fraction: float) -> str:
    """100.00% is kept for the optimum itself."""
    rounds_up_to_all = 0.99995 <= fraction < 1 - EQUAL
    return ">99.99%" if rounds_up_to_all else f"{fraction:.2%}"


def score_line(score: Score) -> str:
    how = "below" if score.gap else "equal to"
    if score.share is not None:
        how = f"{percent(score.share)} of"
    reached = f"{how} the optimum {decimals(score.optimum, 6)}"
    return f"exact ratio {decimals(score.ratio, 6)}: {reached}"


def estimate_line(report: Explanation) -> str:
    """`score_line`, for an explanation that may come from episodes."""
    if not report.interval:
        return score_line(report)
    low, high = (decimals(end, 4) for end in report.interval)
    share = "" if report.share is None else f"{report.share:.1%} of "
    return (
        f"ratio about {decimals(report.ratio, 4)}, from {report.episodes:,} graded episodes: "
        f"{share or 'below '}the optimum {decimals(report.optimum, 6)}; "
        f"the gap's 95% interval is {low} to {high}"
    )


def gap_line(gap: float, eager: float, picky: float) -> str:
    return f"gap {decimals(gap, 6)}: too eager {decimals(eager, 6)}, too picky {decimals(picky, 6)}"
