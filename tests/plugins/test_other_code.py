"""Other people's code: whatever it does, the rest of the tournament is unchanged."""

import json
import subprocess
import sys

import pytest

import secenv

pytestmark = pytest.mark.slow

CONFIG = "episodes = 600\nstrategies = ['aosp']\n[problem]\nn = 20\nQ = 2\nJ = 2\nK = 2\n"
FAULTY = """\
import os, signal, sys, time
import secenv

def raises(state):
    return 1 / 0

def exits(problem):
    sys.exit(3)

def dies(state):
    os._exit(7)

def killed(state):
    os.kill(os.getpid(), signal.SIGKILL)

def hangs(state):
    time.sleep(600)

def silent(state):
    pass

def forgets(problem):
    pass

def declines(problem):
    raise secenv.Unsupported("too few queues")

class Later(secenv.Agent):
    def act(self, state):
        if state.rank == 10 and state.queue == 2:
            raise KeyError("late")
        return False

class Loud(secenv.Agent):
    def reset(self, rng):
        self.hire = rng.random() < 0.01
        if self.hire:
            print("noise")
            os.write(1, b"more noise")

    def act(self, state):
        return self.hire

print("imported")
"""


def plugin(name, hook="secenv_strategies", rule="True"):
    offers = f"{{{name!r}: lambda state: {rule}}}"
    return f"import secenv\n@secenv.hookimpl\ndef {hook}():\n    return {offers}\n"


def by_name(run):
    return {result["name"]: result for result in json.loads(run.out)["problems"][0]["results"]}


@pytest.fixture
def config(write):
    return write("c.toml", CONFIG)


def test_faulty_strategies_are_reported_and_spoil_nothing(cli, write, config):
    write("bad.py", FAULTY)
    wanted = {
        "raises": "ZeroDivisionError: division by zero (bad.py:5)",
        "exits": "sys.exit(3) (bad.py:8)",
        "dies": "died with EXIT(7)",
        "killed": "SIGKILL",
        "silent": "returned None (bad.py:19)",
        "forgets": "gave NoneType",
        "Later": "KeyError: 'late' (bad.py:31)",
    }
    clean = by_name(cli("tournament", config, "--json", "-s", "bad.py:Loud"))
    flags = [f"--strategy=bad.py:{name}" for name in (*wanted, "declines", "Loud")]
    hanging = '{use = "bad.py:hangs", timeout = 1}'
    run = cli("tournament", config, "--json", "--jobs", 2, "-s", hanging, *flags)
    results = by_name(run)
    assert run.code == 1
    for name, words in (wanted | {"hangs": "timeout of 1 s"}).items():
        result = results[f"bad.py:{name}"]
        assert (result["status"], result["mean"]) == ("failed", None)
        assert words in result["message"]
        assert f"bad.py:{name} (failed)" in run.err
    assert results["bad.py:declines"]["status"] == "skipped"
    assert {name: results[name] for name in clean} == clean
    assert "noise" in run.err


def test_a_timeout_counts_all_of_a_strategys_work():
    class Slow(secenv.Agent):
        def act(self, state):
            import time

            time.sleep(0.01)
            return True

    with pytest.warns(secenv.SecenvWarning, match="timeout"):
        results = secenv.run_tournament(secenv.Problem(5), [Slow(), "aosp"], 500, timeout=1)
    assert (results["Slow"].status, results["aosp"].status) == ("failed", "ok")


