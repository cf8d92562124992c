"""How an object asks to be shown as HTML in a notebook."""

from collections.abc import Callable
from typing import Any, ClassVar


class NotebookView:
    # The wording is in `report`, which lies above every subclass, so the package's root sets this.
    _as_html: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return NotebookView._as_html(self)
