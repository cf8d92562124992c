"""Cells to numbers: separators, signs, units and missing values."""

import json

import pytest
from tables import column, read

from secenv import InputError


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["$318.89", "$1,002.50", "($20.00)", "$(3.00)", " $ -   "], [318.89, 1002.5, -20, -3, 0]),
        (["-$5", "$-6", "US$ 7", "8 USD", "usd 9", "$.50", "10"], [-5, -6, 7, 8, 9, 0.5, 10]),
        (["1.200,50 €", "950,00\xa0€", "1.050,00 EUR", "7,50-"], [1200.5, 950, 1050, -7.5]),
        (["950,-", "1.200,- €", "3,50"], [950, 1200, 3.5]),
        (["CHF 1'200.50", "Fr. 950.\u2013", "Fr.12"], [1200.5, 950, 12]),
        (["₹1,23,456.50", "Rs. 900"], [123456.5, 900]),
        (["$5 CAD", "C$6"], [5, 6]),
        (["4.5%", "3 %", "(2%)", "+1%", "0"], [4.5, 3, -2, 1, 0]),
        (["1 200,500", "3,250"], [1200.5, 3.25]),
        (["1.200", "0.125"], [1.2, 0.125]),
        (["1.200", "1.200.000"], [1200, 1200000]),
        (["\uff14\uff0e\uff15", "\uffe5 7"], [4.5, 7]),
        (["1.200e3", "\u22125"], [1200, -5]),
    ],
)
def test_an_amount_is_read_in_silence(cells, values):
    assert read(column(*cells)) == (values, "", "")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["$5", "6", "€7"], r"line 2 has \$5 and line 4 has €7; convert"),
        (["5 USD", "6 CAD"], "one currency"),
        (["$5", "A$6"], "one currency"),
        (["5 kr", "6 SEK", "7 NOK"], "one currency"),
        (["5%", "0.06"], "all with %"),
        (["5%", "$6"], "all with %"),
        *[
            (["1", cell], "line 3: .* is not a number")
            for cell in ["5k", "$5M", "5 CR", "-(5)", "(5", "5-6", "2024-01-02", "1,2,3", "<5"]
        ],
    ],
)
def test_mixed_units_and_other_text_are_refused(cells, words):
    with pytest.raises(InputError, match=words):
        read(column(*cells))


@pytest.mark.parametrize(
    ("cells", "delimiter", "decimal", "values"),
    [
        (["950", "1.200", "1.050"], ",", ",", [950, 1200, 1050]),
        (["950", "1.200", "1.050"], "\t", ".", [950, 1.2, 1.05]),
        (["950", "1,200", "1,050"], ";", ".", [950, 1200, 1050]),
        (["412,500", "398,000"], ",", ".", [412500, 398000]),
        (["412.500 €", "398.000 €"], ",", ",", [412500, 398000]),
    ],
)
def test_two_readings_are_refused_until_decimal_is_given(cells, delimiter, decimal, values):
    text = column(*cells, delimiter=delimiter)
    with pytest.raises(InputError, match="may mean .* --decimal"):
        read(text)
    assert read(text, decimal=decimal) == (values, "", "")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("price / 412.500 / 398.000", [412.5, 398]),
        ("id;price / 1;412,500 / 2;398,000", [412.5, 398]),
        (column("$412,500", "$950"), [412500, 950]),
    ],
)
def test_the_likelier_reading_comes_with_a_warning(text, values):
    found = read(text)
    assert found.values == values
    assert "--decimal" in found.warnings


def test_missing_values_are_counted():
    markers = [
        ".",
        "NA",
        "null",
        "N/A",
        "NaN",
        "-",
        "#N/A",
        "#DIV/0!",
        "None",
        "\u2014",
        "",
        "<NA>",
    ]
    found = read(column(markers[0], "3.95", *markers[1:], "4"))
    assert found.values == [3.95, 4]
    assert "12 missing values" in found.notes


def test_a_column_of_several_currencies_raises_a_doubt():
    assert "EUR and USD" in read("price,Currency / 5,USD / 6,EUR").warnings
    assert read("price,Currency / 5,USD / 6,USD") == ([5, 6], "", "")


def test_decimal_is_a_key_and_a_flag(cli, write):
    def values(*args):
        run = cli(*args, "--json")
        assert (run.code, run.err) == (0, "")
        data = json.loads(run.out)
        return data.get("problems", [data])[0]["problem"]["values"]

    write("t.csv", "day,price\n1,950\n2,1.200\n")
    write("other.csv", "price\n1.5\n2\n")
    write("c.toml", '[problem]\nn = 5\nvalues = "t.csv:price"\ndecimal = ","')
    assert values("solve", "c.toml") == [1200, 950]
    assert values("solve", "c.toml", "--decimal", ".") == [950, 1.2]
    assert values("solve", "c.toml", "--values", "other.csv") == [2, 1.5]
    assert values("solve", "c.toml", "--values", "1,2") == [2, 1]
    flags = ["--values", "t.csv:price", "--decimal", ","]
    assert values("solve", "ValuesEasy", *flags) == [1200, 950]
    assert values("tournament", "-n5", "--episodes", 0, *flags) == [1200, 950]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-n5 --values t.csv --decimal ;", 'must be "." or ","'),
        ("-n5 --values t.csv --decimal ,", "line 2 has 1.5"),
        ("-n5 --values 1,5 --decimal ,", "values from a table"),
        ("house-selling --decimal ,", "values from a table"),
    ],
)
def test_a_decimal_that_cannot_hold_is_refused(cli, write, flags, words):
    write("t.csv", "price\n1.5\n")
    run = cli("solve", *flags.split())
    assert run.code == 2
    assert words in run.err


def test_rand():
    assert read(column("R 950", "R1 200,50", "ZAR 7")) == ([950, 1200.5, 7], "", "")


@pytest.mark.parametrize(
    "marker",
    ["#N/A N/A", "#N/A Invalid Security", "(NA)", "[n/a]", "#SPILL!", "#CALC!", "#GETTING_DATA"],
)
def test_other_programs_markers_are_missing_values(marker):
    found = read(column(marker, "4", marker))
    assert found.values == [4]
    assert "2 missing values" in found.notes


@pytest.mark.parametrize("heading", ["currency_code", "Cur", "priceCurrency", "unit"])
def test_currencies_are_noticed_under_any_heading(heading):
    assert "EUR and USD" in read(f"price,{heading} / 5,USD / 6,EUR").warnings
    assert read(f"price,{heading} / 5,USD / 6,$") == ([5, 6], "", "")
