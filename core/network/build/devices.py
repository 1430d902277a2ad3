"""Turns pumps and valves that are drawn as points into links, without losing any pipe."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ...columns import Array, numbers, stacked, texts, with_shapes
from ...geometry import line_ends, point_xy, straight_lines, with_ends
from ...i18n import _
from ...problems import Log
from ...questions import Doubt, Replies, plain, reply_to, settle
from ..model import Network, is_kind, link_ends
from ..topology import pieces, supplied
from .completion import turned
from .draft import Draft
from .elevations import along_pipes
from .hosts import is_idle, is_isolation, leave_out

_DRAWN_LENGTH_M = 1.0
"""Seguia's choice: a pump or valve given as a point is drawn just long enough to be picked."""


def _twins(draft: Draft, host: Array) -> Array:
    """For each host at a dead end, another dead end at the same place; -1 if there is none."""
    xy, twin = draft.node_xy(), np.full(len(host), -1)
    loose = np.flatnonzero((draft.degrees() == 1) & np.isfinite(xy[:, 0]))
    pairs = loose[KDTree(xy[loose]).query_pairs(draft.reach_m, output_type="ndarray")]
    joined = set(map(frozenset, draft.ends[np.isin(draft.ends, host).any(axis=1)].tolist()))
    for one, other in np.vstack([pairs, pairs[:, ::-1]]).tolist():
        if frozenset((one, other)) not in joined:
            twin[host == one] = other
    return twin


def _ask_about(draft: Draft, devices: gpd.GeoDataFrame, where: Array, **doubt: Any) -> Array:
    """The answer for each of some devices; empty for the others."""
    answers = np.full(len(devices), "", dtype=object)
    for kind in ("pump", "valve"):
        if (these := where & is_kind(devices, kind)).any():
            asked = Doubt(
                code="device", rows=devices[these], role=f"{kind}s", field="geometry", **doubt
            )
            answers[these] = settle(asked, draft.replies, draft.log)
    return answers


def _slots(draft: Draft, devices: gpd.GeoDataFrame, host: Array) -> Array:
    """The pipe end that each device is put before, counting the starts and then the ends of all
    links; -1 if it is left out. In the run of a pipe, it is the one that starts at the host."""
    slots, degree = draft.ends.T.ravel(), draft.degrees()[host]
    at_host = pd.Series(np.arange(len(slots))).groupby(slots).indices
    is_junction, idle = is_kind(draft.nodes, "junction")[host], is_idle(devices)
    is_fork, is_end = degree > np.where(is_junction, 2, 1), is_junction & (degree == 1)
    is_beside_another = idle & np.isin(host, host[~idle])  # it would be that one's bypass
    spare = (idle & is_fork) | (is_end & is_isolation(devices)) | is_beside_another
    leave_out(draft, devices[spare])
    wholes = np.array([draft.log.parts.get(name, name) for name in draft.links["id"]], dtype=object)
    slot = np.array([at_host[row][0] for row in host.tolist()], dtype=int)
    is_named = np.zeros(len(devices), dtype=bool)
    for row in np.flatnonzero(texts(devices, "_outlet") != ""):
        ends = at_host[host[row]]
        if len(named := ends[wholes[ends % len(wholes)] == devices["_outlet"].iloc[row]]):
            slot[row], is_named[row] = named[0], True
    answers = _ask_about(
        draft,
        devices,
        is_fork & ~spare & ~is_named,
        text=_("It lies where several pipes meet, and could be on any of them."),
        word="fork",
        proposed="smallest",
        proposal=_("on the smallest pipe"),
        choices=("largest", "ignore"),
    )
    for row in np.flatnonzero(answers != ""):
        ends = at_host[host[row]]
        sizes = numbers(draft.links, "diam_mm", 0)[ends % len(wholes)]
        slot[row] = ends[sizes.argmin() if answers[row] == "smallest" else sizes.argmax()]
    dry = _ask_about(
        draft,
        devices,
        is_end & is_kind(devices, "pump"),
        text=_("It lies at the end of a pipe, with no source there to draw from."),
        word="end",
        proposed="ignore",
        proposal=_("leave it out"),
        choices=("keep",),
    )
    return np.where(spare | (answers == "ignore") | (dry == "ignore"), -1, slot)


