"""The commands in games by value and with any payoffs."""

import io
import json
import sys

import pytest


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
    assert "it passes some values from 1 to 2 at" in out
    assert "it hires rank 1" in words(cli("explain", "postdoc", "one-over-e"))
    assert "greedy: passed" in words(cli("check", "mine.py:greedy"))
    wrong = cli("check", "mine.py:ranks", "--config", "multi-secretary")
    assert (wrong.code, "read state.value" in wrong.out) == (1, True)
    for config, shown in (("house-selling", "value 4"), ("postdoc", "rank 1 so far")):
        monkeypatch.setattr(sys, "stdin", io.StringIO("\n\nh\n"))
        out = words(cli("play", config, "--seed", 1, "--hint"))
        assert shown in out
        assert "(the optimum: pass)" in out


@pytest.mark.parametrize("typed", ["1,500 2,750", "2,5 1,5", "1,500, 2,750"])
def test_a_list_with_commas_inside_its_numbers_is_refused(cli, typed):
    assert "both commas and spaces" in cli("solve", "-n5", "--values", typed).err


def test_hiring_by_chance_is_not_sketched_as_optimal(cli, write):
    write("c.toml", "[problem]\nn = 12\nJ = 2\nK = 2")
    rows = [row for row in cli("explain", "c.toml", "random").out.splitlines() if "  rank" in row]
    assert rows
    assert "#" not in "".join(row[:19] for row in rows)
