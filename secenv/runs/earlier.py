"""Recognising the entrants of earlier results, so that a folder can take further ones."""

import json
from collections.abc import Mapping
from typing import Any


class DifferentRun(Exception):
    """A run would not keep the results in its folder. The message says why, or how it would."""


def stored_fields(entry: Any) -> dict[str, Any]:
    """`Entrant.stored_fields`, of a strategy or a learner that was read from results."""
    return {key: getattr(entry, key) for key in ("name", "use", "options", "origin", "files")}


def entry_key(fields: Mapping[str, Any]) -> str:
    """The same for one entry in any company, though beside its kin its name gains its options."""
    return json.dumps({**fields, "name": fields["name"].partition("(")[0]}, sort_keys=True)