def _join_twins(draft: Draft, devices: gpd.GeoDataFrame, pairs: Array) -> None:
    """Make links of the devices that lie between two nodes at one place."""
    arrives = np.isin(pairs, draft.ends[:, 1])
    pairs = np.where((arrives[:, 1] & ~arrives[:, 0])[:, None], pairs[:, ::-1], pairs)
    sizes = np.full(len(draft.nodes) + 1, np.nan)
    np.fmax.at(sizes, draft.ends, numbers(draft.links, "diam_mm")[:, None])
    lines = straight_lines(point_xy(draft.nodes.geometry.to_numpy())[pairs])
    _add_links(draft, devices, lines, pairs, sizes[pairs[:, 1]])


def _add_links(
    draft: Draft, devices: gpd.GeoDataFrame, lines: Array, ends: Array, sizes: Array
) -> None:
    """A valve without a diameter takes that of its pipe."""
    own = numbers(devices, "diam_mm")
    devices = devices.drop(columns="elev_m", errors="ignore").assign(
        diam_mm=np.where(is_kind(devices, "valve") & np.isnan(own), sizes, own)
    )
    draft.links = stacked([draft.links, with_shapes(devices, lines)])
    draft.ends = np.vstack([draft.ends, ends])
    draft.named = np.vstack([draft.named, np.ones((len(devices), 2), dtype=bool)])


def insert_devices(draft: Draft, devices: gpd.GeoDataFrame, host: Array) -> list[str]:
    """Open the network at each host node and put its devices in the gap.

    Devices that share a host work in parallel. Returns the ids of those that were inserted.
    """
    devices, host = devices[host >= 0], host[host >= 0]
    twin = _twins(draft, host)
    between, pairs = devices[twin >= 0], np.column_stack([host, twin])[twin >= 0]
    devices, host = devices[twin < 0], host[twin < 0]
    slot = _slots(draft, devices, host)
    devices, host, slot = devices[slot >= 0], host[slot >= 0], slot[slot >= 0]
    if len(devices):
        _open_at(draft, devices, host, slot)
    if len(between):
        _join_twins(draft, between, pairs)
    return [*devices["id"], *between["id"]]


def _open_at(draft: Draft, devices: gpd.GeoDataFrame, host: Array, slot: Array) -> None:
    slot, first, site_of = np.unique(slot, return_index=True, return_inverse=True)
    sites = host[first]
    side, pipe = np.divmod(slot, len(draft.links))
    inlet_xy = point_xy(draft.nodes.geometry.to_numpy()[sites])
    outlet_xy = _step_along(draft, pipe, side, inlet_xy)
    levels = numbers(devices, "elev_m")[first]
    elevation = elevations_at(draft, sites, levels)
    outlets = draft.add_nodes(outlet_xy, [f"{name}_out" for name in texts(devices, "id")[first]])
    elevations = np.append(elevation, np.where(np.isnan(levels), elevation[sites], levels))
    serves = numbers(draft.nodes, "serves")
    serves[outlets] = 0
    draft.nodes = draft.nodes.assign(elev_m=elevations, serves=serves)
    draft.ends[pipe, side] = outlets

    lines, ends_xy = draft.lines.copy(), line_ends(draft.lines)[..., :2]
    ends_xy[pipe, side] = outlet_xy
    drawn = np.unique(pipe[np.isfinite(ends_xy[pipe]).all(axis=(1, 2))])
    lines[drawn] = with_ends(lines[drawn], ends_xy[drawn])
    draft.log.each(
        "repair",
        "device-inserted",
        devices,
        _("Inserted as a link, next to pipe {pipe}."),
        pipe=texts(draft.links, "id")[pipe][site_of],
    )
    gaps = straight_lines(np.stack([inlet_xy, outlet_xy], axis=1)[site_of])
    draft.links = with_shapes(draft.links, lines)
    sizes = numbers(draft.links, "diam_mm")[pipe][site_of]
    _add_links(draft, devices, gaps, np.column_stack([sites, outlets])[site_of], sizes)


