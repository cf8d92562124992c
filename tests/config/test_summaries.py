"""Rows that sum up others go, and values that only look like them stay."""

import random
import re

import pytest
from tables import read

FOUR = "buyer,price / A,10 / B,20 / C,35 / D,15"
VALUES = [10, 20, 35, 15]


@pytest.mark.parametrize(
    ("text", "values", "lines"),
    [
        (f"{FOUR} / ,80", VALUES, [6]),
        (f"{FOUR} / , / TOTAL:,$80.00", VALUES, [7]),
        (f"{FOUR} / Sum of price,80", VALUES, [6]),
        (f"{FOUR} / Gesamtergebnis,80", VALUES, [6]),
        (f"{FOUR} / Average,20", VALUES, [6]),
        (f"{FOUR} / All,20", VALUES, [6]),
        (f"{FOUR} / Closing balance,80", VALUES, [6]),
        (f"{FOUR} / Total,80 / Count,4 / Median,17.5 / Max,35 / SD,10.8", VALUES, [6, 7, 8, 9, 10]),
        (FOUR.replace("A,", "Total,80 / A,"), VALUES, [2]),
        ("b,price / A,3.33 / B,13.33 / C,3.33 / Total,20.00", [3.33, 13.33, 3.33], [5]),
        ("b,price / A,1 / B,2 / C,2 / Mean,1.67", [1, 2, 2], [5]),
        ("price,b / 10,A / 25,B / 35,Total", [10, 25], [4]),
        ("r,price / N,10 / N,25 / N Total,35 / S,7 / S Total,7", [10, 25, 7], [4, 6]),
        ("r,price / N,1 / N,2 / ,3 / S,4 / S,5 / ,9 / Grand Total,12", [1, 2, 4, 5], [4, 7, 8]),
        ("r,price / Total N,3 / a,1 / b,2 / Total S,9 / c,4 / d,5", [1, 2, 4, 5], [2, 5]),
        (
            "r,price / a,1 / b,2 / Subtotal,3 / c,4 / Subtotal,4 / 2023 Total,7"
            " / d,5 / Subtotal,5 / e,6 / Subtotal,6 / 2024 Total,11 / Grand Total,18",
            [1, 2, 4, 5, 6],
            [4, 6, 7, 9, 11, 12, 13],
        ),
        (
            "Row Labels,price / North,35 / a,10 / b,25 / South,42 / c,30 / d,12 / Grand Total,77",
            [10, 25, 30, 12],
            [2, 5, 8],
        ),
        ("s,ID,price /     Points Possible,,100 / A,1,61 / B,2,74", [61, 74], [2]),
        ("b,price / A,7 / Total,7 / B,2 / Total,2 / Total,9", [7, 2], [3, 5, 6]),
        ("b,price / Total,7 / A,7 / Total,2 / B,2", [7, 2], [2, 4]),
        ("b,price / A,7 / Average,7 / B,2 / C,4 / Average,3", [7, 2, 4], [3, 6]),
        ("s,price / Total Points Possible,100 / A,61", [61], [2]),
        ("s,q,price / Points Possible,9,(read only) / A,1,61", [61], [2]),
    ],
)
def test_a_summary_is_left_out_and_named(text, values, lines):
    found = read(text)
    assert (found.values, found.warnings) == (values, "")
    assert list(map(int, re.findall(r"line (\d+)", found.notes))) == lines


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("b,price / A,10 / B,20 / C,30", [10, 20, 30]),
        ("price / 1 / 2 / 3", [1, 2, 3]),
        ("s,price,note / A,61,ok / B,100,full marks", [61, 100]),
        ("b,price / A,10 / B,20 / ALL STATE,5", [10, 20, 5]),
        ("price,note / 10,a / 20,b / 30,", [10, 20, 30]),
        ("b,price / Ann,10 / Bob,20 / Max,20", [10, 20, 20]),
        ("b,price / A,10 / Total Wine,25 / C,30", [10, 25, 30]),
        ("h,state,price / A,Average,10 / B,Good,30 / C,Average,20", [10, 30, 20]),
    ],
)
def test_a_value_stays_in_silence(text, values):
    assert read(text) == (values, "", "")


@pytest.mark.parametrize(
    ("text", "values", "line"),
    [
        ("b,price / Acme,10 / Total,25 / Zenith,30 / Nadir,12", [10, 25, 30, 12], 3),
        ("b,price / Acme,10 / Total,10 / Zenith,30", [10, 10, 30], 3),
        (f"{FOUR} / Total,81", [*VALUES, 81], 6),
        (f"{FOUR} / ,20", [*VALUES, 20], 6),
        ("b,price / A,10 / B,20 / ,30 / D,5", [10, 20, 30, 5], 4),
        ("b,price / A,10 / B,20 / Total Wine,30 / D,5 / Total,65", [10, 20, 30, 5], 4),
        ("s,price / Maximum,100 / A,61 / B,70", [100, 61, 70], 2),
        ("price / 10 / 20 / 35 / 65", [10, 20, 35, 65], 5),
        ("h,state,price / A,Poor,10 / B,Good,30 / C,Average,20", [10, 30, 20], 4),
    ],
)
def test_a_row_with_half_the_evidence_stays_and_is_named(text, values, line):
    found = read(text)
    assert found.values == values
    assert f"other summary: line {line};" in found.notes + found.warnings


