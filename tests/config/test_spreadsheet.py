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
