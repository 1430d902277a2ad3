"""Brings the geometry of a user's layers to the right type and to one CRS."""

import geopandas as gpd
import numpy as np
import pyproj
import shapely
from shapely import GeometryType

from ...advice import with_flag, with_qgis_hint
from ...columns import Array, with_columns, with_shapes, without
from ...geometry import Plane, extent, is_drawn, points_at
from ...i18n import N_, _
from ...problems import Log
from ..recognise.sheet import Sheet
from ..table import ReadOptions, Table

POINTS, LINES, POLYGONS = 0, 1, 2
_NAMES = (N_("points"), N_("lines"), N_("polygons"))
_DEGREES_ACROSS = 2.0
"""Seguia's choice: about 200 km, wider than a town; a wider extent is not taken for degrees."""


def dimensions_of(table: Table) -> Array:
    """The dimension of each feature; -1 if it is not drawn."""
    shapes = table.shapes.to_numpy()
    return np.where(is_drawn(shapes), shapely.get_dimensions(shapes), -1)


def of_dimension(table: Table, role: str, wanted: tuple[int, ...], log: Log) -> Table | None:
    """The table, if its geometry suits its role. A mixed one is reduced to what suits."""
    dimensions = dimensions_of(table)
    suits = np.isin(dimensions, wanted)
    wrong = ~suits & (dimensions >= 0)
    if suits.any() and (table.drawing or wrong.any()):
        text = _("Only its {wanted} are read.").format(wanted=_(_NAMES[wanted[0]]))
        if not table.drawing:
            others = _("Other features: {count}, from row {row}.")
            others = others.format(count=wrong.sum(), row=wrong.argmax() + 1)
            log.warn("geometry", f"{text} {others}", layer=table.name)
        elif not suits.all():
            log.note(text, table.name)
        return table.part(suits if table.drawing else ~wrong)
    if not wrong.any() and (suits.any() or wanted != (POLYGONS,)):
        return table
    found = _(_NAMES[dimensions[wrong][0]]) if wrong.any() else _("no geometry")
    text = _("The layer holds {found}, where {wanted} are needed.")
    cure = _("Choose another layer.")
    log.error("geometry", text.format(found=found, wanted=_(_NAMES[wanted[0]])), cure, table.name)
    log.refused.add(role)
    return None


def read_points(sheet: Sheet) -> None:
    """Make the sheet's geometry single points, from X and Y columns if it has none."""
    shapes = sheet.rows.geometry.to_numpy().copy()
    if not is_drawn(shapes).any():
        x, y = sheet.reading("x"), sheet.reading("y")
        if x is not None and y is not None:
            xy = np.column_stack([x.values, y.values])
            xy[(xy == -1).all(axis=1) | (xy == 0).all()] = np.nan
            shapes = points_at(xy)
    several = shapely.get_type_id(shapes) == GeometryType.MULTIPOINT
    apart = several.copy()
    apart[several] = shapely.length(shapely.envelope(shapes[several])) > 0
    if apart.any():
        sheet.ask(
            "geometry",
            "geometry",
            _("It has several points."),
            apart,
            word="several",
            proposed="first",
            proposal=_("the first one"),
            cure=with_qgis_hint(
                _("Keep one, or make a feature of each."),
                _("In QGIS, run “Multipart to singleparts”."),
            ),
        )
    shapes[several] = shapely.get_geometry(shapes[several], 0)
    shapes[~is_drawn(shapes)] = None
    sheet.rows = with_columns(
        sheet.rows, geometry=gpd.GeoSeries(shapes, crs=sheet.table.shapes.crs)
    )


def as_sites(sheet: Sheet) -> None:
    """Turn the sheet's polygons into points inside them, and keep each outline and its area."""
    shapes = sheet.rows.geometry.to_numpy().copy()
    outlined = shapely.get_dimensions(shapes) == POLYGONS
    if not outlined.any():
        return
    outlines = shapely.make_valid(shapely.force_2d(shapes[outlined]))
    footprints, areas = np.full(len(shapes), None, dtype=object), np.full(len(shapes), np.nan)
    if sheet.role in ("tanks", "reservoirs"):
        footprints[outlined] = shapely.to_wkb(outlines, hex=True)
        areas[outlined] = shapely.area(Plane(sheet.rows.crs, outlines).shapes(outlines))
        sheet.rows = with_columns(sheet.rows, _footprint=footprints, _area_m2=areas)
    centres = shapely.centroid(outlines)
    is_outside = ~shapely.intersects(outlines, centres)
    centres[is_outside] = shapely.point_on_surface(outlines[is_outside])
    shapes[outlined] = centres
    sheet.rows = with_shapes(sheet.rows, shapes)


