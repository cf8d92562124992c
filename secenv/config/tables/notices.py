"""What a reader of a table must be told, though the table can be read."""

import warnings
from collections.abc import Sequence

from secenv.errors import SecenvNote, SecenvWarning


class Notices:
    """Held back until the whole table is read, so that a refusal comes alone."""

    def __init__(self) -> None:
        self._held: list[tuple[str, type[Warning]]] = []

    def note(self, message: str) -> None:
        """Say what was done."""
        self._held.append((message, SecenvNote))

    def warn(self, message: str) -> None:
        """Say what may have been misread."""
        self._held.append((message, SecenvWarning))

    def issue(self, file_name: str) -> None:
        """Give all that were held, as warnings."""
        for message, category in self._held:
            warnings.warn(f"{file_name}: {message}", category, stacklevel=3)


def lines_named(lines: Sequence[int]) -> str:
    """Such as "line 4", or "line 4 and line 7". Of many, the first few and the last are named."""
    names = [f"line {line}" for line in lines]
    if len(names) > 8:
        names = [*names[:6], names[-1], f"{len(names) - 7:,} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
