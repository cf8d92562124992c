"""Records to the text of a results file, and back."""

import dataclasses
import json
import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, TypeVar

import pydantic

from secenv.errors import InputError
from secenv.plugins.entrant import Entrant
from secenv.problem import Problem, problem_arguments
from secenv.scoring.maps import Panel

Record = TypeVar("Record")


def to_json_text(version: int, record: Any) -> str:
    data = {"format": version} | _fields(record)
    text = json.dumps(data, indent=1, allow_nan=False, default=_fields)
    # A line for each list of numbers. Strings hold no raw line break, so none is touched.
    return re.sub(r"\[\n[\d\s,.enul+-]+\]", lambda found: "".join(found[0].split()), text)


def results_file(path: str | os.PathLike[str]) -> Path:
    return Path(path) / "results.json" if Path(path).is_dir() else Path(path)


def load_json_file(
    file: Path, kind: type[Record], formats: Collection[int], command: str
) -> Record:
    """`command` is the one that writes such a file."""
    hint = f"write it with `{command} --out DIR`"
    try:
        data = json.loads(file.read_bytes())
        if (version := data["format"]) not in formats:
            raise InputError(f"{file} has results format {version!r}; upgrade secenv")
        return pydantic.TypeAdapter(kind).validate_python(data)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}; {hint}") from None
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise InputError(f"{file} is damaged at {where}: {fault['msg']}; {hint}") from None
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{file} holds no whole results ({error}); {hint}") from None


def _fields(record: Any) -> dict[str, Any]:
    """A record, as `results.json` holds it."""
    if isinstance(record, Problem):
        return problem_arguments(record)
    if isinstance(record, Entrant):
        return record.stored_fields()
    if not dataclasses.is_dataclass(record):
        raise InputError(f"a swept value must be one that JSON can hold, not {record!r}")
    fields = {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
    if isinstance(record, Panel):  # which leaves out what its game has no use for
        return {name: value for name, value in fields.items() if value is not None}
    return fields
