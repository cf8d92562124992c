"""The suite: its budget, its checkpoints, its scores and its files."""

import copy
import json
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch
from browser import needs_a_browser, shown_page
from locations import ROOT, STORED
from sb3_contrib import RecurrentPPO
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import SubprocVecEnv, VecFrameStack, VecNormalize

import secenv
from secenv import Problem, evaluate, suite
from secenv.config.loading import load_config
from secenv.suite.records import RunResult, summarised

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::secenv.SecenvWarning")]

EXAMPLES = ROOT / "examples"
PINNED = json.loads((STORED / "tasks-v0.json").read_text())


def after(passed):
    """The classic rule as a function of observations, at n = 100."""
    return lambda seen: (seen[:, 3] == 1) & (seen[:, 0] > (passed + 0.5) / 100)


def classic_score(passed):
    def ratio(r):
        return r / 100 * sum(1 / i for i in range(r, 100))

    return (ratio(passed) - 0.01) / (ratio(37) - 0.01)


def one_run(learner, task="PaperEasy", steps=2000):
    return suite.run({"it": learner}, task, seeds=1, steps=steps)["it"].runs[0]


def take_steps(env, count):
    for _ in range(count):
        env.step(np.zeros(env.num_envs, int))


def pinned_facts(task):
    """A task's problems and optimum, and the sums of a seeded episode, single and vector."""
    sums = []
    for env, action in ((gym.make(task.id), int), (gym.make_vec(task.id, 1), np.atleast_1d)):
        env.reset(seed=0)
        total, step, over = 0, 0, False
        while not over:
            step += 1
            seen, reward, over, _, _ = env.step(action(int(step % 19 == 0)))
            total += step * (float(np.sum(seen * np.arange(seen.size))) + float(np.sum(reward)))
        sums.append(round(float(total), 1))
    problems = [str(task.problem), str(env.unwrapped.problem)]
    return [*problems, round(secenv.solve(task.problem).ratio, 10), *sums]


def test_the_tasks_are_frozen():
    assert [task.id for task in suite.tasks()] == list(PINNED)
    for task in suite.tasks():
        found, pinned = pinned_facts(task), PINNED[task.id]
        assert found[:3] == [*pinned[:2], pytest.approx(pinned[2], abs=2e-10)]
        assert found[3:] == pytest.approx(pinned[3:], rel=1e-8, abs=0.2)
        assert load_config(task.name).problem == task.problem
    assert load_config("PaperMedium").problem == load_config("q2j2k2").problem


def test_checkpoints_follow_the_budget_over_all_environments():
    def learner(run):
        single, vector, fast = run.make(), copy.deepcopy(run.make(49)), run.make_sb3(50)
        fast.reset()
        for twentieth in range(1, 100):
            run.watch(after(twentieth))
            single.reset()
            single.step(0)
            run.watch(after(2 * twentieth))
            take_steps(vector, 1)
            take_steps(fast, 1)
            run.watch(after(3 * twentieth))
            single.reset()
            assert run.steps_taken == 100 * twentieth

    # Each checkpoint is scored at the next step, by which time the next rule is watched.
    result = one_run(learner)
    assert (result.status, result.steps) == ("ok", 2000)
    assert result.curve == pytest.approx([classic_score(k) for k in range(2, 22)])
    assert (result.score, result.area) == pytest.approx((result.curve[-1], np.mean(result.curve)))


def test_a_learner_that_returns_early_keeps_its_last_score():
    def learner(run):
        run.watch(lambda seen: 0 * seen[:, 0])
        take_steps(run.make(100), 6)
        run.watch(after(37))

    result = one_run(learner)
    assert result.curve == pytest.approx([-0.01 / (0.371042778713 - 0.01)] * 5 + [1] * 15)
    assert (result.steps, result.area, result.ratio) == pytest.approx((600, 0.75, 0.371042778713))


def test_nothing_counts_after_the_budget_is_spent():
    def learner(run):
        run.watch(after(10))
        try:
            take_steps(run.make(300), 100)
        except BaseException:
            run.watch(after(37))

    result = one_run(learner)
    assert (result.steps, result.score) == (1800, pytest.approx(classic_score(10)))


