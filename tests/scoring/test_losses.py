"""An episode's losses add up to an unbiased estimate of the gap, in every game."""

import collections

import histories
import numpy as np
import pytest
from scipy import stats

import secenv
from secenv import Problem, evaluate, explain, solve
from secenv.scoring.episodes import play_graded
from secenv.scoring.estimates import LOSSES, MEAN, MIXED, PAIRED, GapSample, loss_interval
from secenv.simulation.moments import moments

CASES = [(game, seed) for game in histories.GAMES for seed in range(8)]
MAIN = Problem(100, 2, 2, 2)


def losses(problem, policy, episodes):
    return play_graded(problem, policy, np.random.default_rng(0), 0, range(episodes)).losses


def assert_mean(sample, truth):
    assert abs(sample.mean() - float(truth)) <= 4.5 * sample.std() / len(sample) ** 0.5 + 1e-12


class Remembers(secenv.Agent):
    """Hires whoever looks as the one before did, and anyone at position 4."""

    def reset(self, rng):
        self.last = None

    def act(self, state):
        last, self.last = self.last, state[3]
        return state[3] == last or state.position == 4


class Cutoff(secenv.Agent):
    def act(self, state):
        return state.rank == 1 and state.position > 18


class Coin(secenv.Agent):
    def reset(self, rng):
        self.rng = rng

    def act(self, state):
        return self.rng.random() < 0.03 and state.position > 20


@pytest.mark.parametrize(("game", "seed"), CASES)
def test_the_mean_loss_without_memory_is_the_exact_gap(game, seed):
    problem = histories.random_problem(game, seed)
    table, rule = histories.random_table(problem, seed)
    assert_mean(losses(problem, secenv.Rule(rule), 3000), evaluate(problem, table).gap)


@pytest.mark.parametrize(("game", "seed"), CASES)
def test_the_mean_loss_with_memory_is_the_gap_over_all_histories(game, seed):
    problem = histories.random_problem(game, seed)
    total = histories.total_of_agent(problem, Remembers())
    gap = solve(problem).ratio - histories.ratio(problem, total)
    assert_mean(sample := losses(problem, Remembers(), 3000), gap)
    report = explain(problem, Remembers(), episodes=3000)
    assert (report.gap, report.loss.sum()) == pytest.approx([sample.mean()] * 2, abs=1e-12)


@pytest.mark.parametrize(("game", "seed"), CASES)
def test_the_optimum_loses_exactly_nothing(game, seed):
    problem = histories.random_problem(game, seed)
    policy = solve(problem).policy
    if not isinstance(policy, secenv.Agent):
        policy = secenv.Rule(histories.table_rule(problem, secenv.tabulate(problem, policy)))
    assert not losses(problem, policy, 300).any()


def test_an_agent_that_skips_is_charged_for_the_ranks_that_it_never_sees():
    class Skipping(Cutoff):
        skip_past = 1

    assert losses(MAIN, Skipping(), 200).tolist() == losses(MAIN, Cutoff(), 200).tolist()


def test_a_tournament_takes_the_less_noisy_estimate_and_says_which():
    results = secenv.run_tournament(MAIN, {"cutoff": Cutoff(), "coin": Coin()}, episodes=4000)
    cutoff, coin = results["cutoff"], results["coin"]
    truth = evaluate(MAIN, "one-over-e").gap
    assert (cutoff.gap_method, coin.gap_method) == (LOSSES, MEAN)
    assert cutoff.gap_interval[0] < truth < cutoff.gap_interval[1]
    assert cutoff.gap_stderr < cutoff.stderr / 8
    assert coin.gap == pytest.approx(results.problems[0].optimum - coin.mean)
    assert "for cutoff, from what each decision loses" in repr(results)
    picture = cutoff.hire_map
    assert (picture.episodes, picture.too_eager + picture.too_picky) == (
        4000,
        pytest.approx(cutoff.gap),
    )
    assert "passes rank 2" in picture.mistakes[0][0]


