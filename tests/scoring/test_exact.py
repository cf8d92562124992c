from pathlib import Path

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import secenv
from secenv import InputError, Problem, Rule, Table, Thresholds, evaluate, explain

MAIN = Problem(100, 2, 2, 2)


def random_table(problem, seed):
    rng = np.random.default_rng(seed)
    return rng.integers(0, 5, (sum(problem.lengths), problem.max_quota, rng.integers(1, 6))) / 4


@given(oracle.problems(most=4), st.integers(0, 99))
def test_a_random_table_scores_its_mean_over_all_orders(problem, seed):
    table = random_table(problem, seed)
    rule = oracle.table_rule(problem, table)
    wanted = pytest.approx(oracle.mean_ratio(problem, rule), abs=1e-14)
    assert evaluate(problem, Table(table)).ratio == wanted
    assert evaluate(problem, lambda state: rule(state)).ratio == wanted


@given(oracle.problems(most=30), st.integers(0, 99))
def test_no_table_beats_the_optimum_and_its_losses_add_up_to_its_gap(problem, seed):
    report = explain(problem, Table(random_table(problem, seed)))
    assert report.ratio <= report.optimum + 1e-12
    assert evaluate(problem, Table(report.worth_hiring)).gap == pytest.approx(0, abs=1e-12)
    assert report.loss.sum() == pytest.approx(report.gap, abs=1e-12)
    assert report.too_eager + report.too_picky == pytest.approx(report.gap, abs=1e-12)


def test_explain_tells_eager_from_picky():
    problem = Problem(100)
    early, late = (explain(problem, Thresholds([[[i]]])) for i in (30, 45))
    assert (early.too_picky, late.too_eager) == (0, 0)
    assert "hires rank 1 at positions 30 to 37" in str(early.mistakes[0])
    assert "passes rank 1 at positions 38 to 44" in str(late.mistakes[0])
    assert explain(problem, "aosp").mistakes == ()


def test_explain_says_when_a_mistake_is_rare_or_scattered():
    def rule(state):
        return state.rank == 1 and (state.position in (5, 30) or 0.99 * (state.position > 37))

    eager, picky = explain(Problem(100), rule).mistakes
    assert "hires rank 1 at 2 of the positions 5 to 30, where" in str(eager)
    assert "passes rank 1 at positions 38 to 100 with mean chance 0.01, where" in str(picky)


def test_fractions_given_as_thresholds_are_pointed_out():
    with pytest.warns(secenv.SecenvWarning, match="multiply"):
        Thresholds(secenv.solve_limit(Problem(100, hires=2)).thresholds)


def test_losses_add_up_at_large_n_too():
    report = explain(Problem(200_000, 2, 2, 2), "two-threshold")
    assert report.loss.sum() == pytest.approx(report.gap, abs=1e-12)


def test_max_rank_makes_a_large_rule_cheap():
    problem = Problem(10_000)

    def rule(state):
        return state.rank == 1 and state.position > 3678

    with pytest.raises(InputError, match="max_rank"):
        evaluate(problem, rule)
    assert evaluate(problem, Rule(rule, max_rank=1)).ratio == evaluate(problem, "one-over-e").ratio


def test_a_rule_is_asked_only_about_states_that_can_arise():
    def rule(state):
        assert state.rank <= state.position <= state.queue_size
        assert state.hired < state.position
        return 1 / state.hires_left > 0

    assert evaluate(Problem(6, quotas=(3, 0)), rule).ratio == pytest.approx(0.5)


def remembers():
    last = [0]

    def rule(state):
        previous, last[0] = last[0], state.rank
        return state.rank == 1 and previous == 2

    return rule


def tosses():
    rng = np.random.default_rng(0)
    return lambda state: state.position == state.queue_size and rng.random() < 0.5


@pytest.mark.parametrize("make", [remembers, tosses])
def test_a_rule_with_two_answers_has_no_exact_score(make):
    with pytest.raises(InputError, match="Agent.*probability"):
        evaluate(MAIN, make())


