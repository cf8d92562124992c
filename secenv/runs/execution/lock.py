"""Keeping two runs out of one folder, also where the file system has no `flock`."""

import contextlib
import errno
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from secenv._support.files import is_disk_full
from secenv.errors import InputError

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)
_OUR_CONTENT = re.compile(r"(\d+\s+\S+\s+(\d+\s+)?)?")  # nothing, or a process, its host and start
_PATIENCE = 0.3  # seconds: filelock removes a dead run's file at one try, and locks at the next


@contextlib.contextmanager
def locked(path: Path, folder: Path) -> Iterator[None]:
    """Hold the lock at `path` for a run in `folder`, or raise `InputError` if another has it."""
    soft_path = path.with_suffix(".pid")
    try:
        for file in (path, soft_path):
            if file.is_file() and not _OUR_CONTENT.fullmatch(file.read_text("ascii", "replace")):
                raise InputError(f"{file} is not secenv's, and is in the way; choose another --out")
        path.parent.mkdir(parents=True, exist_ok=True)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*(soft file lock|SoftFileLock)")
            lock = _system_lock(path, folder) or _soft_lock(soft_path, folder)
    except OSError as error:
        if is_disk_full(error):
            raise
        raise InputError(
            f"cannot write in {folder} ({error.strerror}); choose another --out"
        ) from None
    try:
        yield
    finally:
        lock.release()


def _system_lock(path: Path, folder: Path) -> Any:
    """A lock that ends with its process, or None if there are no such locks here."""
    import filelock

    lock: Any = filelock.FileLock(path)
    try:
        if not isinstance(lock, filelock.SoftFileLock):
            lock.acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"another run is using {folder}; choose another --out") from None
    except NotImplementedError:
        return None
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
        return None
    if isinstance(lock, filelock.SoftFileLock):
        # filelock's own fallback first deletes the file at `path`, even if a live run holds it.
        lock.release()
        return None
    return lock


def _soft_lock(path: Path, folder: Path) -> Any:
    """A file that exists while it is held. It outlives a crash on another machine."""
    import filelock

    lock = filelock.SoftFileLock(path)
    try:
        lock.acquire(timeout=_PATIENCE)
    except filelock.Timeout:
        raise InputError(
            f"another run is using {folder}; choose another --out, or if that run has ended, "
            f"delete {path}"
        ) from None
    return lock
