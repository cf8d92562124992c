import csv
import io
import json
import shutil
from pathlib import Path

import pytest
from browser import needs_a_browser, shown_page
from locations import STORED

import secenv
from secenv import InputError, Problem, Results, run_tournament
from secenv.tournament.tables import differences

pytestmark = pytest.mark.slow

NAMES = ["<script>alert(1)</script>", "=1+1", "$x_{$", "[bold]", "_a|b\x1b[2J"]


class Last(secenv.Agent):
    def act(self, state):
        return state.position == state.queue_size


class First(secenv.Agent):
    def act(self, state):
        return True


@pytest.fixture(scope="module")
def results():
    entrants = dict(zip(NAMES, ["aosp", "one-over-e", "random", Last, First], strict=True))
    with pytest.warns(secenv.SecenvWarning):
        return run_tournament(Problem(20, 2, 2, 2), entrants | {"<b>": lambda s: "<i>"}, 2000)


def test_results_survive_being_saved(results):
    Path("results.json").write_text(results.to_json())
    assert Results.load(".") == results


def test_names_stay_text_in_every_format(cli, results):
    rows = list(csv.DictReader(io.StringIO(results.to_csv())))
    assert {"'=1+1", "$x_{$", "_a|b\\x1b[2J"} <= {row["name"] for row in rows}
    assert float(rows[0]["exact"]) == results[NAMES[0]].exact
    assert "<script>" not in results._repr_html_() + results.to_markdown()
    assert r"\_a\|b" in results.to_markdown()
    assert r"\$x\_\{\$" in results.to_latex()
    Path("results.json").write_text(results.to_json())
    out = cli("report", ".").out
    assert "[bold]" in out
    assert "\x1b" not in out


def test_differences_say_what_is_too_close_to_call(results):
    verdicts = {frozenset(row[:2]): row[-1] for _, row in differences(results.problems[0])}
    assert verdicts[frozenset(["[bold]", "$x_{$"])] == "too close to call"
    assert verdicts[frozenset(["[bold]", "=1+1"])] == "ahead"
    assert frozenset(["=1+1", "$x_{$"]) not in verdicts  # both are exact


@needs_a_browser
def test_the_page_in_a_browser(results):
    page = shown_page(secenv.write_report(results, "out"))
    assert all(name in page.text for name in [*NAMES[:4], "'<i>'", "too close to call"])
    assert page.images == 7


def test_a_sweep_has_curves_and_other_results_are_kept(results):
    sweep = run_tournament([Problem(n) for n in (1, 10**5)], ["lp", Last], episodes=1)
    secenv.write_report(sweep, "out")
    assert Path("out/figures/sweep.png").exists()
    assert "skipped at candidates = 100000" in Path("out/report.html").read_text()
    with pytest.raises(InputError, match="overwrite"):
        secenv.write_report(results, "out")
    secenv.write_report(results, "out", overwrite=True)
    assert not Path("out/figures/sweep.png").exists()


def test_a_stored_format_1_run_opens_whole(cli):
    shutil.copy(STORED / "results-1.json", "results.json")
    stored = json.loads(Path("results.json").read_text())
    assert json.loads(Results.load(".").to_json()) == stored
    run = cli("report", ".", "--format", "markdown")
    assert (run.code, "| aosp | 0.378683 |" in run.out) == (0, True)
    assert "frozen_criterion.py SHA-256" in Path("report.html").read_text()


def test_the_page_says_what_the_letters_and_the_built_ins_are(cli, without_figures):
    assert cli("report", STORED / "results-1.json", "--out", "old").code == 0
    page = Path("old/report.html").read_text()
    assert "J the number of hires, and K how many of the best earn anything" in page
    assert "<b>aosp</b>: The optimal protocol on ranks" in page

    entrants = {"mine": "one-over-e", "aosp": lambda state: True}
    by_value = run_tournament(Problem(3, values=[1, 2]), entrants, 0)
    page = secenv.write_report(by_value, "new").read_text()
    assert "<b>mine</b>: Pass the first fraction of each queue" in page
    assert ("optimal protocol" in page, "K how many" in page) == (False, False)


@pytest.mark.parametrize(
    ("tasks", "radar"), [("Paper,Budget", False), ("Paper,Budget,Values", True)]
)
def test_a_radar_needs_three_skills(cli, without_figures, tasks, radar):
    assert cli("suite", "--tasks", tasks, "--out", "out").code == 0
    assert Path("out/figures/radar.svg").exists() == radar
    assert ("as a radar" in Path("out/report.html").read_text()) == radar


def test_stored_format_1_models_open():
    problem = Problem(100, 2, 2, 2)
    assert secenv.evaluate(problem, STORED / "table-1.npz").ratio == pytest.approx(0.321051132)
    assert secenv.evaluate(problem, STORED / "ppo-1.zip").ratio == pytest.approx(0.378562908248)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no whole results"),
        ("[]", "no whole results"),
        ('{"format": 99}', "upgrade"),
        ('{"format": 1, "seed": 0, "problems": [{"problem": {}}]}', "damaged at problems.0"),
    ],
)
def test_damaged_results_are_named(cli, write, text, words):
    write("results.json", text)
    run = cli("report", ".")
    assert (run.code, words in run.err) == (2, True)


def test_a_small_gap_does_not_read_as_zero(cli, write):
    write(
        "near.toml", 'episodes = 0\nstrategies = ["two-threshold"]\n[problem]\ncandidates = 10000'
    )
    assert cli("tournament", "near.toml", "--out", "out").code == 0
    page = Path("out/report.html").read_text()
    for text in (page, cli("explain", "near.toml", "two-threshold").out):
        assert "gap 3.3" in text
        assert "gap 0.000000" not in text
