"""Barriers, such as a river or the edge of a pressure zone, which no node's cell crosses."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..columns import Array
from ..i18n import _
from ..problems import Log
from .bisector import polygons_only

_MOST_PARTS = 50
"""Seguia's choice: zones in more parts than this are blocks of one town, and its hull is cut."""
_SLIVER_M2 = 1e-3
_HAIR_M = 1e-3


@dataclass(frozen=True, kw_only=True, eq=False)
class Sides:
    """Zones cut by barriers. The first three arrays are by piece."""

    pieces: Array
    zone: Array
    side: Array
    sees: Array
    """By side and node, whether no barrier stands between them."""


def cut_by(barriers: Array, zones: Array, nodes_xy: Array, log: Log) -> Sides:
    """The pieces of valid zones on each side of some lines, or of polygons' edges, in metres."""
    edges = np.where(shapely.get_dimensions(barriers) == 2, shapely.boundary(barriers), barriers)
    walls, town = shapely.union_all(edges), shapely.union_all(zones)
    if shapely.get_num_geometries(town) > _MOST_PARTS:
        town = shapely.convex_hull(town)
    faces = shapely.get_parts(shapely.polygonize([shapely.union(shapely.boundary(town), walls)]))
    faces = faces[shapely.intersects(town, shapely.point_on_surface(faces))]
    loose = shapely.length(shapely.intersection(shapely.buffer(faces, -_HAIR_M), walls)).sum()
    if loose > 1:
        text = _("{length:.0f} m of barrier end inside the served area, and so divide nothing.")
        log.warn("barrier", text.format(length=loose), _("Draw each one right across it."))
    zone, side = shapely.STRtree(faces).query(zones, predicate="intersects")
    pieces = polygons_only(shapely.intersection(zones[zone], faces[side]))
    real = np.nan_to_num(shapely.area(pieces)) > _SLIVER_M2
    points, sees = (
        shapely.points(np.nan_to_num(nodes_xy)),
        np.zeros((len(faces), len(nodes_xy)), dtype=bool),
    )
    shapely.prepare(walls)
    for row, face in enumerate(faces):
        shapely.prepare(face)
        sees[row] = shapely.intersects(face, points)
    # A node outside the served area belongs to the side that is nearest to it.
    outside = np.flatnonzero(~sees.any(axis=0))
    for row, face in enumerate(faces):
        ways = shapely.buffer(shapely.shortest_line(points[outside], face), _HAIR_M, quad_segs=1)
        sees[row, outside] = ~shapely.intersects(walls, ways)
    return Sides(pieces=pieces[real], zone=zone[real], side=side[real], sees=sees)
