"""Find the parameters that vary in a table of results, and split the table by them.

The name `w` stands for the columns `w_l` and `w_r` together, when they are equal in every row.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from .labels import describe, typeset, varying_columns


def swept_parameters(table: pd.DataFrame) -> list[str]:
    """Return the names of the parameters that vary independently in the table.

    `w_l` is left out if the neighbourhood determines it, as with its default of 1 / group size.
    """
    names = varying_columns(table)
    if "w_l" in names and table.w_l.equals(table.w_r):
        return ["w" if name == "w_l" else name for name in names if name != "w_r"]
    if "neighborhood" in names and count_combinations(table, ["neighborhood", "w_l"]) == 2:
        return [name for name in names if name != "w_l"]
    return names


def column_of(table: pd.DataFrame, name: str) -> pd.Series:
    """Return a parameter's column, which for `w` is `w_l`."""
    return table["w_l" if name == "w" else name]


def is_numeric(table: pd.DataFrame, name: str) -> bool:
    """Return whether all of a parameter's values are finite numbers, not text or booleans."""
    values = column_of(table, name)
    return is_numeric_dtype(values) and not is_bool_dtype(values) and np.isfinite(values).all()


def split_by(table: pd.DataFrame, names: list[str]) -> Iterator[pd.DataFrame]:
    """Yield the rows for each combination of the named parameters, in the table's order."""
    if not names:
        yield table
        return
    keys = [column_of(table, name) for name in names]
    for _, group in table.groupby(keys, sort=False, dropna=False):
        yield group


def count_combinations(table: pd.DataFrame, names: list[str]) -> int:
    """Return how many distinct combinations of the named parameters the table has."""
    columns = ["w_l" if name == "w" else name for name in names]
    return len(table[columns].drop_duplicates()) if names else 1


def fills_grid(table: pd.DataFrame, x: str, y: str) -> bool:
    """Return whether the table has more than half of the combinations of two parameters' values."""
    cell_count = count_combinations(table, [x]) * count_combinations(table, [y])
    return count_combinations(table, [x, y]) > cell_count / 2


def label_of(rows: pd.DataFrame, names: list[str]) -> str:
    """Return a Matplotlib label with the first row's values of the named parameters."""
    columns = []
    for name in names:
        columns += ["w_l", "w_r"] if name == "w" else [name]
    first_row = {name: rows[name].iloc[0] for name in columns}
    return typeset(describe(first_row, columns))
