"""What is being worked on, and how far it is. Long work writes here, and a display reads."""

import contextlib
import dataclasses
from collections.abc import Iterator

COMPILING = "compiling"  # the label of a wait that only a first run has
COMPILING_UNSAVED = "compiling without a cache"  # and of one that the next run will have too


@dataclasses.dataclass(eq=False)
class Stage:
    """Work under way. `fraction` is the part that is done, or None if that cannot be known."""

    label: str
    fraction: float | None = None


_open_stages: list[Stage] = []


@contextlib.contextmanager
def stage(label: str) -> Iterator[Stage]:
    """Announce the body's work. The body may set the `fraction` of the stage as it goes."""
    opened = Stage(label)
    _open_stages.append(opened)
    try:
        yield opened
    finally:
        _open_stages.remove(opened)


def open_stages() -> list[Stage]:
    """The outermost comes first. Another thread may call this."""
    return _open_stages.copy()
