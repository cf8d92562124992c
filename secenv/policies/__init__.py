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
from secenv._support.checks import require_at_most, require_int
from secenv._support.files import write_atomic
from secenv.errors import InputError, Misfit, SecenvWarning
from secenv.problem import Problem, State, distribution_of, file_format, problem_arguments
from secenv.problem.values import chances_above, expected_capped_count, nearest_columns

TABLE_FORMATS = (1, 2, 3)  # each for problems that those before it cannot state


@dataclasses.dataclass(frozen=True)
class Rule:
    """A function with no memory, from a `State` to a bool or a probability of hiring.

    With `max_rank`, every larger rank is shown to it as `max_rank + 1`, which makes large n cheap.
    In a game by value it gets a `ValueState`.
    """

    fn: Callable[[Any], Any]
    max_rank: int | None = None

    def __post_init__(self) -> None:
        if not callable(self.fn):
            raise InputError(f"Rule needs a function of the state, not {self.fn!r}")
        if self.max_rank is not None:
            object.__setattr__(self, "max_rank", require_int("max_rank", self.max_rank, 0))


class Agent(abc.ABC):
    """A policy with memory. It is simulated, never scored exactly.

    Attributes:
        skip_past: With r, it is asked only about ranks up to r, and the others are passed for it.
            That makes large n far quicker.
    """

    skip_past: int | None = None

    def reset(self, rng: np.random.Generator) -> None:  # noqa: B027
        """Forget the last episode. Take all randomness from `rng`."""

    @abc.abstractmethod
    def act(self, state: State) -> bool:
        """Whether to hire this candidate."""


@dataclasses.dataclass(frozen=True, init=False, eq=False)
class Thresholds:
    """Hire a rank from position `positions[queue - 1, hired, rank - 1]` on.

    The shape is (queues, max_quota, any number of ranks); further ranks are never hired.
    A position past the queue's size, or infinity, means never. In a game by value these are still
    ranks so far, with ties broken at random.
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
        # Rounded first, since 0.55 * 100 is a little over 55 in floats.
        array = np.ceil(array.clip(1, limits.CANDIDATES + 1).round(9)).astype(np.int64)
        object.__setattr__(self, "positions", array)


@dataclasses.dataclass(frozen=True, init=False, eq=False)
class Prices:
    """In a game by value, hire whoever's value is above `prices[interview, hired]`.

    The shape is (interviews, max_quota), with interviews in the order of `Problem.schedule()`.
    """

    prices: np.ndarray

    def __init__(self, prices: ArrayLike) -> None:
        array = _array("prices", prices, "interview, hired")
        if np.isnan(array).any():
            raise InputError("prices must not be NaN; write infinity for never")
        object.__setattr__(self, "prices", array)


@dataclasses.dataclass(frozen=True, init=False, eq=False)
class Table:
    """Hire with chance `probabilities[interview, hired, rank - 1]`.

    The shape is (interviews, max_quota, any number of ranks). Interviews are in the order of
    `Problem.schedule()`, and the last column stands for all further ranks. In a game by value the
    columns are `problem.values`, or one stands for them all. A table that knows its `problem`
    refuses to play one with other queues, quotas or values.
    """

    probabilities: np.ndarray
    problem: Problem | None

    def __init__(self, probabilities: ArrayLike, problem: Problem | None = None) -> None:
        array = _array("a table", probabilities, "interview, hired, rank")
        if not (valid := (array >= 0) & (array <= 1)).all():
            raise InputError(f"a table holds probabilities from 0 to 1, not {array[~valid][0]}")
        if problem is not None and has_coarse_width(problem, array.shape[2]):
            array = _with_finer_columns(array, problem)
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
        version = 1 if self.problem is None else file_format(self.problem)
        problem = json.dumps(None if self.problem is None else problem_arguments(self.problem))
        np.savez_compressed(
            buffer, format=version, probabilities=self.probabilities, problem=problem
        )
        write_atomic(Path(path), buffer.getvalue())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Table":
        """Read a file that `save` wrote."""
        try:
            with zipfile.ZipFile(path) as archive:
                size = sum(item.file_size for item in archive.infolist())
            room_for_the_problem = 25 * limits.VALUES
            require_table_size(size // 8 - room_for_the_problem)
            with np.load(path, allow_pickle=False) as saved:
                if saved["format"] not in TABLE_FORMATS:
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


ArrayPolicy: TypeAlias = Thresholds | Prices | Table
Policy: TypeAlias = Rule | Agent | ArrayPolicy


class PolicyArrays(NamedTuple):
    """An array policy, for kernels. One of the three arrays is filled, and the others empty."""

    thresholds: np.ndarray
    table: np.ndarray
    cutoffs: np.ndarray  # [interview, hired]: how many of the best values it hires
    width: int  # how many columns it tells apart from the rest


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
        "return a function of the state, a Rule, Thresholds, Prices, a Table or an Agent"
    )


def require_table_size(cells: int) -> None:
    hint = "use fewer candidates, ranks or levels"
    require_at_most("the number of cells in a table", cells, limits.TABLE_CELLS, hint)


def require_fit(policy: ArrayPolicy, problem: Problem) -> None:
    """Raises `Misfit` unless the policy's arrays are for these queues and quotas."""
    rows, name = sum(problem.lengths), "interviews"
    if isinstance(policy, Thresholds):
        shape, rows, name = policy.positions.shape, problem.queues, "queues"
    elif isinstance(policy, Table):
        shape = policy.probabilities.shape
    elif problem.values:
        shape = policy.prices.shape
    else:
        raise Misfit("Prices are for a game by value; by rank, return Thresholds or a Table")
    if shape[:2] != (rows, problem.max_quota):
        needed = f"({rows}, {problem.max_quota}, any): ({name}, largest quota, ranks)"
        if isinstance(policy, Prices):
            needed = f"({rows}, {problem.max_quota}): ({name}, largest quota)"
        raise Misfit(f"the policy has shape {shape}, but this problem needs {needed}")
    if not isinstance(policy, Table):
        return
    origin = policy.problem
    if origin and not (origin.values == problem.values and _has_the_queues_of(origin, problem)):
        raise Misfit(f"the table is for {origin}, so it cannot play {problem}")
    if problem.values and shape[2] not in (1, len(problem.values)):
        raise Misfit(
            f"the table has {shape[2]} columns, but this problem needs one for each of its "
            f"{len(problem.values):,} values; for a rule on ranks, return Thresholds"
        )


