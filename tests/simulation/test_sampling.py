"""Episodes that are drawn best first, agents that skip, and models that play in batches."""

import collections
import itertools
import math

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

import secenv
from secenv import Problem, Table, Thresholds, run_tournament
from secenv.games import game_of
from secenv.policies import policy_arrays
from secenv.simulation import batches


def whole_orders(problem, seed, start, stop):
    return np.concatenate(
        [rows.copy() for _, rows in game_of(problem).draw_episodes(seed, start, stop)]
    )


@pytest.mark.parametrize(
    "problem", [Problem(5), Problem(5, queue_sizes=(1, 4), interviews=3)], ids=str
)
def test_every_order_is_as_likely(problem):
    counts = collections.Counter(map(tuple, whole_orders(problem, 0, 0, 60_000).tolist()))
    assert set(counts) == set(oracle.orders(problem))
    assert chisquare(list(counts.values())).pvalue > 0.001


def test_episodes_and_seeds_are_independent():
    problem = Problem(4)
    first, other = (whole_orders(problem, seed, 0, 60_000) for seed in (1, 2))
    for pairs in (first.reshape(-1, 8), np.hstack([first, other])):
        counts = np.unique(pairs, axis=0, return_counts=True)[1]
        assert (len(counts), chisquare(counts).pvalue > 0.001) == (24 * 24, True)


def played(way, problem, policies, start, stop):
    arrays = [policy_arrays(policy, problem) for policy in policies]
    parts = list(way(problem, arrays, 7, start, stop))
    return np.hstack([part.ratios for part in parts]).tolist(), sum(
        p.rank_counts for p in parts
    ).tolist()


@given(oracle.problems(most=40), st.integers(0, 99))
def test_stopping_early_changes_no_episode(problem, seed):
    rng, longest = np.random.default_rng(seed), max(problem.lengths)
    table = rng.integers(0, 3, (sum(problem.lengths), problem.max_quota, rng.integers(1, 5))) / 2
    table[: rng.integers(len(table))] = table[:, :, -1] = 0
    thresholds = rng.integers(
        1, longest + 3, (problem.queues, problem.max_quota, rng.integers(1, 5))
    )
    for policies in (
        [Table(table)],
        [Thresholds(thresholds)],
        [Table(table), Thresholds(thresholds)],
    ):
        early = played(batches._play_best_first, problem, policies, 5, 200)
        assert early == played(batches._play_whole_episodes, problem, policies, 5, 200)


def test_stopping_early_changes_no_episode_that_needs_many_draws():
    problem = Problem(30_000, 3, 40, 60)
    policies = [secenv.solve(problem).policy, Thresholds(np.full((3, 40, 2), 3))]
    for chosen in (policies[:1], policies[1:]):
        early = played(batches._play_best_first, problem, chosen, 0, 150)
        assert early == played(batches._play_whole_episodes, problem, chosen, 0, 150)


@pytest.mark.parametrize(
    "problem",
    [
        Problem(10**6, 2, 2, 2),
        Problem(3 * 10**7, hires=2, weights=(3, 1), vacancy=0.5),
        Problem(
            10**5, quotas=(1, 2), queue_sizes=(2 * 10**4, 8 * 10**4), best=4, interviews=7 * 10**4
        ),
        Problem(10**5, payoffs=(0, 0, 1)),
    ],
    ids=str,
)
def test_at_large_n_means_agree_with_exact_scores(problem):
    for result in run_tournament(problem, ["optimal", "one-over-e"], 400_000).problems[0].results:
        assert result.episodes == 400_000
        assert abs(result.mean - result.exact) < 4 * result.stderr


def test_figures_do_not_depend_on_who_needs_whole_episodes():
    for problem in (Problem(100, 2, 2, 2), Problem(2000, 2, 2, 2)):
        alone = run_tournament(problem, ["aosp"], 20_000)["aosp"]
        assert run_tournament(problem, ["random", "aosp", "two-threshold"], 20_000)["aosp"] == alone


