"""The cache of compiled kernels, tried on a tiny package in processes of their own."""

import os
import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

SOURCES = {
    "__init__.py": "",
    "constants.py": "SCALE = 10\n",
    "deep/__init__.py": "",
    "deep/helpers.py": (
        "from secenv._support.jit import helper\n@helper\ndef shifted(x):\n    return x + 1\n"
    ),
    "kernels.py": (
        "from secenv._support.jit import kernel\n"
        "from tiny.constants import SCALE\n"
        "from tiny.deep.helpers import shifted\n"
        "@kernel\n"
        "def answer(x):\n"
        "    return SCALE * shifted(x)\n"
    ),
}
# Prints the answer, and then the note that a command would show for each compiling.
PROGRAM = """
from numba.core import event
from secenv.report import progress
from tiny.kernels import answer
{before}
notes = set()
class Watcher(event.Listener):
    def on_start(self, started): pass
    def on_end(self, ended): notes.add(progress._note_on_compiling())
event.register("numba:compile", Watcher())
print(answer(1), *notes - {{None}})
"""
PROMISE = "compiling, which takes some seconds; later runs reuse the result"


def run(folder, before=""):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", PROGRAM.format(before=before)]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


@pytest.fixture(scope="module")
def compiled_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    (folder / "tiny/deep").mkdir(parents=True)
    for name, source in SOURCES.items():
        (folder / "tiny" / name).write_text(source)
    run(folder)
    return folder


@pytest.fixture
def folder(compiled_once, tmp_path):
    return shutil.copytree(compiled_once, tmp_path / "copy")


@pytest.mark.parametrize(
    ("name", "old", "new", "answer"),
    [("deep/helpers.py", "+ 1", "+ 2", 30), ("constants.py", "10", "11", 22)],
)
def test_a_change_in_another_file_is_compiled(folder, name, old, new, answer):
    path = folder / "tiny" / name
    before = path.stat()
    path.write_text(SOURCES[name].replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))  # as some installers leave it
    assert run(folder) == f"{answer} {PROMISE}"


def test_a_process_that_outlives_an_upgrade_leaves_no_old_code_behind(folder):
    upgrade = "import pathlib; pathlib.Path('tiny/constants.py').write_text('SCALE = 11')"
    assert run(folder, upgrade).split()[0] == "20"
    assert run(folder).split()[0] == "22"


def test_a_damaged_cache_is_mended_and_then_reused(folder):
    (path,) = folder.rglob("*.nbc")
    content = path.read_bytes()
    start = len(content) // 8  # in the machine code, where unpickling notices nothing
    path.write_bytes(content[:start] + bytes(200) + content[start + 200 :])
    assert [run(folder), run(folder)] == [f"20 {PROMISE}", "20"]


def test_emptied_files_are_not_fatal(folder):
    for path in folder.rglob("*.nb?"):
        path.write_bytes(b"")
    assert run(folder) == f"20 {PROMISE}"


@pytest.mark.parametrize("refused", ["tempfile.TemporaryFile", "os.replace"])
def test_no_reuse_is_promised_where_nothing_can_be_saved(folder, refused):
    shutil.rmtree(folder / "tiny/__pycache__")
    before = (
        "import os, tempfile\n"
        "def refuse(*args, **kwargs): raise OSError(30, 'Read-only file system')\n"
        f"{refused} = refuse\n"
        "os.environ['XDG_CACHE_HOME'] = os.getcwd()"
    )
    printed = run(folder, before)
    assert printed.startswith("20 compiling")
    assert "cannot be saved" in printed
    assert "reuse" not in printed
