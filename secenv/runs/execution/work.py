"""A piece of work, and what came of it."""

import dataclasses
import enum
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, Protocol, Self, TypeVar, runtime_checkable

from secenv._support.blame import describe_error
from secenv._support.files import is_disk_full
from secenv.runs.execution.reads import Reads

Value = TypeVar("Value")


class Failure(enum.Enum):
    """Why an item of work gave no value."""

    RAISED = enum.auto()
    CRASHED = enum.auto()  # its process died
    TIMED_OUT = enum.auto()


@dataclasses.dataclass(frozen=True)
class Outcome(Generic[Value]):
    """An item's `value`, or else its `failure` and a `message` that says what went wrong.

    `reads` are the user's files that it read, if it ran in a worker.
    """

    value: Value | None = None
    failure: Failure | None = None
    message: str = ""
    seconds: float = 0.0
    reads: Reads = dataclasses.field(default_factory=dict)


@dataclasses.dataclass
class TimeBudget:
    """The seconds that some items may take together. After one of them fails, no other starts."""

    seconds: float | None = None
    hint: str = "raise the timeout"
    spent: float = 0.0
    stopped: bool = False

    @property
    def remaining(self) -> float | None:
        return None if self.seconds is None else self.seconds - self.spent

    def charge(self, outcome: Outcome[Value]) -> Outcome[Value]:
        """`outcome`, or a timeout if it overdraws the budget."""
        self.spent += outcome.seconds
        overdrawn = self.seconds is not None and self.spent > self.seconds
        if outcome.failure is Failure.TIMED_OUT or (overdrawn and outcome.failure is None):
            message = f"it ran past the timeout of {self.seconds:g} s; {self.hint}"
            outcome = Outcome(None, Failure.TIMED_OUT, message)
        if outcome.failure:
            self.stopped = True
        return outcome


@dataclasses.dataclass(frozen=True)
class UserCode:
    """Code that may read any file. Its work is stale once one of those has changed.

    Attributes:
        hashed: The files whose hashes are in the work's key already.
        read_before: What was read in making the item's arguments.
    """

    hashed: tuple[Path, ...]
    read_before: Reads = dataclasses.field(default_factory=dict)


@dataclasses.dataclass(frozen=True)
class Saving:
    """A value of the dataclass `kind` is saved under `key`, if it took `least_seconds`.

    `names` say whose work it is, for the note on what was reused.
    """

    key: str
    kind: type
    names: tuple[str, ...]
    least_seconds: float = 0.0
    user_code: UserCode | None = None


@dataclasses.dataclass(frozen=True)
class WorkItem(Generic[Value]):
    """The call `function(*args)`. If it is `isolated`, it runs in a worker process."""

    function: Callable[..., Value]
    args: tuple[Any, ...]
    isolated: bool
    budget: TimeBudget = dataclasses.field(default_factory=TimeBudget)
    saving: Saving | None = None
    label: str = ""  # for the display of progress


@runtime_checkable
class NamesFiles(Protocol):
    """An argument that names files, which a worker on another machine has only as copies."""

    def with_copies_in(self, folder: Path) -> Self: ...


def attempt(function: Callable[..., Value], *args: Any) -> Outcome[Value]:
    """Call `function`. A full disk is nobody's fault, so that error alone is raised."""
    started = time.perf_counter()
    try:
        value = function(*args)
    except (Exception, SystemExit) as error:
        if is_disk_full(error):
            raise
        return Outcome(None, Failure.RAISED, describe_error(error))
    return Outcome(value, seconds=time.perf_counter() - started)
