"""Keeping compiled kernels on disk, so that neither a stale nor a damaged one is ever run.

numba chooses the folder and turns a kernel into data. Its own files will not do: they stay valid
until the kernel's own source file changes, whatever becomes of its helpers and constants, and they
have no checksum.
"""

import contextlib
import functools
import hashlib
import pickle
import sys
import time
from pathlib import Path
from typing import Any

from secenv._support import IMPORTED_AT
from secenv._support.files import write_atomic

_SEAL_BYTES = hashlib.sha256().digest_size


class KernelFiles:
    """A file for each compiled version of one kernel, in place of numba's `IndexDataCacheFile`.

    A file starts with a seal: one hash of the package's sources, the compiler's version and the
    rest of the file. If the seal does not fit, the kernel is compiled and saved again.

    Attributes:
        can_save: Whether the version that was last found missing can be saved.
    """

    def __init__(self, folder: Path, module: str, name: str) -> None:
        self._folder, self._name = folder, f"{module.rpartition('.')[2]}.{name}"
        self._package = module.partition(".")[0]
        self._sources = _first_hash_of_sources(self._package)
        self.can_save = False

    def load(self, key: Any) -> Any:
        """What was saved under `key`, which names the types and the processor, or None."""
        if self._sources is None:
            return None
        with contextlib.suppress(OSError):
            content = self._path(key).read_bytes()
            seal, pickled = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
            if seal == self._seal(key, pickled):
                return pickle.loads(pickled)
        self.can_save = self._write(key, b"not compiled yet")
        return None

    def save(self, key: Any, compiled: Any) -> None:
        import cloudpickle

        if self._sources is not None and self._sources == _hash_of_sources(self._package):
            pickled = cloudpickle.dumps(compiled)
            self._write(key, self._seal(key, pickled) + pickled)

    def _write(self, key: Any, content: bytes) -> bool:
        """Returns whether it worked. A full disk need not stop work that saves nothing else."""
        try:
            write_atomic(self._path(key), content)
        except OSError:
            return False
        return True

    def _path(self, key: Any) -> Path:
        version = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return self._folder / f"{self._name}-{version}.{sys.implementation.cache_tag}.nbc"

    def _seal(self, key: Any, pickled: bytes) -> bytes:
        versions = [sys.modules[name].__version__ for name in ("numba", "llvmlite", "numpy")]
        made_from = repr((self._sources, versions, self._name, key))
        return hashlib.sha256(made_from.encode() + pickled).digest()


def use_own_files(dispatcher: Any) -> KernelFiles | None:
    """Make a caching dispatcher use our files. Returns None if this numba does not allow that."""
    cache = getattr(dispatcher, "_cache", None)  # with `_cache_file`, all that we use in private
    if cache is None or not hasattr(cache, "_cache_file"):
        return None
    function = dispatcher.py_func
    folder = Path(dispatcher.stats.cache_path)
    cache._cache_file = KernelFiles(folder, function.__module__, function.__name__)
    return cache._cache_file


def _hash_of_sources(package: str) -> str | None:
    """None if the files may not be the code that is running, as after an upgrade mid-run."""
    folders = getattr(sys.modules[package], "__path__", ())
    paths = sorted(path for folder in folders for path in Path(folder).rglob("[!.]*.py"))
    digest = hashlib.sha256()
    try:
        for path in paths:
            digest.update(hashlib.sha256(path.read_bytes()).digest())
            if IMPORTED_AT < path.stat().st_mtime <= time.time():
                return None
    except OSError:
        return None
    return digest.hexdigest() if paths else None


_first_hash_of_sources = functools.cache(_hash_of_sources)
