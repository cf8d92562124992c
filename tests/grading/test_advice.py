"""`secenv advise`. Each figure can be worked out by hand."""

import json

import pytest

DIE = "-n 3 --values 1,2,3,4,5,6"
MARKETS = "-n 3 --values 9,5,1 --markets 1,1,0;0,1,1"


@pytest.mark.parametrize(
    ("flags", "hire", "price", "edge"),
    [
        (f"{DIE} --position 1 --value 4.3", True, 4.25, 0.05),
        (f"{DIE} --position 2 --value 3", False, 3.5, -0.5),
        (f"{DIE} --seen 1 --value 3.5", False, 3.5, 0),
        (f"{DIE} -J 2 --position 2 --value 1", True, 0, 1),
        (f"{DIE} -J 2 --hired 1 --position 2 --value 1", False, 3.5, -2.5),
        (f"{DIE} --position 2 --value 2 --discount 0.5 --acceptance 0.5", True, 0.875, 0.5625),
        ("buy-before-deadline --position 4 --value 600", True, 610, 10),
        ("-n 4 --position 3 --rank 1", True, 0.25, 0.5),
        ("-n 4 -Q 2 --queue 2 --position 2 --rank 2", False, 0, 0),
        (f"{DIE} -K 1 --position 2 --seen 2 --value 4", True, 3, 1 / 6),
        (f"{DIE} -K 1 --position 2 --seen 5 --value 4", False, 3, -1 / 3),
        (f"{MARKETS} --seen 9 --value 5", False, 7, -2),
        (f"{MARKETS} --seen 1 --value 5", True, 3, 2),
    ],
)
def test_the_answer_the_price_and_the_edge(cli, flags, hire, price, edge):
    wanted = {"hire": hire, "price": pytest.approx(price), "edge": pytest.approx(edge)}
    assert json.loads(cli("advise", *flags.split(), "--json").out) == wanted
    assert cli("advise", *flags.split()).out.startswith("Yes" if hire else "No")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (f"{DIE} --value 1", "with --position"),
        (f"{DIE} --position 4 --value 1", "--position must be at most 3"),
        (f"{DIE} --position 1 --rank 1", "give --value, and not --rank"),
        (f"{DIE} --position 1 --value nan", "finite"),
        (f"{DIE} --position 2 --value 1 --hired 1", "quota of 1 is spent"),
        (f"{DIE} --position 2 --value 1 --seen 1,2", "--seen has 2 values"),
        (f"{DIE} -K 1 --position 2 --value 1", "the best value so far matters"),
        ("-n 4 --position 2 --rank 3", "--rank must be from 1 to 2"),
        ("-n 4 --count 1,1,0,0 --position 3 --rank 1", "--position must be at most 2"),
        (f"{DIE} -J 3 --position 1 --hired 2 --value 2", "only 0 came before"),
        ("q2j2k2 --position 2 --rank 1", "with --queue"),
        (f"{MARKETS} --position 3 --seen 5 --value 5", "every earlier value matters"),
        (f"{MARKETS} --seen 9 --value 1", "cannot all come in one episode"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(cli, flags, words):
    run = cli("advise", *flags.split())
    assert (run.code, words in run.err) == (2, True), run.err


def test_an_unlisted_value_is_said_to_count_as_the_nearest_where_only_the_highest_pays(cli):
    out = cli("advise", *DIE.split(), "-K", 1, "--position", 1, "--value", 4.4).out
    assert "counts as 4, the nearest listed value" in " ".join(out.split())
