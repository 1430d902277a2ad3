"""Carries the user's own columns along beside Seguia's."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd

from ...columns import numbers, texts, with_columns
from ...network import schema
from ..recognise.sheet import Sheet
from ..recognise.values import as_texts
from .make import MAKE

SCRATCH: tuple[str, ...] = (
    "_abandoned",
    "_service",
    "_drawn",
    "_one_way",
    "_type",
    "_outlet",
    "_footprint",
)
SCRATCH += ("_duty_ls", "_duty_m", "_capacity_m3", "_tower_m", "_area_m2", "_usual")
"""The columns that last only while a network is read."""
_FORMAT_NAMES = ("fid", "geom", "geometry", *SCRATCH)
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")


def _typed(column: pd.Series) -> pd.Series:
    """A text file's column as numbers, if they are all plain ones."""
    cells = [cell.strip() for cell in column.dropna().unique()]
    if not cells or not all(map(_PLAIN_NUMBER.fullmatch, cells)):
        return column
    found = pd.to_numeric(column.str.strip())
    return found if any("." in cell for cell in cells) else found.astype("Int64")


def _is_repeated(sheet: Sheet, name: str, spec: schema.Field) -> bool:
    """Whether Seguia's field of the same name already says all that a column says."""
    column = sheet.given[name]
    is_read = name == spec.name and sheet.is_own and sheet.columns.get(name) == name
    if (
        is_read and name not in MAKE and (sheet.is_written or name not in sheet.origin.derived)
    ):  # their columns may say more than was understood
        return True
    given = column.notna().to_numpy()
    if not given.any():
        return True
    if spec.type == "text":
        ours = texts(sheet.rows, spec.name)[given]
        return bool((as_texts(column)[given] == ours).all())
    theirs = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return bool((theirs == numbers(sheet.rows, spec.name))[given].all())


def with_user_columns(sheet: Sheet, layer: str, spelled: dict[str, str]) -> gpd.GeoDataFrame:
    """The sheet's rows with the columns of its table.

    Names differ by more than case in a GeoPackage, so a column that has the name of one of
    Seguia's and other values gets the suffix _orig. `spelled` keeps one spelling of each name
    across the layers that are merged.
    """
    cells, ours = sheet.given, schema.LAYERS[layer]
    results = schema.NODE_RESULTS if layer == "nodes" else schema.LINK_RESULTS
    is_result = sheet.is_own and "verdict" in cells
    stale = {*results, "head_m"} if is_result else set()
    kept: dict[str, pd.Series] = {}
    used = {*ours, *_FORMAT_NAMES}
    if "elev_m" in cells and "elev_m" in sheet.rows:  # a pump or a valve that is a point has one
        used |= set() if _is_repeated(sheet, "elev_m", schema.NODES["elev_m"]) else {"elev_m"}
    for name in cells:
        key = name.lower()
        if name in stale or (sheet.is_own and name == "fid"):
            continue
        column = cells[name]
        if not sheet.table.typed and name != sheet.columns.get("id"):
            column = _typed(column)
        # The kind of a demand is written back into the user's own layer too.
        allocated = schema.ALLOCATION if sheet.is_own else schema.DEMAND_KIND
        if name in allocated and column.dtype.kind in "fiu":
            kept[name] = column
        elif key not in ours or not _is_repeated(sheet, name, ours[key]):
            free = name
            while free.lower() in used or (free != name and free in cells):
                free += "_orig"
            used.add(free.lower())
            kept[spelled.setdefault(free.lower(), free)] = column
    return with_columns(sheet.rows, **kept)