def test_transfer_is_scored_on_the_larger_problem():
    def learner(run):
        assert run.make().unwrapped.problem == Problem(20, 2, 2, 2)
        run.watch(lambda seen: (seen[:, 3] == 1) & (seen[:, 0] > 0.4))

    wanted = evaluate(Problem(1000, 2, 2, 2), "one-over-e", fraction=0.4).ratio
    assert one_run(learner, "TransferMedium").ratio == pytest.approx(wanted)


def test_scoring_leaves_random_state_and_modes_alone():
    draws = []

    def learner(run, watched):
        module = torch.nn.Sequential(torch.nn.Dropout(), torch.nn.Linear(5, 1), torch.nn.Sigmoid())

        def drawing(seen):
            return 0 * seen[:, 0] * random.random() * np.random.random() * torch.rand(1).item()

        run.watch(module if watched == "module" else drawing)
        take_steps(run.make(100), 19 if watched else 0)
        draws.append(
            (random.random(), np.random.random(), torch.rand(1).item(), module[0].training)
        )

    for watched in ("module", "function", ""):
        assert one_run({"use": learner, "watched": watched}).status == "ok"
    assert draws[0] == draws[1] == draws[2]


def test_a_model_is_scored_under_its_wrappers():
    models = []

    def learner(run):
        models.append(PPO("MlpPolicy", VecNormalize(run.make_sb3(8)), n_steps=32, seed=run.seed))
        run.watch(models[0])
        models[0].learn(10**9)

    result = one_run(learner, "ValuesEasy")
    normalise = models[0].get_vec_normalize_env().normalize_obs
    problem = load_config("ValuesEasy").problem
    table = secenv.from_model(
        lambda seen: models[0].predict(normalise(seen), deterministic=True)[0], problem
    )
    assert (result.ratio, result.message) == (evaluate(problem, table).ratio, None)


def test_a_policy_with_memory_is_simulated_and_marked():
    def by_function(run):
        predict = lambda seen, memory, starts: (after(20)(seen), None)  # noqa: E731
        run.watch(secenv.from_recurrent(predict, run.task.problem))

    def by_lstm(run):
        settings = {"n_steps": 64, "n_epochs": 1, "policy_kwargs": {"lstm_hidden_size": 4}}
        run.watch(model := RecurrentPPO("MlpLstmPolicy", run.make_sb3(4), **settings))
        model.learn(run.steps)

    results = suite.run({"it": by_function}, "PaperEasy", seeds=1)
    (result,) = results["it"].runs
    plain_stderr = (0.326 * 0.674 / 10_000) ** 0.5 / 0.361
    assert (result.simulated, 0 < result.stderr < plain_stderr / 4) == (True, True)
    assert result.score == pytest.approx(classic_score(20), abs=4 * result.stderr)
    assert f"{result.score:.3f} +-{result.stderr:.3f}" in results.to_markdown()
    lstm = one_run(by_lstm, "ValuesEasy", steps=600)
    assert (lstm.status, lstm.simulated, len(lstm.curve_stderr)) == ("ok", True, 20)


def stacks_frames(run):
    run.watch(PPO("MlpPolicy", VecFrameStack(run.make_sb3(2), 2), n_steps=32).learn(1))


def scales_inputs(run):
    module = torch.nn.Sequential(torch.nn.Linear(5, 1), torch.nn.Sigmoid())
    run.watch(module)
    module(torch.as_tensor(run.make().reset()[0]) * 2 - 1)


def diverges(run):
    model = PPO("MlpPolicy", run.make())
    run.watch(model)
    model.policy.action_net.weight.data *= float("nan")


@pytest.mark.parametrize(
    ("learner", "words"),
    [
        (lambda run: 1 / 0, "ZeroDivisionError"),
        (lambda run: take_steps(run.make(100), 99), "never called run.watch"),
        (lambda run: run.watch(lambda seen: seen[:, 0] * np.nan), "NaN"),
        (lambda run: run.watch(lambda seen: np.random.random(len(seen))), "two ways"),
        (lambda run: run.watch(5), "run.watch takes"),
        (lambda run: SubprocVecEnv([run.make], "spawn"), "another process"),
        (lambda run: gym.vector.AsyncVectorEnv([run.make], context="fork"), "another process"),
        (stacks_frames, "no exact score"),
        (scales_inputs, "something other than"),
        (diverges, "NaN"),
    ],
)
def test_a_faulty_run_fails_with_its_line(learner, words):
    result = one_run(learner)
    assert (result.status, result.score, result.curve) == ("failed", None, ())
    assert words in result.message
    assert "test_running.py:" in result.message