@pytest.mark.parametrize("n", [1000, 20_000, 100_000])
@pytest.mark.parametrize("late", [0.5, 0.7, 0.9])
def test_memory_is_noticed_at_large_n_too(n, late):
    records = [0]

    def second_late_record(state):
        if state.position <= late * n:
            records[0] *= state.position > 1
            return False
        records[0] += state.rank == 1
        return state.rank == 1 and records[0] >= 2

    with pytest.raises(InputError, match="Agent"):
        evaluate(Problem(n), Rule(second_late_record, max_rank=1))


@pytest.mark.parametrize("answer", [None, float("nan"), "yes", 1.5, -1, [1], np.ones(2), 1j])
def test_a_bad_answer_is_named_with_its_line(answer):
    with pytest.raises(InputError, match=r"it returned .*test_exact.py:\d+.*probability"):
        evaluate(MAIN, lambda state: answer)


@pytest.mark.parametrize("answer", [np.True_, np.float32(1), np.int8(1), np.array(1.0), 1])
def test_numpy_answers_are_fine(answer):
    assert evaluate(MAIN, lambda state: answer).ratio == pytest.approx(0.02)


def test_a_table_is_saved_without_pickle_and_enters_as_a_file():
    secenv.tabulate(MAIN, "lp-fair").save("fair.npz")
    with np.load("fair.npz", allow_pickle=False) as saved:
        fields = dict(saved)
    assert evaluate(MAIN, "fair.npz") == evaluate(MAIN, "lp-fair")
    with pytest.raises(secenv.Misfit, match="cannot play"):
        evaluate(Problem(100, 4, 2, 2), "fair.npz")
    with pytest.raises(secenv.Misfit, match=r"\(100, 2, 3\).*\(50, 1, any\)"):
        evaluate(Problem(50), "fair.npz")
    np.savez("newer.npz", **fields | {"format": 99})
    with pytest.raises(InputError, match="upgrade"):
        Table.load("newer.npz")


def test_from_model_sees_the_environments_observations():
    def predict(batch):
        return (batch[:, 3] == 1) & (batch[:, 0] > 0.5)

    assert evaluate(MAIN, secenv.from_model(predict, MAIN)).ratio == pytest.approx(0.334009393094)
    with pytest.raises(InputError, match="not probabilities"):
        secenv.from_model(lambda batch: batch[:, :2] * 3, MAIN)


@pytest.mark.parametrize(
    "predict",
    [
        lambda batch: np.random.default_rng().random(len(batch)) < batch[:, 0],
        lambda batch: np.arange(len(batch)) % 2,
    ],
)
def test_a_model_with_two_answers_has_no_exact_score(predict):
    with pytest.raises(InputError, match="deterministic=True"):
        secenv.from_model(predict, MAIN)


def test_a_model_that_hires_ranks_past_k_is_pointed_to_skip():
    def predict(batch):
        return batch[:, 0] > 0.5

    with pytest.warns(secenv.SecenvWarning, match="skip = true"):
        plain = evaluate(MAIN, secenv.from_model(predict, MAIN))
    skipping = evaluate(MAIN, secenv.from_model(predict, MAIN, skip=True))
    assert plain.ratio == pytest.approx(0.02)
    assert skipping.ratio == evaluate(MAIN, lambda s: s.rank <= 2 and s.position > 25).ratio


def test_a_table_replaces_only_a_table(write):
    table = secenv.tabulate(MAIN, "aosp")
    np.savez("data.npz", measurements=[1, 2])
    for path in (write("notes.npz", "mine"), Path("data.npz")):
        before = path.read_bytes()
        with pytest.raises(InputError, match="not a table"):
            table.save(path)
        assert path.read_bytes() == before
    secenv.tabulate(MAIN, "random").save("table.npz")
    for path in ("table.npz", write("empty.npz", "")):
        table.save(path)
        assert evaluate(MAIN, path).gap == 0
