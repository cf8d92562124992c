"""The files that `secenv new` writes."""

import keyword
import os
import re
import sys
import unicodedata
from importlib import resources, util
from pathlib import Path
from string import Template

from secenv.errors import InputError
from secenv.plugins.registry import Kind, Registry


def scaffold(name: str, folder: Path, package: bool, kind: Kind) -> tuple[str, list[Path]]:
    """Write a plugin into `folder`; return the name that it offers, and the files."""
    name, what = name.removesuffix(".py"), kind.name.lower()
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    module = plain.replace("-", "_").lower()
    if not re.fullmatch(r"[^\W\d_](\w|-(?=\w))*", name) or not module[:1].isalpha():
        raise InputError(f"{name!r} cannot name a {what}; use letters, digits and -, as in my-rule")
    if name in (offers := Registry(kind=kind).offers):
        raise InputError(f"the name {name!r} is taken ({offers[name].origin}); choose another")
    if keyword.iskeyword(module) or module in sys.stdlib_module_names or util.find_spec(module):
        raise InputError(f"Python already uses the name {module!r}; try my-{name}")
    root = folder / (name if package else f"{module}.py")
    if os.path.lexists(root):
        raise InputError(f"{root} exists; choose another name, or move it away")
    files = {root: f"{what}.py"}
    if package:
        files = {
            root / f"{module}.py": f"{what}.py",
            root / "pyproject.toml": "pyproject.toml",
            root / "tests" / f"test_{module}.py": f"test_{what}.py",
        }
    for path, template in files.items():
        text = (
            resources.files(__package__).joinpath("templates", f"{template}.in").read_text("utf-8")
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        filled = Template(text).substitute(
            name=name, module=module, what=what, project=module.strip("_")
        )
        with path.open("x", encoding="utf-8") as file:
            file.write(filled)
    return name, list(files)