def merged_lines(shapes: Array) -> Array:
    """Lines with the parts that touch joined, in their own direction where they share one."""
    shapes = np.where(is_drawn(shapes), shapes, np.array(None))
    if (shapely.get_type_id(shapes) <= GeometryType.POLYGON).all():
        return shapes
    for directed in (True, False):
        several = (shapely.get_num_geometries(shapes) > 1) & (shapely.length(shapes) > 0)
        shapes[several] = shapely.line_merge(shapes[several], directed=directed)
    lone = (shapely.get_type_id(shapes) > GeometryType.POLYGON) & (
        shapely.get_num_geometries(shapes) == 1
    )
    shapes[lone] = shapely.get_geometry(shapes[lone], 0)
    return shapes


def _within_degrees(bounds: Array) -> bool:
    return bool((np.abs(bounds) <= [360, 90, 360, 90]).all())


def may_be_degrees(shapes: Array) -> bool:
    """Whether coordinates without a CRS could be longitudes and latitudes."""
    bounds = extent(shapes)
    return _within_degrees(bounds) and bool(max(bounds[2:] - bounds[:2]) < _DEGREES_ACROSS)


def _own_crs(sheet: Sheet, options: ReadOptions) -> pyproj.CRS | None:
    stated = pyproj.CRS.from_user_input(options.crs) if options.crs else None
    for crs in (sheet.rows.crs, stated):
        if crs and (not crs.is_geographic or _within_degrees(extent(sheet.rows.geometry))):
            return crs
    if sheet.rows.crs or stated:  # GeoJSON, for one, claims degrees for whatever it holds
        text = _("Its CRS is in degrees, but its coordinates are not.")
        sheet.log.error("crs", text, with_flag(_("Set the right CRS."), "--crs"), sheet.table.name)
    return None


def align(
    sheets: list[Sheet], options: ReadOptions, target: gpd.GeoDataFrame | None = None
) -> pyproj.CRS | None:
    """Bring sheets into one CRS: that of `target`, else of the first sheet that has one."""
    drawn = [sheet for sheet in sheets if is_drawn(sheet.rows.geometry).any()]
    own = {sheet: _own_crs(sheet, options) for sheet in drawn}
    crs = next(filter(None, own.values()), None) if target is None else target.crs
    for sheet in sheets:
        shapes = gpd.GeoSeries(sheet.rows.geometry.to_numpy(), crs=own.get(sheet) or crs)
        name = sheet.table.name
        if sheet in own and own[sheet] is None and crs:
            in_degrees = crs.is_geographic
            if _within_degrees(extent(shapes)) if in_degrees else not may_be_degrees(shapes):
                text = _("It states no CRS, and is taken to be in {crs}.").format(crs=crs.name)
                sheet.log.note(text, name)
            else:
                text = _("It states no CRS, and its coordinates are not in {crs}.")
                sheet.log.error(
                    "crs", text.format(crs=crs.name), with_flag(_("Set its CRS."), "--crs"), name
                )
        elif crs and shapes.crs != crs:
            shapes = _reprojected(shapes, crs, sheet)
        if not np.isfinite(shapely.get_coordinates(shapes.to_numpy())).all():
            text = _("Some of its coordinates are not valid in its CRS.")
            sheet.log.error("crs", text, with_flag(_("Set the right CRS."), "--crs"), name)
            shapes = gpd.GeoSeries([None] * len(sheet))
        sheet.rows = gpd.GeoDataFrame(
            without(sheet.rows, ["geometry"]), geometry=shapes.to_numpy(), crs=crs
        )
    return crs


def _reprojected(shapes: gpd.GeoSeries, crs: pyproj.CRS, sheet: Sheet) -> gpd.GeoSeries:
    text = _("Converted from {source} to {target}.").format(source=shapes.crs.name, target=crs.name)
    try:
        moved = shapes.to_crs(crs)
    except pyproj.exceptions.ProjError:
        text = _("Its CRS cannot be converted to {crs}.").format(crs=crs.name)
        sheet.log.error("crs", text, _("Give all layers one CRS."), sheet.table.name)
        return shapes
    sheet.log.note(text, sheet.table.name)
    return moved