def _step_along(draft: Draft, pipe: Array, side: Array, start_xy: Array) -> Array:
    """A point a short way from the host towards the pipe's next vertex."""
    vertex = point_xy(shapely.get_point(draft.lines[pipe], np.where(side == 0, 1, -2)))
    far_node = point_xy(draft.nodes.geometry.to_numpy()[draft.ends[pipe, 1 - side]])
    towards = np.where(np.isnan(vertex), far_node, vertex)
    apart = np.linalg.norm(draft.plane.xy(towards) - draft.plane.xy(start_xy), axis=1)
    share = _DRAWN_LENGTH_M / np.maximum(apart, 3 * _DRAWN_LENGTH_M)
    return np.asarray(start_xy + (towards - start_xy) * share[:, None])


def elevations_at(draft: Draft, sites: Array, levels: Array) -> Array:
    """The nodes' elevations, completed at the hosts from the device or along the pipe."""
    elevation = numbers(draft.nodes, "elev_m")
    elevation[sites] = np.where(np.isnan(elevation[sites]), levels, elevation[sites])
    missing = np.isin(np.arange(len(elevation)), sites) & np.isnan(elevation)
    is_junction = is_kind(draft.nodes, "junction")
    if (is_junction & draft.made).sum() > len(sites) and np.isnan(
        elevation[is_junction & ~draft.made]
    ).all():
        return elevation  # the ground is yet to come, and a tower's floor is not it
    lengths = numbers(draft.links, "length_m", 1)
    ground = np.where(is_kind(draft.nodes, "reservoir"), np.nan, elevation)
    for level in (ground, elevation):  # a reservoir's level is seldom that of the ground
        wanted = missing & np.isnan(elevation)
        elevation[wanted] = along_pipes(level, wanted, draft.ends, lengths)[wanted]
    found = missing & ~np.isnan(elevation)
    text = _("Elevation {level:.2f} m interpolated along the pipe.")
    draft.log.each("repair", "elevation", draft.nodes[found], text, level=elevation[found])
    return elevation


def _lifts_backwards(network: Network, pumps: Array) -> Array:
    """Which of these pumps would draw from higher water than all that they deliver to."""
    nodes, ends = network.nodes, link_ends(network)
    piece = pieces(len(nodes), ends[~is_kind(network.links, "pump")])
    water = np.fmax(numbers(nodes, "head_m"), numbers(nodes, "elev_m") + numbers(nodes, "level_m"))
    water[is_kind(nodes, "junction")] = np.nan
    lowest, highest = np.full((2, len(nodes)), np.nan)
    np.fmin.at(lowest, piece, water)
    np.fmax.at(highest, piece, water)
    return np.asarray(pumps & (lowest[piece[ends[:, 0]]] > highest[piece[ends[:, 1]]]))


def turn_devices(network: Network, ids: list[str], replies: Replies, log: Log) -> Network:
    """Turn the inserted devices that face the only side water can come from, and the pumps that
    face downhill. One whose outlet is named stays as it is."""
    links, ends = network.links, link_ends(network)
    turnable = np.asarray(links["id"].isin(ids)) & (texts(links, "_outlet") == "")
    is_one_way = is_kind(links, "pipe") & np.asarray(links["id"].isin(ids))
    said = np.full(len(links), "", dtype=object)
    for row in np.flatnonzero(links["id"].isin(ids)) if replies.values else ():
        said[row] = plain(reply_to(replies, ["direction"], links["id"].iloc[row]) or "")
    turnable &= said == ""
    backward = _lifts_backwards(network, turnable & is_kind(links, "pump"))
    text = _("Turned against the drawn direction of its pipe, to lift from the lower water.")
    log.each("warning", "device-turned", links[backward], text, _("Check that it is right."))
    network = replace(network, links=turned(links, backward | (said == "reverse")))
    turnable &= ~backward
    statuses = np.where(is_one_way, "cv", "active")
    while True:
        links, ends = network.links, link_ends(network)
        fed = supplied(replace(network, links=links.assign(status=statuses)), ends, held=False)[
            ends
        ]
        backward = turnable & ~fed[:, 0] & fed[:, 1]
        if not backward.any():
            return network
        turnable &= ~backward
        text = _("Turned against the drawn direction of its pipe, as water comes from there.")
        log.each("repair", "device-turned", links[backward], text)
        network = replace(network, links=turned(links, backward))
