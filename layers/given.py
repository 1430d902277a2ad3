"""Turns values chosen in QGIS into what a tool takes."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import QgsCoordinateReferenceSystem, QgsReferencedPointXY

from ..core.io.formats.study_tables import link_to
from ..core.io.table import ReadOptions, Source
from ..core.network.study import LayerLink
from ..core.problems import Log
from ..core.progress import Progress, silent
from ..tools.kit.checks import UNSAVED
from ..tools.kit.given import Place
from .raster import LayerRaster
from .reading import read_source, read_table, to_pyproj
from .sources import LayerSource, RasterSource


@dataclass(frozen=True)
class QgisLayer:
    """A layer of QGIS, as a tool is given it."""

    layer: LayerSource

    @property
    def link(self) -> LayerLink:
        layer = self.layer
        if layer.path is None or not layer.is_plain_file:
            return LayerLink(layer.name)
        source = f"{layer.path}|layername={layer.sheet}" if layer.sheet else str(layer.path)
        return replace(link_to(source), name=layer.name)

    @property
    def path(self) -> Path | None:
        return self.layer.path

    @property
    def home(self) -> Path | None:
        return self.layer.tables or self.layer.path

    def source(self, role: str, options: ReadOptions, log: Log, progress: Progress) -> Source:
        return read_source(self.layer, role, options, log, progress)


def _for_tool(value: Any) -> Any:
    if isinstance(value, LayerSource):
        return QgisLayer(value)
    if isinstance(value, RasterSource):
        return LayerRaster(value.provider, value.crs, value.path)
    if isinstance(value, QgsCoordinateReferenceSystem):
        return to_pyproj(value)
    if isinstance(value, QgsReferencedPointXY):
        return Place(value.x(), value.y(), to_pyproj(value.crs()))
    return value


def _rows(source: LayerSource) -> pd.DataFrame:
    """A table as its file will hold it: QGIS lists new rows first, and numbers them downwards."""
    table = read_table(source, silent)
    order = sorted(range(len(table.keys)), key=lambda at: (table.keys[at] < 0, abs(table.keys[at])))
    return table.cells.iloc[order].reset_index(drop=True).reindex(columns=source.field_names)


def for_tools(values: dict[str, Any]) -> dict[str, Any]:
    """The values with nothing of Qt's on show. It uses pyproj, so not on a pool thread."""
    given = {key: _for_tool(value) for key, value in values.items()}
    if tables := values.get(UNSAVED):
        given[UNSAVED] = {key: _rows(source) for key, source in tables.items()}
    return given
