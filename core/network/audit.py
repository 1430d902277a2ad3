"""Finds what is probably wrong in a network that would nevertheless run."""

import numpy as np
import pandas as pd
import shapely

from ..advice import with_flag
from ..columns import Array, numbers, texts
from ..geometry import Plane, distances, line_ends, middles, point_xy
from ..i18n import _
from ..problems import Log
from ..questions import how_to_answer
from .model import Network, is_kind, link_ends, true_shapes
from .options import CHEZY_MANNING, DARCY_WEISBACH, HAZEN_WILLIAMS
from .topology import degrees, pieces

_NEAR_M = 5.0
"""Seguia's choice: about half a street's width. Things this near were probably meant to meet."""
BORES_MM = (12, 3000)
"""Seguia's choice: from a service line to the largest mains."""
ELEVATIONS_M = (-430, 5500)
"""Seguia's choice: from the shore of the Dead Sea to above the highest towns."""
_SPIKE_M = 50.0
"""Seguia's choice: a node this far above or below its neighbours is probably mistyped."""
ROUGHNESS = {HAZEN_WILLIAMS: (50, 160), DARCY_WEISBACH: (1e-4, 10), CHEZY_MANNING: (0.005, 0.05)}
"""Seguia's choice: wide bounds around the usual values of every material, by formula."""