def test_a_pivot_table_of_pandas():
    import pandas as pd

    sales = pd.DataFrame({"region": list("NNS"), "year": [1, 2, 1], "price": [10, 25, 30]})
    pivot = sales.pivot_table("price", ["region", "year"], aggfunc="sum", margins=True)
    assert read(pivot.to_csv()).values == [10, 25, 30]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (f"{FOUR} / Count,4", [6]),
        (f"{FOUR} / Maximum,35", [6]),
        (f"{FOUR} / Max price,35", [6]),
        (f"{FOUR} / Count,4 / Max,35 / Min,10", [6, 7, 8]),
        (f"{FOUR} / Number of offers,4", [6]),
        (f"{FOUR} / No. of offers,4 / Prix moyen,20", [6, 7]),
        (f"{FOUR} / Total of all offers that we received in March 2024,80", [6]),
        (f"{FOUR} / Total marks,50", [6]),
        (FOUR.replace("A,", "Total marks,50 / A,"), [2]),
        ("b,town,price / A,x,10 / B,y,20 / C,x,35 / D,y,15 / Max,,35", [6]),
        ("h,q,price / A,Average,10 / B,Average,20 / C,Good,35 / D,Poor,15 / Average,,20", [6]),
        ("b,price / Esso,10 / Total,20 / BP,35 / Total,15 / Total,80", [6]),
        (
            "r,b,price / N,a,10 / N,b,20 / N,Average,15 / S,a,35 / S,b,15 / S,Average,25",
            [4, 7],
        ),
        (
            "r,price / N,15 / a,10 / b,20 / S,25 / c,35 / d,15 / Grand Total,20",
            [2, 5, 8],
        ),
        (
            "r,b,price / N,a,10 / ,b,20 / N Total,,15 / S,a,35 / ,b,15 / S Total,,25"
            " / Grand Total,,20",
            [4, 7, 8],
        ),
    ],
)
def test_other_figures_are_left_out_too(text, lines):
    found = read(text)
    assert (found.values, found.warnings) == (VALUES, "")
    assert list(map(int, re.findall(r"line (\d+)", found.notes))) == lines


def test_a_pivot_tables_average_is_of_rows_that_it_does_not_show():
    text = "Row Labels,Average of price / N,10 / S,30 / Grand Total,17.5"
    found = read(text, "Average of price")
    assert (found.values, found.warnings) == ([10, 30], "")
    assert "line 4" in found.notes


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (f"{FOUR} / Max,35", [6]),
        (f"{FOUR} / Count,5", [6]),
        (f"{FOUR} / Max,40 / Min,5", [6, 7]),
        (f"{FOUR} / Number of bidders,3", [6]),
        (f"{FOUR} / Prix moyen,22", [6]),
        (f"{FOUR} / Total of all offers that we received in March 2024,95", [6]),
        (f"{FOUR} / Total,80 / VAT,16", [7]),
        (f"{FOUR} / Grand Total,22 / E,7", [6]),
        (FOUR.replace("A,", "Total marks,30 / A,"), [2]),
        ("q,price / Average,10 / Good,30 / Poor,20 / Average,20", [5]),
        ("b,price / a,1 / b,2 / Total,4 / c,10 / d,20 / Total,31", [4, 7]),
        ("Row Labels,price / N,12 / a,10 / b,20 / S,31 / a,35 / b,15 / Grand Total,22", [2, 5, 8]),
    ],
)
def test_other_figures_that_do_not_fit_get_a_warning(text, lines):
    assert list(map(int, re.findall(r"line (\d+)", read(text).warnings))) == lines


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "layout", ["{q},{p}", "{h},{q},{p}", "{p},{q},{h}", "{q},{p},,{side}", "{side},,{h},{q},{p}"]
)
def test_a_grade_called_average_is_never_left_out(layout, seed):
    rng = random.Random(seed)
    for _ in range(50):
        grades = ["Good", "Poor", *rng.choices(["Average", "Good", "Above average"], k=6)]
        grades = rng.sample(grades, len(grades))
        prices = [rng.randint(3, 6) for _ in grades]
        sides = ["Average,4", "Total,30", "Max,6", *[","] * 5]
        rng.shuffle(sides)
        rows = [layout.format(h="house", q="condition", p="price", side=",")] + [
            layout.format(h=f"No {k}", q=q, p=p, side=side)
            for k, (q, p, side) in enumerate(zip(grades, prices, sides, strict=True))
        ]
        assert read("\n".join(rows)).values == prices, rows
        if "side" not in layout:
            total = layout.format(h="", q="Total", p=sum(prices))
            assert read("\n".join([*rows, total])).values == prices, rows


@pytest.mark.parametrize("layout", ["{b},{p}", "{b},{t},{p}", "{t},{b},{p}"])
def test_petrol_stations_called_total_stay_in_silence(layout):
    rng = random.Random(0)
    for _ in range(100):
        brands = ["Total", "Total", "BP", *rng.choices(["Total", "Esso", "Total Access"], k=5)]
        rng.shuffle(brands)
        prices = [rng.randint(178, 182) / 100 for _ in brands]
        rows = [layout.format(b="brand", t="town", p="price")] + [
            layout.format(b=b, t=rng.choice(["Lyon", "Nice"]), p=p)
            for b, p in zip(brands, prices, strict=True)
        ]
        assert read("\n".join(rows)) == (prices, "", ""), rows


@pytest.mark.parametrize(
    "text",
    [
        "b,town,price / Esso,Lyon,10 / BP,Nice,20 / Agip,Pau,35 / Total,Metz,15",
        FOUR.replace("D,", "Max,"),
        FOUR.replace("D,", "Max Weber,"),
        "b,price,note / A,10,a / B,20,b / C,35,c / D,15,Total refit of kitchen and both baths done",
    ],
)
def test_a_name_in_the_last_row_stays_in_silence(text):
    assert read(text) == (VALUES, "", "")