def test_a_crash_or_a_hang_fails_that_run_alone(cli, write):
    source = """\
        import os, time

        def learn(run):
            run.watch(lambda seen: (seen[:, 3] == 1) & (seen[:, 0] > 0.375))
            if run.seed == 0:
                os._exit(3)
            if run.seed == 1:
                time.sleep(600)
        """
    write("mine.py", source)
    run = cli("suite", "mine.py:learn", "--tasks", "papereasy", "--timeout", 8, "--json")
    (learner,) = json.loads(run.out)["learners"]
    crashed, hung, fine = learner["runs"]
    assert (run.code, fine["score"], learner["score"]) == (
        1,
        pytest.approx(1),
        pytest.approx(1 / 3),
    )
    assert "EXIT(3) (mine.py:3)" in crashed["message"]
    assert "timeout of 8 s (mine.py:8)" in hung["message"]


def test_scores_are_averaged_as_designed():
    scores = {"A": [0.2, 0.4, None], "B": [-0.5, 1.0, 1.0]}
    runs = [
        RunResult(
            task, seed, "failed" if score is None else "ok", 0, score=score, area=score and 0.3
        )
        for task in scores
        for seed, score in enumerate(scores[task])
    ]
    result = summarised(runs, "v0", name="")
    assert (result.score, result.area) == pytest.approx((2.6 / 6, 0.25))
    # Of the 27 x 27 resamples, 2.5% lie below the first and above the last.
    picks = np.indices((3, 3, 3)).reshape(3, -1)
    means = [np.array(row)[picks].mean(axis=0) for row in ([0.2, 0.4, 0], [0, 1, 1])]
    wanted = np.quantile(np.add.outer(*means) / 2, [0.025, 0.975])
    assert result.interval == pytest.approx(wanted, abs=0.035)


LATE_TORCH = """\
    import os

    def learn(run):
        import torch

        assert torch.get_num_threads() == 1
        torch.set_num_threads(2)
        with open("calls", "a") as calls:
            calls.write(f"{run.task.name} {run.seed}\\n")
        env = run.make()
        wait = torch.rand(1).item() / 2 + sum(env.step(0)[0][3] for _ in range(9)) / 50
        run.watch(lambda seen: (seen[:, 3] == 1) & (seen[:, 0] > wait))
        if run.task.name == "PaperHard":
            __import__("time").sleep(float(os.environ.get("PAUSE", 0)))
    """


def test_a_killed_run_resumes_to_the_same_figures_on_any_number_of_workers(cli, write):
    write("mine.py", LATE_TORCH)
    command = ["suite", "mine.py:learn", "--tasks", "Paper", "--seeds", "2", "--json"]
    process = subprocess.Popen(
        [sys.executable, "-m", "secenv", *command, "--out", "out"],
        env=os.environ | {"PAUSE": "600"},
    )
    deadline = time.monotonic() + 120
    while len(list(Path("out/.work/tasks").glob("*.npz"))) < 4 and time.monotonic() < deadline:
        time.sleep(0.1)
    process.send_signal(signal.SIGKILL)
    process.wait()
    resumed = cli(*command, "--out", "out", "--jobs", 2)
    calls = Path("calls").read_text().splitlines()
    assert [calls.count(f"Paper{level} 1") for level in ("Easy", "Medium", "Hard")] == [1, 1, 1]
    assert resumed.out == cli(*command).out == Path("out/results.json").read_text() + "\n"
    assert len({run["ratio"] for run in json.loads(resumed.out)["learners"][0]["runs"]}) == 6


