"""Numbers in the containers that people keep them in."""

import array
import collections
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
import torch

from secenv import InputError, Problem, SecenvNote

PRICES = [30.5, 10, 20]
WANTED = Problem(5, values=PRICES)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "given",
    [
        pd.DataFrame(PRICES),
        pd.DataFrame({2024: PRICES}),
        pd.Series(PRICES, index=[7, 8, 9]),
        pd.Series(PRICES, dtype="Float64"),
        pd.Series(PRICES, dtype="category"),
        pd.Series([Decimal("30.5"), Decimal(10), Decimal(20)]),
        pl.DataFrame({"price": PRICES}, strict=False),
        pl.Series(PRICES, strict=False),
        pl.Series(["30.5", "10", "20"]).cast(pl.Decimal(5, 2)),
        np.array(PRICES)[:, None],
        np.ma.array(PRICES),
        torch.tensor(PRICES),
        array.array("d", PRICES),
        [Decimal("30.50"), Fraction(10), np.int8(20)],
        dict(enumerate(PRICES)).values(),
    ],
    ids=lambda given: type(given).__name__,
)
def test_one_column_is_read_as_a_list(given):
    assert Problem(5, values=given) == WANTED


@pytest.mark.parametrize(
    "given",
    [
        pd.Series([30.5, None, 10, 20]),
        pd.Series([30.5, None, 10, 20], dtype="Float64"),
        pd.Series([30.5, pd.NA, 10, 20], dtype=object),
        pd.DataFrame([30.5, np.nan, 10, 20]),
        pl.Series([30.5, None, 10.0, 20.0]),
        np.ma.masked_equal([30.5, 9999, 10, 20], 9999),
    ],
    ids=lambda given: type(given).__name__,
)
def test_gaps_are_left_out_with_their_odds_and_counted(given):
    with pytest.warns(SecenvNote, match="1 of 4 are missing"):
        assert Problem(5, values=given) == WANTED
    with pytest.warns(SecenvNote):
        assert Problem(5, values=given, odds=[2, 9, 1, 1]).odds == (0.5, 0.25, 0.25)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"values": pd.DataFrame([[1, 2], [3, 4]])}, r"2 columns; give one, as in table\[1\]"),
        ({"values": pl.DataFrame({"day": [1], "price": [2]})}, r"table\['price'\]"),
        ({"values": {10: 1, 20: 3}}, r"odds=list\(d.values\(\)\)"),
        ({"values": collections.Counter([10, 10, 20])}, "two ways"),
        ({"values": pd.Series([np.nan])}, "all of values are missing"),
        ({"values": [1, None]}, "number 2 is nan"),
        ({"values": pd.Series(["1", "2"])}, "must be numbers"),
        ({"values": pd.Series(pd.to_timedelta([1, 2], "D"))}, "not timedelta"),
        ({"values": pd.Series([True, False])}, "must be numbers"),
        ({"values": [Decimal("Infinity")]}, "must be numbers"),
        ({"values": [1, 2], "odds": pd.Series([1, None])}, "odds must be finite"),
        ({"values": pd.Series([1, 2]), "odds": pd.Series([1, 3], index=[1, 0])}, "two orders"),
        ({"weights": pd.DataFrame([[3, 2], [2, 1]])}, "2 columns"),
        ({"weights": np.ma.masked_equal([3, 2], 2)}, "not None"),
        ({"quotas": {1: 1, 2: 1}}, "must be a list"),
        ({"payoffs": frozenset([0, 1])}, "no order"),
    ],
)
def test_what_could_be_misread_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        Problem(5, **arguments)


def test_every_list_of_a_problem_is_read_alike():
    given = Problem(
        5,
        payoffs=pd.DataFrame([1, 2]),
        quotas=pl.Series([1, 2]),
        queue_sizes=pd.DataFrame({9: [2, 3]}),
        vacancy=Decimal("0.5"),
    )
    assert given == Problem(5, payoffs=[1, 2], quotas=[1, 2], queue_sizes=[2, 3], vacancy=0.5)
    assert Problem(5, weights=[Decimal("2.5"), Decimal(1)]).weights == (2.5, 1)


@pytest.mark.parametrize("options", [{"requires_grad": True}, {"dtype": torch.bfloat16}])
def test_a_tensor_that_numpy_refuses(options):
    assert Problem(5, values=torch.tensor(PRICES, **options)) == WANTED
