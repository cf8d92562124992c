"""A field of a stored record that its file leaves out while it is None.

Such a field can be added to a record without a new format, since older files read back unchanged.
"""

import dataclasses
from typing import Any

_MARK = "optional"


def optional() -> Any:
    """The default of such a field."""
    return dataclasses.field(default=None, metadata={_MARK: True})


def fields_to_store(record: Any) -> dict[str, Any]:
    """A dataclass's fields by name, less the optional ones that are None."""
    return {
        field.name: getattr(record, field.name)
        for field in dataclasses.fields(record)
        if _MARK not in field.metadata or getattr(record, field.name) is not None
    }
