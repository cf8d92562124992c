"""Sweeps over a strategy's options."""

from pathlib import Path

import pytest

import secenv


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
