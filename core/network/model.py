"""The network: two GeoDataFrames, a few small tables, and options."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd

from ..columns import Array, is_one_of, numbers, positions
from . import schema
from .options import Options
from .study import Study

if TYPE_CHECKING:
    from wntr.network import WaterNetworkModel

    from ..geometry import CrsLike


@dataclass(frozen=True, eq=False)
class Network:
    """A water network. Functions never change one; they return another."""

    nodes: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    options: Options = field(default_factory=Options)
    study: Study = field(default_factory=Study, repr=False)
    """The criteria, demand settings, answers and notes that are stored with it."""
    customers: gpd.GeoDataFrame | None = field(default=None, repr=False)
    """Who hangs on which pipe, if the demands came from customers."""
    inactive: Mapping[str, gpd.GeoDataFrame] = field(default_factory=dict, repr=False)
    """The "nodes" and "links" that are left out of every run, and kept in what is written."""

    def table(self, name: str) -> pd.DataFrame:
        """A small table with all its columns, empty if the network has none."""
        fields = schema.TABLES[name]
        if name not in self.tables:
            return _empty_table(name).copy(deep=False)
        rows = self.tables[name]
        absent = {n: blank(f, len(rows)) for n, f in fields.items() if n not in rows}
        return pd.DataFrame(dict(rows.items()) | absent) if absent else rows

    def with_options(self, **changes: float | str | bool) -> Network:
        """The same network with some options changed."""
        return replace(self, options=replace(self.options, **changes))  # type: ignore[arg-type]

    def to_wntr(self) -> WaterNetworkModel:
        """This network as a WNTR `WaterNetworkModel`. Needs the wntr package."""
        from ..io.formats.inp.wntr_bridge import to_wntr  # noqa: PLC0415 (slow)

        return to_wntr(self)

    @staticmethod
    def from_wntr(model: WaterNetworkModel, crs: CrsLike | None = None) -> Network:
        """The network of a WNTR `WaterNetworkModel`, whose coordinates are in `crs`."""
        from ..io.formats.inp.wntr_bridge import from_wntr  # noqa: PLC0415

        return from_wntr(model, crs)


@cache
def _empty_table(name: str) -> pd.DataFrame:
    return pd.DataFrame({field: blank(spec, 0) for field, spec in schema.TABLES[name].items()})


def blank(spec: schema.Field, count: int) -> Array:
    """An empty column for a field."""
    return np.full(count, np.nan) if spec.type == "real" else np.full(count, None, dtype=object)


def is_kind(rows: pd.DataFrame, *kinds: str) -> Array:
    """Which rows are of one of these kinds."""
    return is_one_of(rows, "kind", *kinds)


def is_schematic(rows: pd.DataFrame) -> Array:
    """Which features are placed on a mere diagram, from which nothing may be measured."""
    return np.asarray(numbers(rows, "schematic", 0) > 0)


def true_shapes(rows: gpd.GeoDataFrame) -> Array:
    """The geometries, None where they are schematic."""
    return np.where(is_schematic(rows), np.array(None), rows.geometry.to_numpy())


def link_ends(network: Network) -> Array:
    """For each link, the row numbers of its start and end nodes; -1 where there is none."""
    ends = np.concatenate(
        [network.links[name].to_numpy(object) for name in ("from_node", "to_node")]
    )
    return positions(network.nodes["id"], ends).reshape(2, -1).T


def _stored_texts(rows: pd.DataFrame, name: str) -> Array:
    cells = rows[name].to_numpy(dtype=object).copy()
    if pd.api.types.infer_dtype(cells, skipna=False) != "string":
        cells[pd.isna(cells)] = None
    elif all(cells.flat):
        return np.asarray(cells)
    cells[cells == ""] = None
    return np.asarray(cells)


def arranged(
    rows: gpd.GeoDataFrame, layer: str, new: Mapping[str, Array] | None = None
) -> gpd.GeoDataFrame:
    """`rows` as they are stored: Seguia's fields in order, the user's, then the geometry.

    `new` holds fields to add or replace, already in their stored form.
    """
    fields = schema.LAYERS[layer]
    ours = {}
    for name, spec in fields.items():
        if new and name in new:
            ours[name] = pd.Series(new[name], dtype=float if spec.type == "real" else object)
        elif name in rows and spec.type == "flag":
            flags = numbers(rows, name)
            ours[name] = pd.arrays.IntegerArray((flags > 0).astype(np.int32), np.isnan(flags))
        elif name in rows and spec.type == "text":
            ours[name] = pd.Series(_stored_texts(rows, name), dtype=object)
        elif name in rows:
            ours[name] = numbers(rows, name)
        elif spec.always and layer in ("nodes", "links"):
            ours[name] = blank(spec, len(rows))
    theirs = {
        name: rows[name].array.copy() for name in rows if name not in fields and name != "geometry"
    }
    table = pd.DataFrame(ours | theirs | {"geometry": rows.geometry.array.copy()}, copy=False)
    return gpd.GeoDataFrame(table, copy=False)
