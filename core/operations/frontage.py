"""Where the customers of each junction live along its pipes, and so whom a shut-off reaches."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..columns import Array, numbers, texts
from ..demand.length import served_by_end_m
from ..i18n import _
from ..network.model import Network, is_kind, link_ends
from ..network.ties import Ties, end_shares, ties_of
from ..network.topology import demand_sign
from ..network.transit import service
from ..problems import Log
from .segments import Segments

_ALIKE = 0.01
"""Our choice: demands per metre that agree so well were allocated by length, then rounded."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Cut:
    """What one shut-off does to the customers. Arrays are by node, but for `holds`."""

    holds: Array
    """Which parts of links still hold water."""
    people_lost: Array
    demand_lost: Array
    """The shares of each node's people, and of its demand, that are without water."""
    demands_ls: Array
    """What is still asked for, at the nodes through which it now comes."""
    customers: Array | None = None
    """The rows of the network's customers that lose water, if it has any."""


def note_frontage(network: Network, log: Log) -> None:
    """Say how customers are counted."""
    if network.customers is not None:
        log.note(_("Each customer is counted at its own place on its pipe."))
        return
    log.note(
        _(
            "A junction's customers are taken to live along the near half of each of its pipes, "
            "and those along a dry length are cut off. Facilities are at the junction, as is all "
            "its demand if its serves field is 0."
        )
    )


def _streets_m(network: Network, along_ls: Array) -> tuple[Array, Array]:
    """The length of street that each end of each link serves, and whether it serves alone.

    A pipe from a source is a street only if its `sides` say so, or if the demands are those of
    an allocation by length that counted it.
    """
    ends, takes = link_ends(network), service(network).takes
    by_end = served_by_end_m(network, takes)
    lengths = np.bincount(ends.ravel(), by_end.ravel(), minlength=len(takes))
    per_m = along_ls[lengths > 0] / lengths[lengths > 0]
    if len(per_m) < 2 or not np.allclose(per_m, per_m.mean(), rtol=_ALIKE, atol=0):
        is_feeder = ~is_kind(network.nodes, "junction")[ends].all(axis=1)
        by_end[is_feeder & np.isnan(numbers(network.links, "sides"))] = 0
    return by_end, ~takes[ends[:, ::-1]]


def _share(part: Array, whole: Array) -> Array:
    return np.asarray(np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0))


class _Tied:
    """The customers that hang on a known place of a pipe, each in one of its `parts`."""

    def __init__(self, flat: Network, ties: Ties, parts: pd.DataFrame, fed: Array) -> None:
        self._ties, self._count = ties, len(flat.nodes)
        starts = 2 * parts["link"].to_numpy() + parts["start"].to_numpy()
        self._part = np.searchsorted(starts, 2 * ties.link + ties.along, side="right") - 1
        self._had_water = fed[ties.ends].any(axis=1)
        shares, customers = end_shares(flat, ties), pd.DataFrame(flat.customers)
        self._people = shares * numbers(customers, "population", 0)[ties.rows, None]
        flows = shares * numbers(customers, "demand_ls", 0)[ties.rows, None]
        # A node's demand may have been lowered since, by an edit or a calibration.
        scale = _share(numbers(flat.nodes, "demand_ls", 0), self._by_node(flows)).clip(0, 1)
        self._flows_ls = flows * scale[ties.ends]
        self.by_node_ls = self._by_node(self._flows_ls)

    def _by_node(self, amounts: Array) -> Array:
        nodes = self._ties.ends.ravel()
        return np.bincount(nodes, amounts.ravel(), minlength=self._count).astype(float)

    def added_to(self, rest: Cut, rest_ls: Array, reached: Array) -> Cut:
        """A cut of the other demands, with the customers'. `reached` says, for each part, from
        which of its link's two ends water comes."""
        ways = reached[self._part]
        is_lost = ~ways.any(axis=1, keepdims=True) & self._had_water[:, None]
        whole = self._flows_ls.sum(axis=1, keepdims=True)
        asked = np.where(ways.all(axis=1, keepdims=True), self._flows_ls, np.where(ways, whole, 0))
        lost_ls = rest.demand_lost * rest_ls + self._by_node(np.where(is_lost, self._flows_ls, 0))
        people = self._by_node(self._people)
        people_lost = _share(self._by_node(np.where(is_lost, self._people, 0)), people)
        return Cut(
            holds=rest.holds,
            people_lost=np.where(people > 0, people_lost, rest.people_lost),
            demand_lost=_share(lost_ls, rest_ls + self.by_node_ls),
            demands_ls=rest.demands_ls + self._by_node(asked),
            customers=self._ties.rows[is_lost[:, 0]],
        )


