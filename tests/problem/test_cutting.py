"""How a distribution becomes a finite game, against the recursion of the uncut game."""

import json
import math
import warnings

import gymnasium as gym
import numpy as np
import pytest
from locations import STORED
from scipy import stats

import secenv
from secenv import InputError, Problem, SecenvWarning, evaluate, solve

pytestmark = pytest.mark.filterwarnings("error::secenv.SecenvWarning")


def uncut_optimum(mean_excess, candidates, hires):
    """`mean_excess(x)` is E[max(0, value - x)], in closed form."""
    totals = np.zeros(hires + 1)
    for _ in range(candidates):
        totals[1:] += mean_excess(np.diff(totals).clip(0))
    return totals[-1]


def coarse_cut(distribution, candidates, **arguments):
    with warnings.catch_warnings(action="ignore"):
        return Problem(candidates, values=distribution, levels=1000, **arguments)


@pytest.mark.parametrize(
    ("distribution", "optima"),
    [
        (stats.norm(100, 15), (124.1828, 145.9938, 163.8131)),
        (stats.expon(), (3.128831, 6.912490, 11.51300)),
        (stats.lognorm(1), (6.276159, 23.59700, 74.24492)),
        (stats.pareto(1.5), (15.91859, 208.2600, 4481.482)),
    ],
)
def test_the_optimum_is_that_of_the_uncut_game(distribution, optima):
    found = [solve(Problem(n, values=distribution)).value for n in (20, 1000, 100_000)]
    assert found == pytest.approx(optima, rel=2e-4)


def pareto_excess(shape):
    return lambda x: np.maximum(x, 1) ** (1 - shape) / (shape - 1) + (1 - x).clip(0)


def two_lumps_excess(x):
    """Of 99.5% even on 0 to 1, and 0.5% even on 1,000 to 1,001."""
    return sum(
        chance * ((low + 1 - x).clip(0, 1) ** 2 / 2 + (low - x).clip(0))
        for chance, low in ((0.995, 0), (0.005, 1000))
    )


def discrete_excess(distribution, count):
    points = np.arange(count)
    odds = distribution.pmf(points)
    return lambda x: (points - x[:, None]).clip(0) @ odds


TWO_LUMPS = stats.rv_histogram(([995, 0, 5], [0, 1, 1000, 1001]), density=False)
UNCUT = {
    "expon": (stats.expon(), lambda x: np.exp(-x)),
    "pareto": (stats.pareto(1.5), pareto_excess(1.5)),
    "barely a mean": (stats.pareto(1.02), pareto_excess(1.02)),
    "seldom above 0": (stats.logistic(-12), lambda x: np.log1p(np.exp(-12 - x))),
    "a gap": (TWO_LUMPS, two_lumps_excess),
    "new kind": (stats.Uniform(a=0, b=1), lambda x: (1 - x) ** 2 / 2),
    "rare counts": (stats.poisson(0.0004), discrete_excess(stats.poisson(0.0004), 9)),
    "counts": (stats.poisson(0.3), discrete_excess(stats.poisson(0.3), 30)),
    "many counts": (stats.geom(0.004), lambda x: 0.996 ** np.floor(x) * (250 - x % 1)),
}


@pytest.mark.parametrize("name", UNCUT)
@pytest.mark.parametrize(("n", "hires"), [(1, 1), (40, 40), (300, 7), (3000, 2), (3000, 400)])
def test_so_it_is_with_any_number_of_hires(name, n, hires):
    distribution, mean_excess = UNCUT[name]
    problem = Problem(n, hires=hires, values=distribution)
    tolerance = 2e-4 if problem.coarse_values else 1e-3
    assert solve(problem).value == pytest.approx(
        uncut_optimum(mean_excess, n, hires), rel=tolerance
    )


def test_each_quota_counts_towards_the_cut():
    problem = Problem(4000, quotas=(1, 900), values=stats.expon(), vacancy=0.5)
    each = [uncut_optimum(lambda x: np.exp(-x - 0.5), 2000, quota) for quota in (1, 900)]
    assert solve(problem).value == pytest.approx(sum(each) + 901 * 0.5, rel=1e-3)


