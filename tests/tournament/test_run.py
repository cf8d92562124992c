import random
import sys
import tracemalloc

import numpy as np
import oracle
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import secenv
from secenv import Problem, SecenvWarning, Table, run_tournament
from secenv.games import game_of
from secenv.simulation.agents import play_stepwise
from secenv.simulation.batches import play_arrays
from secenv.simulation.moments import Moments, interval_half_width, moments
from secenv.simulation.ranking import ranks_so_far
from secenv.tournament import standings

pytestmark = pytest.mark.slow

MAIN = Problem(100, 2, 2, 2)


class Follower(secenv.Agent):
    """A rule in an agent's clothes."""

    def __init__(self, rule):
        self.rule = rule

    def act(self, state):
        return self.rule(state)


class Dicey(secenv.Agent):
    def reset(self, rng):
        self.wait = rng.random() / 2 + random.random() / 10 + np.random.random() / 10

    def act(self, state):
        return state.rank == 1 and state.position > self.wait * state.queue_size


@example(Problem(9, quotas=(1, 2), queue_sizes=(5, 4), best=6), 0)
@example(Problem(9, 2, 2, 6), 0)
@given(oracle.problems(), st.integers(0, 99))
def test_each_simulated_episode_is_what_the_rules_give(problem, seed):
    rng = np.random.default_rng(seed)
    table = rng.integers(0, 2, (sum(problem.lengths), problem.max_quota, rng.integers(1, 5)))
    thresholds = rng.integers(1, 8, (problem.queues, problem.max_quota, rng.integers(1, 5)))
    ((_, scores),) = game_of(problem).draw_episodes(seed, 3, 13)
    orders = scores.argsort().argsort() + 1
    assert ranks_so_far(problem, scores).tolist() == [
        oracle.ranks_so_far(problem, o) for o in orders
    ]
    for policy, rule in [
        (Table(table), oracle.table_rule(problem, table.astype(float))),
        (secenv.Thresholds(thresholds), oracle.threshold_rule(thresholds)),
    ]:
        ((ratios, _),) = play_arrays(problem, [policy], seed, 3, 13)
        wanted = pytest.approx([oracle.ratio_on(problem, order, rule) for order in orders])
        assert ratios[0] == wanted
        for python_policy in (secenv.Rule(rule), Follower(rule)):
            assert play_stepwise(problem, python_policy, rng, seed, 3, 13).ratios == wanted


@given(oracle.problems(most=60), st.integers(0, 99))
def test_simulation_agrees_with_the_exact_score(problem, seed):
    table = np.random.default_rng(seed).random((sum(problem.lengths), problem.max_quota, 3)) ** 3
    results = run_tournament(problem, ["aosp", Table(table)], episodes=20_000, seed=seed)
    for result in results.problems[0].results:
        assert abs(result.mean - result.exact) <= 4.5 * result.stderr + 1e-12
        assert sum(result.hired_ranks) <= problem.hires + 1e-9
        earned = np.dot(result.hired_ranks[: problem.best], problem.weights)
        assert earned / problem.perfect == pytest.approx(result.mean)


def test_many_hires_are_ranked_rightly():
    result = run_tournament(Problem(600, hires=300, best=50), ["random"], episodes=2000)["random"]
    assert abs(result.mean - 0.5) < 4 * result.stderr


def test_intervals_cover_the_exact_ratio_19_times_in_20():
    problem = Problem(20, hires=3, best=5)
    exact, covered = secenv.solve(problem).ratio, 0
    policy = secenv.Thresholds(secenv.solve(problem).thresholds)
    for seed in range(1000):
        ((ratios, _),) = play_arrays(problem, [policy], seed, 0, 200)
        sample = moments(ratios[0])
        covered += abs(sample.mean - exact) < interval_half_width(sample.stderr, 200)
    assert 930 < covered < 970


def test_merged_moments_are_those_of_the_whole():
    values = np.random.default_rng(0).random(1000)
    total = Moments().merged(moments(values[:7])).merged(moments(values[7:]))
    assert total.mean == pytest.approx(values.mean(), rel=1e-14)
    assert total.stderr == pytest.approx(values.std(ddof=1) / 1000**0.5, rel=1e-13)


def test_agents_meet_the_same_orders_and_are_paired_with_aosp():
    optimal = Follower(oracle.threshold_rule(secenv.solve(MAIN).thresholds))
    entrants = {"aosp": "aosp", "twin": optimal, "dicey": Dicey()}
    results = run_tournament(MAIN, entrants, episodes=3000, seed=5)
    aosp, twin, dicey = (results[name] for name in entrants)
    assert (twin.exact, twin.gap, twin.gap_stderr) == (None, 0, 0)
    assert (twin.mean, twin.stderr) == pytest.approx((aosp.mean, aosp.stderr), rel=1e-13)
    assert twin.hired_ranks == aosp.hired_ranks
    leads = {(pair.first, pair.second): pair.lead for pair in results.problems[0].pairs}
    assert leads["dicey", "twin"] == leads["dicey", "aosp"] == pytest.approx(dicey.mean - aosp.mean)


