"""The rows right beneath a header: more of it, or the first of the data."""

import pytest
from tables import read

from secenv import InputError


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        ("house,price / Elm,TBD / Oak,5", "price", "line 2: 'TBD'"),
        ("house,price / Elm,haggle / Oak,5", "price", "line 2: 'haggle'"),
        ("house,price,area / Elm,POA,tbc / Oak,5,80", "price", "line 2: 'POA'"),
        ("house,price / ,USD / Elm,POA / Oak,5", "price", "line 3: 'POA'"),
        ("house,price / Elm,POA / Ash,4 / house,price / Oak,5", "price", "line 2: 'POA'"),
        ("price / TBD / 5", "price", "line 2: 'TBD'"),
        ("price / TBD / 5", None, "line 2: 'TBD'"),
        ("POA / 5", None, "line 1: 'POA'"),
    ],
)
def test_an_unreadable_first_value_is_refused(text, name, words):
    with pytest.raises(InputError, match=words):
        read(text, name)


@pytest.mark.parametrize(
    "row",
    [
        *[",2024,2023", ",2024,", "Year,2024,2024", ",2023/24,2022/23", ",FY 2024,", ",(2024),"],
        *[",(000),", ",'000,", "Name,£'000,m2", ",000s,", ",$000,", ",x1000,", ",000,"],
        *["Name,EUR/m2,m2", "Name,(net),", "Name,in euros,", ",net,gross", "(1),(2),(3)"],
    ],
)
def test_a_second_row_of_headings_is_left_out(row):
    found = read(f"house,price,area / {row} / Elm,300,80 / Oak,500,95")
    assert (found.values, found.warnings) == ([300, 500], "")
    assert "more headings: line 2" in found.notes


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("house,price / ,2024 / Elm,1900 / Oak,2500", [2024, 1900, 2500]),
        ("price / 2024 / 5 / 6 / 7", [2024, 5, 6, 7]),
        ("house,price / ,0 / Elm,5 / Oak,6", [0, 5, 6]),  # Excel stores a typed (000) so
    ],
)
def test_a_first_value_that_may_be_a_heading_gets_a_warning(text, values):
    found = read(text)
    assert found.values == values
    assert "may be a heading: line 2" in found.warnings


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("house,price / Ash,2024 / Elm,1900 / Oak,2500 / Fir,900", [2024, 1900, 2500, 900]),
        ("house,price,built / Ash,2000,2001 / Elm,30,1990", [2000, 30]),
        ("house,price / Ash,000 / Elm,015", [0, 15]),
        ("price / 0 / 5 / 6 / 7", [0, 5, 6, 7]),
    ],
)
def test_a_first_value_stays_in_silence(text, values):
    assert read(text) == (values, "", "")


@pytest.mark.parametrize(("top", "note"), [("price / haggle", "line 2"), ("R2", "line 1")])
def test_a_lone_columns_doubtful_heading_is_named(top, note):
    found = read(f"{top} / 5 / 6", None)
    assert found.values == [5, 6]
    assert note in found.notes
