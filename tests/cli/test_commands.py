import io
import json
import math
import os
import subprocess
import sys

import pytest

from secenv.scoring import claims

pytestmark = pytest.mark.slow


def python(*args, **settings):
    return subprocess.run([sys.executable, *args], capture_output=True, **settings)


def test_the_main_job_as_json(cli):
    data = json.loads(cli("tournament", "q2j2k2", "--json", "--episodes", "1e4").out)
    (standings,) = data["problems"]
    assert (data["format"], data["seed"], standings["problem"]["candidates"]) == (1, 0, 100)
    assert standings["optimum"] == pytest.approx(0.378682868520, abs=1e-12)
    assert standings["limit"] == pytest.approx(0.37195820, abs=1e-8)
    best, *_, worst = standings["results"]
    wanted = {"name": "aosp", "status": "ok", "episodes": 10_000, "gap": 0, "gap_stderr": 0}
    assert best.items() >= (wanted | {"message": None}).items()
    assert (worst["name"], worst["gap"]) == ("random", pytest.approx(0.358682868520))


def test_a_tournament_needs_no_config(cli):
    def standings(*args):
        return json.loads(cli("tournament", *args, "--json", "--episodes", 0).out)["problems"][0]

    bare = standings("-n", 50, "-K", 2, "-s", "lp-fair")
    assert (bare["problem"]["candidates"], bare["problem"]["best"]) == (50, 2)
    names = {result["name"] for result in bare["results"]}
    assert names == {"aosp", "two-threshold", "one-over-e", "random", "lp-fair"}
    assert standings("weighted", "-n", 30)["problem"]["queue_sizes"] == [10, 10, 10]


def test_solve(cli):
    words = " ".join(cli("solve", "q2j2k2").out.split())
    assert "Queue 2, with 1 hired: from position 25 on, hire the best so far; from 44 on" in words
    data = json.loads(cli("solve", "-n8", "-Q2", "-J2", "-K2", "--certify", "--json").out)
    assert (data["primal"], data["dual"]) == ("319/672", "319/672")
    assert data["thresholds"] == [[[2, 4], [3, 5]], [[2, 4], [3, 4]]]
    flags = ["-n", 7, "--quotas", "1,2", "--queue-sizes", "3,4", "--weights", "3,2,1"]
    assert "103/180" in cli("solve", *flags, "--certify").out
    assert "0.378632684833" in cli("solve", "q2j2k2", "-n", 101).out


def test_solve_limit(cli):
    data = json.loads(cli("solve", "-Q2", "-J2", "-K2", "--limit", "--json").out)
    assert data["thresholds"][1] == pytest.approx([0.2398, 0.4379], abs=5e-5)
    exclusive = json.loads(cli("solve", "exclusive", "--limit", "--json").out)
    assert [len(pool) for pool in exclusive["thresholds"]] == [1, 2]
    assert "double n" in cli("solve", "-n3", "--queue-sizes", "2,1", "--limit").out
    assert "never" in cli("solve", "--weights", "1,0", "--limit", "--all").out


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ("solve", "give -n"),
        ("tournament -K 2", "give -n"),
        ("solve -n 0", "at least 1"),
        ("solve -n 1,000", "plain number"),
        ("solve -n 5 --limit --certify", "not both"),
        ("solve sweep-best", "one problem"),
        ("tournament q2j2k", "did you mean 'q2j2k2'"),
        ("tournament configs/q2j2k2.toml", "write q2j2k2"),
        ("tournament classic --jobs 0", "at least 1"),
        ("tournament classic --timeout 0", "above 0"),
        ("tournament classic --plugin gone.py", "not found"),
        ("explain classic asop", "did you mean 'aosp'"),
        ("check asop", "did you mean 'aosp'"),
        ("report nowhere", "--out DIR"),
        ("train classic --out model.txt", "ppo.zip"),
    ],
)
def test_bad_input_exits_2(cli, args, words):
    run = cli(*args.split())
    assert (run.code, run.out) == (2, "")
    assert words in run.err


def test_explain(cli, tmp_path):
    data = json.loads(cli("explain", "q2j2k2", "two-threshold-tuned", "--json").out)
    assert data["gap"] == pytest.approx(0.378682868520 - 0.375035893030, abs=1e-12)
    assert data["too_eager"] + data["too_picky"] == pytest.approx(data["gap"], abs=1e-12)
    run = cli("explain", "q2j2k2", "one-over-e", "--plot", "map.png")
    assert "." * 18 + "+" * 6 + "#" * 26 in run.out
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_reproduce_holds_and_can_fail(cli, monkeypatch):
    run = cli("reproduce")
    assert (run.code, run.out.count("Table 1"), "MISMATCH" in run.out) == (0, 30, False)
    monkeypatch.setattr(claims, "TABLE_1", "0.3680")
    run = cli("reproduce")
    assert (run.code, run.out.count("MISMATCH")) == (1, 1)


