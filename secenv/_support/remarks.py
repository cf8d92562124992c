"""Collecting what loading and playing a policy says about it, to show beside its figures."""

import contextlib
import dataclasses
import re
import warnings
from collections.abc import Iterator
from typing import Any

from secenv.errors import SecenvNote, SecenvWarning

_MOST = 5
_FIGURE = re.compile(r"(?<= )-?\d[\d.,]*")


@dataclasses.dataclass
class Remarks:
    warnings: list[str] = dataclasses.field(default_factory=list)
    notes: list[str] = dataclasses.field(default_factory=list)


@contextlib.contextmanager
def collecting_remarks() -> Iterator[Remarks]:
    """Collect each `SecenvWarning` and `SecenvNote`. Other warnings take their usual way."""
    remarks = Remarks()
    with warnings.catch_warnings():
        warnings.simplefilter("always", SecenvWarning)
        warnings.simplefilter("always", SecenvNote)
        show_as_usual = warnings.showwarning

        def collect(message: Any, category: type[Warning], *rest: Any, **more: Any) -> None:
            if not issubclass(category, SecenvWarning | SecenvNote):
                show_as_usual(message, category, *rest, **more)
                return
            lines = remarks.notes if issubclass(category, SecenvNote) else remarks.warnings
            # Of those that differ only in their figures, the latest stands.
            kind = _FIGURE.sub("", str(message))
            lines[:] = [line for line in lines if _FIGURE.sub("", line) != kind]
            if len(lines) < _MOST:
                lines.append(str(message))

        warnings.showwarning = collect
        yield remarks
