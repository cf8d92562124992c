"""What `secenv solve` prints."""

import json
import re

import pytest

import secenv
from secenv.config.loading import load_config


def figures(out, columns):
    """The rows of numbers in a printed table of so many columns."""
    rows = [line.replace(",", "").split() for line in out.splitlines()]
    return [row for row in rows if len(row) == columns and re.fullmatch(r"[\d.]+", row[-1])]


def test_the_price_is_the_break_even_one(cli):
    values = (350_000, 380_000, 400_000, 410_000, 450_000, 500_000)
    prices = [0]
    for _ in range(5):
        prices.append(sum(max(value, prices[-1]) for value in values) / 6)
    out = cli("solve", "-n5", "--values", ",".join(map(str, values))).out
    assert out.startswith(f"On average, the best rule earns {prices[5]:,.0f}.")
    assert "With 4 offers to come, the price is 457,222." in out
    assert figures(out, 2) == [[str(k), f"{prices[k]:.0f}"] for k in range(4, -1, -1)]
    assert "--all" not in out


@pytest.mark.parametrize("values", ["1,2,3,4,5,6", "1000000.1,1000000.2", "0.001,0.004,-1"])
def test_rounding_is_even_and_passes_no_value_that_is_worth_taking(cli, values):
    problem = secenv.Problem(300, hires=2, values=list(map(float, values.split(","))))
    rows = figures(cli("solve", "-n300", "-J2", "--values", values, "--all").out, 4)
    prices = secenv.solve(problem).prices
    assert len(rows) == 600
    assert len({len(row[3].partition(".")[2]) for row in rows}) == 1
    for _, to_come, left, shown in rows:
        price = prices[299 - int(to_come), 2 - int(left)]
        assert float(shown) == pytest.approx(price, abs=1e-4 * problem.values[0])
        assert all(value > float(shown) for value in problem.values if value > price)


@pytest.mark.parametrize(
    "args",
    [
        "QuotasHard",
        "BudgetHard",
        "QueuesHard",
        "ValuesEasy",
        "ValuesMedium",
        "PayoffsHard",
        "-n 20000 -K 10000",
        "-n 60 -J 6 -K 6",
        "-n 60 -Q 6 -J 5 --payoffs 0,1,0,1,0,1,0,1",
        "-n 400 --quotas 1,2,3,4,5 --values 1e9,2.5e9,7e9",
        "-J 9 -K 9 --limit",
    ],
)
def test_the_answer_fits_one_screen_and_leads_with_what_is_earned(cli, args):
    lines = cli("solve", *args.split()).out.splitlines()
    assert "best rule" in lines[0]
    assert len(lines) < 24
    assert max(map(len, lines)) <= 80


def test_all_gives_what_the_screen_left_out(cli):
    assert "--all prints all" in cli("solve", "QuotasHard").out
    thresholds = secenv.solve(load_config("QuotasHard").problem).thresholds
    rows = figures(cli("solve", "QuotasHard", "--all").out, 4)
    assert [int(row[3]) for row in rows] == thresholds.ravel().tolist()
    runs = figures(cli("solve", "-n100", "--payoffs", "0,0,0,0,1", "--all").out, 5)
    assert [row[2:] for row in runs] == [["3", "52", "72"], ["4", "59", "99"], ["5", "72", "100"]]


def test_json_says_when_it_has_no_room_for_the_prices(cli, monkeypatch):
    monkeypatch.setattr("secenv.limits.TABLE_CELLS", 50)
    run = cli("solve", "-n100", "--values", "1,2", "--json")
    assert (json.loads(run.out)["prices"], "prices is null" in run.err) == (None, True)
