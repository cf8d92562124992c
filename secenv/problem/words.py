"""A problem's lists, short enough for a title."""

from collections.abc import Sequence

from secenv._support.grids import plain_number

LISTED = 6  # numbers; a longer list is cut short or summed up


def listed(numbers: Sequence[float], digits: int = 10) -> str:
    shown = [f"{float(number):.{digits}g}" for number in numbers[:LISTED]]
    if len(numbers) > LISTED:
        shown.append("...")
    return f"({', '.join(shown)})"


def describe_values(values: Sequence[float], odds: Sequence[float]) -> str:
    if len(values) > LISTED:
        least, greatest = map(plain_number, sorted((values[0], values[-1])))
        return f"{len(values):,} values from {least} to {greatest}"
    if len(set(odds)) <= 1:
        return f"values {listed(values)}"
    return f"values {listed(values)}, odds {listed(odds, digits=3)}"
