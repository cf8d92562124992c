"""Games by value and with any payoffs, as users meet them: envs, models, commands and files."""

import io
import itertools
import json
import math
import sys
import warnings
from pathlib import Path

import gymnasium as gym
import histories
import numpy as np
import pytest
import torch
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st
from pettingzoo.test import api_test
from scipy.stats import chisquare

import secenv
from secenv import InputError, Problem, evaluate, solve
from secenv.config.loading import load_config
from secenv.learn import SecretaryVecEnv

ID = "secenv:Secretary-v0"
STORED = Path(__file__).parent / "stored"
GAME = Problem(6, queue_sizes=(2, 4), quotas=(1, 2), values=(9, 4, -1), odds=(1, 2, 3), vacancy=2)


@given(histories.games(most=4), st.sampled_from(["weight", "deferred", "expected"]))
def test_the_optimal_policy_earns_the_optimum_in_the_env(problem, reward):
    env = gym.make(ID, problem=problem, reward=reward, observation="indices")
    table = secenv.tabulate(problem, "optimal").probabilities
    slots = list(zip(*problem.schedule(), strict=True))
    orders = itertools.permutations(range(1, problem.candidates + 1))
    earned = ratio = 0
    for chance, seen, _ in histories.episodes(problem):
        options = {"values": seen} if problem.values else {"order": next(orders)}
        ((q, i, hired, column), _), over = env.reset(options=options), False
        while not over:
            action = int(table[slots.index((q + 1, i + 1)), hired, column])
            (q, i, hired, column), gain, over, _, info = env.step(action)
            earned += chance * gain
        ratio += chance * info["ratio"]
    best = histories.total(problem)
    assert (earned, ratio) == pytest.approx((best, best / histories.divisor(problem)), abs=1e-12)


def test_an_episode_by_value_step_by_step():
    env = gym.make(ID, problem=GAME, render_mode="ansi")
    seen, info = env.reset(options={"values": [4, 9, -1, -1, 4, 9]})
    assert (seen.tolist(), info) == (
        [0.5, 0, 0, 0.5],
        {"queue": 1, "position": 1, "hired": 0, "value": 4},
    )
    assert "value 4, 0 hired" in env.render()
    assert [env.step(action)[1] for action in (1, 0, 1, 0)] == [4, 0, -1, 0]
    _, reward, over, _, info = env.step(0)
    assert (reward, over, info["hired_values"]) == (2, True, (4, -1))
    assert "hired values [4, -1]" in env.render()
    assert secenv.Observer(GAME)(secenv.ValueState(1, 1, 2, 4, 0, 1)).tolist() == seen.tolist()


@pytest.mark.filterwarnings("ignore::UserWarning:pettingzoo")
@pytest.mark.parametrize("observation", ["features", "indices"])
def test_the_frameworks_checks_pass(observation):
    for problem in (GAME, Problem(1, values=[3]), Problem(5, payoffs=(0, 1), vacancy=0.1)):
        check_env(gym.make(ID, problem=problem, observation=observation).unwrapped)
        api_test(secenv.aec_env(problem, observation=observation), num_cycles=30)
    spec = gym.envs.registration.EnvSpec.from_json(gym.make(ID, problem=GAME).spec.to_json())
    assert gym.make(spec).unwrapped.problem == GAME


def test_nothing_gives_away_a_future_value():
    def all_that_is_shown(values, steps):
        single = gym.make(ID, problem=GAME, render_mode="ansi", info="fixed")
        vector, team = gym.make_vec(ID, 1, problem=GAME), secenv.aec_env(GAME)
        shown = [env.reset(options={"values": values}) for env in (single, vector, team)]
        for _ in range(steps):
            shown += [single.step(0), vector.step([0]), team.step(0)]
        return repr([shown, single.render(), team.state(), team.infos])

    for steps in range(5):
        past = [4, 9, -1, 4, 9][: steps + 1]
        futures = (past + [later] * (5 - steps) for later in (9, -1))
        assert len({all_that_is_shown(values, steps) for values in futures}) == 1