def fitted(policy: ArrayPolicy, problem: Problem) -> ArrayPolicy:
    """The policy as it plays `problem`, which for a table may be a finer cut than its own.

    Raises `Misfit` if it cannot play that.
    """
    if isinstance(policy, Table) and problem.coarse_values:
        origin, chances = policy.problem, policy.probabilities
        if origin is None:
            return Table(chances, problem)
        if origin.values == problem.coarse_values and _has_the_queues_of(origin, problem):
            return Table(_with_finer_columns(chances, problem), problem)
    require_fit(policy, problem)
    return policy


def has_coarse_width(problem: Problem, columns: int) -> bool:
    """Whether so many columns can only stand for the problem's `coarse_values`."""
    return len(problem.coarse_values or ()) == columns != len(problem.values or ())


def coarse_columns(problem: Problem) -> np.ndarray:
    """For each of `problem.values`, the column of the nearest of its `coarse_values`."""
    return nearest_columns(np.array(problem.coarse_values), distribution_of(problem).values)


def policy_arrays(policy: ArrayPolicy, problem: Problem) -> PolicyArrays:
    require_fit(policy, problem)
    empty = PolicyArrays(
        np.empty((0, 0, 0), np.int64), np.empty((0, 0, 0)), np.empty((0, 0), np.int32), 0
    )
    if isinstance(policy, Thresholds):
        return empty._replace(thresholds=policy.positions, width=policy.positions.shape[2])
    if isinstance(policy, Table):
        return empty._replace(table=policy.probabilities, width=policy.probabilities.shape[2] - 1)
    cutoffs = np.searchsorted(-distribution_of(problem).values, -policy.prices)
    return empty._replace(cutoffs=cutoffs.astype(np.int32))


def as_table(policy: ArrayPolicy, problem: Problem) -> Table:
    require_fit(policy, problem)
    if isinstance(policy, Table):
        return Table(policy.probabilities, problem)
    states, values = sum(problem.lengths) * problem.max_quota, distribution_of(problem).values
    require_table_size(states * len(values))
    if isinstance(policy, Prices):
        return Table(values > policy.prices[:, :, None], problem)
    if problem.values:
        return Table(_chances_by_value(policy, problem), problem)
    require_table_size(states * (policy.positions.shape[2] + 1))
    queue, position = problem.schedule()
    hires = position[:, None, None] >= policy.positions[queue - 1]
    return Table(np.pad(hires, ((0, 0), (0, 0), (0, 1))), problem)


def _has_the_queues_of(origin: Problem, problem: Problem) -> bool:
    return (origin.lengths, origin.pools) == (problem.lengths, problem.pools)


def _with_finer_columns(chances: np.ndarray, problem: Problem) -> np.ndarray:
    if chances.shape[2] == 1:
        return chances
    require_table_size(len(chances) * chances.shape[1] * len(problem.values or ()))
    return chances.take(coarse_columns(problem), axis=2)


def _chances_by_value(policy: Thresholds, problem: Problem) -> np.ndarray:
    """How likely a rule on ranks is to hire each value. As a table, that earns the same.

    Of i candidates, E[min(r, Binomial(i, p))] are both among the r best of them and among the
    best share p of all values. Earlier ranks say nothing of either.
    """
    odds = distribution_of(problem).odds
    shares = chances_above(odds)
    table = np.zeros((sum(problem.lengths), problem.max_quota, len(odds)))
    for t, (q, i) in enumerate(zip(*problem.schedule(), strict=True)):
        hires = (i >= policy.positions[q - 1, :, :i]).astype(np.int8)
        # The hired ranks as a signed sum of sets "the r best".
        signs = -np.diff(hires, append=0)
        ends = np.flatnonzero(signs.any(axis=0))
        counts = expected_capped_count(ends[:, None] + 1, i, shares)
        table[t] = signs[:, ends] @ np.diff(counts) / (i * odds)
    return table.round(14).clip(0, 1)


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
    if array.ndim != len(axes.split(",")) or not array.size:
        raise InputError(f"{name} must be indexed [{axes}], but the shape is {array.shape}")
    require_table_size(array.size)
    return np.array(array, np.float64, order="C")
