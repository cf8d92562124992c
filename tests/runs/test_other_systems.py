"""What macOS and Windows lack or do otherwise, tried here by taking the feature away."""

import copyreg
import errno
import os
import pathlib
import pickle
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import cloudpickle
import pytest
from clusters import dask_cluster

import secenv
from secenv._support import files
from secenv._support.owned_files import OwnedFiles
from secenv.runs.execution import workers
from secenv.runs.execution.cluster import Cluster
from secenv.runs.execution.work import Failure
from secenv.runs.execution.workers import Job, Workers

pytestmark = pytest.mark.slow


def python(code, *args, **options):
    return subprocess.run([sys.executable, "-c", code, *args], capture_output=True, **options)


def hold_open(monkeypatch, function, times):
    """As on Windows, where a file that a program has open cannot be replaced or deleted."""
    real, refusals = getattr(os, function), iter(range(times))

    def refuse(*args):
        if next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        real(*args)

    monkeypatch.setattr(os, function, refuse)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)


def test_a_file_that_is_open_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    owned = OwnedFiles(tmp_path)
    hold_open(monkeypatch, "replace", 3)
    owned.write("table.csv", b"new")
    assert (tmp_path / "table.csv").read_bytes() == b"new"
    hold_open(monkeypatch, "unlink", 3)
    owned.remove("table.csv")
    assert not (tmp_path / "table.csv").exists()


