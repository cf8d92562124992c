"""Long work shows itself, and every way of stopping it ends in one clear line."""

import errno
import os
import pty
import re
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import secenv

pytestmark = pytest.mark.slow

SECENV = str(Path(sys.executable).with_name("secenv"))


def start_in_a_terminal(*args):
    """The process, and the file descriptor of the terminal that is its stderr."""
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [SECENV, *args],
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    return process, ours


def read_until(terminal, pattern):
    shown, deadline = b"", time.monotonic() + 120
    while not re.search(pattern.encode(), shown):
        assert time.monotonic() < deadline, shown
        if select.select([terminal], [], [], 0.1)[0]:
            shown += os.read(terminal, 10_000)
    return shown.decode()


@pytest.mark.parametrize(
    ("args", "progress", "how", "line"),
    [
        ("solve -n 1e9 -J 10 -K 10", r" [1-9]\d?%", signal.SIGINT, "interrupted: "),
        ("solve -n 1e9 -J 10 -K 10", "solving", signal.SIGTERM, "terminated: "),
        ("tournament -n 1000 -J 3 -K 7 -s lp-fair", "building lp-fair", signal.SIGINT, "--out"),
    ],
)
def test_long_work_shows_progress_and_can_be_stopped(args, progress, how, line):
    process, terminal = start_in_a_terminal(*args.split())
    try:
        read_until(terminal, progress)
        process.send_signal(how)
        assert "Traceback" not in read_until(terminal, line)
        assert process.wait(30) == 128 + how
    finally:
        process.kill()
        os.close(terminal)


def test_a_long_report_shows_progress(cli, monkeypatch):
    monkeypatch.setattr("secenv.report.progress._LOG_EVERY", 0.02)
    assert "drawing the report: 50% done" in cli("tournament", "-n9", "--out", "out").err


@pytest.mark.filterwarnings("error::secenv.SecenvNote")
def test_a_rule_with_too_many_states_hears_of_max_rank_before_the_wait():
    with pytest.raises(secenv.SecenvNote, match="max_rank"):
        secenv.run_tournament(secenv.Problem(4000), [lambda state: False], episodes=10**9)


def test_a_full_disk_gets_its_own_advice(cli, monkeypatch):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [SECENV, "solve", "-n9"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode, done.stderr.count("\n"), "free some" in done.stderr) == (2, 1, True)

    def fsync(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    run = cli("tournament", "classic", "--out", "out")
    assert (run.code, run.err.count("\n"), "free some" in run.err) == (2, 1, True)
