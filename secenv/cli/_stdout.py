"""Making a closed stdout raise the same error on every system."""

import contextlib
import errno
import sys
from collections.abc import Iterator
from typing import Any, TextIO, cast


@contextlib.contextmanager
def closed_stdout_as_broken_pipe() -> Iterator[None]:
    """Windows gives EINVAL for a pipe whose reader has gone. Any other EINVAL is a real error."""
    stream = sys.stdout if sys.stdout.isatty() else cast(TextIO, _Redirected(sys.stdout))
    with contextlib.redirect_stdout(stream):
        yield


class _Redirected:
    """Stands in for `stream`, and passes on all but the EINVAL of its writes."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with _einval_as_broken_pipe():
            return self._stream.write(text)

    def flush(self) -> None:
        with _einval_as_broken_pipe():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextlib.contextmanager
def _einval_as_broken_pipe() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, "Broken pipe") from error
        raise
