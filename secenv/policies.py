"""What a strategy can return: a rule, an array policy, or an agent with memory."""

import abc
import dataclasses
import io
import json
import os
import warnings
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from secenv import limits
from secenv._checks import require_at_most, require_int
from secenv._support.files import write_atomic
from secenv.errors import InputError, Misfit, SecenvWarning
from secenv.problem import Problem, State, problem_arguments

TABLE_FORMAT = 1


@dataclasses.dataclass(frozen=True)
class Rule:
    """A function with no memory, from a `State` to a bool or a probability of hiring.

    With `max_rank`, every larger rank is shown to it as `max_rank + 1`, which makes large n cheap.
    """

    fn: Callable[[State], Any]
    max_rank: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.fn):
            raise InputError(f"Rule needs a function of the state, not {self.fn!r}")
        if self.max_rank is not None:
            object.__setattr__(self, "max_rank", require_int("max_rank", self.max_rank, 0))


class Agent(abc.ABC):
    """A policy with memory. It is simulated, never scored exactly."""

    def reset(self, rng: np.random.Generator) -> None:  # noqa: B027
        """Forget the last episode. Take all randomness from `rng`."""

    @abc.abstractmethod
    def act(self, state: State) -> bool:
        """Whether to hire this candidate."""


@dataclasses.dataclass(frozen=True, init=False, eq=False)
class Thresholds:
    """Hire a rank from position `positions[queue - 1, hired, rank - 1]` on.

    The shape is (queues, max_quota, any number of ranks); further ranks are never hired.
    A position past the queue's size, or infinity, means never.
    """

    positions: np.ndarray

    def __init__(self, positions: ArrayLike) -> None:
        array = _array("thresholds", positions, "queue, hired, rank")
        if np.isnan(array).any():
            raise InputError("thresholds must not be NaN; write infinity for never")
        finite = array[np.isfinite(array)]
        if (finite <= 1).all() and (finite % 1).any():
            warnings.warn(
                "no threshold is above 1, so it hires from the first position on; if they are "
                "fractions, multiply them by the number of candidates that they are fractions of",
                SecenvWarning,
                stacklevel=2,
            )
        array = np.ceil(array.clip(1, limits.CANDIDATES + 1)).astype(np.int64)
        object.__setattr__(self, "positions", array)


