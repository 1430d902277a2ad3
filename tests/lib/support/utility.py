"""A small loop as a utility would keep it, whose pressures have closed forms."""

import numpy as np
import shapely
from osgeo import gdal, osr

import seguia
from seguia.core.problems import Question

from support import ORIGIN, hazen_williams_m, layer, points, pressures

PATHS = (
    [(0, 0), (500, 0)],
    [(500, 0), (1000, 0)],
    [(1000, 0), (1000, 500)],
    [(500, 0), (1000, 500)],
)
"""R-A, A-B, B-C, and A-C, which closes the loop."""


def pipes(count=4, **columns):
    usual = {
        "name": ["P1", "P2", "P3", "P4"],
        "diameter": [100, 80, 60, 100],
        "roughness": [130] * 4,
    }
    cells = {
        name: values[:count] for name, values in (usual | columns).items() if values is not None
    }
    return layer([shapely.LineString(path) for path in PATHS[:count]], **cells)


def nodes(**columns):
    usual = {"name": ["A", "B", "C"], "elevation": [20, 22, 25], "demand": [2.0, 2.0, 3.0]}
    cells = {name: values for name, values in (usual | columns).items() if values is not None}
    return points((500, 0), (1000, 0), (1000, 500), **cells)


def layers(**others):
    return {
        "pipes": pipes(),
        "nodes": nodes(),
        "reservoirs": points((0, 0), name=["R"], head=[60.0]),
    } | others


def ground(x, _y):
    return 120 - 0.02 * x


def raster(path, void=None, unit=1.0):
    x, y = np.meshgrid(np.arange(-95, 1200, 10.0), np.arange(595, -100, -10.0))
    cells = ground(x, y) / unit
    if void:
        cells[np.hypot(x - void[0], y - void[1]) < 30] = 0
    made = gdal.GetDriverByName("GTiff").Create(
        str(path), x.shape[1], x.shape[0], 1, gdal.GDT_Float64
    )
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32631)
    made.SetProjection(crs.ExportToWkt())
    made.SetGeoTransform((ORIGIN[0] - 100, 10, 0, ORIGIN[1] + 600, 0, -10))
    made.GetRasterBand(1).WriteRaster(0, 0, *x.shape[::-1], cells.tobytes())
    del made
    return path


def solve(options=None, demand=None, **others):
    log, given = seguia.Log(), {k: v for k, v in layers(**others).items() if v is not None}
    network = seguia.read_network(**given, options=seguia.ReadOptions(**(options or {})), log=log)
    return seguia.analyse_network(network, demand, log=log)


def at_c(options=None, **others):
    return pressures(solve(options, **others))["C"]


def questions(options=None, **others):
    """The open questions of a refused run, by key."""
    try:
        solve(options, **others)
    except seguia.DataError as error:
        return {one.key: one for one in error.problems if isinstance(one, Question)}
    return {}


LOSSES_M = np.array(
    [hazen_williams_m(*pipe, 130) for pipe in ((7, 500, 100), (5, 500, 80), (3, 500, 60))]
)
BRANCHED_M = 60 - LOSSES_M.sum() - 25
"""The pressure at C while P4 carries nothing."""
