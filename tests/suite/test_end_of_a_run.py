"""How a run of the suite ends: at its budget, after a grace, or at its timeout."""

import json
import os
import time
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import DQN, PPO

from secenv import SecenvWarning, suite

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::secenv.SecenvWarning")]


def optimal(seen):
    return (seen[:, 3] == 1) & (seen[:, 0] > 0.375)


def one_run(learner, steps=2000, task="PaperEasy", **settings):
    return suite.run({"it": learner}, task, 1, steps, **settings)["it"].runs[0]


def pass_the_budget(run):
    run.watch(optimal)
    env = run.make(300)
    while run.steps_taken < run.steps:
        env.step(np.zeros(300, int))


@pytest.mark.parametrize(
    "make",
    [
        lambda run: PPO("MlpPolicy", run.make_sb3(3), n_epochs=1, batch_size=2048, seed=0),
        lambda run: PPO("MlpPolicy", run.make(), n_steps=64, n_epochs=1, seed=0),
        lambda run: DQN("MlpPolicy", run.make_sb3(7), seed=0),
    ],
)
def test_code_after_learn_runs_and_the_score_is_that_at_the_budget(make):
    def learner(run, steps):
        run.watch(model := make(run))
        model.learn(steps).save("model.zip")

    cut_short = one_run({"use": learner, "steps": 10**9}, 200, "ValuesEasy")
    assert not Path("model.zip").exists()
    returned = one_run({"use": learner, "steps": 200}, 200, "ValuesEasy")
    assert Path("model.zip").exists()
    assert (returned.steps, returned.message) == (cut_short.steps, None)
    assert returned.steps <= 200


def test_a_loop_on_the_steps_taken_ends_and_later_changes_do_not_count():
    taken = []

    def learner(run):
        pass_the_budget(run)
        run.watch(lambda seen: 0 * seen[:, 0])
        taken.append(run.steps_taken)

    result = one_run(learner)
    assert (taken, result.steps, result.message) == ([2000], 1800, None)
    assert result.score == pytest.approx(1)


def test_an_endless_loop_is_ended_with_a_note(caplog):
    calls = []

    def learner(run):
        run.watch(optimal)
        while True:
            calls.append(run.make().step(0))

    result = one_run(learner, 100)
    assert (result.status, result.steps, result.message) == ("ok", 100, None)
    assert len(calls) == 100 + 2048
    assert "past its budget and was ended (test_end_of_a_run.py:" in caplog.text


@pytest.mark.parametrize(
    ("afterwards", "timeout", "words"),
    [
        (lambda run: open("no/such/folder", "w"), None, "FileNotFoundError"),  # noqa: SIM115
        (lambda run: gym.vector.AsyncVectorEnv([run.make], context="fork"), None, "after that"),
        (lambda run: time.sleep(600), 10, "timeout of 10 s"),
    ],
)
def test_nothing_fails_a_run_whose_score_is_fixed(afterwards, timeout, words):
    def learner(run):
        run.watch(lambda seen: (seen[:, 3] == 1) & (seen[:, 0] > 0.375))
        run.make(2000).step([0] * 2000)
        run.make().step(0)
        afterwards(run)

    result = one_run(learner, timeout=timeout)
    assert (result.status, result.score) == ("ok", pytest.approx(1))
    assert words in result.message


def test_a_run_without_steps_is_warned_of():
    def learner(run):
        run.watch(optimal)
        gym.make(run.task.id).reset()

    with pytest.warns(SecenvWarning, match=r"counted no steps.*run\.make\(\)"):
        assert one_run(learner).score == pytest.approx(1)
    too_wide = one_run(lambda run: pass_the_budget(run), steps=200)
    assert "use fewer envs" in too_wide.message


def test_a_timeout_names_its_line_without_sigalrm(cli, write, monkeypatch):
    write(
        "site/sitecustomize.py",
        "import signal\ndel signal.SIGALRM, signal.setitimer, signal.alarm, signal.pthread_kill",
    )
    folders = [str(Path("site").resolve()), *filter(None, [os.environ.get("PYTHONPATH")])]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(folders))
    source = """\
        import signal, time

        def learn(run):
            assert not hasattr(signal, "SIGALRM")
            if run.seed == 0:
                time.sleep(600)
            while True: pass
        """
    write("mine.py", source)
    run = cli("suite", "mine.py:learn", "--tasks=PaperEasy", "--seeds=2", "--timeout=1", "--json")
    messages = [one["message"] for one in json.loads(run.out)["learners"][0]["runs"]]
    assert messages == [f"it ran past the timeout of 1 s (mine.py:{line})" for line in (6, 7)]


@pytest.mark.parametrize(
    ("shown", "calls", "length", "returns"),
    [
        (lambda model: model.policy, 1, 400, True),
        (lambda model: lambda seen: model.predict(seen, deterministic=True)[0], 1, 400, True),
        (lambda model: model, 10, 64, True),
        (lambda model: model, 10**9, 64, False),
    ],
)
def test_the_grace_covers_whole_rollouts_whatever_is_watched(shown, calls, length, returns):
    def learner(run):
        model = PPO("MlpPolicy", run.make_sb3(8), n_steps=length, n_epochs=1, batch_size=length)
        run.watch(shown(model))
        for _ in range(calls):
            model.learn(max(run.steps // calls, 1))
            assert model._n_updates < 30
        model.save("model.zip")

    assert one_run(learner, 200, "ValuesEasy").message is None
    assert Path("model.zip").exists() == returns