def test_the_built_in_learners_end_to_end(cli):
    name = "<script>alert(1)</script>"
    learners = ["ppo", "dqn", f'{{use = "q-learning", name = "{name}"}}']
    flags = ["--tasks", "ValuesEasy,QueuesEasy", "--seeds", 2, "--steps", "2e4", "--out", "out"]
    run = cli("suite", *learners, *flags)
    assert (run.code, "not official" in run.out, "(reference)" in run.out) == (0, True, False)
    results = suite.SuiteResults.load("out")
    assert all(learner.score > 0.1 for learner in results.learners)
    matrix = np.loadtxt("out/matrix-1-ppo.csv", delimiter=",", skiprows=1)
    assert matrix.tolist() == results.matrix("ppo").tolist()
    assert matrix[1, 0] == max(results["ppo"].runs[1].score, 0)
    assert "<script>" not in Path("out/results.md").read_text()
    before = Path("out/report.html").read_bytes()
    Path("out/report.html").unlink()
    assert cli("report", "out").out == run.out
    assert Path("out/report.html").read_bytes() == before
    assert "different run" in cli("tournament", "classic", "--out", "out").err


@needs_a_browser
def test_the_page_shows_its_pictures_and_a_name_as_text(cli):
    name = "<script>alert(1)</script>"
    learner = f'{{use = "q-learning", name = "{name}"}}'
    flags = ["--tasks", "ValuesEasy,QueuesEasy", "--seeds", 1, "--steps", 2000, "--out", "out"]
    assert cli("suite", learner, *flags).code == 0
    page = shown_page(Path("out/report.html"))
    assert (name in page.text, page.images) == (True, 3 + 2)


def test_the_reference_results_are_official_and_shown_beside_a_learner(cli):
    reference = suite.reference()
    assert (reference.official, reference.matrix("ppo").shape) == (True, (3, 24))
    assert {run.status for learner in reference.learners for run in learner.runs} == {"ok"}
    assert 0.5 < reference["ppo"].score < 0.85
    assert (reference.matrix("ppo").mean(axis=0) < 0.5).sum() >= 6
    assert f"{reference['dqn'].score:.3f}" in cli("suite").out
    mine = suite.run({"mine": lambda run: run.watch(after(37))}, "PaperEasy", seeds=1)
    ppo = reference.matrix("ppo")[:, 0].mean()
    assert f"| ppo (reference) | {suite.tables.score_text(ppo)} |" in mine.to_markdown().replace(
        "&gt;", ">"
    )


@pytest.mark.parametrize(("name", "tolerance"), [("q-learning", 1e-9), ("ppo", 0.05)])
def test_a_reference_cell_comes_out_again(name, tolerance):
    """torch rounds differently on another processor, which acts like another seed."""
    stored = next(run for run in suite.reference()[name].runs if run.task == "PaperMedium")
    (again,) = suite.run(name, "PaperMedium", seeds=1)[name].runs
    assert (again.steps, again.score) == (stored.steps, pytest.approx(stored.score, abs=tolerance))


def test_the_template_and_the_example_learn(cli):
    assert cli("new", "my-learner", "--learner").code == 0
    learners = ["my-learner", f"{EXAMPLES}/torch_learner.py:learn"]
    results = suite.run(learners, "ValuesEasy", 1, 100_000, plugins=["my_learner.py"])
    assert all(learner.score > 0.6 for learner in results.learners)
    assert cli("new", "my-other", "--learner", "--package").code == 0
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "my-other"], capture_output=True, text=True
    )
    assert "1 passed" in done.stdout


def test_a_stored_format_1_file_opens_whole(cli):
    stored = STORED / "suite-1.json"
    again = json.loads(suite.SuiteResults.load(stored).to_json())
    assert again == json.loads(stored.read_text())
    assert cli("report", stored, "--out", "out").code == 0


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ("pppo", "did you mean 'ppo'"),
        ("aosp", "unknown learner"),
        ("ppo --tasks Budgett", "did you mean 'Budget'"),
        ("ppo --seeds 0", "a count"),
        ("ppo --steps 5", "at least 20"),
        ("{use='ppo',gae=1}", "unknown option"),
        ("--steps 100", "name one"),
    ],
)
def test_bad_input_exits_2(cli, args, words):
    run = cli("suite", *args.split())
    assert (run.code, run.out, words in run.err) == (2, "", True)


def test_the_tasks_are_listed(cli):
    shown = cli("suite", "--list").out
    assert "pacing many hires" in shown
    assert "n = 10,000, trained at n = 8" in shown
    listed = json.loads(cli("suite", "--list", "--json", "--tasks", "Budget").out)
    assert [task["id"] for task in listed][2] == "secenv/BudgetHard-v0"