class Audit:
    """The checks, each of which logs warnings."""

    def __init__(self, network: Network, log: Log, ends: Array | None = None) -> None:
        self._network, self._log = network, log
        self._nodes, self._links, self._ends = (
            network.nodes,
            network.links,
            link_ends(network) if ends is None else ends,
        )
        self._degree = degrees(len(self._nodes), self._ends)
        points, lines = true_shapes(self._nodes), true_shapes(self._links)
        self._plane = Plane(self._nodes.crs, points)
        self._points, self._lines = self._plane.shapes(points), self._plane.shapes(lines)
        drawn = shapely.length(self._lines)
        self._ratio = numbers(self._links, "length_m") / np.where(drawn > 0, drawn, np.nan)
        known = self._ratio[np.isfinite(self._ratio)]
        # Without a CRS, only lengths that fit the drawing show that it is to scale.
        self._to_scale = bool(self._nodes.crs) or (
            len(known) > 0 and abs(np.median(known) - 1) < 0.2
        )

    def quick(self) -> None:
        """The checks that every reading makes."""
        self._pieces()
        self._values()
        self._elevations()
        if self._to_scale:
            self._against_drawing()

    def full(self) -> None:
        """Every check."""
        self.quick()
        self._twins()
        if self._to_scale:
            tree = shapely.STRtree(self._lines)
            self._near_misses(tree)
            self._crossings(tree)

    def _pieces(self) -> None:
        nodes, log = self._nodes, self._log
        if not len(self._links):
            return
        orphan = self._degree == 0
        log.each(
            "warning",
            "orphan",
            nodes[orphan & is_kind(nodes, "junction")],
            _("No pipe touches it."),
            _("Connect it or remove it."),
        )
        apart = nodes[orphan & ~is_kind(nodes, "junction")]
        hints = (how_to_answer("geometry", name, "nearest") for name in apart["id"])
        text = _("No pipe touches it, so it plays no part.")
        log.each(
            "warning",
            "orphan",
            apart,
            text,
            _("It can be joined to the nearest pipe. {how}."),
            how=hints,
        )
        piece, sources = pieces(len(nodes), self._ends), ~is_kind(nodes, "junction") & ~orphan
        sizes, first = np.bincount(piece), np.unique(piece, return_index=True)[1]
        fed = piece[sources] if sources.any() else [sizes.argmax()]
        islands = first[(sizes > 1) & ~np.isin(np.arange(len(sizes)), fed)]
        text = _("It is one of {count} nodes that no pipe joins to a source.")
        if not sources.any():
            text = _("It is one of {count} nodes that no pipe joins to the main network.")
        cure = _("Look for a gap or a missing pipe.")
        log.each("warning", "island", nodes.iloc[islands], text, cure, count=sizes[piece[islands]])

        top = np.fmax(
            numbers(nodes, "head_m"),
            numbers(nodes, "elev_m")
            + np.fmax(numbers(nodes, "max_lev_m"), numbers(nodes, "level_m")),
        )
        highest = np.full(len(sizes), np.nan)
        np.fmax.at(highest, piece[sources], top[sources])
        highest[piece[sources & np.isnan(top)]] = np.nan  # that one may be the highest
        pumped = np.isin(piece, piece[self._ends[is_kind(self._links, "pump")].ravel()])
        above = is_kind(nodes, "junction") & ~pumped & (numbers(nodes, "elev_m") > highest[piece])
        log.each(
            "warning",
            "above-source",
            nodes[above],
            _("It stands higher than its highest source, whose level is {level:.2f} m."),
            _("Check both levels: water will not reach it without a pump."),
            field="elev_m",
            level=highest[piece][above],
        )

    def _values(self) -> None:
        for field, (low, high) in (
            ("diam_mm", BORES_MM),
            ("roughness", ROUGHNESS.get(self._network.options.headloss, (0, np.inf))),
        ):
            values = numbers(self._links, field)
            odd = is_kind(self._links, "pipe") & ((values < low) | (values > high))
            self._report_odd(self._links, odd, field, values)

    def _report_odd(self, rows: pd.DataFrame, odd: Array, field: str, values: Array) -> None:
        text, cure = _("{value:g} is implausible."), _("Check the value and its unit.")
        self._log.each(
            "warning", f"implausible-{field}", rows[odd], text, cure, field=field, value=values[odd]
        )

    def _elevations(self) -> None:
        level = np.where(is_kind(self._nodes, "junction"), numbers(self._nodes, "elev_m"), np.nan)
        ends = self._ends[(self._ends >= 0).all(axis=1)]
        lengths = numbers(self._links, "length_m", 0)[(self._ends >= 0).all(axis=1)]
        rise = np.abs(level[ends[:, 0]] - level[ends[:, 1]])
        # A zero is suspect as soon as it stands out; any other, when no pipe could climb to it.
        compared, steep, cliff = (
            degrees(len(level), ends[where])
            for where in (np.isfinite(rise), rise > _SPIKE_M, rise > np.maximum(_SPIKE_M, lengths))
        )
        odd = (compared > 0) & (np.where(level == 0, steep, cliff) == compared)
        odd |= (level < ELEVATIONS_M[0]) | (level > ELEVATIONS_M[1])
        self._report_odd(self._nodes, odd, "elev_m", level)

    def _against_drawing(self) -> None:
        links, log = self._links, self._log
        length, ratio = numbers(links, "length_m"), self._ratio
        odd = ((ratio > 1.5) | (ratio < 1 / 1.5)) & (np.abs(length - length / ratio) > 10)
        log.each(
            "warning",
            "length",
            links[odd],
            _("Its length is {length:g} m, but the line is {drawn:.0f} m long."),
            with_flag(
                _(
                    "Correct it, or have all lines measured: give length_m no column in the field "
                    "mapping."
                ),
                "--field length_m=",
            ),
            field="length_m",
            length=length[odd],
            drawn=(length / ratio)[odd],
        )
        nodes_xy = np.vstack([point_xy(self._points), [np.nan, np.nan]])[self._ends]
        gaps = distances(nodes_xy, line_ends(self._lines))
        for end, field in enumerate(("from_node", "to_node")):
            far = gaps[:, end] > _NEAR_M
            log.each(
                "warning",
                "reference",
                links[far],
                _("It names node {node}, which is {gap:.0f} m from the end of the line."),
                _(
                    "The name is followed. If the line is right, correct the field or leave it "
                    "empty."
                ),
                field=field,
                node=texts(links[far], field),
                gap=gaps[far, end],
            )

    def _twins(self) -> None:
        traits = [
            *np.sort(self._ends, axis=1).T,
            numbers(self._links, "diam_mm", 0),
            numbers(self._links, "length_m", 0),
        ]
        first = pd.Series(np.arange(len(self._links))).groupby(traits).transform("first").to_numpy()
        twin = (
            is_kind(self._links, "pipe")
            & (first != np.arange(len(first)))
            & (self._ends >= 0).all(axis=1)
        )
        self._log.each(
            "warning",
            "parallel",
            self._links[twin],
            _("It has the same nodes, length and diameter as {other}, and both carry water."),
            _("If it is a copy, delete it."),
            other=texts(self._links, "id")[first[twin.nonzero()[0]].astype(int)],
        )

    def _near_misses(self, tree: shapely.STRtree) -> None:
        loose = np.flatnonzero(self._degree <= 1)
        at, link = tree.query(
            shapely.buffer(self._points[loose], _NEAR_M, quad_segs=2), predicate="intersects"
        )
        node = loose[at]
        neighbour = np.arange(len(self._nodes) + 1)
        neighbour[self._ends.ravel()] = self._ends[:, ::-1].ravel()
        apart = (self._ends[link] != neighbour[node, None]).all(axis=1)
        found = pd.DataFrame(
            {
                "node": node,
                "link": link,
                "gap": shapely.distance(self._points[node], self._lines[link]),
            }
        )
        found = found[apart].sort_values(["node", "gap"]).drop_duplicates("node")
        self._log.each(
            "warning",
            "near-miss",
            self._nodes.iloc[found["node"]],
            _("This dead end is {gap:.2f} m from {pipe}, and is not joined to it."),
            with_flag(
                _("If they should meet, extend the pipe or raise the tolerance."), "--tolerance"
            ),
            gap=found["gap"],
            pipe=texts(self._links, "id")[found["link"].to_numpy()],
        )

    def _crossings(self, tree: shapely.STRtree) -> None:
        one, other = tree.query(self._lines)
        share_a_node = (self._ends[one][:, :, None] == self._ends[other][:, None, :]).any(
            axis=(1, 2)
        )
        one, other = one[(one < other) & ~share_a_node], other[(one < other) & ~share_a_node]
        crossing = shapely.crosses(self._lines[one], self._lines[other])
        one, other = one[crossing], other[crossing]
        where = shapely.get_geometry(shapely.intersection(self._lines[one], self._lines[other]), 0)
        self._log.each(
            "warning",
            "crossing",
            self._links.iloc[one],
            _("It crosses {other} without joining it."),
            _("If they are joined on the ground, add a node here."),
            at=self._plane.xy(middles(where), back=True),
            other=texts(self._links, "id")[other],
        )
