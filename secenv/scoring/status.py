"""How a strategy's turn on a problem ended."""

import enum


class Status(enum.StrEnum):
    """It reads, prints and compares as its string."""

    OK = "ok"
    SKIPPED = "skipped"
    FAILED = "failed"

    def __repr__(self) -> str:
        return repr(self.value)
