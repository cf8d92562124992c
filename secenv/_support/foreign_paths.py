"""Pickles that pass between Windows and other systems, neither of which has the other's `Path`."""

import io
import pathlib
import pickle
from typing import Any

_NATIVE = type(pathlib.Path()).__name__
_PURE = {"WindowsPath": pathlib.PureWindowsPath, "PosixPath": pathlib.PurePosixPath}


def loads_with_native_paths(pickled: bytes) -> Any:
    r"""As `pickle.loads`, but the other system's paths become ours: C:\a\b becomes /C/a/b."""
    return _Unpickler(io.BytesIO(pickled)).load()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] == "pathlib" and name in _PURE and name != _NATIVE:
            return lambda *parts: _native(_PURE[name](*parts))
        return super().find_class(module, name)


def _native(path: pathlib.PurePath) -> pathlib.Path:
    if not path.anchor:
        return pathlib.Path(*path.parts)
    drive = [name.rstrip(":") for name in path.drive.split("\\")]  # a letter, or a server and share
    return pathlib.Path("/", *drive, *path.parts[1:])
