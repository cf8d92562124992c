"""Letting a user's file import the modules that lie beside it."""

import sys
from pathlib import Path

_allowed: dict[str, set[str]] = {}  # the folder that we put on sys.path, and its modules' names


def allow_imports_from(folder: Path, names: set[str]) -> None:
    """Let `names` be imported from `folder`. One folder at a time: two may both have `utils`."""
    if not names:
        return
    if str(folder) not in _allowed:
        _forget_allowed_folder()
        if str(folder) in sys.path:
            return
        sys.path.append(str(folder))
    _allowed.setdefault(str(folder), set()).update(names)


def allowed_imports() -> list[tuple[Path, set[str]]]:
    """The arguments of `allow_imports_from` that are in force."""
    return [(Path(folder), set(names)) for folder, names in _allowed.items()]


def search_path_for_workers() -> list[str]:
    """`sys.path` without the folder that we added, and with the standard library first."""
    entries = [str(entry) for entry in sys.path if entry not in _allowed]
    standard = [e for e in entries if e.startswith(sys.base_prefix) and "-packages" not in e]
    return standard + [entry for entry in entries if entry not in standard]


def _forget_allowed_folder() -> None:
    for folder, names in _allowed.items():
        if folder in sys.path:
            sys.path.remove(folder)
        for name in [name for name in sys.modules if name.partition(".")[0] in names]:
            if str(getattr(sys.modules[name], "__file__", None) or folder).startswith(folder):
                del sys.modules[name]
    _allowed.clear()