def test_choosing_the_method_adds_no_bias():
    """Picking the estimate that looks calmer in the same episodes would favour a low one."""
    rng, found, methods = np.random.default_rng(0), [], collections.Counter()
    for _ in range(3000):
        sample = GapSample()
        sample.add(0, {name: (rng.random(200) < 0.02) / 10 for name in (LOSSES, PAIRED, MEAN)})
        found.append((gap := sample.estimate(MAIN)).value)
        methods[gap.method] += 1
    assert_mean(np.array(found), 0.002)
    assert set(methods) == {LOSSES, PAIRED, MEAN, MIXED}


def test_seeing_the_future_is_warned_of_even_below_the_optimum():
    problem, seen = Problem(20), []
    watcher = secenv.Rule(lambda state: seen.append(state.rank) or False)
    play_graded(problem, watcher, np.random.default_rng(0), 0, range(2000))
    orders = np.reshape(seen, (2000, 20))
    best = {tuple(order[:8]): 20 - order[::-1].tolist().index(1) for order in orders}

    class Peeks(secenv.Agent):
        """It knows each episode by its start, and uses that to pass the best on purpose."""

        def reset(self, rng):
            self.ranks = []

        def act(self, state):
            self.ranks.append(state.rank)
            return (
                state.position > 8
                and state.rank == 1
                and state.position != best.get(tuple(self.ranks[:8]))
            )

    with pytest.warns(secenv.SecenvWarning, match="what its decisions cannot explain"):
        result = secenv.run_tournament(problem, {"peeks": Peeks()}, episodes=2000)["peeks"]
    assert (result.gap_method, result.mean < 0.1) == (PAIRED, True)


@pytest.mark.parametrize(("wins", "is_caught"), [(20, True), (14, False)])
def test_a_run_of_wins_that_luck_cannot_give_is_caught_in_twenty_episodes(wins, is_caught):
    sample, short = GapSample(), solve(Problem(20)).ratio - (np.arange(20) < wins)
    sample.add(0, {LOSSES: np.full(20, 0.1), PAIRED: short, MEAN: short})
    assert sample.estimate(Problem(20)).disagrees is is_caught


def test_losses_of_all_or_nothing_get_the_interval_of_clopper_and_pearson():
    for mistakes in (0, 1, 7):
        sample = (np.arange(10) < mistakes).astype(float)
        wanted = stats.binomtest(mistakes, 10).proportion_ci()
        assert loss_interval(moments(sample), sample.max(), Problem(5)) == pytest.approx(wanted)


@pytest.mark.parametrize("episodes", [10, 30, 100, 1000])
def test_intervals_hold_the_truth(episodes):
    late = Problem(20, values=stats.lognorm(1).ppf(np.arange(0.5, 300) / 300))
    for problem, rule in [
        (Problem(20), lambda state: state.rank == 1 and state.position > 5),
        (Problem(20), lambda state: state.rank == 1 and state.position not in (*range(8), 20)),
        (late, lambda state: 3 < state.value < 15 or state.position == 20),
    ]:
        all_losses = losses(problem, secenv.Rule(rule), 10_000)
        truth, runs = (
            all_losses.mean(),
            np.random.default_rng(0).choice(all_losses, (1000, episodes)),
        )
        ends = np.array([loss_interval(moments(run), run.max(), problem) for run in runs])
        assert np.mean((ends[:, 0] <= truth) & (truth <= ends[:, 1])) >= 0.93


def test_a_rule_on_ranks_is_explained_from_episodes_where_it_has_no_table():
    problem = Problem(8, values=(9, 5, 1), markets=[(1, 1, 0), (0, 1, 1), (1, 0, 3)])
    report = explain(problem, "one-over-e", episodes=4000)
    assert report.interval[0] < evaluate(problem, "one-over-e").gap < report.interval[1]


def test_a_factory_keeps_its_own_option_called_seed():
    def factory(problem, seed: int = 0):
        return secenv.Thresholds([[[seed]]])

    assert explain(Problem(100), factory, seed=38).gap == 0
