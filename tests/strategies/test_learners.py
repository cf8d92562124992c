"""The reference learners of v1, and the ported script, each learn what they should."""

import re

import pytest
from locations import ROOT

from secenv import suite

pytestmark = pytest.mark.slow

PORT = ROOT / "examples" / "cleanrl_ppo.py"


def score(learner, task, steps):
    (run,) = suite.run(learner, task, 1, steps, suite="v1").learners[0].runs
    assert (run.status, run.message) == ("ok", None)
    return run.score


def test_only_the_gru_learns_the_market():
    from secenv_strategies.learners.ppo_gru import ppo_gru

    setting = {"use": ppo_gru, "envs": 16, "learning_rate": 0.01}
    assert score(setting, "MemoryEasy", 60_000) > 0.3
    assert score(setting | {"memory": False}, "MemoryEasy", 20_000) < 0.05


def test_threshold_search_beats_the_fixed_rules():
    assert score("threshold-search", "QueuesEasy", 200_000) > 0.5


def test_the_port_learns():
    assert score(f"{PORT}:train", "PayoffsEasy", 50_000) > 0.2


def test_the_marked_lines_are_all_that_the_port_changed():
    def as_it_was(found):
        return "" if found[2] == "nothing" else f"{found[1]}{found[2]}\n"

    script, changes = re.subn(r"( *)# PORT, was: (.*)\n.*\n", as_it_was, PORT.read_text())
    exec(script.replace("500_000", "4096"), names := {"__name__": "__main__"})
    assert (changes, names["train"]().actor[0].in_features) == (5, 4)  # CartPole's observation
