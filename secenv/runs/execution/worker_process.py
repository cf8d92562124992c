"""The inside of a worker: it reads pickled requests from stdin, and writes outcomes to stdout."""

import contextlib
import ctypes
import dataclasses
import os
import pickle
import queue
import signal
import sys
import threading
from pathlib import Path
from typing import IO, Any

import cloudpickle

from secenv._support.blame import describe_error
from secenv._support.files import is_disk_full
from secenv._support.foreign_paths import loads_with_native_paths
from secenv.runs.execution.work import Failure, NamesFiles, Outcome, attempt

READY = b"secenv worker ready\n"  # whatever start-up code printed before this is not ours
_PR_SET_PDEATHSIG = 1


@dataclasses.dataclass(frozen=True)
class Request:
    """`call` is a pickled (function, args), and `copies` the folder for `NamesFiles`."""

    call: bytes
    copies: Path | None = None


def send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(cloudpickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """Answer requests until the parent is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    if sys.platform == "linux":
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # even inside C code
    # The pipes move aside, so that users' code reads nothing, and prints to stderr.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    with contextlib.suppress(OSError):  # a closed pipe is EPIPE, or on Windows EINVAL
        outgoing.write(b"\n" + READY)
        outgoing.flush()
        while True:
            send(outgoing, _answer(requests.get()))
    os._exit(1)


def _listen(incoming: IO[bytes], requests: queue.SimpleQueue[Request]) -> None:
    """In a thread, so that the pipe's end is noticed in the middle of an item too."""
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            requests.put(pickle.load(incoming))
    os._exit(1)


def _answer(request: Request) -> Outcome[Any] | OSError:
    try:
        return attempt(_call, request)
    except BaseException as error:  # such as a KeyboardInterrupt that a strategy raises itself
        if isinstance(error, OSError) and is_disk_full(error):
            return error
        return Outcome(None, Failure.RAISED, describe_error(error))


def _call(request: Request) -> Any:
    function, args = loads_with_native_paths(request.call)
    if request.copies:
        args = [a.with_copies_in(request.copies) if isinstance(a, NamesFiles) else a for a in args]
    return function(*args)
