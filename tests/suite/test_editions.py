"""Suite v1: its frozen tasks, its scores and files, and how a version is chosen."""

import dataclasses
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from browser import needs_a_browser, shown_page
from locations import STORED

import secenv
from secenv import InputError, evaluate, suite
from secenv.config.loading import load_config
from secenv.envs.catalogue import SKILLS
from tests.suite.test_running import pinned_facts

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::secenv.SecenvWarning")]

TASKS = {task.name: task for task in suite.tasks(suite="v1")}


def cutoff(fraction):
    return lambda seen: (seen[:, 3] == 1) & (seen[:, 0] > fraction + 1e-6)


def watching(model):
    return lambda run: run.watch(model)


def test_the_tasks_are_frozen():
    pinned = json.loads((STORED / "tasks-v1.json").read_text())
    assert [task.id for task in TASKS.values()] == list(pinned)
    for task in TASKS.values():
        found, facts = [task.floor, *pinned_facts(task)], pinned[task.id]
        assert found[:4] == pytest.approx(facts[:4], abs=2e-10)
        assert found[4:] == pytest.approx(facts[4:], rel=1e-8, abs=0.2)
        assert (
            load_config(task.id).problem == load_config(f"{task.name}-v1").problem == task.problem
        )
        assert task.problem.candidates <= 100 or task.skill == "Horizon"
    assert TASKS["PaperMedium"].problem == load_config("q2j2k2").problem


def test_the_optimum_scores_1_and_the_floor_0():
    def optimal(run):
        run.watch(secenv.solve(run.task.problem).policy)

    def late(run):
        env = run.make(10)
        for _ in range(101):
            env.step(np.zeros(10, int))
        run.watch(cutoff(0.1))

    assert suite.run(optimal, "MemoryEasy", 1, 2000, suite="v1").learners[0].score == pytest.approx(
        1
    )
    task = TASKS["HorizonEasy"]
    (run,) = suite.run(late, task, 1, 2000).learners[0].runs
    ratio = evaluate(task.problem, lambda s: s.rank == 1 and s.position > 30).ratio
    score = (ratio - task.floor) / (secenv.solve(task.problem).ratio - task.floor)
    assert run.curve == pytest.approx([0] * 10 + [score] * 10)


def test_a_final_policy_with_memory_is_simulated_until_it_is_precise():
    def learner(run, fraction):
        rule = lambda seen: (seen[:, 5] == 0) & (seen[:, 0] > fraction + 0.3 * seen[:, 4])  # noqa: E731
        recurrent = secenv.from_recurrent(lambda seen, *_: (rule(seen), None), run.task.problem)
        run.watch(recurrent if run.seed else rule)

    entries = [{"use": learner, "name": str(f), "fraction": f} for f in (0.305, 0.905)]
    good, bad = suite.run(entries, "PaperEasy", 2, 2000, suite="v1").learners
    exact, simulated = good.runs
    assert (exact.score > 0.2, 0.005 < simulated.stderr <= 0.01) == (True, True)
    assert simulated.score == pytest.approx(exact.score, abs=0.04)
    assert (simulated.packed_table, simulated.message.count("precise")) == (None, 0)
    # More episodes would not change that it counts as 0.
    assert (bad.score, bad.runs[1].stderr > 0.1) == (0, True)


def test_each_table_is_saved_for_explain_and_leaves_with_its_run(cli, without_figures):
    flags = "--suite", "v1", "--steps", 8000, "--out", "run"
    assert cli("suite", "threshold-search", "--tasks", "BudgetEasy", "--seeds", 2, *flags).code == 0
    results, file = suite.SuiteResults.load("run"), "run/tables/1-threshold-search-BudgetEasy-1.npz"
    ratio = results["threshold-search"].runs[1].ratio
    assert json.loads(cli("explain", "BudgetEasy-v1", file, "--json").out)[
        "ratio"
    ] == pytest.approx(ratio)
    shutil.rmtree("run/tables")
    assert cli("report", "run").code == 0
    assert evaluate(TASKS["BudgetEasy"].problem, file).ratio == pytest.approx(ratio)
    Path("run/tables/mine.npz").write_text("mine")
    cli("suite", "q-learning", "--tasks", "BudgetEasy", "--seeds", 1, "--overwrite", *flags)
    names = sorted(path.name for path in Path("run/tables").iterdir())
    assert names == ["1-q-learning-BudgetEasy-0.npz", "mine.npz"]


def test_a_table_that_is_missing_or_damaged_is_refused():
    results = suite.run({"it": watching(cutoff(0.4))}, "PaperEasy", 1, 2000, suite="v1")
    with pytest.raises(InputError, match="no table for PaperEasy with seed 1"):
        results.table("it", "PaperEasy", 1)
    with pytest.raises(InputError, match="more than one task"):
        results.table("it", "Paper")
    packed = results["it"].runs[0].packed_table
    Path("results.json").write_text(results.to_json().replace(packed, packed[:40]))
    with pytest.raises(InputError, match="damaged"):
        suite.SuiteResults.load(".").table("it", "PaperEasy")


@pytest.mark.parametrize(
    ("args", "said"),
    [
        ("--list --tasks Memory", "give --suite v1"),
        ("--list --tasks Transfer --suite v1", "give --suite v0"),
        ("--list --tasks PaperEasy-v0,PaperEasy-v1", "this run is of v0"),
        ("--list --suite v2", "choose from v0, v1"),
        ("--suite v1 --seeds 3", "for a learner of yours"),
    ],
)
def test_versions_are_never_mixed(args, said, cli):
    run = cli("suite", *args.split())
    assert (run.code, said in run.err) == (2, True), run.err


