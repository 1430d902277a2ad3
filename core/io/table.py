"""A user's layer before it is understood, and the options that steer its reading."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import pandas as pd

from ..columns import Array
from ..geometry import CrsLike
from ..i18n import _
from ..problems import refusal

MAX_FEATURES = 2_000_000
"""Seguia's choice: a layer is held in memory whole, and this is more than a city's pipes."""


@dataclass(frozen=True, eq=False)
class Table:
    """The attributes and geometry of a layer, with its name for messages."""

    name: str
    cells: pd.DataFrame
    shapes: gpd.GeoSeries
    """One geometry per row; None throughout for a plain table."""
    typed: bool = True
    """False where the format keeps every cell as text."""
    drawing: bool = False
    """True for a CAD drawing, which mixes every kind of geometry."""
    path: Path | None = None
    keys: Sequence[int] = ()
    """What identifies each row where it came from, such as QGIS's feature ids."""

    title: str = ""
    """The layer's own name in its file."""
    says: str = ""
    """What that name says of all its features, such as "planned" or "service"."""

    def part(self, kept: Array) -> "Table":
        """The table with only some of its rows."""
        return replace(
            self,
            cells=self.cells[kept].reset_index(drop=True),
            shapes=self.shapes[kept].reset_index(drop=True),
            keys=list(compress(self.keys, kept)),
        )


Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Table


def table_of(name: str, frame: pd.DataFrame, **traits: Any) -> Table:
    """The table of a DataFrame or GeoDataFrame."""
    frame = frame.reset_index(drop=not any(frame.index.names) or frame.index.name in frame)
    if isinstance(frame, gpd.GeoDataFrame):
        cells, shapes = pd.DataFrame(frame.drop(columns=frame.geometry.name)), frame.geometry
    else:
        cells, shapes = frame, gpd.GeoSeries([None] * len(frame))
    return Table(name, cells.rename(columns=str), shapes, **traits)


def check_size(name: str, count: int) -> None:
    """Refuse a layer too large to hold in memory, before reading it."""
    if count > MAX_FEATURES:
        raise refusal(
            "too-large",
            _("It has more than the {limit:,} features that Seguia reads.").format(
                limit=MAX_FEATURES
            ),
            _("Select or export one district at a time."),
            name,
        )


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user says about the layers. All of it overrides what Seguia would infer."""

    fields: Mapping[str, str] = field(default_factory=dict)
    """The column of a field, keyed "diam_mm" or "pipes.diam_mm"; "" for none."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit of a field's column, keyed likewise."""
    crs: CrsLike | None = None
    """The CRS of layers that state none."""
    encoding: str | None = None
    decimal: str | None = None
    headloss: str | None = None
    diameters: str | None = None
    """"inner" or "nominal"."""
    pipe_catalogue: Source | None = None
    default_diam_mm: float | None = None
    tolerance_m: float = 0.5
    drop_abandoned: bool = False
    drop_service_lines: bool = False
    values: Mapping[str, str] = field(default_factory=dict)
    """What a word in a column means, keyed "FIELD:WORD". These also answer the questions."""
    assume: bool = False
    """Take the proposed answer to each open question; the result is then a draft."""
    raster: str | os.PathLike[str] | None = None
    """The file of a raster with ground levels, for nodes and customers that have none."""
