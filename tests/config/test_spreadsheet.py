"""A column of a workbook."""

import datetime
import json

import openpyxl
import pytest
from tables import read_file

from secenv import InputError


def save(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


def prices(*cells):
    return save(Sheet1=[["Offers"], [], [None, "buyer", "price"], *([None, "x", c] for c in cells)])


@pytest.mark.parametrize(
    ("source", "values"),
    [(":price", [2, 1]), (":sheet2:price: net", [4, 3]), ("", [2, 1]), (":Sheet2:", [4, 3])],
)
def test_a_sheet_is_named_or_the_first_shown(cli, source, values):
    save(
        Hidden=[["price"], [9]],
        First=[[None, "price"], [None, 1], [None, 2]],
        Sheet2=[["price: net"], [3], [4]],
    )
    run = cli("solve", "-n5", "--values", f"book.xlsx{source}", "--json")
    assert (json.loads(run.out)["problem"]["values"], run.err) == (values, "")


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_stored_numbers_have_no_style(decimal):
    found = read_file(prices(950, 1.205, 412.125, 1e-7), decimal=decimal)
    assert found == ([950, 1.205, 412.125, 1e-7], "", "")


def test_text_beside_stored_numbers_has_its_own_style():
    assert read_file(prices(1.205, "1.205", "2,5 €")).values == [1.205, 1205, 2.5]


def test_errors_are_counted_and_totals_left_out():
    rows = [["buyer", "price"], ["A", 10], ["B", "#DIV/0!"], ["C", 25], [], ["Total", 35]]
    found = read_file(save(Sheet1=rows))
    assert found.values == [10, 25]
    assert "line 6" in found.notes
    assert "1 empty or error cell" in found.notes


@pytest.mark.parametrize(
    "cell", [True, datetime.date(2024, 1, 2), datetime.time(9), datetime.timedelta(hours=30)]
)
def test_dates_and_booleans_are_no_numbers(cell):
    with pytest.raises(InputError, match="line 5: .* is not a number"):
        read_file(prices(1, cell))


def test_a_wrong_workbook_is_refused(write):
    with pytest.raises(InputError, match="did you mean 'Sheet1'"):
        read_file(prices(1), sheet="Shet1")
    with pytest.raises(InputError, match="for a later sheet"):
        read_file(save(Cover=[["Our offers"]], Data=[["price"], [1]]))
    with pytest.raises(InputError, match="formulas"):
        read_file(prices("=1+1"))
    with pytest.raises(InputError, match="is empty"):
        read_file(save(Sheet1=[]))
    with pytest.raises(InputError, match="cannot read it as a workbook"):
        read_file(write("cut.xlsx", b"PK\3\4\0\0"))


def test_text_under_a_workbooks_name_is_text(write):
    assert read_file(write("export.xls", "id\tprice\n1\t5\n")).values == [5]


def formatted(*cells):
    book = openpyxl.load_workbook(save(Cover=[[1]], Data=[[], [None, "buyer", None, "price"]]))
    for row, (value, number_format) in enumerate(cells, 3):
        book["Data"].cell(row, 2, "x")
        book["Data"].cell(row, 4, value).number_format = number_format
    book.save("book.xlsx")
    return read_file("book.xlsx", sheet="Data")


@pytest.mark.parametrize("percent", ["0%", "0.000%"])
def test_some_cells_formatted_as_percent_get_a_warning(percent):
    found = formatted((0.045, percent), (4.5, "General"))
    assert found.values == [0.045, 4.5]
    assert "line 3 is formatted as a percentage and line 4 is not" in found.warnings


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ([(5, '"$"#,##0.00'), (6, "#,##0.00\\ [$€-407]")], "line 3 is in USD and line 4 in EUR"),
        ([(5, "[$£-809]0"), ("€6", "General")], "line 3 is in GBP and line 4 in EUR"),
        ([(0.05, "0%"), ("6%", "General")], "line 4 has 6% as text"),
    ],
)
def test_mixed_units_are_refused(cells, words):
    with pytest.raises(InputError, match=words):
        formatted(*cells)


@pytest.mark.parametrize(
    "formats",
    [
        ("0%", "0.00%"),
        ('"$"0', "[$$-409]0.00"),
        ('0 "€"', "General"),
        ("0\\ _€", "[$-409]$0"),
        ('0"%"', "0"),
    ],
)
def test_one_unit_in_several_formats_is_read_in_silence(formats):
    assert formatted(*zip([5, 6], formats, strict=True)) == ([5, 6], "", "")


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!", "#GETTING_DATA"])
def test_a_newer_error_is_counted(error):
    book = openpyxl.load_workbook(prices(1, error, 2))
    book.active["C5"].data_type = "e"
    book.save("book.xlsx")
    found = read_file("book.xlsx")
    assert found.values == [1, 2]
    assert "left out" in found.notes


def test_a_side_tables_labels_are_not_those_of_the_rows():
    rows = [
        ["buyer", "price", None, "figure", "amount"],
        ["A", 20, None, "Average", 20],
        ["B", 10, None, "Total", 80],
        ["C", 30, None, "Count", 4],
        ["D", 20, None, "Median", 20],
    ]
    assert read_file(save(Sheet1=rows)) == ([20, 10, 30, 20], "", "")


def test_a_year_beneath_the_heading_is_no_value():
    rows = [["buyer", "price"], [None, 2024], [None, "'000"], ["A", 10], ["B", 25]]
    assert read_file(save(Sheet1=rows)).values == [10, 25]