def test_broken_plugins_are_named_and_the_others_work(cli, write, config):
    plugins = {
        "crash.py": ("import os\nos._exit(1)", "plugin crash.py failed at import"),
        "raises.py": ("x = 1\nimport not_there", "'not_there' (raises.py:2)"),
        "syntax.py": ("\ndef f(:", "(syntax.py:2)"),
        "typo.py": (
            plugin("t", "secenv_strategy"),
            "did you mean 'secenv_strategies'? (typo.py:2)",
        ),
        "bare.py": ("def secenv_strategies(): ...", "needs @secenv.hookimpl"),
        "one.py": (plugin("twice"), "plugins one.py and two.py both claim"),
        "two.py": (plugin("twice", rule="False"), ""),
        "usurper.py": (plugin("aosp"), "the built-in is used"),
        "good.py": (plugin("good"), ""),
        "copy of good.py": (plugin("good"), ""),
    }
    flags = [f"--plugin={write(name, text)}" for name, (text, _) in plugins.items()]
    run = cli("tournament", config, "--json", *flags, flags[-2], "-sgood", "-stwice", "-st")
    for _, words in plugins.values():
        assert words in run.err
    assert "good.py" not in run.err
    statuses = {name: result["status"] for name, result in by_name(run).items()}
    assert statuses == {"aosp": "ok", "good": "ok", "twice": "failed", "t": "failed"}
    assert by_name(run)["aosp"]["gap"] == 0
    listing = cli("strategies", *flags)
    assert (listing.code, "good.py" in listing.out, "crash.py" in listing.err) == (0, True, True)


def test_installed_plugins_arrive_by_entry_point(cli, write, config, tmp_path, monkeypatch):
    for name, text in {"fine_one": plugin("fine"), "broken_one": "raise OSError('no')"}.items():
        write(f"site/{name}.py", text)
        write(f"site/{name}-1.dist-info/METADATA", f"Name: {name}\nVersion: 1\n")
        write(f"site/{name}-1.dist-info/entry_points.txt", f"[secenv]\n{name} = {name}\n")
    monkeypatch.syspath_prepend(tmp_path / "site")
    run = cli("tournament", config, "--json", "-s", "fine")
    assert (run.code, by_name(run)["fine"]["exact"]) == (0, pytest.approx(0.1))
    assert "broken_one 1 failed: OSError: no (broken_one.py:1)" in run.err
    assert cli("--help").code == 0


def test_nothing_is_run_for_lying_in_the_folder(cli, write, config):
    write("secenv_plugin.py", "open('ran', 'w')")
    assert cli("strategies").code == cli("tournament", config).code == 0
    assert not config.with_name("ran").exists()


def test_workers_do_not_take_the_users_files_for_the_standard_library(cli, write, config):
    for name in ("queue", "random", "pickle", "numpy", "secenv"):
        write(f"{name}.py", "open('ran', 'w')")
    write("mine.py", "import random, helper\ndef first(state):\n    return helper.YES\n")
    write("helper.py", "YES = True\n")
    assert by_name(cli("tournament", config, "--json", "-smine.py:first"))["mine.py:first"]["exact"]
    assert not config.with_name("ran").exists()


def test_a_folder_that_we_opened_for_one_plugin_is_not_open_to_the_next(write):
    for folder, answer in (("a", True), ("b", False)):
        write(f"{folder}/answers.py", f"HIRE = {answer}\n")
        write(f"{folder}/mine.py", "import answers\ndef rule(state):\n    return answers.HIRE\n")
    assert secenv.evaluate(secenv.Problem(4), "a/mine.py:rule").ratio == 0.25
    assert secenv.run_tournament(secenv.Problem(4), "b/mine.py:rule", 0)["mine.py:rule"].exact == 0


@pytest.mark.parametrize("edited", ["mine.py", "waits.py"])
def test_a_file_that_is_edited_during_a_sweep_is_not_scored_under_its_old_hash(write, edited):
    source = f"""\
        from pathlib import Path
        import waits

        def mine(problem):
            if problem.candidates == 5:
                with Path(__file__).with_name("{edited}").open("a") as file:
                    file.write("\\n# edited")
            return lambda state: state.position > waits.WAIT
        """
    write("mine.py", source)
    write("waits.py", "WAIT = 1\n")
    with pytest.warns(secenv.SecenvWarning, match=f"{edited} changed during the run"):
        results = secenv.run_tournament(map(secenv.Problem, (4, 5, 6)), ["mine.py:mine"], 0)
    assert [s["mine.py:mine"].status for s in results.problems] == ["ok", "failed", "failed"]


