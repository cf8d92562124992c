"""Interruptions, resuming and Dask, with real processes."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from clusters import dask_cluster
from onnx_files import save_onnx

import secenv
from secenv.runs.execution.cluster import Cluster

pytestmark = pytest.mark.slow

CONFIG = "episodes = 640\nstrategies = ['aosp', 'slow.py:Slow']\n[problem]\nn = 10\n"
SLOW = """\
    import os, time
    import secenv
    from slow_helper import WAIT

    class Slow(secenv.Agent):
        def reset(self, rng):
            self.wait = WAIT + rng.random()
            with open(os.environ.get("CALLS", os.devnull), "a") as calls:
                calls.write(".")
            time.sleep(float(os.environ.get("PAUSE", 0)))

        def act(self, state):
            return state.rank == 1 and state.position > self.wait * 2
    """


@pytest.fixture
def run(write):
    write("slow.py", SLOW)
    write("slow_helper.py", "WAIT = 1\n")
    return "tournament", str(write("c.toml", CONFIG)), "--json"


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def without_progress(errors):
    return "".join(
        line for line in errors.splitlines(True) if not re.search(r"after \d+ s|compiling", line)
    )


def alive(processes):
    with contextlib.suppress(psutil.NoSuchProcess):
        return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
    return processes


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_resumes_to_the_same_figures(cli, run, how, monkeypatch):
    process = subprocess.Popen(
        [sys.executable, "-m", "secenv", *run, "--out", "out", "--jobs", "2"],
        env=os.environ | {"PAUSE": "0.03"},
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    until(lambda: len(list(Path("out/.work/tasks").glob("*.npz"))) >= 5)
    assert "another run" in cli(*run, "--out", "out").err
    children = psutil.Process(process.pid).children(recursive=True)
    assert len(children) >= 2
    (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
    errors = without_progress(process.communicate(timeout=60)[1].decode())
    until(lambda: not alive(children))
    if how == signal.SIGINT:
        assert (process.returncode, errors) == (130, "interrupted: the same command resumes it\n")
    if how == signal.SIGTERM:
        assert (process.returncode, errors) == (143, "terminated: the same command resumes it\n")
    next(Path("out/.work/tasks").glob("*.npz")).write_bytes(b"damaged")
    monkeypatch.setenv("CALLS", "calls")
    resumed = cli(*run, "--out", "out")
    assert 0 < len(Path("calls").read_text()) < 640
    assert resumed.out == cli(*run).out == Path("out/results.json").read_text() + "\n"


def test_stale_work_is_not_reused_and_results_are_not_overwritten(cli, run, write):
    first = cli(*run, "--out", "out")
    assert cli(*run, "--out", "out").out == first.out
    assert "--overwrite" in cli(*run, "--out", "out", "--seed", 1).err
    write("slow_helper.py", "WAIT = 2.0\n")
    assert cli(*run, "--out", "out").code == 2
    assert json.loads(Path("out/results.json").read_text()) == json.loads(first.out)
    for path in Path("out").glob("re*"):  # as if it had been interrupted
        path.unlink()
    assert first.out != cli(*run, "--out", "out").out == cli(*run).out
    assert cli(*run, "--out", "out", "--seed", 1, "--overwrite").code == 0


def test_a_policy_is_never_stale_when_a_file_that_it_reads_changes(cli, write):
    source = """\
        import time
        from pathlib import Path

        def reads(problem):
            time.sleep(0.2)
            wait = int(Path(__file__).with_name("wait.txt").read_text())
            return lambda state: state.rank == 1 and state.position > wait
        """
    write("reads.py", source)
    write("c.toml", "episodes = 0\nstrategies = ['reads.py:reads']\n[problem]\nn = 100")
    command = "tournament", "c.toml", "--out", "out"
    write("wait.txt", "40")
    assert cli(*command).code == 0
    write("wait.txt", "80")
    second = cli(*command)
    assert (second.code, "--overwrite" in second.err, "0.179519" in second.out) == (2, True, True)
    for wait in (40, 80):
        wanted = wait / 100 * sum(1 / i for i in range(wait, 100))
        assert secenv.Results.load("out")["reads.py:reads"].exact == pytest.approx(wanted)
        assert cli(*command, "--overwrite").code == 0


def test_overwrite_drops_saved_work_unless_it_is_resuming(cli, run, monkeypatch):
    def interrupt(*_):
        signal.getsignal(signal.SIGTERM)(signal.SIGINT, None)

    assert cli(*run, "--out", "out").code == 0
    with monkeypatch.context() as patch:
        patch.setattr("secenv.tournament.run.final_standings", interrupt)
        saved = next(Path("out/.work/tasks").glob("*.npz")).rename(f"out/.work/tasks/{0:064}.npz")
        assert cli(*run, "--out", "out", "--overwrite").code == 130
    assert not saved.exists()
    saved.touch()
    assert cli(*run, "--out", "out", "--overwrite").code == 0
    assert saved.exists()


def test_a_folder_with_somebody_elses_report_is_left_alone(cli, write):
    write("out/report.html", "mine")
    assert cli("tournament", "classic", "--out", "out").code == 2
    assert cli("tournament", "classic", "--out", "out/report.html").code == 2
    assert Path("out/report.html").read_text() == "mine"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("dask"), workers=2) as (address, home, processes):
        yield address, home, processes[1:]


def test_dask_gives_the_same_bits_and_redoes_a_lost_workers_share(cli, run, cluster):
    address, home, nannies = cluster
    secenv.tabulate(secenv.Problem(10), "lp-fair").save("table.npz")
    command = [*run, "-s", "table.npz"]
    process = subprocess.Popen(
        [sys.executable, "-m", "secenv", *command, "--scheduler", address],
        stdout=subprocess.PIPE,
        text=True,
    )
    until(lambda: (home / "calls").exists() and len((home / "calls").read_text()) > 100)
    family = psutil.Process(nannies[0].pid).children(recursive=True)
    next(p for p in family if "spawn_main" in " ".join(p.cmdline())).kill()
    assert process.communicate(timeout=120)[0] == cli(*command).out
    everyone = [p for nanny in nannies for p in psutil.Process(nanny.pid).children(recursive=True)]
    assert not [p for p in alive(everyone) if "worker_process" in " ".join(p.cmdline())]


def test_the_suite_runs_on_dask(cluster):
    settings = {"learners": "q-learning", "tasks": "Paper", "seeds": 1, "steps": 5000}
    assert secenv.suite.run(**settings, scheduler=cluster[0]) == secenv.suite.run(**settings)


def test_dask_isolates_faults_and_takes_lambdas(cluster):
    entrants = {"first": lambda state: True, "dies": lambda state: os._exit(1)}
    with pytest.warns(secenv.SecenvWarning, match="died"):
        results = secenv.run_tournament(secenv.Problem(4), entrants, 100, scheduler=cluster[0])
    assert (results["first"].exact, results["dies"].status) == (0.25, "failed")


def test_dask_ships_files_to_workers_that_lack_them(cluster, write, tmp_path, monkeypatch):
    write("mine/slow.py", SLOW)
    write("mine/slow_helper.py", "WAIT = 1\n")
    problem = secenv.Problem(10)
    secenv.tabulate(problem, "lp-fair").save("mine/table.npz")
    external = {"save_as_external_data": True, "location": "m.onnx.data", "size_threshold": 0}
    save_onnx("mine/m.onnx", np.eye(5, 1), [-1], "Sigmoid", **external)
    model = {"use": "mine/m.onnx", "skip": True}
    entrants = ["mine/slow.py:Slow", str(tmp_path / "mine/table.npz"), model]
    local = secenv.run_tournament(problem, entrants, 50)
    connect = Cluster.__init__

    def connect_and_lose_the_files(self, *args):
        connect(self, *args)
        shutil.rmtree("mine")  # the workers share our disk, so this is how they come to lack them

    monkeypatch.setattr(Cluster, "__init__", connect_and_lose_the_files)
    assert secenv.run_tournament(problem, entrants, 50, scheduler=cluster[0]) == local


def test_a_lost_scheduler_is_one_line(run, tmp_path):
    with dask_cluster(tmp_path, workers=1) as (address, home, (scheduler, _)):
        command = [
            sys.executable,
            "-m",
            "secenv",
            *run,
            "--episodes",
            "1e5",
            "--scheduler",
            address,
        ]
        process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        until(lambda: (home / "calls").exists() and len((home / "calls").read_text()) > 100)
        scheduler.kill()
        errors = without_progress(process.communicate(timeout=120)[1])
    assert (process.returncode, errors.count("\n")) == (2, 1), errors
    assert "lost the Dask scheduler" in errors


def test_a_wrong_scheduler_address_is_named(cli):
    run = cli("tournament", "classic", "--scheduler", "no port")
    assert (run.code, "tcp://host:8786" in run.err) == (2, True)