def test_figures_do_not_depend_on_the_other_entrants():
    entrants = [
        "lp-fair",
        Dicey,
        "one-over-e",
        {"use": lambda state: 0.1, "episodes": 700},
        "random",
    ]
    together = run_tournament(MAIN, entrants, episodes=2500, seed=1)
    for entrant in entrants:
        (alone,) = run_tournament(MAIN, [entrant], episodes=2500, seed=1).problems[0].results
        assert alone == together[alone.name]
    assert run_tournament(MAIN, [Dicey], episodes=2500, seed=2)["Dicey"] != together["Dicey"]


def test_the_callers_random_state_is_left_alone():
    before = random.getstate(), np.random.get_state()[1].tolist()
    run_tournament(MAIN, [Dicey], episodes=10)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


def test_one_process_and_two_agree_to_the_bit():
    # Long enough that compiled work too is cut into pieces and sent to workers.
    entrants = ["aosp", "random", {"use": Dicey(), "episodes": 2100}, lambda s: (s.rank == 1) / 3]
    problems = [MAIN, Problem(10, 2, 2, 2)]
    one, two = (run_tournament(problems, entrants, 2_100_000, jobs=jobs) for jobs in (1, 2))
    assert one.to_json() == two.to_json()


def test_a_small_run_of_built_ins_starts_no_worker(monkeypatch):
    monkeypatch.delattr("secenv.runs.execution.workers._Worker")
    assert run_tournament("q2j2k2", jobs=2)["aosp"].episodes == 100_000


def test_rules_that_cannot_be_tabulated_are_simulated_and_say_why():
    def rule(state):
        return state.rank == 1 and state.position > 1500

    def coin(state):
        return random.random() < 0.02

    large = run_tournament(Problem(4000), [rule], episodes=20)["rule"]
    assert (large.exact, large.episodes, "max_rank" in large.message) == (None, 20, True)
    tossing = run_tournament(MAIN, [coin], episodes=200)["coin"]
    assert (tossing.exact, tossing.status, "Agent" in tossing.message) == (None, "ok", True)
    assert run_tournament(MAIN, [coin], episodes=0)["coin"].status == "skipped"


def test_a_cheat_is_flagged_and_not_clipped():
    class Peeking(secenv.Agent):
        def reset(self, rng):
            # It reads the episode's future ranks from its caller.
            self.best = np.flatnonzero(sys._getframe(1).f_locals["row"] == 1)[-1] + 1

        def act(self, state):
            return state.position == self.best

    with pytest.warns(SecenvWarning, match="far above the optimum"):
        result = run_tournament(Problem(20), [Peeking], episodes=500)["Peeking"]
    assert (result.mean, result.warning) == (1, True)
    assert result.share > 2


def test_a_mean_far_from_its_exact_value_is_flagged(monkeypatch):
    monkeypatch.setattr(standings, "exact_ratio", lambda *a: 0.3)
    with pytest.warns(SecenvWarning, match="far from its exact"):
        assert run_tournament(MAIN, ["aosp"])["aosp"].mean > 0.37


def test_memory_does_not_grow_with_episodes():
    def peak(episodes):
        tracemalloc.start()
        run_tournament(MAIN, ["aosp", "random"], episodes)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(10)
    assert peak(400_000) < 1.2 * peak(40_000)


def test_a_list_of_problems_is_a_sweep_and_unplayable_points_are_skipped():
    results = run_tournament([Problem(10), Problem(10**6)], ["lp", "aosp"], episodes=0)
    assert [s.point for s in results.problems] == [{"candidates": 10}, {"candidates": 10**6}]
    assert [s["lp"].status for s in results.problems] == ["ok", "skipped"]
    assert results.problems[1]["aosp"].mean is None


def test_entries_get_names_that_tell_them_apart():
    entrants = ["aosp", "aosp", "one-over-e", {"use": "one-over-e", "fraction": 0.5}]
    results = run_tournament(MAIN, [*entrants, lambda s: 0, lambda s: 1], episodes=0)
    names = [entrant.name for entrant in results.strategies]
    assert names == ["aosp", "one-over-e", "one-over-e(fraction=0.5)", "rule", "rule #2"]


@pytest.mark.parametrize("own", [True, False])
def test_an_agent_with_a_generator_of_its_own_is_not_trusted(own, recwarn):
    class Waits(secenv.Agent):
        mine = None

        def reset(self, rng):
            self.wait = 50 * (self.mine or rng).random()

        def act(self, state):
            return state.rank == 1 and state.position > self.wait

    agent = Waits()
    agent.mine = np.random.default_rng(0) if own else None
    result = run_tournament(MAIN, {"waits": agent}, episodes=200)["waits"]
    assert result.warning == bool(recwarn) == ("cannot be trusted" in result.message) == own


def test_a_hire_map_is_worked_out_only_when_it_is_read(monkeypatch):
    import pickle

    from secenv.scoring import maps

    split, calls = maps.split_gap, []
    monkeypatch.setattr(maps, "split_gap", lambda *args: calls.append(1) or split(*args))
    results = secenv.run_tournament(Problem(30, 2, 2, 2), ["one-over-e"], episodes=0)
    assert "one-over-e" in repr(results) + results.to_csv()
    assert not calls
    result = results["one-over-e"]
    assert result.hire_map.too_eager + result.hire_map.too_picky == pytest.approx(result.gap)
    assert pickle.loads(pickle.dumps(results)) == results
    assert len(calls) == 1
