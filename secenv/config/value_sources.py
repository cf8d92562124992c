"""The ways in which a config or a flag may give `values`, besides a list."""

import functools
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from secenv._support.checks import is_number, unknown_name_message
from secenv.config.tables.cell_numbers import checked_decimal
from secenv.config.tables.column import read_column
from secenv.config.tables.spreadsheet import is_spreadsheet
from secenv.errors import InputError
from secenv.plugins.paths import find_path, missing_file_message

_FORMS = '[1, 2, 3], "offers.csv:price" or {distribution = "norm", loc = 100, scale = 15}'


class ValueSources:
    """Turns these into what `Problem` takes. Paths start at `base`, and a file is read once."""

    def __init__(self, base: Path) -> None:
        self._base = base
        self._read_column = functools.cache(read_column)

    def with_values_read(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        """A problem's keys as `Problem` takes them, which is without `decimal`."""
        read = dict(fields)
        decimal = checked_decimal(read.pop("decimal", None))
        if "values" in read:
            read["values"] = self._resolved(read["values"], decimal)
        if isinstance(read.get("seasons"), list | tuple):
            read["seasons"] = [self._resolved(season, decimal) for season in read["seasons"]]
        return read

    def _resolved(self, values: Any, decimal: str | None) -> Any:
        if isinstance(values, Mapping) and "values" not in values:  # a season may give its odds
            return _distribution(values)
        if not isinstance(values, str):
            return values
        file, sheet, column = values.strip(), None, None
        # The first colon after the file's ending, since a drive and a heading may have one too.
        if parts := re.fullmatch(r"(.*?\.\w+):(.*)", file):
            file, column = parts[1], parts[2].strip()
        path = find_path(file, self._base)
        if column and ":" in column and is_spreadsheet(path):  # no sheet's name has a colon
            sheet, _, column = column.partition(":")
        if path.is_file():
            return self._read_column(path, column, sheet or None, decimal)
        if not path.suffix:
            raise InputError(f"values must be like {_FORMS}, not {values!r}")
        raise InputError(missing_file_message("values file", path))


def require_table_for_decimal(tried_values: Iterable[Any]) -> None:
    """A `decimal` that nothing uses would suggest that the list 1,5 is one number."""
    lists = [values if isinstance(values, list) else [values] for values in tried_values]
    if not any(isinstance(item, str) for items in lists for item in items):
        raise InputError(
            'decimal is for values from a table, such as "offers.csv:price"; remove it, '
            "and write any other number with a point"
        )


def _distribution(table: Mapping[str, Any]) -> Any:
    """A frozen distribution of scipy's. Its name is only looked up."""
    from scipy import stats

    parameters = {key.lower(): value for key, value in table.items()}
    name = parameters.pop("distribution", None)
    if not isinstance(name, str):
        raise InputError(f"values must be like {_FORMS}; the name of a distribution is missing")
    families = {
        key.lower(): family
        for key, family in vars(stats).items()
        if isinstance(family, stats.rv_continuous | stats.rv_discrete)
    }
    if (family := families.get(name.strip().lower())) is None:
        raise InputError(unknown_name_message("scipy.stats distribution", name, families))
    shapes = (family.shapes or "").replace(",", " ").split()
    valid = (
        [*shapes, "loc", "scale"] if isinstance(family, stats.rv_continuous) else [*shapes, "loc"]
    )
    # As written if that is valid, since some families have both n and N.
    by_lower_case = {key.lower(): key for key in valid}
    arguments = {}
    for key, value in table.items():
        own_name = key if key in valid else by_lower_case.get(key.lower())
        if key.lower() == "levels":
            raise InputError("levels belongs beside values, not inside; move it to [problem]")
        if own_name is None and key.lower() != "distribution":
            raise InputError(f"{name} has no parameter {key!r}; it takes {', '.join(valid)}")
        if own_name and not is_number(value):
            raise InputError(f"the parameter {key} of {name} must be a number, not {value!r}")
        if own_name:
            arguments[own_name] = value
    if missing := [shape for shape in shapes if shape not in arguments]:
        raise InputError(f"{name} needs the parameter {missing[0]}; add {missing[0]} = ...")
    return family(**arguments)