class Frontage:
    """A junction's customers are spread evenly over the near halves of its pipes, by the sides
    that each serves: the reverse of the allocation by length. Facilities stay at the junction,
    and customers who are known one by one at their place."""

    def __init__(self, flat: Network, segments: Segments, fed: Array) -> None:
        nodes, parts, ends = flat.nodes, segments.parts, link_ends(flat)
        self._fed, self._demands = fed, numbers(nodes, "demand_ls", 0)
        self._segment, self._link = parts["segment"].to_numpy(), parts["link"].to_numpy()
        self._ends = ends[self._link]
        self._is_open = (texts(flat.links, "status") != "closed")[self._link]
        self._first = np.searchsorted(self._link, self._link)
        self._last = np.searchsorted(self._link, self._link, side="right") - 1
        at_points = self._demands * numbers(nodes, "point_pct", 0).clip(0, 100) / 100
        self._spread: Array = 1 - numbers(nodes, "point_pct", 0).clip(0, 100) / 100
        self._tied = None
        if (ties := ties_of(flat)) is not None:
            self._tied = _Tied(flat, ties, parts, fed)
            self._demands = self._demands - self._tied.by_node_ls
            self._spread = 1 - _share(at_points, self._demands).clip(0, 1)
        self._spread[demand_sign(flat, -1)] = 0
        by_end, is_alone = _streets_m(flat, self._demands * self._spread)
        of_node = np.bincount(ends.ravel(), by_end.ravel(), minlength=len(nodes))
        weights = np.divide(by_end, of_node[ends], out=np.zeros(ends.shape), where=by_end > 0)
        reach = np.where(is_alone, 1.0, 0.5)[self._link]
        start, end = parts["start"].to_numpy(), parts["end"].to_numpy()
        near, far = np.column_stack([start, 1 - end]), np.column_stack([end, 1 - start])
        self._shares = weights[self._link] * (far.clip(max=reach) - near.clip(max=reach)) / reach
        """For each part, the shares that it holds of the customers of its link's two nodes."""
        self._has_street = of_node > 0

    def cut(self, segment: int, wet: Array) -> Cut:
        """With a segment shut off, and water left at the `wet` nodes."""
        inside = self._segment == segment
        passed = np.append(0, np.cumsum(inside))
        # A part holds water if it hangs on a wet node without crossing the segment.
        from_start = wet[self._ends[:, 0]] & (passed[1:] == passed[self._first])
        from_end = wet[self._ends[:, 1]] & (passed[:-1] == passed[self._last + 1]) & self._is_open
        holds, dry = from_start | from_end, self._fed & ~wet
        is_hit = dry[self._ends].any(axis=1) | (passed[self._last + 1] > passed[self._first])
        parts, sides = np.nonzero((is_hit[:, None] & self._fed[self._ends]) & (self._shares > 0))
        owner, shares = self._ends[parts, sides], self._shares[parts, sides]
        is_lost = ~holds[parts]
        is_moved = ~is_lost & ~np.where(sides == 0, from_start[parts], from_end[parts])
        count = len(wet)
        along = np.bincount(owner[is_lost], shares[is_lost], minlength=count)
        people_lost = np.where(self._has_street, along, dry)
        demand_lost = self._spread * people_lost + np.where(dry, 1 - self._spread, 0)
        moved_ls = (shares * self._spread[owner] * self._demands[owner])[is_moved]
        demands = self._demands * (1 - demand_lost)
        np.subtract.at(demands, owner[is_moved], moved_ls)
        np.add.at(demands, self._ends[parts, 1 - sides][is_moved], moved_ls)
        demands[dry] = 0
        rest = Cut(
            holds=holds, people_lost=people_lost, demand_lost=demand_lost, demands_ls=demands
        )
        if self._tied is None:
            return rest
        return self._tied.added_to(rest, self._demands, np.column_stack([from_start, from_end]))
