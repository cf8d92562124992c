"""A column of a CSV file, as people save it."""

import json

import pytest

CLEAN = "id,Prix d'été,note\n1,412.5,a\n2,1250,b\n3,-7.25,c\n4,1250,d\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
WANTED = {"values": [1250, 412.5, -7.25], "odds": [0.5, 0.25, 0.25]}


def solved(cli, write, saved, column=":prix d'été"):
    write("my data/offers.csv", saved if isinstance(saved, bytes) else saved.encode())
    write("my data/c.toml", f'[problem]\nn = 5\nvalues = "offers.csv{column}"\n')
    return cli("solve", "my data/c.toml", "--json")


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.upper().replace("\n", "\r\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("1250", '"1,250.00"').replace("-", "\u2212"),
        SEMICOLONS,
        SEMICOLONS.replace("1250", "1.250,00"),
        SEMICOLONS.replace("1250", "1\xa0250").encode("cp1252"),
        f"sep=;\n{SEMICOLONS}",
        f"Offers, 2024\nPrix d'été\n\n{CLEAN}",
        "Prix d'été\n412,5\n1250\n-7,25\n1,25e3\n",
    ],
    ids=range(15),
)
def test_it_reads_alike_however_it_is_saved(cli, write, saved):
    run = solved(cli, write, saved)
    assert (run.code, run.err) == (0, "")
    assert json.loads(run.out)["problem"].items() >= WANTED.items()


@pytest.mark.parametrize("heading", ["", "price\n"])
def test_a_lone_column_needs_no_name(cli, write, heading):
    run = solved(cli, write, f"{heading}412.5\n1250\n-7.25\n1250\n", "")
    assert json.loads(run.out)["problem"].items() >= WANTED.items()


def test_a_heading_that_may_be_a_value_is_named(cli, write):
    assert "line 2 ('ca. 900')" in solved(cli, write, "price\nca. 900\n100\n200\n", "").err


def test_empty_cells_are_left_out_and_counted(cli, write):
    run = solved(cli, write, CLEAN + "5,,e\n6, ,f\n\n")
    assert json.loads(run.out)["problem"].items() >= WANTED.items()
    assert "2 empty cells are left out" in run.err


@pytest.mark.parametrize(
    ("saved", "words"),
    [
        (CLEAN.replace("-7.25", "soon"), "line 4: 'soon' is not a number"),
        (CLEAN.replace("-7.25", "inf"), "line 4: 'inf' is not a number"),
        (CLEAN.replace("-7.25", "1e999"), "line 4"),
        (CLEAN.replace("-7.25", "7,25"), "line 4 has 4 cells"),
        (CLEAN.replace("-7.25", '"7,25"'), "line 2 has 412.5 and line 4 has 7,25"),
        ("id;Prix d'été\n1;412.500\n2;398.000\n", "may mean 412.5 or 412500"),
        ('id,Prix d\'été\n1,"412,500"\n', "may mean 412.5 or 412500"),
        ("Prix d'été\n950\n1.200\n", "may mean 1.2 or 1200"),
        (CLEAN.replace("d'été", "d'ete!"), "did you mean"),
        (CLEAN.replace("note", "PRIX D'ÉTÉ"), "two columns"),
        ("id,Prix d'été\n", "holds no number"),
        ("\n", "it is empty"),
        ("1,412.5\n2,1250\n", "no column has a heading"),
        (b"PK\3\4\0\0", "not a text file"),
    ],
    ids=range(14),
)
def test_what_is_wrong_or_ambiguous_is_named(cli, write, saved, words):
    run = solved(cli, write, saved)
    assert (run.code, run.err.count("\n")) == (2, 1)
    assert words in run.err


def test_the_flag_takes_a_file_and_levels(cli, write):
    write("offers.csv", "id,price\n" + "".join(f"{k},{k}\n" for k in range(1000)))
    run = cli("solve", "-n5", "--values", "offers.csv:price", "--levels", 2, "--json")
    assert json.loads(run.out)["problem"]["values"] == [749, 249]
    assert "name the column" in cli("solve", "-n5", "--values", "offers.csv").err
