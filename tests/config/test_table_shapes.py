"""Headers, row names, quotes and shifted cells."""

import pandas as pd
import polars as pl
import pytest
from tables import read

from secenv import InputError


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ('"price","rooms" / "1",300,2 / "2",500,3', "line 1"),
        ('"rooms" "price" / "Elm St" 2 300 / "Oak St" 3 500', "line 1"),
        ('"price" / "1",300 / "2",500', "line 1"),
        ("price\trooms / 1\t300\t2 / 2\t500\t3", "line 1"),
        ('"","price" / "1",300 / "2",500', ""),
        ("id,price / 1,300, / 2,500,", ""),
        ("day,price / ,USD / 1,300 / 2,500", "line 2"),
        ("Price,price2 / Ticker,7203 / Date, / 2024-01-02,300 / 2024-01-03,500", "line 3"),
        ("id,price / 1,300 / id,price / 2,500", "line 3"),
        ("price,id / 300,1 / 500,2 / Source: our books", "line 4"),
        ('id,address,price / 1,"12 Elm St, / Springfield, IL",300 / 2,x,500', ""),
        ('id,price,note / 1,300,"good, / big, bright, airy" / 2,500,', ""),
        ("id,price,n / 1,300,1 / 2,500,2 / Source: FRED, 2024", "line 4"),
        ("price,shop code / 300,001 / 500,002", ""),
        ("id,price,area / 1,300,120 / 2,500,250", ""),
        ("id,price,rooms,note / 1,300,2,ok / 2,500,3", ""),
    ],
)
def test_the_column_is_found(text, note):
    found = read(text, "price2" if "price2" in text else "price")
    assert (found.values, found.warnings) == ([300, 500], "")
    assert note in found.notes if note else not found.notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,price / 1,412,500 / 2,398,000", "line 2 has 3 cells"),
        ('"name","price" / "A",412,500 / "B",398,000', "line 2 has 3 cells"),
        ("id;price;n / 1;300;2;4 / 2;500;3;5", "line 2 has 4 cells"),
        ('price,note / 10,a / 20,"open / 30,c', "line 3 opens a quote"),
        ('n,"price / a,1 / b,2', "line 1 opens a quote"),
        ("n,price / a,about 7 / b,5", "line 2: 'about 7'"),
        ("id,price / 1,soon / 2,5", "line 2: 'soon'"),
    ],
)
def test_a_broken_row_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ('note,price / first,10 / "open,20 / third,30 / fourth",40 / fifth,50', 3),
        ('price,note / 10,"a / 20,"b" / 30,c', 2),
        ('id;price;note / 1;10;" / 2;20;" / 3;30;c', 2),
        ("id,price,note / 1,412,500 / 2,950,cash", 2),
        ("id,price,note / 1,950 / 2,$1,200.50", 3),
        ("id,price,note / 1,950,cash / 2,12,5", 3),
        ("id,price,area / 1,950,80 / 2,398,000", 3),
        ("id,price,note / 1,950, / 2,1,200,", 3),
        ("name,rooms,price,note / A,2,300,ok / B,1,200,x / Smith, J,3,400", 4),
        ("id,price,rooms / 1,300,2 / 2,3", 3),
        ("id,price,note / 1,412,500 / 2,950,", 2),
        ("id,price,area / 1,412,500 / 2,398,050", 3),
        ("id,price,qty,state / 1,1,200,5 / 2,950,3,ok", 2),
    ],
)
def test_lost_rows_and_shifted_cells_get_a_warning(text, line):
    assert f"line {line}" in read(text).warnings


def test_two_header_rows_of_pandas_name_a_column_together():
    headings = pd.MultiIndex.from_product([["Close", "Open"], ["ABC", "XYZ"]])
    days = pd.date_range("2024-01-02", periods=2, name="Date")
    text = pd.DataFrame([[1, 2, 3, 4], [5, 6, 7, 8]], days, headings).to_csv()
    assert read(text, "Close XYZ").values == [2, 6]
    with pytest.raises(InputError, match="'Close ABC'"):
        read(text, "Close")


def test_what_polars_writes():
    frame = pl.DataFrame({"note": ['a "b",\nc', "d", "e"], "price": [1200.5, None, -3.0]})
    found = read(frame.write_csv(separator=";", decimal_comma=True, null_value="null"))
    assert (found.values, found.warnings) == ([1200.5, -3], "")
