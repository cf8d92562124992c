"""A field of a frozen dataclass whose value may be worked out only when it is first read."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

Record = TypeVar("Record")


@dataclasses.dataclass(frozen=True)
class Deferred:
    """Stands for the value that `compute` gives."""

    compute: Callable[[], Any]


def deferrable(name: str) -> Callable[[type[Record]], type[Record]]:
    """Let a dataclass's field of this name be given a `Deferred`, which its readers never see."""

    def read(record: Any) -> Any:
        fields = vars(record)
        if isinstance(fields[name], Deferred):
            fields[name] = fields[name].compute()
        return fields[name]

    def write(record: Any, value: Any) -> None:
        vars(record)[name] = value

    def decorate(kind: type[Record]) -> type[Record]:
        setattr(kind, name, property(read, write))
        return kind

    return decorate