def test_what_is_too_long_to_simulate_says_so():
    entrants = {"first": Thresholds([[[1]]]), "agent": Records()}
    results = run_tournament(Problem(2 * 10**7), entrants, 100)
    assert (results["first"].episodes, results["first"].exact) == (0, pytest.approx(5e-8))
    assert "not simulated" in results["first"].message
    assert (results["agent"].status, "stops at n" in results["agent"].message) == ("skipped", True)


class Records(secenv.Agent):
    """It counts the leaders, and hires one after a random number of them."""

    def reset(self, rng):
        self.rng, self.wait = rng, rng.integers(3, 14)

    def act(self, state):
        if state.rank > 2:
            assert self.skip_past is None
            return False
        self.wait -= 1
        return self.wait < 0 and self.rng.random() < 0.9


class SkippingRecords(Records):
    skip_past = 2


@pytest.mark.parametrize(
    "problem", [Problem(3000, 2, 2, 2), Problem(40, quotas=(1, 2), best=3)], ids=str
)
def test_an_agent_that_skips_earns_what_its_plain_twin_earns(problem):
    results = run_tournament(problem, {"plain": Records(), "skips": SkippingRecords()}, 300)
    (pair,) = results.problems[0].pairs
    assert (pair.lead, pair.stderr, results["plain"].mean > 0) == (0, 0, True)
    secenv.check(SkippingRecords)


def test_skip_past_is_checked():
    class Wrong(Records):
        skip_past = 1.5

    with pytest.warns(secenv.SecenvWarning, match="skip_past must be a whole number"):
        run_tournament(Problem(5), [Wrong], 10)
    with pytest.warns(secenv.SecenvWarning, match="remove skip_past"):
        run_tournament(Problem(5, values=(1, 2)), [SkippingRecords], 10)


def summing(observations, memory, starts):
    """Hires a high last feature, or a rank 1, once those of the episode add up to enough."""
    assert memory is not None or starts.all()
    total = np.where(starts, 0, memory["total"] if memory else 0) + observations[:, 3]
    return (total > 2.5) & (observations[:, 3] > 0.7), {"total": total}


class PlainSumming(secenv.Agent):
    def __init__(self, problem, skip):
        self.observer, self.skip = secenv.Observer(problem), skip

    def reset(self, rng):
        self.memory = None

    def act(self, state):
        if self.skip and state.rank > self.observer.max_rank:
            return False
        hires, self.memory = summing(
            self.observer(state)[None], self.memory, np.array([not self.memory])
        )
        return bool(hires[0])


@pytest.mark.parametrize(
    ("problem", "skip"),
    [
        *itertools.product([Problem(30, quotas=(1, 2), best=3, vacancy=0.1)], [False, True]),
        (Problem(12, 2, 3, values=(9, 8, 4, 1)), False),
    ],
    ids=str,
)
def test_a_recurrent_policy_earns_what_its_plain_twin_earns(problem, skip):
    entrants = {
        "plain": PlainSumming(problem, skip),
        "batched": secenv.from_recurrent(summing, problem, skip),
    }
    results = run_tournament(problem, entrants, 700)
    (pair,) = results.problems[0].pairs
    assert (pair.lead, pair.stderr, results["plain"].mean > 0.1) == (0, 0, True)
    assert results["plain"].hired_ranks == results["batched"].hired_ranks


def test_a_recurrent_policy_may_give_chances():
    problem = Problem(20, 2, 2, 2)
    policy = secenv.from_recurrent(lambda seen, memory, starts: (seen[:, 3] / 4, None), problem)
    result = run_tournament(problem, {"it": policy}, 20_000)["it"]
    exact = secenv.evaluate(problem, lambda state: (state.rank == 1) / 4).ratio
    assert math.isclose(result.mean, exact, abs_tol=4 * result.stderr)
    with pytest.warns(secenv.SecenvWarning, match="was made for"):
        run_tournament(Problem(21, 2, 2, 2), {"it": policy}, 10)