def test_values_are_drawn_independently_by_their_odds():
    problem = Problem(2, hires=2, values=(9, 4, -1), odds=(1, 2, 3))
    vector, single = gym.make_vec(ID, 6000, problem=problem), gym.make(ID, problem=problem)
    vector.reset(seed=0)
    vector.step(np.ones(6000, int))
    pairs = {"vector": vector.step(np.ones(6000, int))[4]["hired_values"]}
    pairs["single"] = [
        (single.reset(seed=s)[1]["value"], single.step(0)[4]["value"]) for s in range(3000)
    ]
    for drawn in pairs.values():
        counts = np.unique(drawn, axis=0, return_counts=True)[1]
        assert (
            chisquare(counts, np.outer([3, 2, 1], [3, 2, 1]).ravel() * len(drawn) / 36).pvalue
            > 0.001
        )


@pytest.mark.parametrize(
    ("problem", "options", "reset", "words"),
    [
        (GAME, {"skip": True}, {}, "remove skip"),
        (GAME, {"max_rank": 2}, {}, "remove max_rank"),
        (GAME, {}, {"order": range(1, 7)}, "give the option values"),
        (GAME, {}, {"values": [4] * 5}, "each of the 6"),
        (GAME, {}, {"values": [4] * 5 + [5]}, "5.0 is not among"),
        (Problem(2), {}, {"values": [1, 2]}, "give the option order"),
    ],
)
def test_what_has_no_meaning_is_refused(problem, options, reset, words):
    with pytest.raises(InputError, match=words):
        gym.make(ID, problem=problem, **options).reset(options=reset)


@pytest.mark.filterwarnings("error::secenv.SecenvWarning", "error::secenv.SecenvNote")
def test_a_model_is_trained_and_scored_by_value(cli):
    from stable_baselines3 import PPO

    torch.set_num_threads(1)
    assert cli("train", "multi-secretary", "--out", "m.zip", "--steps", 6e4).code == 0
    problem, model = load_config("multi-secretary").problem, PPO.load("m.zip")
    env, ratios = SecretaryVecEnv(2000, problem), {}
    env.seed(0)
    seen = env.reset()
    while len(ratios) < 2000:
        seen, _, over, infos = env.step(model.predict(seen, deterministic=True)[0])
        ratios = {e: infos[e]["ratio"] for e in np.flatnonzero(over)} | ratios
    played, exact = [*ratios.values()], evaluate(problem, "m.zip").ratio
    assert abs(np.mean(played) - exact) < 4 * np.std(played) / math.sqrt(2000)
    assert exact > evaluate(problem, "random").ratio + 0.1
    for other, path in ((Problem(9), "m.zip"), (problem, STORED / "ppo-1.zip")):
        with pytest.raises(secenv.Misfit), warnings.catch_warnings(action="ignore"):
            evaluate(other, path)


def test_agents_see_values_and_are_paired_with_the_optimal_policy():
    class Follower(secenv.Agent):
        def act(self, state):
            t = slots.index((state.queue, state.position))
            return state.value > prices[t, state.hired]

    slots, prices = list(zip(*GAME.schedule(), strict=True)), solve(GAME).prices
    results = secenv.run_tournament(GAME, ["optimal", Follower], 2000)
    assert (results["Follower"].gap, results["Follower"].gap_stderr) == (0, 0)
    assert results["Follower"].mean == pytest.approx(results["optimal"].mean)


def words(run):
    assert run.code == 0, run.err
    return " ".join(run.out.split())


def test_solve_answers_in_words(cli):
    die = words(cli("solve", "-n3", "--values", "1,2,3,4,5,6", "--certify"))
    assert "With 2 offers to come, the price is 4.25." in die
    assert "primal 16/17" in die
    fifth = words(cli("solve", "-n100", "--payoffs", "0,0,0,0,1"))
    assert "Hire the third best so far at positions 52 to 72;" in fifth
    assert "the price is 2." in words(cli("solve", "-n3", "--values", "1,2", "--vacancy", 2))
    many = cli("solve", "-n1e4", "-J1000", "--values", '{distribution = "expon"}')
    assert (many.code, len(many.out.splitlines()) < 30) == (0, True)
    assert "0.25000000" in words(cli("solve", "postdoc", "--limit"))
    limit = cli("solve", "house-selling", "--limit")
    assert (limit.code, limit.err.count("\n")) == (2, 1)
    data = json.loads(cli("solve", "-n2", "--values", "3,1", "--odds", "1,3", "--json").out)
    assert (data["thresholds"], data["prices"]) == (None, [[1.5], [0]])


