"""Cuts a network at its shut-off valves into segments, each of which is shut off as one."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..columns import Array, texts
from ..geometry import Plane, middles, points_at
from ..i18n import _
from ..io.assemble.sites import locate, open_sites
from ..io.recognise.cells import translated
from ..io.recognise.sheet import Sheet
from ..io.recognise.values import as_texts, each_distinct
from ..io.recognise.vocabulary import word_in
from ..io.table import ReadOptions, Source
from ..network.model import Network, is_kind, link_ends, true_shapes
from ..network.topology import degrees, pieces
from ..problems import Log, Severity, refusal

_AT_NODE_M = 0.01
"""Our choice: a valve so near to a node was snapped to it."""


def _own_valves(network: Network) -> gpd.GeoDataFrame:
    rows = np.flatnonzero(is_kind(network.links, "valve"))
    if not len(rows):
        text = _("The network has no valves of its own.")
        raise refusal("option", text, _("Give the layer of isolation valves."))
    valves = network.links.iloc[rows]
    columns = {
        "id": texts(valves, "id"),
        "kind": "valve",
        "link": rows,
        "stuck": False,
        "share": 0.5,
    }
    return gpd.GeoDataFrame(columns, geometry=points_at(middles(valves.geometry)), crs=valves.crs)


def _are_fittings(sheet: Sheet) -> Array:
    """Which are air valves, washouts, hydrants or check valves, which nobody can close."""
    found = np.zeros(len(sheet), dtype=bool)
    for match in sheet.candidates("valve_type"):
        cells = translated(sheet.given[match.column], sheet.meanings(match.column))
        types = each_distinct(as_texts(cells), lambda word: word_in(word, "valve_type"))
        found |= (types == "fitting") | (types == "cv")
    if found.any():
        text = _(
            "Air valves, washouts, hydrants, meters and check valves isolate nothing: {count}."
        )
        sheet.log.note(text.format(count=found.sum()), sheet.table.name)
    return found


def read_valves(
    source: Source | None, network: Network, reach_m: float, options: ReadOptions, log: Log
) -> gpd.GeoDataFrame:
    """The valves that lie on a link, with its row as `link`, their `share` along it,
    and `stuck`. Without a layer, they are the network's own."""
    if source is None:
        return _own_valves(network)
    sheet, links = open_sites(source, "shutoffs", network, options, log), network.links
    rows = locate(sheet, links, np.ones(len(links), dtype=bool), "pipe", reach_m)
    stuck = sheet.flag("stuck")
    sheet.tell()
    rows[sheet.rows.geometry.isna()] = -1
    is_valve = ~_are_fittings(sheet)
    sheet.rows, rows = sheet.rows[is_valve], rows[is_valve]
    stuck = None if stuck is None else stuck[is_valve]
    text = _("It lies over {reach:g} m from any pipe, or names none that exists. It is left out.")
    severity: Severity = "warning" if (rows >= 0).any() else "error"
    log.each(
        severity,
        "unplaced",
        sheet.rows[rows < 0],
        text.format(reach=reach_m),
        _("Move it onto its pipe."),
    )
    log.raise_errors()
    valves = sheet.rows.assign(link=rows, stuck=False if stuck is None else stuck == 1)[rows >= 0]
    plane = Plane(links.crs, links.geometry)
    lines = plane.shapes(links.geometry.to_numpy()[valves["link"]])
    along = shapely.line_locate_point(lines, plane.shapes(valves.geometry))
    length = np.maximum(shapely.length(lines), 1e-9)
    ends = link_ends(network)
    nearer_end = np.where(along > length / 2, 1, 0)
    held = degrees(len(network.nodes), ends)[ends[valves["link"], nearer_end]]
    unsure = (
        (np.minimum(along, length - along) < _AT_NODE_M)
        & (held > 2)
        & ("pipe" not in sheet.columns)
    )
    log.each(
        "warning",
        "which-pipe",
        valves[unsure],
        _("It lies on a junction of several pipes, and is taken to close {pipe}."),
        _("Move it onto its pipe, or name that in a column “pipe”."),
        pipe=links["id"].to_numpy()[valves["link"][unsure]],
    )
    return valves.assign(share=along / length).sort_values(
        ["link", "share"], kind="stable", ignore_index=True
    )


def share_along(network: Network, point: gpd.GeoDataFrame, link: int) -> float:
    """How far along a link, from 0 to 1, a point lies."""
    plane = Plane(network.links.crs, network.links.geometry)
    line = plane.shapes(true_shapes(network.links)[[link]])[0]
    return float(shapely.line_locate_point(line, plane.shapes(point.geometry)[0], normalized=True))


@dataclass(frozen=True, eq=False)
class Segments:
    """The parts of links between valves, and the segment of each part."""

    valves: gpd.GeoDataFrame
    """With the two parts that each lies between, as `before` and `after`."""
    parts: pd.DataFrame
    """The link, the start and end as shares of it, and the segment."""

    @staticmethod
    def of(network: Network, valves: gpd.GeoDataFrame) -> "Segments":
        """Stuck valves do not divide. A source does, as does a closed link."""
        ends, count = link_ends(network), len(network.nodes)
        on_link = valves["link"].to_numpy()
        link = np.repeat(range(len(ends)), np.bincount(on_link, minlength=len(ends)) + 1)
        before = on_link + np.arange(len(valves))
        start, end = np.zeros(len(link)), np.ones(len(link))
        end[before] = start[before + 1] = valves["share"]
        first = np.searchsorted(link, range(len(ends)))
        last = np.append(first[1:], len(link)) - 1
        # A closed link has no valve to show where it is shut, so it goes with its start.
        is_open = texts(network.links, "status") != "closed"
        passes = is_kind(network.nodes, "junction")
        edges = np.vstack(
            [
                np.column_stack([ends[:, 0], count + first])[passes[ends[:, 0]]],
                np.column_stack([ends[:, 1], count + last])[passes[ends[:, 1]] & is_open],
                count + np.column_stack([before, before + 1])[valves["stuck"].to_numpy(bool)],
            ]
        )
        segment = pieces(count + len(link), edges)
        parts = pd.DataFrame({"link": link, "start": start, "end": end, "segment": segment[count:]})
        return Segments(valves.assign(before=before, after=before + 1), parts)

    @staticmethod
    def by_link(network: Network) -> "Segments":
        """Each link is a segment, numbered as its row."""
        rows = np.arange(len(network.links))
        parts = pd.DataFrame({"link": rows, "start": 0.0, "end": 1.0, "segment": rows})
        return Segments(gpd.GeoDataFrame(geometry=[]), parts)

    def main_parts(self) -> pd.DataFrame:
        """For each link in turn, its longest part."""
        return self.parts.loc[
            (self.parts["end"] - self.parts["start"]).groupby(self.parts["link"]).idxmax()
        ]

    def links_of(self, segment: int) -> Array:
        """The links through which no water passes while a segment is shut off."""
        return np.unique(self.parts["link"].to_numpy()[self.parts["segment"].to_numpy() == segment])
