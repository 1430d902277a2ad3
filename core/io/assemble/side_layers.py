"""Reads the layers that go with a network: zones, facilities, barriers and surveys."""

import geopandas as gpd
import numpy as np
import shapely

from ...advice import with_flag
from ...columns import Array, numbers, with_shapes
from ...geometry import Plane, line_ends, point_xy
from ...i18n import _
from ...network import schema
from ...network.build.elevations import from_survey
from ...network.model import Network
from ...problems import DataError, Log
from ..formats.files import load
from ..recognise.sheet import Sheet
from ..recognise.vocabulary import Match
from ..table import ReadOptions, Source
from . import shapes

_USUAL_UNITS = {"demand_ls": "L/s", "density": "/ha", "elev_m": "m"}
_DIMENSIONS = {
    "zones": (shapes.POLYGONS,),
    "barriers": (shapes.LINES, shapes.POLYGONS),
    "contours": (shapes.LINES,),
}
_MOST_VERTICES = 400_000
"""Seguia's choice: the points of contour lines that are triangulated in a few seconds."""
_CONTOUR_STEP_M, _CONTOUR_MARGIN_M = 5.0, 1000.0
"""Seguia's choice: the spacing of those points, and how far beyond the network they count."""
_FIELDS = {
    "zones": schema.ZONES,
    "facilities": schema.FACILITIES,
    "barriers": {},
    "contours": {"elev_m": schema.NODES["elev_m"]},
    "survey": {"elev_m": schema.NODES["elev_m"]},
}


def read_side_layer(
    source: Source, role: str, nodes: gpd.GeoDataFrame, options: ReadOptions, log: Log
) -> gpd.GeoDataFrame | None:
    """A layer in the schema's fields and the CRS of `nodes`; None if refused."""
    is_zones, wanted = role == "zones", _DIMENSIONS.get(role, (shapes.POINTS,))
    table = load(source, role, options, log)
    if table is not None:
        table = shapes.of_dimension(table, role, wanted, log)
    if table is None:
        return None
    sheet = Sheet(table, role, role, options, log)
    sheet.read_ids("")
    if shapes.POINTS in wanted:
        shapes.read_points(sheet)
    shapes.align([sheet], options, nodes)
    for name, spec in _FIELDS[role].items():
        if name != "id" and (found := sheet.field(spec, _USUAL_UNITS.get(name))) is not None:
            sheet.rows[name] = found
    if is_zones:
        _read_peak_day(sheet)
    sheet.tell()
    if not is_zones:
        return sheet.rows
    outlines = shapely.force_2d(sheet.rows.geometry.to_numpy())
    invalid = ~shapely.is_valid(outlines) & ~shapely.is_missing(outlines)
    log.each("repair", "invalid", sheet.rows[invalid], _("Its outline is invalid, and is fixed."))
    outlines[invalid] = [_mended(outline) for outline in outlines[invalid]]
    return with_shapes(sheet.rows, np.asarray(outlines))


def _read_peak_day(sheet: Sheet) -> None:
    """Give the zones `peak_m3d` if their demand is the peak hour that water_needs wrote."""
    named = {name.lower(): name for name in sheet.table.cells}
    is_forecast = {"mean_m3d", "peak_m3d"} <= named.keys()
    if is_forecast and sheet.columns.get("demand_ls", "").lower() == "demand_ls":
        reading, _faults = sheet.parse(Match("peak_m3d", 0, column=named["peak_m3d"]))
        sheet.rows["peak_m3d"] = reading.values
        sheet.take("peak_m3d", named["peak_m3d"])


def _mended(outline: shapely.Geometry) -> shapely.Geometry:
    """Part by part, as make_valid alone would turn the overlap of two parts into a hole."""
    return shapely.union_all(shapely.make_valid(shapely.get_parts(outline)))


def survey_levels(
    network: Network, source: Source, reach_m: float, options: ReadOptions, log: Log
) -> Array:
    """Each node's elevation, interpolated from points that have a level field or Z values."""
    points = read_side_layer(source, "survey", network.nodes, options, log)
    if points is None:
        raise DataError(log.of("error"))
    levels, z = numbers(points, "elev_m"), shapely.get_z(points.geometry.to_numpy())
    if not np.nan_to_num(levels).any():
        levels = np.where(z == 0, np.nan, z)
    if np.isnan(levels).all():
        cure = _("Name the column of {key} in the field mapping.").format(key="survey.elev_m")
        cure = with_flag(cure, "--field survey.elev_m=" + _("COLUMN"))
        log.error(
            "missing-field", _("No column gives it."), cure, log.origins["survey"].layer, "elev_m"
        )
    log.raise_errors()
    plane = Plane(network.nodes.crs, network.nodes.geometry)
    nodes_xy, survey_xy = (
        plane.xy(point_xy(r.geometry.to_numpy())) for r in (network.nodes, points)
    )
    return from_survey(nodes_xy, survey_xy, levels, reach_m)


def contour_levels(
    network: Network, source: Source, reach_m: float, options: ReadOptions, log: Log
) -> Array:
    """Each node's elevation, interpolated between lines that have a level field or Z values."""
    lines = read_side_layer(source, "contours", network.nodes, options, log)
    if lines is None:
        raise DataError(log.of("error"))
    plane = Plane(network.nodes.crs, network.nodes.geometry)
    nodes_xy = plane.xy(point_xy(network.nodes.geometry.to_numpy()))
    levels = numbers(lines, "elev_m")
    if not np.nan_to_num(levels).any():
        levels = line_ends(lines.geometry.to_numpy())[:, 0, 2]
    if not np.nan_to_num(levels).any():
        cure = _("Name the column of {key} in the field mapping.").format(key="contours.elev_m")
        cure = with_flag(cure, "--field contours.elev_m=" + _("COLUMN"))
        log.error(
            "missing-field", _("No column gives it."), cure, log.origins["contours"].layer, "elev_m"
        )
    log.raise_errors()
    window = np.append(
        np.nanmin(nodes_xy, 0) - _CONTOUR_MARGIN_M, np.nanmax(nodes_xy, 0) + _CONTOUR_MARGIN_M
    )
    near = shapely.clip_by_rect(plane.shapes(shapely.force_2d(lines.geometry.to_numpy())), *window)
    step = max(_CONTOUR_STEP_M, np.nansum(shapely.length(near)) / _MOST_VERTICES)
    xy, line = shapely.get_coordinates(shapely.segmentize(near, step), return_index=True)
    return from_survey(nodes_xy, xy, levels[line], reach_m)