def test_play(cli, write, monkeypatch):
    config = write("c.toml", "[problem]\nn = 5\n")
    monkeypatch.setattr(sys, "stdin", io.StringIO("what\n\nH\n"))
    out = cli("play", config, "--seed", 1, "--hint").out
    order = next(line for line in out.splitlines() if line.startswith("queue 1:")).split()[2:]
    assert "(AOSP: pass)" in out
    assert ["you", "1", "2", order[1]] in [line.split()[:4] for line in out.splitlines()]
    assert "Left before the end" in cli("play", config).out


def test_help_imports_nothing_heavy():
    trace = python("-X", "importtime", "-m", "secenv", "--help", text=True)
    imported = {line.rpartition("|")[2].strip() for line in trace.stderr.splitlines()}
    assert "tournament" in trace.stdout
    assert "typer" in imported
    assert not imported & {"numba", "scipy", "matplotlib", "torch", "distributed", "pettingzoo"}


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_output_survives_a_narrow_pipe(write, encoding):
    text = "episodes = 0\nstrategies = [{use = 'aosp', name = 'Zoë 秘书'}]\n[problem]\nn = 9"
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = python("-m", "secenv", "tournament", write("c.toml", text), env=environment)
    assert (done.returncode, b"\\u79d8" in done.stdout) == (0, True)


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_is_no_error(flags):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "secenv", "solve", "-n", "50", *flags]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_it_works_where_no_cache_can_be_written():
    code = (
        "import numba.core.caching as caching; caching.CacheImpl._locator_classes = []\n"
        "import secenv; print(secenv.solve(secenv.Problem(10**5)).thresholds.item())"
    )
    assert python("-c", code, text=True).stdout == "36789\n"


def test_a_small_problem_needs_no_compiler():
    trace = python("-X", "importtime", "-m", "secenv", "solve", "-n30", "-J2", "-K3", text=True)
    imported = {line.rpartition("|")[2].strip() for line in trace.stderr.splitlines()}
    assert "from position 8 on" in trace.stdout
    assert not imported & {"numba", "scipy"}


def test_a_first_run_says_that_it_is_compiling(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = ("-m", "secenv", "solve", "-n1e6")
    first, later = (python(*command, env=environment, text=True) for _ in range(2))
    assert (first.stderr.count("note: compiling"), later.stderr) == (1, "")


def test_a_learner_that_needs_an_extra_is_refused_at_once(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "stable_baselines3", None)
    run = cli("suite", "ppo")
    assert (run.code, 'pip install ".[rl]"' in run.err) == (2, True)


def test_a_missing_extra_gives_the_command_that_installs_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = cli("tournament", "classic", "--scheduler", "127.0.0.1:1")
    assert (run.code, 'pip install ".[cluster]"' in run.err) == (2, True)


@pytest.mark.parametrize("n", [100, 10**4, 10**6, 10**7, 10**8])
def test_solve_prints_only_digits_that_are_right(cli, n):
    def harmonic(m):
        return math.log(m) + 1 / (2 * m) - 1 / (12 * m**2) + 1 / (120 * m**4) - 1 / (252 * m**6)

    passed = range(int(n / math.e) - 1, int(n / math.e) + 3)
    best = max(r / n * (harmonic(n - 1) - harmonic(r - 1)) for r in passed)
    printed = cli("solve", "-n", n).out.split("optimal ratio ")[1].split()[0]
    assert len(printed) == 14
    assert abs(float(printed) - best) < 0.7 * 10 ** (2 - len(printed))


def test_a_file_without_a_hook_hears_what_it_holds(cli, write):
    write("mine.py", "from os.path import join\ndef patient(state): return False")
    assert "mine.py:patient" in cli("tournament", "classic", "-s", "mine.py").err
    assert cli("new", "my-learner", "--learner").code == 0
    assert "secenv suite my_learner.py" in cli("check", "my_learner.py").err


def test_an_import_from_an_extra_gets_the_same_hint_in_a_users_file(cli, write):
    write("mine.py", "raise ModuleNotFoundError('none', name='stable_baselines3')")
    run = cli("suite", "mine.py:learn", "--tasks", "PaperEasy", "--seeds", 1)
    assert 'pip install "stable-baselines3"' in run.err


def test_a_task_among_the_learners_is_pointed_out(cli):
    run = cli("suite", "q-learning", "--tasks", "PaperEasy", "ValuesEasy")
    assert (run.code, "--tasks PaperEasy,ValuesEasy" in run.err) == (2, True)