def test_explain_check_and_play(cli, write, monkeypatch):
    write(
        "mine.py", "greedy = lambda state: state.value >= 3\nranks = lambda state: state.rank == 1"
    )
    out = words(cli("explain", "multi-secretary", "mine.py:greedy", "--plot", "map.svg"))
    assert "it passes values from 1 to 2 at" in out
    assert "it hires rank 1" in words(cli("explain", "postdoc", "one-over-e"))
    assert "greedy: passed" in words(cli("check", "mine.py:greedy"))
    wrong = cli("check", "mine.py:ranks", "--config", "multi-secretary")
    assert (wrong.code, "read state.value" in wrong.out) == (1, True)
    for config, shown in (("house-selling", "value 4"), ("postdoc", "rank 1 so far")):
        monkeypatch.setattr(sys, "stdin", io.StringIO("\n\nh\n"))
        out = words(cli("play", config, "--seed", 1, "--hint"))
        assert shown in out
        assert "(the optimum: pass)" in out


@pytest.mark.parametrize(
    "flags", ["--values 9,4,-1 --odds 1,2,3", "--payoffs 0,1", "--vacancy 0.2"]
)
def test_files_of_a_new_game_have_a_new_format_and_open_whole(cli, flags):
    run = cli("tournament", "-n8", *flags.split(), "--episodes", 100, "--out", "out", "--json")
    results = secenv.Results.load("out")
    assert (json.loads(run.out)["format"], results.to_json() + "\n") == (2, run.out)
    assert cli("report", "out").code == 0
    problem = results.problems[0].problem
    secenv.tabulate(problem, "optimal").save("table.npz")
    assert (np.load("table.npz")["format"], evaluate(problem, "table.npz").gap) == (2, 0)


def test_stored_format_2_files_open_whole():
    stored = STORED / "results-2.json"
    assert json.loads(secenv.Results.load(stored).to_json()) == json.loads(stored.read_text())
    assert evaluate(GAME, STORED / "table-2.npz").ratio * GAME.perfect == pytest.approx(89 / 6)


@pytest.mark.parametrize(
    "line",
    [
        '"one-over-e.fraction" = {from = 0.0, to = 1.0, step = 0.01}',
        "one-over-e.Fraction = {From = 0, To = 1, Step = 0.01}",
        "[sweep.one-over-e.fraction]\nfrom = 0.0\nto = 1.0\nstep = 0.01",
    ],
)
def test_an_option_is_swept_over_a_range(cli, write, line):
    entrants = "strategies = ['aosp', {use = 'one-over-e', fraction = 0.9}]"
    write("c.toml", f"episodes = 0\n{entrants}\n[problem]\nn = 100\n[sweep]\n{line}\n")
    results = secenv.run_tournament("c.toml")
    assert [[*s.point.values()] for s in results.problems] == [[k / 100] for k in range(101)]
    for passed in (29, 37, 57):
        wanted = passed / 100 * sum(1 / i for i in range(passed, 100))
        assert results.problems[passed]["one-over-e"].exact == pytest.approx(wanted, abs=1e-14)


def test_the_report_marks_the_best_point(cli):
    run = cli("tournament", "sweep-cutoff", "--out", "out")
    assert "one-over-e is best at one-over-e.fraction = 0.37: 0.371043" in run.out
    assert "best: 0.37" in Path("out/figures/sweep.svg").read_text()
    assert ",0.37," in Path("out/results.csv").read_text()


