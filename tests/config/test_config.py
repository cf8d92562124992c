import json

import pytest
from locations import ROOT

from secenv import InputError, Problem
from secenv.config.loading import load_config

pytestmark = pytest.mark.slow

CLEAN = """\
# Café
episodes = 1000
strategies = ["aosp", { use = "one-over-e", name = "Zoë", fraction = 0.5 }]

[problem]
candidates = 100
queues = 2
weights = [2, 1]
"""
SHIPPED = sorted(path.stem for path in (ROOT / "configs").glob("*.toml"))


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(" = ", "\xa0=\xa0").encode(),
        CLEAN.replace("1000", "1e3").replace("100\n", "100.0\n").encode(),
        CLEAN.replace("candidates", "N").replace("queues", "Q").encode(),
        CLEAN.replace("problem", "Problem").replace("use", "USE").replace("frac", "Frac").encode(),
        CLEAN.replace("[2, 1]", "[2,1]").encode(),
        CLEAN.encode().replace("é".encode(), b"\xe9"),
    ],
    ids=range(12),
)
def test_a_file_as_people_save_it_gives_the_same_figures(cli, write, saved):
    clean = cli("tournament", write("clean.toml", CLEAN), "--format", "csv")
    assert "Zoë,ok" in clean.out
    assert cli("tournament", write("my földer/a b.toml", saved), "--format", "csv") == clean


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("episodes", "epsiodes", "did you mean 'episodes'"),
        ("queues", "qeues", "did you mean 'queues'"),
        ('"aosp"', '"asop"', "did you mean 'aosp'"),
        ("fraction", "fration", "did you mean 'fraction'"),
        ("use =", "uses =", "did you mean 'use'"),
        ("0.5", "1.5", "less than or equal to 1"),
        ("0.5", '"0.5"', "without quotes"),
        ("0.5", "true", "should be a number"),
        ("0.5", "nan", "fraction"),
        ("0.5", "0,5", "comma"),
        ("1000", "1,000", "comma"),
        ("1000", "1.000", "ambiguous"),
        ("1000", "10^3", "1e6"),
        ("1000", '"1000"', "without quotes"),
        ("1000", "-1", "at least 0"),
        ("1000", "1e12", "at most"),
        ("weights = [2, 1]", "values = [2, 1]\n[sweep]\nn = [1e8]", "episodes = 0"),
        ("[2, 1]", "[2,5, 1,5]", "must not increase"),
        ("[2, 1]", "[10,000, 1,000]", "comma"),
        ("100\n", "100.000\n", "on line 6 is ambiguous"),
        ("queues = 2", "queue_sizes = [50.000, 50]", "ambiguous"),
        ("[2, 1]", "[1, 2]", "must not increase"),
        ('"aosp"', "\u201caosp\u201d", "curly quotes"),
        ('"aosp"', "aosp", "in quotes"),
        ('"aosp"', r'"C:\Users\me\ppo.zip"', "backslash"),
        ('"aosp"', r'"models\new.zip"', "backslash"),
        ('"aosp"', '"gone.zip"', "not found"),
        ('"aosp"', "5", "name in quotes"),
        ('"aosp"', '{ use = "lp", name = "Zoë" }', "rename one"),
        ("queues = 2", "n = 50", "conflict"),
        ("queues = 2", "candidates = 100", "twice"),
        ("queues = 2", "seed = 2", "move it above"),
        ("[problem]\n", "", "belongs in the [problem]"),
        ("candidates = 100", "", "candidates is missing"),
        ("queues = 2", "[sweep]\nqueues = 2", "must be a list"),
        ("weights = [2, 1]", "[sweep]\nbest = [1, 101]", "at best = 101"),
        ("weights = [2, 1]", f"[sweep]\nJ = {[1] * 101}\nK = {[1] * 101}", "split the sweep"),
        ("# Café", "```toml", "Markdown"),
        (CLEAN, "", "empty"),
        (CLEAN, "#" * 1_000_001, "1,000,000 bytes"),
        (CLEAN, "\0\1\2", "not a text file"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_wrong_config_gets_one_line_and_exit_2(cli, write, old, new, words):
    run = cli("tournament", write("bad.toml", CLEAN.replace(old, new).encode()))
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert words in run.err
    assert "bad.toml" in run.err


def test_a_legacy_code_page_in_a_name_is_named(write):
    with pytest.raises(InputError, match="line 3: .*code page"):
        load_config(write("old.toml", CLEAN.encode("cp1252")))


def test_paths_are_relative_to_the_config_in_either_slash(cli, write):
    write("a b/rules/mine.py", "def first(state):\n    return True\n")
    text = "episodes = 0\nstrategies = ['rules\\mine.py:first']\n[problem]\nn = 4\n"
    run = cli("tournament", write("a b/c.toml", text), "--json")
    assert json.loads(run.out)["problems"][0]["results"][0]["exact"] == 0.25


def test_a_sweep_is_a_product(write):
    text = "[problem]\nn = 12\nJ = 4\n[sweep]\nQ = [2, 3e0]\nquotas = ['shared', 'even']\n"
    plan = load_config(write("sweep.toml", text))
    assert plan.points[3] == {"queues": 3, "quotas": "even"}
    assert plan.problems[2:] == [Problem(12, 3, 4), Problem(12, quotas=(2, 1, 1))]


@pytest.mark.parametrize("name", SHIPPED)
def test_every_shipped_config_runs_in_80_columns(cli, name):
    run = cli("tournament", name)
    assert (run.code, run.err) == (0, "")
    assert "optimum" in run.out
    assert max(map(len, run.out.splitlines())) <= 80


@pytest.mark.parametrize(
    ("lines", "problems"),
    [
        ("n = 9\nweights = [1.000, 0.500]", [Problem(9, weights=(1, 0.5))]),
        ("n = 9\nweights = [3, 2,1]", [Problem(9, weights=(3, 2, 1))]),
        ("n = 9\nweights = [100.000,50, 0]", [Problem(9, weights=(100, 50, 0))]),
        ("[sweep]\nn = [10,100, 1000]", [Problem(10), Problem(100), Problem(1000)]),
    ],
)
def test_valid_toml_is_read_as_toml_says(write, lines, problems):
    plan = load_config(write("c.toml", f"timeout = 2.000\n[problem]\n{lines}\n"))
    assert (plan.problems, plan.timeout) == (problems, 2)


def test_a_point_and_three_zeros_are_ambiguous_only_in_a_count(cli, write):
    write("mine.py", "def rule(state, wait=3, share=0.5):\n    return state.position > wait")

    def run(options):
        return cli("explain", "classic", f'{{use = "mine.py:rule", {options}}}')

    assert run("share = 1.000").code == 0
    assert "write 10 or 10000" in run("wait = 10.000").err
    assert cli("solve", "-n", 9, "--weights", "1.000,0.500").code == 0
    assert "write 100 or 100000" in cli("solve", "-n", "100.000").err
