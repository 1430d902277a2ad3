"""A column's cells: which are filled, the numbers in them, and the user's meanings."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...columns import Array
from ...questions import plain
from . import units, values
from .values import as_texts, each_distinct, fold
from .vocabulary import Match, choices, quantity_of

UNREADABLE, AMBIGUOUS = 1, 2
"""What may be wrong with a cell that should hold a number."""


@dataclass(frozen=True, eq=False)
class Reading:
    """The numbers of a column, before its unit is settled."""

    match: Match
    values: Array
    sizes: Array
    """The size of the unit typed in each cell, NaN where there is none."""

    @property
    def bare(self) -> Array:
        """The values that depend on the column's unit."""
        return self.values[np.isnan(self.sizes) & ~np.isnan(self.values) & (self.values != 0)]


def is_nothing(text: str) -> bool:
    """Whether a text stands for no value, such as "N/A" or a dash."""
    return not fold(text) or fold(text) in choices("nothing")


def is_filled(cell: Any) -> bool:
    """Whether a cell holds more than a placeholder."""
    if isinstance(cell, str):
        try:
            cell = values.parse_number(cell, {".", ","})[0]
        except ValueError:
            return not is_nothing(cell)
    return cell not in (0, -1, *values.PLACEHOLDERS)


def has_any(column: pd.Series, counts: Callable[[Any], bool] = lambda _cell: True) -> bool:
    """Whether any cell has a value that counts. The first few nearly always tell."""
    return any(any(map(counts, cells.dropna().unique())) for cells in (column.iloc[:20], column))


def cell_number(
    cell: Any, quantity: str, marks: set[str], *, sure: bool
) -> tuple[float, float, int]:
    """A cell's number, the size of the unit typed after it, and 0 or what is wrong with it."""
    if isinstance(cell, int | float) and not isinstance(cell, bool) and np.isfinite(cell):
        return cell, np.nan, 0
    if is_nothing(str(cell)):
        return np.nan, np.nan, 0
    try:
        value, unit = values.parse_number(str(cell), marks, sure=sure)
        size = units.size(quantity, units.spellings(quantity)[unit]) if unit else np.nan
    except values.AmbiguousNumberError:
        return np.nan, np.nan, AMBIGUOUS
    except (ValueError, KeyError):
        return np.nan, np.nan, UNREADABLE
    return value, size, 0


def agree(one: Reading, other: Reading) -> bool:
    """Whether two columns say the same, wherever both have a value."""
    sizes = [
        units.size(quantity_of(r.match.field), r.match.units[0]) if r.match.units else 1.0
        for r in (one, other)
    ]
    both = np.isfinite(one.values + other.values) & (one.values != -1) & (other.values != -1)
    return bool(
        np.allclose(one.values[both] * sizes[0], other.values[both] * sizes[1], rtol=0, atol=0.011)
    )


def meanings_under(stated: Mapping[str, str], names: Iterable[str]) -> dict[str, str]:
    """The user's meaning of each word of one column, which goes by these names."""
    found: dict[str, str] = {}
    for start in (plain(name) + ":" for name in names):
        for key, meaning in stated.items():
            if plain(key).startswith(start) and (word := plain(key).removeprefix(start).strip()):
                found.setdefault(word, meaning.strip())
    return found


def translated(column: pd.Series, meanings: Mapping[str, str]) -> pd.Series:
    """A column with some words replaced; the same object if it has none of them."""
    meant = each_distinct(as_texts(column), lambda text: meanings.get(plain(text)))
    if pd.isna(meant).all():
        return column
    cells = np.where(pd.isna(meant), column.to_numpy(dtype=object, na_value=None), meant)
    return pd.Series(cells, index=column.index, dtype=object)
