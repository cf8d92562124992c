"""Seeded small problems of every game, with terms combined, against a search of all histories."""

import functools
import math

import gymnasium as gym
import histories
import numpy as np
import oracle
import pytest

import secenv
from secenv import Thresholds, certify, evaluate, explain, solve

CASES = [(game, seed) for game in histories.GAMES for seed in range(40)]
FEW_CASES = [(game, seed) for game, seed in CASES if seed < 10]


def near(value):
    return pytest.approx(float(value), abs=1e-11)


@functools.cache
def random_policy(game, seed):
    """The problem, a random table, the same as a function, and its true total."""
    problem = histories.random_problem(game, seed)
    table, rule = histories.random_table(problem, seed)
    return problem, table, rule, histories.total(problem, rule)


def assert_mean(sample, truth):
    assert abs(np.mean(sample) - float(truth)) <= 4.5 * np.std(sample) / len(sample) ** 0.5 + 1e-6


@pytest.mark.parametrize(("game", "seed"), CASES)
def test_the_optimum_its_policy_and_its_proof(game, seed):
    problem = histories.random_problem(game, seed)
    best = histories.total(problem)
    solution, ratio = solve(problem), histories.ratio(problem, best)
    assert problem.perfect == near(histories.divisor(problem))
    assert (solution.value, solution.ratio) == (near(histories.reward(problem, best)), near(ratio))
    assert evaluate(problem, "optimal").ratio == near(ratio)
    assert explain(problem, "optimal").loss.sum() == near(0)
    proof = certify(problem)
    assert (proof.faults, proof.primal, proof.dual) == ((), ratio, ratio)


@pytest.mark.parametrize(("game", "seed"), CASES)
def test_the_exact_score_of_a_random_policy_and_its_losses(game, seed):
    problem, table, rule, total = random_policy(game, seed)
    ratio = histories.ratio(problem, total)
    report = explain(problem, table)
    assert report.ratio == near(ratio) == evaluate(problem, lambda state: rule(state)).ratio
    assert report.loss.sum() == near(report.gap) == report.too_eager + report.too_picky


@pytest.mark.parametrize(("game", "seed"), [case for case in CASES if case[1] < 20])
def test_rules_on_ranks_and_the_best_of_them(game, seed):
    problem = histories.random_problem(game, seed)
    shape = problem.queues, problem.max_quota, 3
    positions = np.random.default_rng(seed).integers(1, 6, shape)
    if problem.seasons:
        with pytest.raises(secenv.NoExactScore, match="ranks so far depend on each other"):
            evaluate(problem, Thresholds(positions))
        return
    total = histories.total(problem, oracle.threshold_rule(positions), ranks_only=True)
    assert evaluate(problem, Thresholds(positions)).ratio == near(histories.ratio(problem, total))
    best = near(histories.ratio(problem, histories.total(problem, ranks_only=True)))
    assert solve(problem, ranks_only=True).ratio == best
    try:
        assert evaluate(problem, "aosp").ratio == best
    except secenv.Unsupported:
        assert solve(problem, ranks_only=True).thresholds is None


@pytest.mark.parametrize(("game", "seed"), FEW_CASES)
def test_every_way_of_simulating_agrees(game, seed):
    problem, table, rule, total = random_policy(game, seed)
    greedy = secenv.Table(table.probabilities == 1)

    class Greedy(secenv.Agent):
        def act(self, state):
            return rule(state) == 1

    def chances(seen, memory, starts):
        slots = oracle.interviews(problem)
        t = [slots.index((q + 1, i + 1)) for q, i in seen[:, :2].tolist()]
        return greedy.probabilities[t, seen[:, 2].clip(0, problem.max_quota - 1), seen[:, 3]], None

    entrants = {"table": table, "greedy": greedy, "agent": Greedy(), "optimal": "optimal"}
    entrants["batch"] = secenv.from_recurrent(chances, problem, observation="indices")
    entrants["one-over-e"] = "one-over-e"
    results = secenv.run_tournament(problem, entrants, episodes=3000, seed=seed)
    assert results["table"].exact == near(histories.ratio(problem, total))
    for name in ("table", "greedy", "optimal", "one-over-e"):
        if results[name].status == "ok":
            assert (
                abs(results[name].mean - results[name].exact) <= 4.5 * results[name].stderr + 1e-9
            )
    # They meet the same candidates and the same refusals.
    assert results["agent"].mean == near(results["greedy"].mean) == results["batch"].mean


@pytest.mark.parametrize("reward", ["weight", "deferred", "expected"])
@pytest.mark.parametrize(("game", "seed"), FEW_CASES)
def test_the_vector_environment_pays_the_true_mean(game, seed, reward):
    problem, table, _, total = random_policy(game, seed)
    count, rng = 10_000, np.random.default_rng(seed)
    env = gym.make_vec(
        "secenv:Secretary-v0", count, problem=problem, reward=reward, observation="indices"
    )
    seen, _ = env.reset(seed=seed)
    returns, ratios, finished = np.zeros(count), np.zeros(count), np.zeros(count, int)
    while finished.min() < 2:  # the second episode counts, to try the restart too
        actions = rng.random(count) < hiring_chances(problem, table, seen)
        seen, rewards, over, _, info = env.step(actions.astype(int))
        returns += rewards * (finished == 1)
        ratios += info.get("ratio", 0) * (finished == 1)
        finished += over
    assert_mean(returns, total)
    assert_mean(ratios, histories.ratio(problem, total))


def hiring_chances(problem, table, seen):
    interview = np.zeros((problem.queues, max(problem.lengths)), int)
    for t, (q, i) in enumerate(oracle.interviews(problem)):
        interview[q - 1, i - 1] = t
    queue, position, hired, column = np.atleast_2d(seen).T
    return table.probabilities[
        interview[queue, position], hired.clip(0, problem.max_quota - 1), column
    ]


@pytest.mark.parametrize(("game", "seed"), [case for case in CASES if case[1] < 4])
def test_the_single_and_the_pettingzoo_environment_pay_the_true_mean(game, seed):
    problem, table, _, total = random_policy(game, seed)
    single = gym.make("secenv:Secretary-v0", problem=problem, observation="indices").unwrapped
    agents, rng = secenv.aec_env(problem, observation="indices"), np.random.default_rng(seed)
    single.reset(seed=seed)
    agents.reset(seed=seed)
    returns = []
    for episode in range(1500):
        (seen, _), over, earned = single.reset(), False, []
        if beside := episode < 50:
            agents.reset()
        while not over:
            action = int(rng.random() < hiring_chances(problem, table, seen)[0])
            seen, reward, over, _, _ = single.step(action)
            earned.append(reward)
            if beside:
                agents.step(action)
                assert agents.rewards["queue_1"] == reward
        returns.append(math.fsum(earned))
    assert_mean(returns, total)