def test_a_required_option_and_a_count_are_swept_together(cli, write):
    write(
        "mine.py",
        "def waits(state, until: int):\n    return state.position > until and state.rank == 1",
    )
    sweep = '[sweep]\n"mine.py:waits.until" = [1, 2]\nn = {from = 4, to = 9, step = 4}\n'
    write("c.toml", f"episodes = 0\nstrategies = ['mine.py:waits']\n{sweep}")
    results = secenv.run_tournament("c.toml")
    assert results.problems[1].point == {"candidates": 4, "mine.py:waits.until": 2}
    assert [s.results[0].exact for s in results.problems[:2]] == pytest.approx([11 / 24, 5 / 12])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("[sweep]\none-over.fraction = [0.1]", "did you mean 'one-over-e'"),
        ("[sweep]\none-over-e.fractoin = [0.1]", "did you mean 'fraction'"),
        ("[sweep]\none-over-e.fraction = [0.1, 2]", "less than or equal to 1"),
        ("[sweep]\none-over-e.fraction = {from = 0.0, to = 1.0}", "needs from, to and step"),
        ("[sweep]\none-over-e.fraction = {from = 0, to = 1, step = 0}", "never takes"),
        ("[sweep]\none-over-e.fraction = {from = 0, to = 1, step = 1e-12}", "raise its step"),
        ("[sweep]\nhires = {from = 1, until = 3}", "unknown key 'until'"),
        ("values = {distribution = 'normal'}", "did you mean 'norm'"),
        ("values = {distribution = 'describe'}", "unknown scipy.stats distribution"),
        ('values = {distribution = \'open("ran", "w")\'}', "unknown scipy.stats distribution"),
        ("values = {distribution = 'norm', mean = 3}", "it takes loc, scale"),
        ("values = {distribution = 'gamma'}", "needs the parameter a"),
        ("values = [1, nan]", "is nan"),
        ("values = 'gone.csv:price'", "not found"),
    ],
)
def test_a_wrong_sweep_or_source_gets_one_line(cli, write, lines, message):
    run = cli(
        "tournament", write("c.toml", f"strategies = ['one-over-e']\n[problem]\nn = 9\n{lines}")
    )
    assert (run.code, run.out, run.err.count("\n"), Path("ran").exists()) == (2, "", 1, False)
    assert message in run.err


def test_values_too_rare_to_be_drawn_raise_a_doubt():
    class Never(secenv.Agent):
        def act(self, state):
            return False

    jackpot = Problem(5, values=[1e6, 1, 0], odds=[1, 1e6, 1e6])
    with pytest.warns(secenv.SecenvWarning, match="too rare"):
        results = secenv.run_tournament(jackpot, ["optimal", Never], episodes=200)
    assert results["Never"].warning
    assert "too rare" in results["optimal"].message
    assert not results["optimal"].warning  # its exact score is right
    common = Problem(5, values=[9, 1, 0], odds=[1, 5, 5])
    assert not secenv.run_tournament(common, [Never], episodes=200)["Never"].warning


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"values": {30, 10, 20}, "odds": [1, 2, 7]}, "a set has no order"),
    ],
)
def test_values_that_would_be_misread_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        Problem(5, **arguments)


@pytest.mark.parametrize("typed", ["1,500 2,750", "2,5 1,5", "1,500, 2,750"])
def test_a_list_with_commas_inside_its_numbers_is_refused(cli, typed):
    assert "both commas and spaces" in cli("solve", "-n5", "--values", typed).err


def test_rounding_does_not_delay_a_threshold():
    thresholds = secenv.Thresholds([[[0.55 * 100, 0.07 * 100, 28.001]]])
    assert thresholds.positions.tolist() == [[[55, 7, 29]]]


def test_a_module_that_gives_a_distribution_has_it_as_its_scores():
    class Rarely(torch.nn.Module):
        def forward(self, batch):
            return torch.distributions.Categorical(torch.tensor([0.99, 0.01]).repeat(len(batch), 1))

    entry = {"use": Rarely(), "output": "scores", "stochastic": True, "skip": False}
    results = secenv.run_tournament(Problem(10), {"rarely": entry}, episodes=0)
    assert results["rarely"].exact == pytest.approx((1 - 0.99**10) / 10, rel=1e-5)


def test_hiring_by_chance_is_not_sketched_as_optimal(cli, write):
    write("c.toml", "[problem]\nn = 12\nJ = 2\nK = 2")
    rows = [row for row in cli("explain", "c.toml", "random").out.splitlines() if "  rank" in row]
    assert rows
    assert "#" not in "".join(row[:19] for row in rows)
