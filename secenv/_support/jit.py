"""Compiling kernels. Importing this imports numba, so light modules must not."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, and cache the result where there is a place to write it."""
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:
        return numba.njit(function, nogil=True, error_model="numpy")


def helper(function: Function) -> Function:
    """Inlined into kernels, and plain Python everywhere else."""
    return register_jitable(inline="always")(function)


def kernel_for(compiled: Function, dtype: Any) -> Function:
    """`compiled`, or its Python source if arrays of `dtype` hold exact fractions."""
    return getattr(compiled, "py_func", compiled) if dtype.hasobject else compiled


def specialised(compiled: Function, *examples: Any) -> Function:
    """A kernel for arguments of the types of `examples` alone.

    numba would work out the types at every call, which for named tuples takes microseconds.
    """
    if not isinstance(compiled, numba.core.dispatcher.Dispatcher):  # with NUMBA_DISABLE_JIT
        return compiled
    return compiled.compile(tuple(map(numba.typeof, examples)))