def test_the_coarse_cut_stays_where_it_is_close_enough():
    for n, distribution in (
        (20, stats.norm(100, 15)),
        (10**6, stats.uniform()),
        (9, stats.expon()),
    ):
        middles = distribution.ppf((np.arange(1000) + 0.5) / 1000)
        assert Problem(n, values=distribution) == Problem(n, values=middles)


def test_levels_that_miss_say_by_how_much():
    with pytest.warns(SecenvWarning, match=r"levels = 1,000, the optimum is 8\.\d% too low"):
        assert len(Problem(1000, values=stats.lognorm(1), levels=1000).values) == 1000
    with pytest.warns(SecenvWarning, match="50% too low"):  # one draw of these has a mean of 2
        Problem(1, values=[1, 1, 4], levels=1)
    Problem(20, values=stats.uniform(), levels=500)


def test_a_tail_that_cannot_be_followed_is_warned_of():
    class Exponential:
        def ppf(self, chances):
            return -np.log1p(-chances.astype(np.float32).astype(float))

    with pytest.warns(SecenvWarning, match=r"may be off by up to [\d.]+%"):
        Problem(10**6, values=Exponential())


@pytest.mark.parametrize(
    "distribution",
    [stats.cauchy(), stats.pareto(1), stats.t(1), stats.levy_l(9), stats.landau(), stats.zipf(2)],
)
def test_a_distribution_without_a_mean_is_refused(distribution):
    for levels in (None, 10):
        with pytest.raises(InputError, match="no mean"):
            Problem(5, values=distribution, levels=levels)


def test_a_mean_that_scipy_cannot_find_is_no_refusal():
    assert solve(Problem(5, values=stats.kappa4(-0.1, 0.1))).value > 1


@pytest.mark.parametrize("shift", [9.99, 0.1, -0.3, 1e6 + 0.7])
def test_a_shift_loses_no_point(shift):
    listed = stats.rv_discrete(values=([0, 1, 7], [0.2, 0.3, 0.5]))
    for family, shapes in ((stats.randint, (0, 10)), (stats.binom, (9, 0.4)), (listed, ())):
        plain = Problem(20, values=family(*shapes))
        for shifted in (family(*shapes, loc=shift), family(*shapes, shift)):
            problem = Problem(20, values=shifted)
            assert problem.odds == pytest.approx(plain.odds)
            assert np.array(problem.values) - shift == pytest.approx(plain.values, abs=1e-9)


def test_shifted_counts_have_the_right_optimum():
    assert solve(Problem(20, values=stats.randint(0, 10, loc=9.99))).value == pytest.approx(
        18.6718, abs=5e-5
    )
    excess = discrete_excess(stats.poisson(2), 40)
    found = solve(Problem(5000, values=stats.poisson(2, loc=0.1))).value
    assert found == pytest.approx(uncut_optimum(excess, 5000, 1) + 0.1, rel=2e-4)


@pytest.mark.parametrize("distribution", [stats.lognorm(1), stats.poisson(0.7)])
def test_a_table_for_the_coarse_cut_plays_the_finer_one(distribution):
    coarse, fine = (
        coarse_cut(distribution, 200, hires=2),
        Problem(200, hires=2, values=distribution),
    )
    table = secenv.tabulate(coarse, "optimal")
    table.save("old.npz")
    played = evaluate(fine, secenv.Table(table.probabilities))
    assert fine.coarse_values == coarse.values
    assert 0.995 < played.share <= 1
    with warnings.catch_warnings(action="ignore"):
        assert evaluate(fine, "old.npz") == played
    with pytest.raises(secenv.Misfit):
        evaluate(Problem(200, hires=2, values=stats.expon(scale=3)), "old.npz")