@dataclasses.dataclass(frozen=True, init=False, eq=False)
class Table:
    """Hire with chance `probabilities[interview, hired, rank - 1]`.

    The shape is (interviews, max_quota, any number of ranks). Interviews are in the order of
    `Problem.schedule()`, and the last column stands for all further ranks. A table that knows
    its `problem` refuses to play one with other queues or quotas.
    """

    probabilities: np.ndarray
    problem: Problem | None

    def __init__(self, probabilities: ArrayLike, problem: Problem | None = None) -> None:
        array = _array("a table", probabilities, "interview, hired, rank")
        if not (valid := (array >= 0) & (array <= 1)).all():
            raise InputError(f"a table holds probabilities from 0 to 1, not {array[~valid][0]}")
        vars(self).update(probabilities=array, problem=problem)
        if problem is not None:
            require_fit(self, problem)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .npz file, free of pickle, that can enter a tournament.

        It replaces an earlier table, but no other kind of file.
        """
        if Path(path).suffix.lower() != ".npz":
            raise InputError(f"a table's file name must end in .npz, unlike {os.fspath(path)}")
        if not _is_free_for_a_table(Path(path)):
            raise InputError(f"{os.fspath(path)} exists and is not a table; choose another name")
        buffer = io.BytesIO()
        problem = json.dumps(None if self.problem is None else problem_arguments(self.problem))
        np.savez_compressed(
            buffer, format=TABLE_FORMAT, probabilities=self.probabilities, problem=problem
        )
        write_atomic(Path(path), buffer.getvalue())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Table":
        """Read a file that `save` wrote."""
        try:
            with zipfile.ZipFile(path) as archive:
                size = sum(item.file_size for item in archive.infolist())
            require_table_size(size // 8 - 10**6)  # less room for the problem and the headers
            with np.load(path, allow_pickle=False) as saved:
                if saved["format"] != TABLE_FORMAT:
                    raise InputError(f"it has table format {saved['format']}; upgrade secenv")
                arguments = json.loads(str(saved["problem"]))
                problem = None if arguments is None else Problem(**arguments)
                return cls(saved["probabilities"], problem)
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None
        except (KeyError, ValueError, TypeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(
                f"{os.fspath(path)} is not a whole table ({error}); write it with Table.save"
            ) from None


ArrayPolicy: TypeAlias = Thresholds | Table
Policy: TypeAlias = Rule | Agent | ArrayPolicy


class PolicyArrays(NamedTuple):
    """An array policy, for kernels. Whichever of the two arrays it lacks is empty."""

    thresholds: np.ndarray
    table: np.ndarray
    width: int  # how many ranks it tells apart


def is_agent(thing: Any) -> bool:
    """Whether it plays as an `Agent` does, which needs no subclassing."""
    return hasattr(thing, "act") and hasattr(thing, "reset") and not isinstance(thing, type)


def as_policy(thing: Any) -> Policy:
    if isinstance(thing, Policy):
        return thing
    if isinstance(thing, type):
        raise InputError(f"the strategy gave the class {thing.__name__}; return an instance of it")
    if is_agent(thing):
        return thing
    if callable(thing):
        return Rule(thing)
    raise InputError(
        f"the strategy gave {type(thing).__name__}; "
        "return a function of the state, a Rule, Thresholds, a Table or an Agent"
    )


def require_table_size(cells: int) -> None:
    hint = "use fewer candidates or ranks, or Thresholds"
    require_at_most("the number of cells in a table", cells, limits.TABLE_CELLS, hint)


def require_fit(policy: ArrayPolicy, problem: Problem) -> None:
    """Raises `Misfit` unless the policy's arrays are for these queues and quotas."""
    if isinstance(policy, Thresholds):
        shape, rows, name = policy.positions.shape, problem.queues, "queues"
    else:
        shape, rows, name = policy.probabilities.shape, sum(problem.lengths), "interviews"
    if shape[:2] != (rows, problem.max_quota):
        raise Misfit(
            f"the policy has shape {shape}, but this problem needs "
            f"({rows}, {problem.max_quota}, any): ({name}, largest quota, ranks)"
        )
    origin = policy.problem if isinstance(policy, Table) else None
    if origin and (origin.lengths, origin.pools) != (problem.lengths, problem.pools):
        raise Misfit(f"the table is for {origin}, so it cannot play {problem}")


def policy_arrays(policy: ArrayPolicy, problem: Problem) -> PolicyArrays:
    require_fit(policy, problem)
    if isinstance(policy, Thresholds):
        return PolicyArrays(policy.positions, np.empty((0, 0, 0)), policy.positions.shape[2])
    table = policy.probabilities
    return PolicyArrays(np.empty((0, 0, 0), np.int64), table, table.shape[2] - 1)


def as_table(policy: ArrayPolicy, problem: Problem) -> Table:
    require_fit(policy, problem)
    if isinstance(policy, Table):
        return Table(policy.probabilities, problem)
    require_table_size(sum(problem.lengths) * problem.max_quota * (policy.positions.shape[2] + 1))
    queue, position = problem.schedule()
    hires = position[:, None, None] >= policy.positions[queue - 1]
    return Table(np.pad(hires, ((0, 0), (0, 0), (0, 1))), problem)


def _is_free_for_a_table(path: Path) -> bool:
    """Whether the file is missing, empty, or a table, even one that is cut short."""
    if not path.exists():
        return True
    with path.open("rb") as file:
        start = file.read(200)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return set(archive.namelist()) == {"format.npy", "probabilities.npy", "problem.npy"}
    return not start or b"format.npy" in start


def _array(name: str, values: ArrayLike, axes: str) -> np.ndarray:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must have rows of one length, indexed [{axes}]") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold numbers, not {array.dtype}")
    if array.ndim != 3 or not array.size:
        raise InputError(f"{name} must be indexed [{axes}], but the shape is {array.shape}")
    require_table_size(array.size)
    return np.array(array, np.float64, order="C")
