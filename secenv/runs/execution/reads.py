"""Noticing which files a piece of work reads, so that it is redone when one of them changes.

An audit hook sees what Python opens and lists. It does not see what C code or another process
opens. A hook cannot be removed, so only workers have one.
"""

import collections
import contextlib
import dataclasses
import functools
import hashlib
import importlib.util
import inspect
import os
import stat
import sys
import sysconfig
import threading
import time
import urllib.parse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from secenv._support.files import sha256_of_file
from secenv._support.imports import allowed_imports

Reads = dict[str, str]  # the `state_of` each path, as it was read
MISSING = "missing"
REWRITTEN = "rewritten: "  # before the state of a file that the work itself also changed
_BY_TIME = " bytes at "
_LARGEST_HASHED = 2**24  # bytes; a larger file is known by its size and its time
_EVENTS = frozenset(
    ("open", "os.listdir", "os.scandir", "os.mkdir", "os.rename", "sqlite3.connect")
)
_LIBRARY_FOLDERS = frozenset(("site-packages", "dist-packages", "__pycache__"))
_NOT_THE_USERS = tuple(
    os.path.join(folder, "")
    for folder in (sysconfig.get_path("stdlib"), Path(__file__).parents[2], "/proc", "/sys", "/dev")
)


@dataclasses.dataclass(frozen=True)
class Recorded:
    """What a call returned, and what it read, by absolute path."""

    value: Any
    reads: Reads


def recorded(function: Callable[..., Any], *args: Any) -> Recorded:
    """Call `function`, and note what it reads outside Python and the installed packages."""
    _install_hook()
    _recorder.begin()
    try:
        value = function(*args)
    finally:
        reads = _recorder.end()
    return Recorded(value, reads)


def state_of(path: str, by_time: bool = False) -> str:
    """Text that changes with a file's content, or with the names in a folder."""
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            names = sorted(n for n in os.listdir(path) if not n.startswith((".", "__pycache__")))
            return hashlib.sha256(ascii(names).encode()).hexdigest()
        if not stat.S_ISREG(status.st_mode):
            return "special"  # to read a pipe would take its content away
        if by_time or status.st_size > _LARGEST_HASHED:
            return f"{status.st_size}{_BY_TIME}{status.st_mtime_ns}"
        return sha256_of_file(Path(path))
    except (OSError, ValueError):
        return MISSING


def is_still(path: str, state: str) -> bool:
    """Whether `path` is now as it was read."""
    by_time = state == MISSING or _BY_TIME in state
    return state_of(path, by_time) == state.removeprefix(REWRITTEN)


