"""Fitting paragraphs and tables on one screen, and rounding amounts alike."""

import math
import textwrap
from collections.abc import Iterable

import numpy as np

from secenv._support.grids import Grid

Parts = list[str | Grid]
WIDTH, HEIGHT = 80, 23  # a line is left for the prompt


def height(parts: Iterable[str | Grid]) -> int:
    """How many lines these take to print."""
    return sum(
        len(part.rows) + 3 if isinstance(part, Grid) else len(textwrap.wrap(part, WIDTH) or [""])
        for part in parts
    )


def those_that_fit(blocks: Iterable[Parts], lines: int) -> tuple[Parts, bool]:
    """The first of `blocks` that fit into `lines`, end to end, and whether that is all of them."""
    shown: Parts = []
    for block in blocks:
        if shown and height([*shown, *block]) > lines:
            return shown, False
        shown += block
    return shown, True


def spread_evenly(count: int, most: int) -> list[int]:
    """Up to `most` of the places from 0 to `count` - 1, with the first and the last."""
    return sorted({round(place) for place in np.linspace(0, count - 1, min(most, count))})


def even_decimals(amounts: np.ndarray, spread: float) -> int:
    """Decimals for six digits of the largest amount and three of `spread`, less needless zeros."""
    sizes = {6: float(np.abs(amounts).max(initial=0)), 3: spread}
    needed = [digits - 1 - math.floor(math.log10(size)) for digits, size in sizes.items() if size]
    decimals = max([0, *needed])
    while decimals and np.allclose(amounts.round(decimals - 1), amounts, rtol=1e-12, atol=0):
        decimals -= 1
    return decimals
