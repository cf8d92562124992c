"""A finished folder takes further learners, seeds, tasks and strategies, and loses no result."""

import json
from pathlib import Path

import pytest

import secenv

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_figures")]

LEARNER = """\
    import os

    def learn(run, wait=30):
        assert not os.environ.get("BREAK")
        with open("calls", "a") as calls:
            calls.write(f"{wait} {run.task.name} {run.seed}\\n")
        run.watch(lambda seen: (seen[:, 3] == 1) & (seen[:, 0] > (wait + run.seed) / 100))
    """
FIRST, SECOND = "a.py:learn", "{use = 'a.py:learn', name = 'b', wait = 50}"


@pytest.fixture
def suite(cli, write):
    """Runs the suite into `out`, which holds a finished run of `FIRST`."""

    def suite(*learners, tasks="PaperEasy", seeds=2, steps=100, out=("--out", "out")):
        Path("calls").write_text("")
        flags = "--tasks", tasks, "--seeds", seeds, "--steps", steps, "--json"
        return cli("suite", *learners, *flags, *out)

    write("a.py", LEARNER)
    assert suite(FIRST).code == 0
    return suite


def calls():
    return Path("calls").read_text().splitlines()


def saved():
    return Path("out/results.json").read_text() + "\n"


def test_further_learners_seeds_and_tasks_reuse_the_finished_runs(suite):
    # The second has no name of its own, so both names gain their options.
    learners = FIRST, "{use = 'a.py:learn', wait = 50}"
    size = {"tasks": "PaperEasy,PaperMedium", "seeds": 3}
    run = suite(*learners, **size)
    assert (run.code, len(calls()), "reused 2 of 12" in run.err) == (0, 10, True)
    assert saved() == suite(*learners, **size, out=()).out


def test_learners_that_the_command_does_not_name_are_kept(suite):
    run = suite(SECOND)
    assert (run.code, calls()) == (0, ["50 PaperEasy 0", "50 PaperEasy 1"])
    assert "results for a.py:learn are kept" in run.err
    assert run.out == saved() == suite(FIRST, SECOND, out=()).out
    assert (suite(SECOND).out, calls()) == (run.out, [])
    assert suite(SECOND, "--overwrite").code == 0
    assert [learner["name"] for learner in json.loads(saved())["learners"]] == ["b"]


def test_a_run_that_would_lose_a_result_is_refused_with_the_way_to_add(suite, write):
    before = saved()
    for less in ({"seeds": 1}, {"tasks": "PaperHard"}, {"steps": 200}):
        run = suite(FIRST, **less)
        assert (run.code, "--tasks PaperEasy --seeds 2 --steps 100" in run.err) == (2, True)
    assert "name a.py:learn too" in suite(SECOND, seeds=3).err
    write("a.py", LEARNER + "# edited")
    assert "had other code or options" in suite(FIRST).err
    assert saved() == before
    write("out/results.json", before.replace('"numpy": "', '"numpy": "0.'))
    assert "other versions of packages" in suite(SECOND).err


def test_a_failure_never_replaces_a_result_and_can_itself_be_mended(suite, write, monkeypatch):
    write("c.py", "def learn(run): 1 / 0")
    assert suite("c.py:learn").code == 1
    write("c.py", LEARNER)
    assert suite("c.py:learn").code == 0
    before = saved()
    assert [learner["score"] > 0.9 for learner in json.loads(before)["learners"]] == [True, True]
    for piece in Path("out/.work/tasks").iterdir():
        piece.unlink()
    monkeypatch.setenv("BREAK", "1")
    run = suite(FIRST)
    assert (run.code, "has now failed" in run.err, saved()) == (2, True, before)


def test_a_tournament_takes_one_more_strategy(cli):
    command = "tournament", "-n", 20, "-J", 2, "--episodes", 200, "--json"
    assert cli(*command, "-s", "kleinberg", "--out", "out").code == 0
    more = "-s", "lp", "-s", "kleinberg"
    run = cli(*command, *more, "--out", "out")
    assert (run.code, "saved for kleinberg" in run.err) == (0, True)
    assert saved() == cli(*command, *more).out
    assert "lacks kleinberg" in cli(*command, "-s", "lp", "--out", "out").err
    assert "episodes" in cli(*command, *more, "--episodes", 300, "--out", "out").err
    assert secenv.Results.load("out")["kleinberg"].episodes == 200
