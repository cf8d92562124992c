"""The policy that is a chance of hiring for every state, and its file."""

import dataclasses
import io
import json
import os
import zipfile
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from secenv import limits
from secenv._support.checks import require_table_size
from secenv._support.files import write_atomic
from secenv.errors import InputError, Misfit
from secenv.policies.arrays import checked_array, require_shape
from secenv.problem import Problem, file_format, problem_arguments, value_count
from secenv.problem.derived import (
    FILE_FORMATS,
    are_the_same_values,
    coarse_columns,
    has_coarse_width,
    pays_the_highest,
)


@dataclasses.dataclass(frozen=True, init=False, eq=False)
class Table:
    """Hire with a chance that is listed for every state.

    Args:
        probabilities: `[interview, hired, rank - 1]`, of shape (interviews, max_quota, any number
            of ranks). Interviews are in the order of `Problem.schedule()`, and the last column
            stands for all further ranks. In a game by value the columns are `problem.values`, or
            one stands for them all. Where only the highest pays, each value may have two: first
            all as the best so far, and then all as not.
        problem: If it is given, the table refuses to play one with other queues, quotas or values.

    Raises:
        InputError: If `probabilities` is no such array.
        Misfit: If it does not fit `problem`.

    Example:
        >>> first = secenv.Table([[[1]], [[0]]])
        >>> secenv.evaluate(secenv.Problem(2), first).ratio
        0.5
    """

    probabilities: np.ndarray
    problem: Problem | None

    def __init__(self, probabilities: ArrayLike, problem: Problem | None = None) -> None:
        array = checked_array("a table", probabilities, "interview, hired, rank")
        if not (valid := (array >= 0) & (array <= 1)).all():
            raise InputError(f"a table holds probabilities from 0 to 1, not {array[~valid][0]}")
        vars(self).update(probabilities=array, problem=None)
        if problem is not None:
            vars(self).update(probabilities=self._fitted(problem).probabilities, problem=problem)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .npz file, free of pickle, that can enter a tournament.

        It replaces an earlier table, but no other kind of file.
        """
        if Path(path).suffix.lower() != ".npz":
            raise InputError(f"a table's file name must end in .npz, unlike {os.fspath(path)}")
        if not _is_free_for_a_table(Path(path)):
            raise InputError(f"{os.fspath(path)} exists and is not a table; choose another name")
        write_atomic(Path(path), table_file(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Table":
        """Read a file that `save` wrote."""
        try:
            with zipfile.ZipFile(path) as archive:
                size = sum(item.file_size for item in archive.infolist())
            room_for_the_problem = 25 * limits.VALUES
            require_table_size(size // 8 - room_for_the_problem)
            with np.load(path, allow_pickle=False) as saved:
                if saved["format"] not in FILE_FORMATS:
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

    def _fitted(self, problem: Problem) -> "Table":
        """For a finer cut than its own, each value gets the column of the nearest that it knows."""
        origin, shape, count = self.problem, self.probabilities.shape, value_count(problem)
        require_shape(shape, problem, "interviews")
        is_coarse = has_coarse_width(problem, shape[2])
        if origin:
            is_coarse = bool(origin.values) and are_the_same_values(
                origin.values, problem.coarse_values
            )
            has_its_queues = (origin.lengths, origin.pools) == (problem.lengths, problem.pools)
            if not (
                has_its_queues and (is_coarse or are_the_same_values(origin.values, problem.values))
            ):
                raise Misfit(f"the table is for {origin}, so it cannot play {problem}")
        if is_coarse and shape[2] > 1:
            require_table_size(shape[0] * shape[1] * count)
            return Table(self.probabilities.take(coarse_columns(problem), axis=2))
        each = 2 if pays_the_highest(problem) else 1
        if shape[2] == count > 1 and each > 1:  # it does not ask whether a value is the best so far
            return Table(np.tile(self.probabilities, each))
        if count and shape[2] not in (1, count * each):
            raise Misfit(
                f"the table has {shape[2]} columns, but this problem needs {each} for each of its "
                f"{count:,} values; for a rule on ranks, return Thresholds"
            )
        return self


def table_file(table: Table) -> bytes:
    """The content of its .npz file."""
    buffer = io.BytesIO()
    version = 1 if table.problem is None else file_format(table.problem)
    problem = json.dumps(None if table.problem is None else problem_arguments(table.problem))
    np.savez_compressed(buffer, format=version, probabilities=table.probabilities, problem=problem)
    return buffer.getvalue()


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