def test_a_file_that_stays_open_is_named_and_kept(tmp_path, monkeypatch):
    path = tmp_path / "table.csv"
    path.write_text("old")
    hold_open(monkeypatch, "replace", 1000)
    with pytest.raises(PermissionError, match="has it open, close.*table.csv"):
        files.write_atomic(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def run_in_a_worker(function, *args, seconds=None):
    pool = Workers()
    try:
        return pool.run(Job(cloudpickle.dumps((function, args)), seconds))
    finally:
        pool.close()


def test_apples_blas_gets_one_thread(monkeypatch):
    monkeypatch.setenv("VECLIB_MAXIMUM_THREADS", "8")
    assert run_in_a_worker(os.getenv, "VECLIB_MAXIMUM_THREADS").value == "1"


def test_workers_start_and_end_without_sessions(tmp_path, monkeypatch):
    started, popen = [], subprocess.Popen

    def as_on_windows(command, creationflags=0, start_new_session=False, **options):
        started.append((Path(command[0]).name, creationflags, start_new_session))
        return popen(command, **options)

    monkeypatch.setattr(subprocess, "Popen", as_on_windows)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setenv("SYSTEMROOT", str(tmp_path))  # with no taskkill, which must not matter
    for module, name in ((os, "killpg"), (os, "setsid"), (signal, "SIGKILL")):
        monkeypatch.delattr(module, name)
    assert run_in_a_worker(time.sleep, 20, seconds=0.1).failure is Failure.TIMED_OUT
    assert started == [(Path(sys.executable).name, 0x200, False), ("taskkill.exe", 0, False)]


@pytest.mark.parametrize(
    ("code", "words"), [(-11, "SIGSEGV(-11)"), (7, "EXIT(7)"), (0xC0000005, "STATUS(0xC0000005)")]
)
def test_a_crash_is_named_as_its_system_names_it(code, words):
    assert workers._cause_of_death(code) == words


def test_a_worker_leaves_quietly_when_its_pipe_gives_einval():
    code = """
import io, os
from secenv.runs.execution.worker_process import serve
class Closed(io.RawIOBase):
    def read(self, *_): raise OSError(22, "Invalid argument")
    readinto = write = read
os.fdopen = lambda *_: Closed()
serve()
"""
    done = python(code, stdin=subprocess.DEVNULL, timeout=60)
    assert (done.returncode, done.stderr) == (1, b"")


CLOSED_STDOUT = """
import io, sys
from secenv.cli import main
class Pipe(io.FileIO):
    def write(self, data):
        try:
            return super().write(data)
        except BrokenPipeError:
            raise OSError(22, "Invalid argument") from None
sys.stdout = io.TextIOWrapper(io.BufferedWriter(Pipe(1, "w")), "cp1252")
main()
"""


@pytest.mark.parametrize("args", [["solve", "-n9"], ["solve", "-n9", "--json"], ["--help"]])
def test_a_closed_pipe_that_gives_einval_is_no_error(args):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-c", CLOSED_STDOUT, *args]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_any_other_einval_is_still_an_error(cli, monkeypatch):
    def fail(*args, **options):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("secenv.plugins.scaffold.scaffold", fail)
    run = cli("new", "mine")
    assert (run.code, "Invalid argument" in run.err) == (2, True)


@pytest.mark.parametrize("kind", ["csv", "markdown", "latex"])
def test_a_redirected_document_is_utf8_whatever_the_code_page(write, kind):
    text = "episodes = 0\nstrategies = [{use = 'aosp', name = 'Zoë 秘书'}]\n[problem]\nn = 9"
    command = ["tournament", write("c.toml", text), "--format", kind]
    narrow = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = python("from secenv.cli import main; main()", *command, env=narrow)
    assert "Zoë 秘书".encode() in done.stdout


def test_the_progress_bar_fits_a_narrow_code_page():
    code = r"""
import sys, threading, types
from secenv._support.progress import stage
from secenv.report import progress
progress._QUIET, waits = 0, iter([False, True])
with stage("\u79d8") as work:
    work.fraction = 0.5
    progress._draw_bar(types.SimpleNamespace(wait=lambda seconds: next(waits)))
"""
    terminal = {"PYTHONIOENCODING": "cp1252", "FORCE_COLOR": "1", "TERM": "xterm"}
    done = python(code, env=os.environ | terminal)
    assert (done.returncode, b"50%" in done.stderr) == (0, True)
    assert done.stderr.count(b"\\u") == done.stderr.count(b"\\u79d8") > 0


AGENT = """\
from pathlib import Path
import secenv, beside
class Waits(secenv.Agent):
    def __init__(self, problem, wait: Path):
        self.wait = int(wait.read_text())
    def act(self, state):
        return state.rank == 1 and state.position > self.wait + beside.MORE
"""


def test_a_windows_client_can_use_these_dask_workers(
    write, tmp_path, tmp_path_factory, monkeypatch
):
    write("mine/agent.py", AGENT)
    write("mine/beside.py", "MORE = 1\n")
    write("mine/wait.txt", "2")
    problem = secenv.Problem(10)
    secenv.tabulate(problem, "lp-fair").save("mine/table.npz")
    (tmp_path / "link").symlink_to("mine")
    monkeypatch.setenv("HOME", str(tmp_path))
    entrants = [  # most of these paths mean something only on the client
        {"use": "mine\\agent.py:Waits", "wait": "~/mine/wait.txt", "name": "one"},
        {"use": "link/agent.py:Waits", "wait": tmp_path / "mine/wait.txt", "name": "two"},
        str(tmp_path / "mine/table.npz"),
        "aosp",
    ]
    local = secenv.run_tournament(problem, entrants, 50)
    connect = Cluster.__init__

    def as_windows_pickles(path):
        drive = "C:" if path.is_relative_to(tmp_path) else ""
        return pathlib.WindowsPath, pathlib.PureWindowsPath(drive + str(path)).parts

    def connect_from_windows(self, *args):
        monkeypatch.setitem(copyreg.dispatch_table, pathlib.PosixPath, as_windows_pickles)
        with pytest.raises(NotImplementedError):
            pickle.loads(cloudpickle.dumps(tmp_path))
        connect(self, *args)
        shutil.rmtree("mine")

    with dask_cluster(tmp_path_factory.mktemp("dask"), workers=1) as (address, _, _):
        monkeypatch.setattr(Cluster, "__init__", connect_from_windows)
        assert secenv.run_tournament(problem, entrants, 50, scheduler=address) == local
