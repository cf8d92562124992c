"""Running a user's Python file, and finding the files that it draws on."""

import ast
import codecs
import functools
import hashlib
import sys
import types
from pathlib import Path

import cloudpickle

_PACKAGE_FILES = 500  # a larger package is a library, known by its version
_allowed: dict[
    str, set[str]
] = {}  # the folder that we put on sys.path, and the names that it gives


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


def allow_imports_from(folder: Path, names: set[str]) -> None:
    """Let `names` be imported from `folder`. One folder at a time: two may both have `utils`."""
    if not names:
        return
    if str(folder) not in _allowed:
        for old, old_names in _allowed.items():
            if old in sys.path:
                sys.path.remove(old)
            for name in [name for name in sys.modules if name.partition(".")[0] in old_names]:
                if str(getattr(sys.modules[name], "__file__", None) or old).startswith(old):
                    del sys.modules[name]
        _allowed.clear()
        if str(folder) in sys.path:
            return
        sys.path.append(str(folder))
    _allowed.setdefault(str(folder), set()).update(names)


def allowed_imports() -> list[tuple[Path, set[str]]]:
    """The arguments of `allow_imports_from` that are in force."""
    return [(Path(folder), set(names)) for folder, names in _allowed.items()]


def files_of(path: Path) -> set[Path]:
    """`path`, and the modules and packages in its folder that it imports, however indirectly."""
    return {path}.union(*(module_files(path.parent, name) for name in _local_imports(path)))


def module_files(folder: Path, name: str) -> list[Path]:
    """The source of the top-level module or package `name` in `folder`, if it is there."""
    if (folder / f"{name}.py").is_file():
        return [folder / f"{name}.py"]
    files = sorted((folder / name).rglob("*.py")) if name.isidentifier() else []
    return files if len(files) <= _PACKAGE_FILES else []


def sha256_of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _local_imports(path: Path) -> set[str]:
    found: set[str] = set()
    pending = [path]
    while pending:
        for name in _imports(_source(pending.pop())) - found - sys.stdlib_module_names:
            if name != "secenv" and (files := module_files(path.parent, name)):
                found.add(name)
                pending += files
    return found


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
