"""Rows that sum up others go, and values that only look like them stay."""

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
