"""Running a user's Python file, and finding the files that it draws on."""

import ast
import codecs
import functools
import hashlib
import sys
import types
from collections.abc import Iterable
from pathlib import Path

import cloudpickle

from secenv._support.imports import allow_imports_from

_PACKAGE_FILES = 500  # a larger package is a library, known by its version


def run_file(path: Path) -> types.ModuleType:
    """A fresh module each time, so that no state passes from one entrant to another."""
    allow_imports_from(path.parent, _local_imports(path))
    tag = hashlib.sha256(bytes(path)).hexdigest()[:8]
    module = types.ModuleType(f"_secenv_file_{tag}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    cloudpickle.register_pickle_by_value(module)
    exec(compile(_source(path), str(path), "exec", dont_inherit=True), vars(module))
    return module


def files_of(path: Path) -> set[Path]:
    """`path`, and the modules and packages in its folder that it imports, however indirectly."""
    return {path} | files_of_modules(path.parent, _local_imports(path))


def files_of_modules(folder: Path, names: set[str]) -> set[Path]:
    return {file for name in names for file in module_files(folder, name)}


def local_modules(folder: Path, names: Iterable[str]) -> set[str]:
    """Those of `names` that lie in `folder`, and all there that they import."""
    found: set[str] = set()
    pending = list(names)
    while pending:
        name = pending.pop()
        if name in found or name in sys.stdlib_module_names or name == "secenv":
            continue
        for file in module_files(folder, name):
            found.add(name)
            pending += _imports(_source(file))
    return found


def module_files(folder: Path, name: str) -> list[Path]:
    """The source of the top-level module or package `name` in `folder`, if it is there."""
    if (folder / f"{name}.py").is_file():
        return [folder / f"{name}.py"]
    files = sorted((folder / name).rglob("*.py")) if name.isidentifier() else []
    return files if len(files) <= _PACKAGE_FILES else []


def _local_imports(path: Path) -> set[str]:
    return local_modules(path.parent, _imports(_source(path)))


@functools.lru_cache(maxsize=256)
def _imports(source: bytes | str) -> frozenset[str]:
    """Read from the text, since an import inside a function has not run yet."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return frozenset()
    names = [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
    names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module and not n.level]
    return frozenset(name.partition(".")[0] for name in names)


def _source(path: Path) -> bytes | str:
    data = path.read_bytes()
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16", "replace") if utf16 else data
