"""A run's final table as a line of text, so that `results.json` alone rebuilds every file."""

import base64
import zlib

import numpy as np

from secenv import limits
from secenv.errors import InputError
from secenv.policies import Table
from secenv.problem import Problem

_NUMBER = np.dtype("<f8")


def pack(table: Table) -> str:
    return base64.b64encode(
        zlib.compress(table.probabilities.astype(_NUMBER).tobytes(), 9)
    ).decode()


def unpack(text: str, problem: Problem) -> Table:
    """Raises `InputError` unless `text` is from a table for `problem`."""
    try:
        most = limits.TABLE_CELLS * _NUMBER.itemsize
        chances = np.frombuffer(
            zlib.decompressobj().decompress(base64.b64decode(text), most), _NUMBER
        )
        return Table(chances.reshape(sum(problem.lengths), problem.max_quota, -1), problem)
    except (ValueError, zlib.error) as error:
        raise InputError(
            f"a packed_table of results.json is damaged ({error}); run again"
        ) from None
