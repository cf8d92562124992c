"""Writing and hashing files."""

import errno
import hashlib
import os
import time
import uuid
from collections.abc import Callable
from pathlib import Path

_WAITS = (0.01, 0.03, 0.1, 0.3, 1.0)  # seconds between tries at a file that is in use


def write_atomic(path: Path, content: bytes | str) -> None:
    """A crash leaves the old file or the new one, never half of either."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        when_not_in_use(lambda: temporary.replace(path))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def when_not_in_use(change: Callable[[], object]) -> None:
    """Replace, rename or delete a file. Windows refuses while a reader or a scanner has it open."""
    for seconds in _WAITS:
        try:
            change()
        except PermissionError:
            time.sleep(seconds)
        else:
            return
    try:
        change()
    except PermissionError as error:
        reason = f"{error.strerror} (if another program has it open, close that)"
        raise PermissionError(error.errno, reason, error.filename) from None


def sha256_of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
