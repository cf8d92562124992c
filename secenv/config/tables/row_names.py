"""R's tables, whose rows start with a name that has no heading."""

import re
from collections.abc import Sequence

from secenv.config.tables.rows import Row, Source

_COUNTER = re.compile(r"\W*(id|no|nr|n|index|row|day|week|month|rank|)\W*|.*[ _]id", re.IGNORECASE)


def has_row_names(source: Source, header: Row, rows: Sequence[Row]) -> bool:
    """Whether that is why each row has one cell more than the header.

    A comma inside every number gives the same shape, so R's other habits must show as well.
    """
    header_line, headings = header
    if not rows or any(len(cells) != len(headings) + 1 for _, cells in rows):
        return False
    names = [cells[0] for _, cells in rows]
    if len(set(names)) < len(names) or not any(cells[-1].strip() for _, cells in rows):
        return False
    lines = [header_line, *(line for line, _ in rows)]
    if all(source.as_typed(line).startswith('"') for line in lines):
        return all(map(str.isdigit, names)) or not _may_be_cut(source, rows, "[0-9]{3}([.][0-9]+)?")
    counts_up = any(names == [str(k + start) for k in range(len(names))] for start in (0, 1))
    return (
        counts_up
        and len(headings) > 1
        and not _COUNTER.fullmatch(headings[0])
        and not _may_be_cut(source, rows, "[0-9]+")
    )


def _may_be_cut(source: Source, rows: Sequence[Row], tail: str) -> bool:
    """Whether two columns may be one number, cut at a comma that `tail` follows."""
    return source.delimiter == "," and any(
        all(re.fullmatch(rf"\W*[0-9]+,{tail}", f"{row[k]},{row[k + 1]}") for _, row in rows)
        for k in range(1, len(rows[0][1]) - 1)
    )
