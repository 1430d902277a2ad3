"""Gives zones and facilities to the nodes that are nearest to them."""

from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..columns import Array, numbers, texts
from ..geometry import Plane, point_xy
from ..i18n import _
from ..network.build.connect import nearest
from ..network.model import Network, true_shapes
from ..problems import Log
from ..progress import Progress, part
from ..units import M2_PER_HA
from .barriers import cut_by
from .bisector import bisect, polygons_only, service_areas
from .zones import Amounts

_FAR_M = 1_000
"""Seguia's choice: a zone or a facility this far from every node is probably misplaced."""
_TOO_FAR_M = 50_000
"""Seguia's choice: beyond any town's width, so the layer is in the wrong place or CRS."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Cells:
    """What the nodes take from the zones. Arrays are by node."""

    columns: dict[str, Array]
    kinds: dict[str, Array]
    """The flows that tell their kind."""
    outlines: gpd.GeoDataFrame


class Placer:
    """The `serving` nodes of a network, on the map."""

    def __init__(self, network: Network, serving: Array, log: Log) -> None:
        self._network, self._serving, self._log = network, serving, log
        self.plane = Plane(network.nodes.crs, true_shapes(network.nodes))
        self._xy = self.plane.xy(point_xy(true_shapes(network.nodes)))
        self.unplaced_ls = 0.0

    def _groups(self, rows: gpd.GeoDataFrame) -> list[tuple[Array, Array]]:
        """For each sector, its rows and the nodes that may serve them."""
        sectors, of_nodes = texts(rows, "sector"), texts(self._network.nodes, "sector")
        serving = self._serving
        if sectors.any() and not of_nodes.any():
            self._log.warn("ignored", _("Sectors are not used, as the nodes have none."))
            sectors = np.full(len(rows), "")
        nodes = np.flatnonzero(serving)
        nodes_of = pd.Series(nodes).groupby(of_nodes[nodes]).indices
        return [
            (members, nodes[nodes_of.get(sector, [])] if sector else nodes)
            for sector, members in pd.Series(sectors).groupby(sectors).indices.items()
        ]

    def _report_unplaced(self, rows: gpd.GeoDataFrame, flows: Array, placed: Array) -> None:
        lost = ~placed & (flows > 0)
        self.unplaced_ls += flows[lost].sum()
        self._log.each(
            "warning",
            "unallocated",
            rows[lost],
            _("Its {flow:g} L/s goes to no node: it has no extent, or no node serves its sector."),
            _("Check its geometry and its sector."),
            flow=flows[lost],
        )

    def _report_far(self, rows: gpd.GeoDataFrame, shapes: Array, nodes: Array) -> None:
        tree = shapely.STRtree(shapely.points(self._xy[nodes]))
        near = np.zeros(len(rows), dtype=bool)
        near[tree.query(shapes, predicate="intersects")[0]] = True
        (asked, _node), gaps = tree.query_nearest(
            shapes[~near], return_distance=True, all_matches=False
        )
        far = gaps > _FAR_M
        self._log.each(
            "error" if not near.any() and (gaps > _TOO_FAR_M).all() else "warning",
            "far",
            rows[~near].iloc[asked[far]],
            _("It lies {km:.1f} km from the nearest node."),
            _("Check the layer's CRS, or leave out what this network does not serve."),
            km=gaps[far] / 1000,
        )
        self._log.raise_errors()

    def _outline(self) -> gpd.GeoDataFrame:
        """The nodes' hull with a margin, for when there is no boundary."""
        lengths = numbers(self._network.links, "length_m")
        margin = np.nanmedian(lengths) / 2 if np.isfinite(lengths).any() else 50.0
        text = _(
            "There is no boundary, so the outline of the nodes is used, with a margin of "
            "{margin:.0f} m."
        )
        self._log.warn(
            "no-boundary", text.format(margin=margin), _("Give the served area as the zones.")
        )
        hull = shapely.multipoints(self._xy[self._serving]).convex_hull.buffer(margin)
        outline = self.plane.shapes([hull], back=True)
        return gpd.GeoDataFrame({"id": ["1"], "kind": "zones"}, geometry=outline)

    def _by_side(
        self, zones: gpd.GeoDataFrame, shapes: Array, barriers: gpd.GeoDataFrame | None
    ) -> tuple[Array, Array, list[tuple[Array, Array]]]:
        """The pieces of the zones, the zone of each, and the groups of pieces with their nodes."""
        groups = self._groups(zones)
        if barriers is None or not shapely.area(shapes).any():
            return shapes, np.arange(len(shapes)), groups
        sides = cut_by(self.plane.shapes(barriers.geometry), shapes, self._xy, self._log)
        divided, stranded_m2 = [], 0.0
        for members, nodes in groups:
            of_group = np.flatnonzero(np.isin(sides.zone, members))
            for side, at in pd.Series(of_group).groupby(sides.side[of_group]).indices.items():
                near = nodes[sides.sees[side, nodes]]
                divided.append((of_group[at], near if len(near) else nodes))
                if not len(near):
                    stranded_m2 += shapely.area(sides.pieces[of_group[at]]).sum()
        if stranded_m2:
            text = _(
                "{area:.3g} ha have no node on their side of a barrier, and are served across it."
            )
            self._log.warn(
                "barrier",
                text.format(area=stranded_m2 / M2_PER_HA),
                _("Add a pipe there, or leave that ground out."),
            )
        return sides.pieces, sides.zone, divided

    def cells(
        self,
        zones: gpd.GeoDataFrame | None,
        barriers: gpd.GeoDataFrame | None,
        amounts_of: Callable[[gpd.GeoDataFrame, Array], Amounts],
        progress: Progress,
    ) -> Cells:
        """The bisector method. `amounts_of` gives what zones of some areas ask for."""
        zones = self._outline() if zones is None else zones
        shapes = self.plane.shapes(zones.geometry).copy()
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid] = shapely.make_valid(shapes[invalid])
        shapes = polygons_only(shapes)
        amounts = amounts_of(zones, np.nan_to_num(shapely.area(shapes)))
        pieces, zone, groups = self._by_side(zones, shapes, barriers)
        area_m2 = np.nan_to_num(shapely.area(pieces))
        of_zone = area_m2 / np.maximum(np.bincount(zone, area_m2)[zone], np.finfo(float).tiny)
        asked = {"demand_ls": amounts.flows_ls, "population": np.nan_to_num(amounts.people)}
        asked |= amounts.kinds
        count, placed = len(self._xy), np.zeros(len(zones), dtype=bool)
        taken, area = {name: np.zeros(count) for name in asked}, np.zeros(count)
        outlines = np.full(count, None, dtype=object)
        for done, (members, nodes) in enumerate(groups):
            rows = members[area_m2[members] > 0]
            if not len(rows) or not len(nodes):
                continue
            self._report_far(zones.iloc[zone[rows]], pieces[rows], nodes)
            step = part(progress, done / len(groups), (done + 1) / len(groups))
            shares = bisect(self._xy[nodes], pieces[rows], step)
            placed[zone[rows[shares.zone]]] = True
            for name, amount in asked.items():
                taken[name][nodes] += shares.share_out(amount[zone[rows]] * of_zone[rows])
            served = service_areas(shares, pieces[rows])
            area[nodes] += shares.spread(np.nan_to_num(shapely.area(served)))
            outlines[nodes] = _united(outlines[nodes], served[shares.site_of_node])
        self._report_unplaced(zones, amounts.flows_ls, placed)
        text = _("Demand allocated by the bisector method to {count} nodes.")
        self._log.note(text.format(count=(area > 0).sum()))
        known = taken["population"] if np.isfinite(amounts.people).any() else np.full(count, np.nan)
        return Cells(
            columns={
                "area_ha": area / M2_PER_HA,
                "population": known,
                "demand_ls": taken["demand_ls"],
            },
            kinds={name: taken[name] for name in amounts.kinds},
            outlines=gpd.GeoDataFrame(
                geometry=self.plane.shapes(outlines, back=True), crs=self._network.nodes.crs
            ),
        )

    def nodes_of(self, facilities: gpd.GeoDataFrame) -> Array:
        """The node whose cell holds each facility, which is the nearest; -1 if there is none."""
        points, found = self.plane.shapes(facilities.geometry), np.full(len(facilities), -1)
        for members, nodes in self._groups(facilities):
            near = nearest(self._xy[nodes], point_xy(points[members]), np.inf)
            rows = members[near >= 0]
            self._report_far(facilities.iloc[rows], points[rows], nodes)
            found[rows] = nodes[near[near >= 0]]
        self._report_unplaced(facilities, numbers(facilities, "demand_ls"), found >= 0)
        return found


def _united(one: Array, other: Array) -> Array:
    both = ~shapely.is_missing(one) & ~shapely.is_missing(other)
    united = np.where(shapely.is_missing(one), other, one)
    united[both] = polygons_only(shapely.union(one[both], other[both]))
    return united
