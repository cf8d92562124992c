"""Declining a problem whose policy would not fit in memory."""

import secenv

_CELLS = 5 * 10**7


def require_few_cells(cells: int) -> None:
    if cells > _CELLS:
        raise secenv.Unsupported(
            f"its table would have over {_CELLS:,} cells; lower n or the hires"
        )
