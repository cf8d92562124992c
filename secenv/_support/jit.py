"""Compiling kernels, and only when that pays: numba takes long to import, and longer to compile."""

import contextlib
import functools
import time
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from secenv._support.kernel_cache import KernelFiles, use_own_files
from secenv._support.progress import COMPILING, COMPILING_UNSAVED, stage

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

_FEW_STEPS = 20_000  # which Python does in a few hundredths of a second
_PYTHON_SECONDS = 0.1  # that a kernel may spend uncompiled, over all its small calls
# Without allocation there is no counting of references, which for tuples of arrays can cost
# twenty times the work itself. The option is the one that `register_jitable` documents.
_NO_ALLOCATION = {"_nrt": False}
_unregistered_helpers: list[Callable[..., Any]] = []
_files_of: dict[Callable[..., Any], KernelFiles | None] = {}  # by the function of each used kernel


class kernel(Generic[Arguments, Result]):
    """A function that is compiled on its first call. That is cached, where there is a place to.

    It may make no array; its caller gives it all that it needs.
    """

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function = function
        self._python_seconds = 0.0
        self._fixed: Any = None

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return self._compiled(*args, **kwargs)

    def for_work(self, steps: int, dtype: Any = np.float64) -> Callable[Arguments, Result]:
        """The quicker way to do `steps` steps; both give the same bits. Fractions need Python."""
        if np.dtype(dtype).hasobject:
            return self._function
        is_cheap = steps <= _FEW_STEPS and self._python_seconds < _PYTHON_SECONDS
        return self._in_python if is_cheap and "_compiled" not in vars(self) else self._compiled

    def specialised(self, *examples: Any) -> Callable[Arguments, Result]:
        """For arguments of the types of `examples` alone.

        numba would work out the types at every call, which for named tuples takes microseconds.
        """
        import numba

        if numba.config.DISABLE_JIT:
            return self._function
        return self._compiled.compile(tuple(map(numba.typeof, examples)))

    def with_fixed_types(self, *args: Any) -> Result:
        """Call it, where every call has arguments of the same types. See `specialised`."""
        if self._fixed is None:
            self._fixed = self.specialised(*args)
        return self._fixed(*args)

    def _in_python(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        started = time.perf_counter()
        with np.errstate(all="ignore"):
            result = self._function(*args, **kwargs)
        self._python_seconds += time.perf_counter() - started
        return result

    @functools.cached_property
    def _compiled(self) -> Any:
        import numba
        from numba.extending import register_jitable

        _announce_compiling()
        while _unregistered_helpers:
            register_jitable(forceinline=True, **_NO_ALLOCATION)(_unregistered_helpers.pop())
        options = {"nogil": True, "error_model": "numpy", **_NO_ALLOCATION}
        files = None
        with contextlib.suppress(RuntimeError, OSError):  # no folder can be written
            cached = numba.njit(self._function, cache=True, **options)
            files = use_own_files(cached)
        _files_of[self._function] = files
        return cached if files else numba.njit(self._function, **options)


def helper(function: Function) -> Function:
    """Inlined into kernels, and plain Python everywhere else."""
    _unregistered_helpers.append(function)
    return function


@functools.cache
def _announce_compiling() -> None:
    """Open a stage whenever numba compiles a kernel, as opposed to reading its cache."""
    from numba.core import event

    stages: list[contextlib.ExitStack] = []

    class Announcer(event.Listener):
        def on_start(self, started: Any) -> None:
            stages.append(contextlib.ExitStack())
            function = getattr(started.data["dispatcher"], "py_func", None)
            if function in _files_of:  # the others are parts of a kernel, or a user's own
                files = _files_of[function]
                label = COMPILING if files and files.can_save else COMPILING_UNSAVED
                stages[-1].enter_context(stage(label))

        def on_end(self, ended: Any) -> None:
            if stages:
                stages.pop().close()

    event.register("numba:compile", Announcer())
