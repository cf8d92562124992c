import dataclasses
import gc
import os
import sys
import textwrap
import warnings

import pytest
from hypothesis import settings

from secenv.cli import main

# Tests run side by side, and torch's threads would spin while they wait for a core.
os.environ["OMP_NUM_THREADS"] = "1"
gc.set_threshold(50_000)  # with torch and numba loaded, every collection has much to walk

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@dataclasses.dataclass
class Run:
    code: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else textwrap.dedent(text).encode())
        return path

    return write


@pytest.fixture
def without_figures(monkeypatch):
    """For tests of a folder that never look at its pictures, which are slow to draw."""
    monkeypatch.setattr("secenv.report.views.png_and_svg", lambda draw: (b"", b""))


@pytest.fixture
def cli(capfd, monkeypatch):
    """Run the command in this process, which is much quicker than starting one."""
    monkeypatch.setattr("secenv.report.progress._LOG_EVERY", 3600)  # or a slow machine would show
    monkeypatch.setattr("secenv.report.progress._note_on_compiling", lambda: None)

    def run(*args):
        monkeypatch.setattr(sys, "argv", ["secenv", *map(str, args)])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as ending:
            main()
        return Run(ending.value.code or 0, *capfd.readouterr())

    return run