def test_a_model_is_shown_the_finer_cut_on_the_coarse_scale():
    fine = Problem(200, values=stats.expon())
    least, greatest = (-math.log(chance) for chance in (0.9995, 0.0005))
    table = secenv.from_model(lambda seen: seen[:, 3] > (5 - least) / (greatest - least), fine)
    assert table.probabilities[0, 0].tolist() == [value > 5 for value in fine.values]
    env = gym.make("Secretary-v0", problem=fine)
    assert env.reset(options={"values": [fine.values[0]] * 200})[0][3] == 1


@pytest.mark.filterwarnings("ignore::secenv.SecenvNote")
def test_stored_files_play_as_they_did():
    def played(problem, name):
        return evaluate(problem, STORED / name)

    assert played(Problem(12, values=stats.lognorm(1)), "table-2-lognorm.npz").share > 0.9999
    assert played(secenv.Table.load(STORED / "table-3.npz").problem, "table-3.npz").gap == 0
    text = (STORED / "results-3.json").read_text()
    assert secenv.Results.load(STORED / "results-3.json").to_json() == text


@pytest.mark.parametrize("is_finer", [True, False])
def test_what_another_processor_cut_still_fits(is_finer):
    """There, a quantile may differ in its last bit."""
    problem = Problem(30, values=stats.lognorm(1)) if is_finer else coarse_cut(stats.lognorm(1), 30)
    here = np.array(problem.coarse_values or problem.values)
    elsewhere, other = (Problem(30, values=v) for v in (np.nextafter(here, 99), here * 1.000001))
    assert evaluate(problem, secenv.tabulate(elsewhere, "optimal")).share > 0.999
    with pytest.raises(secenv.Misfit):
        evaluate(problem, secenv.tabulate(other, "optimal"))
    env = gym.make("Secretary-v0", problem=problem)
    assert env.reset(options={"values": elsewhere.values[::34]})[1]["value"] > 20


def test_a_model_of_the_coarse_indices_is_shown_the_nearest_of_those():
    from stable_baselines3 import PPO

    distribution = stats.poisson(0.7)
    coarse, fine = coarse_cut(distribution, 60), Problem(60, values=distribution)
    PPO("MlpPolicy", gym.make("Secretary-v0", problem=coarse, observation="indices")).save("m.zip")
    old, new = (secenv.tabulate(p, "m.zip", stochastic=True).probabilities for p in (coarse, fine))
    columns = [coarse.values.index(min(round(value), coarse.values[0])) for value in fine.values]
    assert len(fine.values) > len(coarse.values)
    assert new == pytest.approx(old[:, :, columns], abs=1e-6)


def test_an_episode_of_the_coarse_cut_can_still_be_replayed():
    recorded = coarse_cut(stats.lognorm(1), 30).values[::34]
    env = gym.make("Secretary-v0", candidates=30, values=stats.lognorm(1))
    env.reset(options={"values": recorded})
    assert env.step(0)[4]["value"] == pytest.approx(recorded[1], rel=1e-3)


def test_features_that_hide_what_matters_are_warned_of():
    problem = Problem(100_000, values=stats.expon())
    with pytest.warns(SecenvWarning, match=r"every value from 7\.6009 up as 1.* 25% "):
        gym.make("Secretary-v0", problem=problem)
    gym.make("Secretary-v0", problem=problem, observation="indices")


def test_a_finer_cut_is_stored_whole():
    problem = Problem(30, values=stats.expon())
    spec = gym.make("Secretary-v0", problem=problem).spec
    assert gym.make(type(spec).from_json(spec.to_json())).unwrapped.problem == problem
    secenv.tabulate(problem, "optimal").save("table.npz")
    assert (np.load("table.npz")["format"], secenv.Table.load("table.npz").problem) == (3, problem)
    secenv.write_report(secenv.run_tournament(problem, ["optimal"], 10), "out")
    results = secenv.Results.load("out")
    assert (json.loads(results.to_json())["format"], results.problems[0].problem) == (3, problem)
    assert "coarse" not in results.to_csv()
