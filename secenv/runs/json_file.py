"""Records to the text of a results file, and back."""

import contextlib
import dataclasses
import json
import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import pydantic

from secenv._support.optional import fields_to_store
from secenv.errors import InputError
from secenv.plugins.entrant import Entrant
from secenv.problem import Problem, problem_arguments

RESULTS = "results.json"


def _stored_problem(fields: Any) -> Problem:
    try:
        return Problem(**fields)
    except TypeError:
        raise ValueError("not a problem") from None


StoredProblem = Annotated[Problem, pydantic.PlainValidator(_stored_problem)]


class FileKind(NamedTuple):
    """A kind of results file: a `key` that only it has, and the `command` that writes it."""

    key: str
    formats: Collection[int]
    command: str


class ResultsFile:
    """The `content` of a results file, parsed once. `data` is empty unless that is JSON."""

    def __init__(self, path: Path, content: bytes) -> None:
        self.path, self.content = path, content
        self.data: Any = {}
        self.syntax_error: Exception | None = None
        try:
            self.data = json.loads(content)
        except (ValueError, RecursionError) as error:
            self.syntax_error = error

    def fingerprint(self) -> str | None:
        """That of its run, or None unless it is a whole file of ours."""
        with contextlib.suppress(TypeError, KeyError):
            if "format" in self.data and "versions" in self.data:
                return str(self.data["fingerprint"])
        return None

    def results(self, classes: Sequence[Any]) -> Any:
        """As the last of the `classes` of results whose key it has, or else as the first."""
        keys = self.data if isinstance(self.data, dict) else ()
        chosen = next((c for c in reversed(classes) if c.file_kind.key in keys), classes[0])
        try:
            if self.syntax_error:
                raise self.syntax_error
            if (version := self.data["format"]) in chosen.file_kind.formats:
                return pydantic.TypeAdapter(chosen).validate_python(self.data)
        except pydantic.ValidationError as error:
            first = error.errors()[0]
            fault = f"is damaged at {'.'.join(map(str, first['loc']))}: {first['msg']}"
            raise InputError(f"{self.path} {fault}; {_hint(chosen)}") from None
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            fault = f"holds no whole results ({error})"
            raise InputError(f"{self.path} {fault}; {_hint(chosen)}") from None
        raise InputError(f"{self.path} has results format {version!r}; upgrade secenv")


def to_json_text(version: int, record: Any) -> str:
    """A dataclass as JSON, with its format's `version` first."""
    data = {"format": version} | _fields(record)
    text = json.dumps(data, indent=1, allow_nan=False, default=_fields)
    # A line for each list of numbers. Strings hold no raw line break, so none is touched.
    return re.sub(r"\[\n[\d\s,.enul+-]+\]", lambda found: "".join(found[0].split()), text)


def load_results(path: str | os.PathLike[str], classes: Sequence[Any]) -> Any:
    """Read a results file, or the folder that holds one, as one of these `classes`."""
    file = Path(path) / RESULTS if Path(path).is_dir() else Path(path)
    try:
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}; {_hint(classes[0])}") from None
    return ResultsFile(file, content).results(classes)


def _hint(results_class: Any) -> str:
    return f"write it with `{results_class.file_kind.command} --out DIR`"


def _fields(record: Any) -> dict[str, Any]:
    """A record, as `results.json` holds it."""
    if isinstance(record, Problem):
        return problem_arguments(record)
    if isinstance(record, Entrant):
        return record.stored_fields()
    if not dataclasses.is_dataclass(record):
        raise InputError(f"a swept value must be one that JSON can hold, not {record!r}")
    return fields_to_store(record)
