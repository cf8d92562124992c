"""Saved work is redone when a file that it read has changed, and its reuse is always told."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from secenv.runs.execution.runner import Runner
from secenv.runs.execution.store import Store
from secenv.runs.execution.work import Outcome, Saving, UserCode, WorkItem
from secenv.tournament.work import EpisodeRatios

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_figures")]

LEARNER = """\
    import json, os, pathlib, sys
    {top}

    def learn(run):
        with open("calls", "a") as calls:
            calls.write("{mark}")
        wait = {wait}
        run.watch(lambda seen: (seen[:, 3] == 1) & (seen[:, 0] > (wait + 0.5) / 100))
    """
FLAGS = ("--tasks", "PaperEasy", "--seeds", 2, "--steps", 100, "--json", "--out", "out")


def classic_score(passed):
    def ratio(r):
        return r / 100 * sum(1 / i for i in range(r, 100))

    return pytest.approx((ratio(passed) - 0.01) / (ratio(37) - 0.01))


def scores(run):
    return [r["score"] for learner in json.loads(run.out)["learners"] for r in learner["runs"]]


def calls():
    text = Path("calls").read_text()
    Path("calls").write_text("")
    return text


def test_an_edited_settings_file_ends_in_the_true_score(cli, write):
    write("a.py", LEARNER.format(top="", mark="a", wait="json.load(open('settings.json'))"))
    write("settings.json", "37")
    command = "suite", "a.py:learn", *FLAGS
    assert "reused" not in cli(*command).err
    assert "reused 2 of 2 pieces of work, saved for a.py:learn" in cli(*command).err
    write("settings.json", "90")
    run = cli(*command)
    assert (scores(run), "settings.json changed" in run.err) == ([classic_score(90)] * 2, True)
    kept = json.loads(Path("out/results.json").read_text())["learners"][0]["score"]
    assert (run.code, "add --overwrite" in run.err, kept) == (2, True, classic_score(37))
    run = cli(*command, "--overwrite")
    assert (run.code, scores(run), calls()) == (0, [classic_score(90)] * 2, "aaaa")


def test_what_a_shared_module_read_at_import_counts_for_each_of_its_users(cli, write):
    write("lib/common.py", "WAIT = int(open('wait.txt').read())")
    write("own.py", "WAIT = int(open('own.txt').read())")
    for name in "ab":
        top = "sys.path.append('lib'); import common"
        write(f"{name}.py", LEARNER.format(top=top, mark=name, wait="common.WAIT"))
    write("c.py", LEARNER.format(top="import own", mark="c", wait="own.WAIT"))
    write("wait.txt", "37")
    write("own.txt", "37")
    command = "suite", "c.py:learn", "a.py:learn", "b.py:learn", *FLAGS
    assert (cli(*command).code, calls()) == (0, "ccaabb")
    write("own.txt", "20")
    assert (scores(cli(*command))[:2], calls()) == ([classic_score(20)] * 2, "cc")
    write("wait.txt", "90")
    assert scores(cli(*command))[2:] == [classic_score(90)] * 4
    write("lib/common.py", "WAIT = 10")
    assert scores(cli(*command))[2:] == [classic_score(10)] * 4


def test_the_way_that_the_note_names_runs_it_again(cli, write, monkeypatch):
    write("a.py", LEARNER.format(top="", mark="a", wait="int(os.environ['WAIT'])"))
    command = "suite", "a.py:learn", *FLAGS
    monkeypatch.setenv("WAIT", "37")
    cli(*command)
    monkeypatch.setenv("WAIT", "90")
    assert "to run them again, add --overwrite" in cli(*command).err
    assert scores(cli(*command, "--overwrite")) == [classic_score(90)] * 2

    # A run whose figures were refused is unfinished, so --overwrite alone would resume it.
    monkeypatch.setenv("WAIT", "20")
    next(Path("out/.work/tasks").iterdir()).unlink()
    assert f"delete {Path('out/.work/tasks')} and use --overwrite" in cli(*command).err
    shutil.rmtree("out/.work/tasks")
    assert scores(cli(*command, "--overwrite")) == [classic_score(20)] * 2


def test_an_agent_is_played_again_though_its_first_episodes_are_the_same(cli, write):
    source = """\
        import secenv

        class Moody(secenv.Agent):
            def __init__(self):
                self.odds = float(open("odds.txt").read())

            def reset(self, rng):
                self.hires = rng.random() > self.odds

            def act(self, state):
                return self.hires
        """
    write("moody.py", source)
    command = "tournament", "-n2", "-s", "moody.py:Moody", "--episodes", 4000, "--json"
    write("odds.txt", "0.000")
    before = cli(*command, "--out", "out").out
    write("odds.txt", "0.005")
    assert before != cli(*command, "--out", "out").out == cli(*command).out


@pytest.fixture(scope="module")
def runner():
    runner = Runner()
    yield runner
    runner.close()


@pytest.fixture
def is_reused(runner):
    """Runs `source` as a saved piece of work, and says whether that was loaded instead."""

    def work(folder, source):
        os.chdir(folder)
        exec(source, {"os": os, "Path": Path})
        return EpisodeRatios(np.ones(1), np.ones(1))

    def is_reused(source):
        runner.store = Store(Path("out"))
        saving = Saving("0" * 64, EpisodeRatios, ("it",), user_code=UserCode(()))
        outcome = runner.run_one(WorkItem(work, (os.getcwd(), source), True, saving=saving))
        assert outcome.value, outcome.message
        return runner.store.reuse.reused == 1

    return is_reused


@pytest.mark.filterwarnings("ignore::secenv.errors.SecenvNote")
@pytest.mark.parametrize(
    ("source", "edited"),
    [
        ("open('data/x', 'r+').read()", "data/x"),
        ("import numpy; numpy.loadtxt('data/x')", "data/x"),
        ("import asyncio; asyncio.run(asyncio.to_thread(open, 'data/x'))", "data/x"),
        ("text = open('data/x').read(); Path('data/x').write_text(text)", "data/x"),
        ("import configparser; configparser.ConfigParser().read('later.ini')", "later.ini"),
        ("import sqlite3; sqlite3.connect('data/x').close()", "data/x"),
        ("import sqlite3; sqlite3.connect('file:data/x?mode=ro', uri=True).close()", "data/x"),
        ("import sqlite3; sqlite3.connect('data/x').close()", "data/x-wal"),
        ("os.path.exists('y') or Path('y').write_text('1'); open('y').read()", "y"),
        ("Path('later.ini').exists()", "later.ini"),
        ("os.path.isfile('later.ini')", "later.ini"),
        ("list(Path('data').glob('*.toml'))", "data/later.toml"),
    ],
)
def test_each_way_of_reading_is_noticed(is_reused, write, source, edited):
    write("data/x", "1")
    assert [is_reused(source), is_reused(source)] == [False, True]
    write(edited, "")
    assert not is_reused(source)


@pytest.mark.parametrize(
    "source",
    [
        "open('data/x', 'a').write('.')",
        "os.path.exists('data/y') or open('data/y', 'w')",
        "Path('data/x').write_text('2'); open('data/x').read()",
        "os.system('sleep 0.05; echo 2 > data/x'); open('data/x').read()",
        "os.mkdir(f'data/run-{len(os.listdir(\"data\"))}')",
    ],
)
def test_what_the_work_writes_itself_does_not_make_it_stale(is_reused, write, source):
    write("data/x", "1")
    assert not is_reused(source)
    write("data/x", "a later run's")
    write("data/y", "a later run's")
    assert is_reused(source)


@pytest.mark.filterwarnings("ignore::secenv.errors.SecenvNote", "error::secenv.SecenvWarning")
@pytest.mark.parametrize(
    "source",
    [
        "Path('x').write_text(open('x').read().strip())",
        "Path('new').write_text(open('x').read().strip()); os.replace('new', 'x')",
    ],
)
def test_a_file_that_the_work_rewrites_counts_as_it_was_read(is_reused, write, source):
    for settings in ("1 ", "2 "):
        write("x", settings)
        assert [is_reused(source) for _ in range(3)] == [False, False, True]


@pytest.mark.filterwarnings("ignore::secenv.errors.SecenvNote")
def test_settings_that_another_worker_has_just_rewritten_still_count(is_reused, write):
    source = "os.system('sleep 0.05; echo 1 > x'); Path('x').write_text(open('x').read())"
    assert [is_reused(source), is_reused(source)] == [False, True]
    write("x", "2")
    assert not is_reused(source)


def test_a_large_file_is_known_by_its_size_and_time(is_reused, write):
    with write("big", "").open("r+b") as big:
        big.truncate(2**40)  # sparse, and too long to hash
    source = "open('big').read(1)"
    assert [is_reused(source), is_reused(source)] == [False, True]
    os.utime("big", (1, 1))
    with pytest.warns(UserWarning, match="big changed"):
        assert not is_reused(source)


def test_a_copied_project_is_checked_against_its_own_files(is_reused, write, monkeypatch):
    source = "open(Path('x').absolute()).read()"
    monkeypatch.chdir(write("first/x", "1").parent)
    assert not is_reused(source)
    monkeypatch.chdir(shutil.copytree(".", "../second"))
    assert is_reused(source)
    write("second/x", "2")
    with pytest.warns(UserWarning, match="x changed"):
        assert not is_reused(source)


def save(store, key, reads, user_code):
    saving = Saving(key, EpisodeRatios, ("it",), user_code=user_code)
    store.save(saving, Outcome(EpisodeRatios(np.ones(1), np.ones(1)), reads=reads))
    return saving


def test_a_workers_copies_and_own_files_do_not_make_its_work_stale(write, tmp_path):
    mine = write("a.py", "")
    copy = write(Path("copies", *mine.parts[1:]), "")
    reads = {str(copy): "1", str(tmp_path / "only-on-the-worker"): "2"}
    saving = save(Store(Path("out")), "a", reads, UserCode((mine,)))
    shutil.rmtree("copies")
    assert Store(Path("out")).load(saving)


def test_an_edit_in_the_middle_of_a_run_is_warned_of(write):
    store, path = Store(Path("out")), str(write("x", ""))
    save(store, "a", {path: "before"}, UserCode(()))
    with pytest.warns(UserWarning, match="x changed during the run"):
        save(store, "b", {path: "after"}, UserCode(()))


def test_work_of_the_same_run_does_not_count_as_reused():
    store = Store(Path("out"))
    assert store.load(save(store, "a", {}, None))
    assert store.reuse.reused == 0


def test_work_saved_without_its_reads_is_reused_with_a_word_of_that():
    save(Store(Path("out")), "a", {}, None)
    store = Store(Path("out"))
    assert store.load(Saving("a", EpisodeRatios, ("it",), user_code=UserCode(())))
    assert "saved 1 without noting the files" in store.reuse.note(False)
