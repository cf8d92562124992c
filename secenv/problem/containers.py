"""Reading numbers out of whatever holds them: lists, arrays, and columns of pandas or polars."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from secenv._support.checks import is_number
from secenv.errors import InputError, SecenvNote
from secenv.problem.values import LARGEST


def listed_items(name: str, given: Any) -> list[Any] | np.ndarray:
    """The items of a list, or of a table's only column, in order. A masked entry is None."""
    if isinstance(given, str | bytes | Mapping) or not _is_container(given):
        raise InputError(f"{name} must be a list of numbers such as [2, 1], not {given!r:.60}")
    if (torch := sys.modules.get("torch")) and isinstance(given, torch.Tensor):
        # NumPy takes no tensor with gradients, on a GPU, or of bfloat16.
        given = given.detach().cpu()
        given = given.double() if given.is_floating_point() else given
    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        given = np.where(given.mask, np.array(None), given.data)
    if not hasattr(given, "__array__"):
        items: Any = list(given)
    elif (items := np.asarray(given)).ndim == 2 and items.shape[1] == 1:
        items = items[:, 0]
    elif items.ndim != 1:
        raise InputError(_not_one_column_message(name, given, items.shape))
    if not len(items):
        raise InputError(f"{name} is empty; give a list of numbers such as [2, 1]")
    return items


def plain_numbers(name: str, given: Any) -> tuple[Any, ...]:
    """The items of a short list whose order matters, with each `Decimal` as a float."""
    if isinstance(given, set | frozenset):
        raise InputError(f"{name} must be a list of numbers such as [2, 1]; a set has no order")
    return tuple(map(without_decimal, listed_items(name, given)))


def without_decimal(number: Any) -> Any:
    """A `Decimal` as a float, since Python does not count it as a real number."""
    return float(number) if isinstance(number, Decimal) else number


def values_and_weights(values: Any, odds: Any) -> tuple[np.ndarray, np.ndarray]:
    """`Problem`'s lists of these names as arrays of one length, less the gaps in `values`."""
    if isinstance(values, Mapping):
        raise InputError(
            "values is a dict, which can be read in two ways; give values=list(d.values()), or if "
            "it counts each value, values=list(d), odds=list(d.values())"
        )
    if odds is not None and any(isinstance(given, set | frozenset) for given in (values, odds)):
        raise InputError("a set has no order to match values with odds by; give lists")
    _require_one_order(values, odds)
    numbers = _floats("values", values)
    weights = np.ones(len(numbers)) if odds is None else _floats("odds", odds)
    if len(weights) != len(numbers):
        raise InputError(
            f"there are {len(numbers):,} values but {len(weights):,} odds; give one for each value"
        )
    present = ~np.isnan(numbers)
    is_column = hasattr(values, "__array__") and not isinstance(values, np.ndarray)
    # A column's gaps and a mask say that data are missing. A NaN elsewhere may be a slip.
    if not present.all() and not (is_column or np.ma.isMaskedArray(values)):
        raise InputError(f"values must be finite, but {_first_gap(numbers)} is nan; remove it")
    if not present.any():
        raise InputError("all of values are missing; give at least one number")
    if np.isnan(weights[present]).any():
        gap = _first_gap(np.where(present, weights, 0))
        raise InputError(f"odds must be finite, but {gap} is missing or nan; give it, or write 0")
    if weights[present].min() < 0 or not weights[present].any():
        raise InputError("odds must be 0 or more, and not all 0; they are relative, as in [1, 2]")
    if not present.all():
        message = f"values: {(~present).sum():,} of {len(numbers):,} are missing, and are left out"
        warnings.warn(message, SecenvNote, stacklevel=2)
    return numbers[present], weights[present]


def _is_container(given: Any) -> bool:
    return isinstance(given, Iterable) or (hasattr(given, "__array__") and np.ndim(given) > 0)


def _not_one_column_message(name: str, given: Any, shape: tuple[int, ...]) -> str:
    labels = list(getattr(given, "column_names", getattr(given, "columns", ())))
    if len(labels) > 1:
        return f"{name} has {len(labels)} columns; give one, as in table[{labels[-1]!r}]"
    return f"{name} must be one list of numbers, not of shape {shape}"


def _require_one_order(values: Any, odds: Any) -> None:
    """pandas would match two columns by their labels, and we match them by their places."""
    pandas = sys.modules.get("pandas")
    labelled = pandas and all(isinstance(given, pandas.Series) for given in (values, odds))
    if labelled and set(values.index) == set(odds.index) and not values.index.equals(odds.index):
        raise InputError("values and odds have their rows in two orders; give odds[values.index]")


def _floats(name: str, given: Any) -> np.ndarray:
    """NaN stands for whatever is missing."""
    items = listed_items(name, given)
    if isinstance(items, np.ndarray) and items.dtype.kind in "mM":
        raise InputError(f"{name} must be numbers, not {items.dtype}; convert them to a unit")
    if not (isinstance(items, np.ndarray) and items.dtype.kind in "iuf"):
        items = [item if type(item) is float else _as_float(name, item) for item in items]
    numbers = np.array(items, np.float64)
    if (too_large := np.abs(numbers) > LARGEST).any():
        place = int(too_large.argmax())
        raise InputError(
            f"{name} must be finite, but number {place + 1:,} is {numbers[place]}; remove it"
        )
    return numbers


def _as_float(name: str, item: Any) -> float:
    pandas = sys.modules.get("pandas")
    if item is None or (pandas and item is pandas.NA):
        return np.nan
    number = without_decimal(item)
    if not is_number(number) or abs(number) > LARGEST:
        raise InputError(f"{name} must be numbers of at most {LARGEST:g}, not {item!r:.60}")
    return float(number)


def _first_gap(numbers: np.ndarray) -> str:
    return f"number {np.isnan(numbers).argmax() + 1:,}"