class _Recorder:
    """The reads of the call under way, and those that imported modules may still hold."""

    def __init__(self) -> None:
        self._started: float | None = None
        self._reads: Reads = {}
        self._fresh: Reads = {}  # of files that were written meanwhile, though not by Python here
        self._written: set[str] = set()
        self._by_package: dict[str, Reads] = collections.defaultdict(dict)
        self._thread = threading.local()

    def begin(self) -> None:
        self._reads, self._fresh, self._written, self._started = {}, {}, set(), time.time()

    def end(self) -> Reads:
        """What the call depends on. A file that it made and never read is left out."""
        self._started = None
        # To read a fresh file and then write it is to share it with another worker.
        shared = self._written & self._fresh.keys()
        reads = {path: REWRITTEN + self._fresh[path] for path in shared} | self._reads
        for path in self._written & reads.keys():
            if reads[path].startswith(REWRITTEN) or not is_still(path, reads[path]):
                for held in (reads, *self._by_package.values()):
                    if (state := held.pop(path, MISSING)) != MISSING and os.path.isfile(path):
                        held[path] = REWRITTEN + state.removeprefix(REWRITTEN)
        # A module runs once in a process, so later calls use what it read without reading it.
        helpers = {name for _, names in allowed_imports() for name in names}
        for package, held in list(self._by_package.items()):
            if package not in sys.modules:
                del self._by_package[package]
                continue
            # A helper beside an entrant's file is hashed by every call that may import it.
            source = getattr(sys.modules[package], "__file__", None)
            if package not in helpers or source is None or source in self._reads:
                reads |= held
        return reads

    def hear(self, event: str, args: tuple[Any, ...]) -> None:
        """Take an audit event. Outside a recorded call it is ignored."""
        if self._started is None or getattr(self._thread, "busy", False):
            return
        self._thread.busy = True  # hashing opens files too
        try:
            with contextlib.suppress(OSError, ValueError, TypeError):  # as for a descriptor
                self._note(event, args)
        finally:
            self._thread.busy = False

    def _note(self, event: str, args: tuple[Any, ...]) -> None:
        name = args[1] if event == "os.rename" else args[0]
        if event == "sqlite3.connect" and (name := os.fsdecode(name)).startswith("file:"):
            name = _path_of_uri(name)
        path = os.path.abspath(os.fsdecode("." if name is None else name))
        if path.endswith(".pyc"):
            path = importlib.util.source_from_cache(path)
        if not _is_the_users(path):
            return
        if event == "open":
            flags = args[2]
            if not flags & (os.O_WRONLY | os.O_TRUNC) and not os.path.isdir(path):
                self._note_read(path)
            if flags & (os.O_WRONLY | os.O_RDWR):
                self._note_written(path)
        elif event == "sqlite3.connect":
            for part in (path, f"{path}-wal"):
                self._note_read(part, by_time=True)  # to open it would drop SQLite's locks
                self._note_written(part)
        elif event in ("os.mkdir", "os.rename"):
            self._note_written(path)
        elif not _is_caused_by_importlib():
            self._note_read(path)

    def _note_written(self, path: str) -> None:
        self._written |= {path, os.path.dirname(path)}

    def _note_read(self, path: str, by_time: bool = False) -> None:
        if path not in self._reads:
            if path in self._written:
                return
            if self._was_written_unseen(path):
                self._fresh[path] = state_of(path, by_time)
                return
            self._reads[path] = state_of(path, by_time)
        elif self._reads[path] == MISSING and path in self._written and os.path.isfile(path):
            # Defaults, which it writes only if they are missing, and which the user may edit.
            self._reads[path] = REWRITTEN + state_of(path, by_time)
        for package in _packages_at_work():
            self._by_package[package].setdefault(path, self._reads[path])

    def _was_written_unseen(self, path: str) -> bool:
        """Whether the file dates from this call, like a checkpoint that C code has saved."""
        assert self._started
        return os.path.isfile(path) and self._started < os.path.getmtime(path) <= time.time()


_recorder = _Recorder()


@functools.cache
def _install_hook() -> None:
    def hook(event: str, args: tuple[Any, ...]) -> None:
        if event in _EVENTS:
            _recorder.hear(event, args)

    sys.addaudithook(hook)
    _hear_of_missing_files()


def _hear_of_missing_files() -> None:
    """`os.path.exists` and its kin raise no audit event, though the file may appear later."""
    plain_stat = os.stat

    @functools.wraps(plain_stat)
    def noting_stat(path: Any, **options: Any) -> os.stat_result:
        try:
            return plain_stat(path, **options)
        except FileNotFoundError:
            _recorder.hear("os.stat", (path,))
            raise

    for functions in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
        if plain_stat in functions:
            functions.add(noting_stat)
    os.stat = noting_stat


@functools.lru_cache(maxsize=4096)
def _is_the_users(path: str) -> bool:
    return not path.startswith(_NOT_THE_USERS) and _LIBRARY_FOLDERS.isdisjoint(path.split(os.sep))


def _path_of_uri(uri: str) -> str:
    from urllib.request import url2pathname  # slow to import

    return url2pathname(urllib.parse.urlsplit(uri).path)


def _frames() -> Iterator[Any]:
    """The stack, from the code that caused the event outwards."""
    frame = inspect.currentframe()
    while frame:
        if frame.f_globals is not globals():
            yield frame
        frame = frame.f_back


def _is_caused_by_importlib() -> bool:
    """It lists every folder on `sys.path`, whose other files are nothing to the call."""
    caller = next(_frames(), None)
    return caller is not None and "importlib" in caller.f_globals.get("__name__", "")


def _packages_at_work() -> Iterator[str]:
    """The top-level names of the user's modules that are running, or being loaded."""
    for frame in _frames():
        is_loading = frame.f_code.co_qualname == "_load_unlocked"
        spec = frame.f_locals.get("spec") if is_loading else frame.f_globals.get("__spec__")
        if getattr(spec, "has_location", False) and _is_the_users(spec.origin):
            yield spec.name.partition(".")[0]
