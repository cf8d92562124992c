"""A folder's lock, with `flock` taken away as platforms and file systems take it."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

RUN = """\
import errno, fcntl, os, pathlib, sys

def refuse(*_):
    raise OSError(getattr(errno, sys.argv[1]), "no flock")

if sys.argv[1] == "absent":
    del fcntl.flock
else:
    fcntl.flock = refuse

from secenv.errors import InputError
from secenv.runs.execution.store import Store

for _ in sys.stdin:
    try:
        with Store(pathlib.Path("out")).locked():
            print("locked", flush=True)
            input()
        print("released", flush=True)
    except InputError as error:
        print(error, flush=True)
"""


def start(how):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-c", RUN, how], text=True, **pipes)


def step(process):
    print(file=process.stdin, flush=True)
    return process.stdout.readline().strip()


@pytest.mark.parametrize("how", ["absent", "ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def test_without_flock_one_run_has_the_folder_and_a_crash_frees_it(how):
    with start(how) as first, start(how) as second:
        assert step(first) == "locked"
        assert "another run is using out" in step(second)
        first.kill()
        first.wait()
        assert [step(second), step(second)] == ["locked", "released"]

        Path("out/.work/lock.pid").write_text("4242\nanother-machine\n")
        assert step(second).endswith("delete out/.work/lock.pid")
        Path("out/.work/lock.pid").write_text("my notes")
        assert "is not secenv's" in step(second)
        assert second.communicate()[1] == ""


def test_the_lock_that_a_crash_left_without_flock_is_known_as_ours(cli, write):
    write("out/.work/lock", "4242\nanother-machine\n77\n")
    assert cli("tournament", "-n", 5, "-s", "aosp", "--episodes", 0, "--out", "out").code == 0