def test_a_folder_keeps_to_one_version(cli, without_figures):
    args = (
        "suite",
        "q-learning",
        "--tasks",
        "PaperMedium",
        "--steps",
        400,
        "--out",
        "run",
        "--suite",
    )
    assert cli(*args, "v0").code == 0
    assert "another suite" in cli(*args, "v1").err


def test_without_a_version_it_is_v0_with_one_note_and_no_warning():
    code = "import secenv; print([secenv.suite.tasks()[0].id for _ in 'ab'][1])"
    run = subprocess.run(
        [sys.executable, "-W", "error", "-c", code], capture_output=True, text=True
    )
    assert (run.stdout, run.stderr.count("--suite v1")) == ("secenv/PaperEasy-v0\n", 1)
    assert load_config("BudgetHard").problem == load_config("secenv/BudgetHard-v0").problem


@pytest.mark.filterwarnings("error::DeprecationWarning:gymnasium")
def test_gymnasium_does_not_call_a_run_of_v0_out_of_date():
    def learner(run):
        assert run.make().spec.id == run.make(2).spec.id == "secenv/PaperEasy-v0"
        run.watch(cutoff(0.4))

    assert not suite.run(learner, "PaperEasy", 1, 2000, suite="v0").has_failures()


def test_v0_shows_the_37_percent_rule():
    row = "| 37% rule | {:.3f} |"
    problem = secenv.Problem(100, 2, 2, 2)
    results = suite.run({"it": watching(cutoff(0.4))}, "PaperMedium", 1, 2000, suite="v0")
    assert (
        row.format((0.365859 - 0.02) / (secenv.solve(problem).ratio - 0.02))
        in results.to_markdown()
    )
    assert [learner.name for learner in results.learners] == ["it"]


def test_official_takes_five_seeds():
    shipped, learner = suite.reference(suite="v1"), {"it": watching(lambda seen: 0 * seen[:, 0])}
    assert (shipped.official, shipped.seeds, shipped.steps) == (True, 5, 200_000)
    results = suite.run(learner, seeds=4, suite="v1")
    assert (results.official, results.steps, len(results.tasks)) == (False, 200_000, 21)
    found = results.compare("ppo (reference)", "it")
    assert found.interval[0] < found.difference < found.interval[1]
    assert found.difference == pytest.approx(shipped["ppo"].score - results["it"].score)


def test_a_lead_is_marked_unless_its_interval_is_above_0():
    def leads(seeds):
        good = watching(lambda seen: (seen[:, 5] == 0) & (seen[:, 0] > 0.3 + 0.3 * seen[:, 4]))
        learners = {"good": good, "same": good, "none": watching(cutoff(1))}
        results = suite.run(learners, "PaperEasy", seeds, 2000, suite="v1")
        return [row[2].startswith("?") for row in results.main_grids()[2].rows]

    assert (leads(3), leads(1)) == ([True, False, False], [True, True, True])


def test_play_far_below_the_floor_is_not_told_as_a_small_weakness():
    results = suite.run(
        {"it": watching(lambda seen: 0 * seen[:, 0])}, "PaperEasy,BudgetEasy", 1, 2000, suite="v1"
    )
    overall, by_task = results.main_grids()
    assert "below 0 counts as 0" in " ".join(overall.notes)
    assert by_task.notes[0].startswith("it is weakest at Budget. Its score there is -23.35,")


def test_a_table_of_leads_that_is_split_keeps_both_names(cli, write):
    write("a_rather_long_name.py", "def learn(run): run.watch(lambda seen: 0 * seen[:, 0])")
    run = cli("suite", "a_rather_long_name.py:learn", "--tasks", "PaperEasy-v1", "--seeds", 2)
    assert re.search(r"^learner +against .*chance$", run.out, re.MULTILINE)
    assert "the reference learners have 5 seeds" in run.out


def test_the_shipped_scores_are_those_of_the_shipped_tables():
    shipped = suite.reference(suite="v1")
    for name in ("ppo", "dqn", "q-learning", "threshold-search"):
        for run in shipped[name].runs[::5]:
            task, table = TASKS[run.task], shipped.table(name, run.task, run.seed)
            found = evaluate(task.problem, table)
            assert run.score == pytest.approx(1 - found.gap / (found.optimum - task.floor))


def test_the_shipped_results_show_what_the_manual_claims():
    shipped = suite.reference(suite="v1")
    assert max(learner.score for learner in shipped.learners) < 0.8
    assert shipped["threshold-search"].score < 0.7
    assert (shipped.matrix("ppo-gru") - shipped.matrix("ppo"))[:, -3:].mean() > 0.3
    assert all(run.stderr <= 0.01 or run.score < 0 for run in shipped["ppo-gru"].runs)
    assert not shipped.trouble_lines()


def test_a_stored_format_2_file_opens_whole():
    stored = STORED / "suite-2.json"
    results = suite.SuiteResults.load(stored)
    assert json.loads(results.to_json()) == json.loads(stored.read_text())
    table = results.table("threshold-search", "BudgetEasy")
    assert evaluate(table.problem, table).ratio == pytest.approx(results.learners[0].runs[0].ratio)
    with pytest.raises(ValueError, match="does not know these tasks of suite v9"):
        dataclasses.replace(results, suite="v9")


@needs_a_browser
def test_the_page_has_a_diagnosis_for_each_skill():
    learners = {"<b>": watching(lambda seen: seen[:, 0] > 0.5), "search": "threshold-search"}
    results = suite.run(learners, "BudgetEasy,BudgetMedium,MemoryEasy", 2, 4000, suite="v1")
    page = shown_page(secenv.write_report(results, "out"))
    assert all(SKILLS["v1"][skill].low_score in page.text for skill in ("Budget", "Memory"))
    assert ("<b> on MemoryEasy" in page.text, "Is one better" in page.text) == (True, True)
    assert page.images == 3 + 2 * 2