def test_two_plugins_keep_their_own_helpers(cli, write, config):
    for folder, answer in (("a", True), ("b", False)):
        write(f"{folder}/helper.py", f"def answer():\n    return {answer}\n")
        agent = """\
            import secenv
            class Mine(secenv.Agent):
                def act(self, state):
                    import helper
                    return helper.answer()
            """
        write(f"{folder}/mine.py", agent)
    results = by_name(cli("tournament", config, "--json", "-sa/mine.py:Mine", "-sb/mine.py:Mine"))
    assert results["b/mine.py:Mine"]["mean"] == 0 < results["a/mine.py:Mine"]["mean"]


def test_state_in_a_module_does_not_make_figures_depend_on_workers(cli, write, config):
    counting = """\
        import secenv
        episodes = []
        class Counting(secenv.Agent):
            def reset(self, rng):
                episodes.append(0)
            def act(self, state):
                return state.position > len(episodes) % 7
        """
    write("counting.py", counting)
    one, two = (
        cli("tournament", config, "--json", "-scounting.py:Counting", "--jobs", j) for j in "12"
    )
    assert one == two


def test_ways_to_name_a_strategy(write):
    problem = secenv.Problem(4)
    text = "def rule(state, at: int = 1):\n    return state.position == at\ndef odd(x): ...\n"
    write("mine.py", text)
    write("my_package/rules.py", text)
    for name in ("mine.py:rule", "mine:rule", "my_package.rules:rule"):
        assert secenv.evaluate(problem, name, at=2.0).ratio == 0.25
    for name, words in {
        "mine.py:rul": "did you mean 'rule'",
        "mine.py:odd": "call it problem",
        "mien.py:rule": "did you mean 'mine.py'",
        "absent:rule": "no module absent",
        "mine.py": "as in mine.py:rule",
    }.items():
        with pytest.raises(secenv.InputError, match=words):
            secenv.evaluate(problem, name)


def test_a_plugin_can_load_its_own_kind_of_model(cli, write, config):
    loader = """\
        import secenv
        @secenv.hookimpl
        def secenv_load_policy(path, problem, options):
            if path.suffix == ".txt":
                return lambda state: state.position >= int(path.read_text())
        """
    write("loader.py", loader)
    write("model.txt", "99")
    assert cli("tournament", config, "-smodel.txt").code == 2
    run = cli("tournament", config, "-smodel.txt", "--plugin", "loader.py", "--json")
    assert by_name(run)["model.txt"]["exact"] == 0


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            "def it(state):\n    return state.position / (state.queue_size - 1) > 0.4",
            "ZeroDivision",
        ),
        ("def it(state):\n    return random.random() < 0.3", "answered"),
        (
            "class it(secenv.Agent):\n    def act(self, s):\n        return random.random() < 0.3",
            "same seed",
        ),
        (
            "class it(secenv.Agent):\n    n = 0\n    def act(self, s):\n"
            "        self.n += 1\n        return self.n % 7 == 0",
            "carries state",
        ),
        ("def it(problem):\n    raise secenv.Unsupported('no')", "nothing was checked"),
    ],
)
def test_check_finds_what_is_wrong(cli, write, body, words):
    write("it.py", f"import random, secenv\n{body}\n")
    run = cli("check", "it.py:it")
    assert (run.code, words in run.out) == (1, True)
    with pytest.raises(AssertionError, match=words):
        secenv.check("it.py:it")


def test_new_writes_a_plugin_that_works(cli, config):
    assert cli("new", "my-rule").code == 0
    assert cli("check", "my-rule", "--plugin", "my_rule.py").code == 0
    assert by_name(cli("tournament", config, "-smy_rule.py", "--json"))["my_rule.py"]["exact"] > 0.3
    for name in ("my-rule", "../up", "class", "aosp", "numpy", "1st", "problem-"):
        assert cli("new", name).code == 2, name


def test_new_writes_a_package_whose_test_passes(cli):
    assert cli("new", "my-rule", "--package").code == 0
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "my-rule"], capture_output=True, text=True
    )
    assert "2 passed" in done.stdout
