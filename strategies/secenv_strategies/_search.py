"""Finding the best of many options without trying them all."""

from collections.abc import Callable

_GRID = 8


def best_option(options: range, merit: Callable[[int], float], every: bool) -> int:
    """Of `every` option, or else by ever finer grids around the best so far."""
    while not every and len(options) > 2 * _GRID:
        step = len(options) // _GRID
        place = options.index(max(options[::step], key=merit))
        options = options[max(place - step, 0) : place + step + 1]
    return max(options, key=merit)
