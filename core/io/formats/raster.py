"""Ground levels from a raster, which is read by GDAL where that is installed, else by rasterio."""

import importlib
import importlib.util
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from ...columns import Array
from ...geometry import point_xy
from ...i18n import _
from ...network.build.elevations import sample_grid
from ...problems import DataError, Log, refusal
from ...progress import Progress
from . import files

_TILE = 512
"""Cells are read by tiles of this side, so that a large raster needs little memory."""
_ABOVE_THE_SHORE_M = 20.0
"""Seguia's choice: where no ground is lower than this, a cell of 0 is not the sea."""
_ABOVE_THE_BEACH_M = 3.0
"""Seguia's choice: nor is it sure to be, where none is lower than this."""
_CLIFF_M = 50.0
"""Seguia's choice: nor is one beside a cell this high."""

Window = tuple[int, int, int, int]
"""A block of cells: its top row, left column, height and width."""


@dataclass(frozen=True)
class Grid:
    """An open raster."""

    shape: tuple[int, int]
    bands: int
    crs: pyproj.CRS | None
    transform: tuple[float, ...]
    """From column and row to x and y, in GDAL's order."""
    read: Callable[[int, Window, Array, Array], Array]
    """The values of a band at some rows and columns of a window; NaN where it has no data."""


class Raster(Protocol):
    """A raster that a user gave."""

    @property
    def path(self) -> Path | None: ...

    def opened(self) -> AbstractContextManager[Grid]: ...


def _without_voids(corners: Array, name: str, log: Log) -> Array:
    """The four cells around each point, without the zeros that stand for no data."""
    zero = corners == 0
    if not zero.any():
        return corners
    others = np.where(zero | (corners < -999), np.nan, corners)
    if np.isnan(others).all():
        text = _(
            "It is 0 at every point, which is most likely a no-data value that it does not declare."
        )
        log.warn("raster", text, _("Check that it covers the network."), name)
        return corners
    if np.nanmin(others) < _ABOVE_THE_SHORE_M:
        zero &= np.fmax.reduce(others, axis=1, keepdims=True) > _CLIFF_M
    if zero.any():
        text = _(
            "Cells of 0, among ground of about {level:.0f} m, are taken for a no-data value that "
            "it does not declare. Points on or beside them: {count}."
        )
        said = text.format(level=np.nanmedian(others), count=zero.any(axis=1).sum())
        log.warn("raster", said, _("Declare 0 as its no-data value, or fill the gaps."), name)
    elif np.nanmin(others) > _ABOVE_THE_BEACH_M:
        text = _("Cells of 0 are taken as sea level, though other ground starts at {level:.0f} m.")
        cure = _("Declare 0 as its no-data value, or fill the gaps.")
        log.warn("raster", text.format(level=np.nanmin(others)), cure, name)
    return np.where(zero, np.nan, corners)


def raster_levels(
    points: gpd.GeoSeries, raster: Raster, band: int, progress: Progress, log: Log
) -> Array:
    """The raster's value at each point; NaN outside it and on no-data."""
    with raster.opened() as grid:
        if not all(grid.shape) or not 1 <= band <= grid.bands:
            text = _("The raster has no grid of values in band {band}.").format(band=band)
            raise refusal("raster", text, _("Choose an elevation model, such as a GeoTIFF."))
        if points.crs and grid.crs:
            points = points.to_crs(grid.crs)
        x, y = point_xy(points.to_numpy()).T
        west, x_by_column, x_by_row, north, y_by_column, y_by_row = grid.transform
        area = x_by_column * y_by_row - x_by_row * y_by_column
        with np.errstate(invalid="ignore"):  # a point that the raster's CRS cannot hold
            column = (y_by_row * (x - west) - x_by_row * (y - north)) / area
            row = (x_by_column * (y - north) - y_by_column * (x - west)) / area

        def read(rows: Array, columns: Array) -> Array:
            values = np.full(len(rows), np.nan)
            tiles = pd.Series(rows).groupby([rows // _TILE, columns // _TILE]).indices
            for done, these in enumerate(tiles.values()):
                progress(done / len(tiles))
                top, left = int(rows[these].min()), int(columns[these].min())
                down, across = rows[these] - top, columns[these] - left
                window = top, left, int(down.max()) + 1, int(across.max()) + 1
                values[these] = grid.read(band, window, down, across)
            name = raster.path.name if raster.path else ""
            return _without_voids(values.reshape(-1, 4), name, log).ravel()

        return sample_grid(read, grid.shape, row, column)


def unreadable_raster(name: str = "") -> DataError:
    """The refusal of a raster whose cells cannot be had."""
    return refusal("raster", _("The raster cannot be read."), _("Copy or export it again."), name)


def library() -> str:
    """The module through which raster files are read."""
    return "osgeo.gdal" if importlib.util.find_spec("osgeo") else "rasterio"


@dataclass(frozen=True)
class RasterFile:
    """A raster on disk."""

    path: Path

    @contextmanager
    def opened(self) -> Iterator[Grid]:
        """The raster, until the block ends."""
        if not self.path.exists():
            text, cure = _("There is no such file."), _("Check its path.")
            raise refusal("unreadable", text, cure, str(self.path))
        try:
            module = importlib.import_module(library())
        except ImportError:
            text = _("Rasters are read by GDAL or by rasterio, and neither is installed.")
            raise refusal("no-library", text, _("Run: pip install rasterio")) from None
        opener = _by_rasterio if library() == "rasterio" else _by_gdal
        try:
            with files.quiet_gdal(), opener(module, self.path) as grid:
                yield grid
        except (OSError, RuntimeError) as error:
            raise files.unreadable(self.path, error) from error


@contextmanager
def _by_gdal(gdal: Any, path: Path) -> Iterator[Grid]:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        dataset = gdal.OpenEx(str(path), gdal.OF_RASTER)
        if dataset is None:
            raise unreadable_raster(path.name)

        def read(number: int, window: Window, rows: Array, columns: Array) -> Array:
            top, left, height, width = window
            band, place = dataset.GetRasterBand(number), (left, top, width, height)
            # ReadAsArray needs a module that some builds of GDAL lack.
            cells = band.ReadRaster(*place, buf_type=gdal.GDT_Float64)
            mask = band.GetMaskBand().ReadRaster(*place, buf_type=gdal.GDT_Byte)
            if cells is None or mask is None:
                raise unreadable_raster(path.name)
            at = rows * width + columns
            values = np.frombuffer(cells)[at] * (band.GetScale() or 1) + (band.GetOffset() or 0)
            return np.where(np.frombuffer(mask, np.uint8)[at], values, np.nan)

        wkt, shape = dataset.GetProjection(), (dataset.RasterYSize, dataset.RasterXSize)
        crs = pyproj.CRS(wkt) if wkt else None
        yield Grid(shape, dataset.RasterCount, crs, dataset.GetGeoTransform(), read)
    finally:
        gdal.PopErrorHandler()


@contextmanager
def _by_rasterio(rasterio: Any, path: Path) -> Iterator[Grid]:
    with rasterio.open(path) as dataset:

        def read(number: int, window: Window, rows: Array, columns: Array) -> Array:
            top, left, height, width = window
            spans = (top, top + height), (left, left + width)
            cells = dataset.read(number, window=spans, masked=True).astype(float).filled(np.nan)
            scale, offset = dataset.scales[number - 1], dataset.offsets[number - 1]
            return np.asarray(cells[rows, columns] * scale + offset)

        crs = pyproj.CRS(dataset.crs.to_wkt()) if dataset.crs else None
        yield Grid(dataset.shape, dataset.count, crs, dataset.transform.to_gdal(), read)
