"""A network while its pipes are being joined."""

from collections.abc import Callable
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np

from ...columns import Array, fresh_ids, stacked, texts
from ...geometry import Plane, line_ends, point_xy, points_at
from ...problems import Log
from ...questions import Replies
from ..topology import degrees

TOUCH_M = 0.01
"""Closer than this, two things are at one place whatever the tolerance. Seguia's choice: above the
rounding of coordinates, and below any fitting's size."""


@dataclass(eq=False)
class Draft:
    """Nodes and links, with each link's ends as row numbers of `nodes`, -1 while unknown.

    Only true geometry is held: a feature whose position is unknown or schematic has none.
    """

    nodes: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    ends: Array
    tolerance_m: float
    log: Log
    replies: Replies
    plane: Plane = field(init=False)
    named: Array = field(init=False)
    """Which ends the user's table named, rather than the drawing."""
    made: Array = field(init=False)
    """Which nodes Seguia created."""
    _known: dict[object, tuple[gpd.GeoDataFrame, Array]] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self.plane = Plane(self.links.crs, np.concatenate([self.lines, self.nodes.geometry]))
        self.named = self.ends >= 0
        self.made = np.zeros(len(self.nodes), dtype=bool)

    @property
    def reach_m(self) -> float:
        """The distance within which a loose end is joined."""
        return max(self.tolerance_m, 1e-6)

    @property
    def lines(self) -> Array:
        """The links' geometries."""
        return np.asarray(self.links.geometry.to_numpy())

    def node_xy(self) -> Array:
        """The nodes' coordinates in metres."""
        return self._coordinates(self.nodes, point_xy)

    def end_xy(self) -> Array:
        """The coordinates in metres of the links' drawn ends."""
        return self._coordinates(self.links, line_ends)

    def _coordinates(self, rows: gpd.GeoDataFrame, find: Callable[[Array], Array]) -> Array:
        """They are kept until the frame is replaced, as every step asks for them."""
        if find not in self._known or self._known[find][0] is not rows:
            self._known[find] = rows, self.plane.xy(find(rows.geometry.to_numpy()))
        return self._known[find][1].copy()

    def at_ends(self, values: Array, empty: object = np.nan) -> Array:
        """A value of the nodes, for each link end."""
        padding = np.full((1, *values.shape[1:]), empty, dtype=values.dtype)
        return np.concatenate([values, padding]).take(self.ends, axis=0)

    def degrees(self) -> Array:
        """How many link ends each node holds."""
        return degrees(len(self.nodes), self.ends)

    def add_nodes(self, xyz: Array, ids: list[str] | None = None) -> Array:
        """Create junctions, named N1, N2… unless `ids` are given. Returns their row numbers."""
        first, count = len(self.nodes), len(xyz)
        ids = ids or [
            f"N{number}" for number in range(self.made.sum() + 1, self.made.sum() + 1 + count)
        ]
        points = points_at(xyz if not np.isnan(xyz[:, 2:]).all() else xyz[:, :2])
        created = {"id": fresh_ids(ids, self.nodes["id"]), "kind": ["junction"] * count}
        self.nodes = stacked(
            [self.nodes, gpd.GeoDataFrame(created, geometry=points, crs=self.nodes.crs)]
        )
        self.made = np.concatenate([self.made, np.ones(count, dtype=bool)])
        return np.arange(first, first + count)

    def take_links(self, rows: Array) -> None:
        """Keep, or repeat, these rows of the links."""
        if np.array_equal(rows, np.arange(len(self.links))):
            return
        self.links = self.links.iloc[rows].reset_index(drop=True)
        self.ends, self.named = self.ends[rows], self.named[rows]

    def divide_links(self, counts: Array) -> tuple[Array, Array]:
        """Repeat each link as many times as it has parts, named like P-1.1 and P-1.2.

        Returns, for each new row, the row that it comes from and its rank among the parts.
        """
        source = np.repeat(np.arange(len(counts)), counts)
        self.take_links(source)
        rank = np.arange(len(source)) - (np.cumsum(counts) - counts)[source]
        ids, is_part = texts(self.links, "id").copy(), counts[source] > 1
        wholes = ids[is_part]
        names = [f"{name}.{k + 1}" for name, k in zip(wholes, rank[is_part], strict=True)]
        ids[is_part] = fresh_ids(names, ids)
        parts = self.log.parts
        parts |= {
            part: parts.get(whole, whole) for part, whole in zip(ids[is_part], wholes, strict=True)
        }
        self.links = self.links.assign(id=ids)
        return source, rank

    def keep_nodes(self, keep: Array) -> None:
        """Drop the other nodes, which no link may still use."""
        if keep.all():
            return
        self.ends = self.at_ends(np.cumsum(keep) - 1, -1)
        self.nodes, self.made = self.nodes[keep].reset_index(drop=True), self.made[keep]
