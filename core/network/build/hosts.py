"""Finds the node at which each pump or valve that is drawn as a point opens the network."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...advice import with_flag
from ...columns import Array, numbers, positions, texts, with_columns
from ...geometry import distances, point_xy, points_at
from ...i18n import _
from ...questions import Doubt, settle
from ..model import is_kind
from .connect import nearest
from .draft import TOUCH_M, Draft
from .split import nodes_at

_STRAY_M = 25.0
"""Seguia's choice: a device within a street's width of a pipe is probably that pipe's."""


def is_isolation(devices: pd.DataFrame) -> Array:
    """Which devices are valves that do nothing but open and close."""
    return np.asarray((texts(devices, "valve_type") == "tcv") & (numbers(devices, "setting") == 0))


def is_idle(devices: pd.DataFrame) -> Array:
    """Which change nothing as they stand, so that a doubt about their place does not matter."""
    return np.asarray(is_isolation(devices) & (texts(devices, "status") != "closed"))


def _on_pipes(draft: Draft, xy: Array) -> tuple[Array, Array, Array, Array]:
    """For each point the nearest pipe, the gap to it, the distance along it, and its length."""
    usable = is_kind(draft.links, "pipe")
    lines = draft.plane.shapes(np.where(usable, draft.lines, np.array(None)))
    lines[shapely.length(lines) == 0] = None
    points, pipe, gap = points_at(xy), np.full(len(xy), -1), np.full(len(xy), np.inf)
    with np.errstate(invalid="ignore"):  # at a repeated vertex GEOS warns, and is right anyway
        (asked, found), gaps = shapely.STRtree(lines).query_nearest(
            points, return_distance=True, all_matches=False
        )
        pipe[asked], gap[asked] = found, gaps
        beside = np.append(lines, np.array(None))[pipe]
        return pipe, gap, shapely.line_locate_point(beside, points), shapely.length(beside)


def choose_hosts(draft: Draft, count: int) -> Array:
    """The id of the node at each device; empty for one that is placed once the pipes are joined,
    as it would else pull the ends near it. The last `count` nodes stand for the devices."""
    xy, first = draft.node_xy(), len(draft.nodes) - count
    own = np.arange(first, first + count)
    is_named, at_node = draft.degrees()[own] > 0, nearest(xy[:first], xy[own], draft.reach_m)
    fellow = pd.Series(own).groupby(list(xy[own].round(2).T), dropna=False).transform("first")
    host = np.where(is_named, own, np.where(at_node >= 0, at_node, fellow)).astype(int)
    _pipe, gap, along, length = _on_pipes(draft, xy[own])
    is_inside = (along > TOUCH_M) & (along < length - TOUCH_M)
    is_on_node = (at_node >= 0) & (distances(xy[at_node], xy[own]) <= TOUCH_M)
    is_late = ~is_named & ~is_on_node & np.where(gap <= draft.reach_m, is_inside, at_node < 0)
    ids = np.where(is_late, "", texts(draft.nodes, "id")[host])
    rows = np.arange(len(draft.nodes))
    draft.keep_nodes((rows < first) | np.isin(rows, host[~is_late]))
    return np.asarray(ids)


def _strays_to_place(draft: Draft, devices: gpd.GeoDataFrame, strays: Array, gaps: Array) -> Array:
    """Which of the devices that lie on no pipe go to the nearest."""
    placed = np.zeros(len(devices), dtype=bool)
    for kind in ("pump", "valve"):
        for word, where, proposed, proposal in (
            ("near", gaps <= _STRAY_M, "nearest", _("put it on the nearest pipe")),
            ("far", gaps > _STRAY_M, "ignore", _("leave it out")),
        ):
            if not (these := strays & where & is_kind(devices, kind)).any():
                continue
            text = _("It lies on no pipe.")
            if np.isfinite(gaps[these]).all():
                text += " " + _("The nearest is up to {gap:.1f} m away.").format(
                    gap=gaps[these].max()
                )
            doubt = Doubt(
                code="device",
                text=text,
                rows=devices[these],
                role=f"{kind}s",
                field="geometry",
                word=word,
                proposed=proposed,
                proposal=proposal,
                choices=("nearest", "ignore"),
                cure=with_flag(_("Or raise the tolerance."), "--tolerance"),
            )
            if settle(doubt, draft.replies, draft.log) == "nearest":
                placed |= these & np.isfinite(gaps)
    return placed


def place_the_rest(draft: Draft, devices: gpd.GeoDataFrame, hosts: Array) -> Array:
    """The row of each device's node, made on its pipe if need be; -1 if it is left out."""
    host = positions(draft.nodes["id"], hosts)
    is_late = (host < 0) | (draft.degrees()[host] == 0)
    if not is_late.any():
        return host
    xy = draft.plane.xy(point_xy(devices.geometry.to_numpy()))
    pipe, gap, along, _length = _on_pipes(draft, np.where(is_late[:, None], xy, np.nan))
    strays = is_late & (gap > draft.reach_m)
    is_placed = is_late & ~strays | _strays_to_place(
        draft, devices, strays & ~is_idle(devices), gap
    )
    host[is_late] = -1
    leave_out(draft, devices[strays & is_idle(devices)])

    # A device alone beside one of the user's nodes, in the run of a pipe, is at that node.
    is_run = draft.degrees() == np.where(is_kind(draft.nodes, "junction"), 2, 1)
    own_xy = np.where((is_run & ~draft.made)[:, None], draft.node_xy(), np.nan)
    beside = np.where(is_placed, nearest(own_xy, xy, draft.reach_m), host)
    is_alone = is_placed & (beside >= 0) & ~pd.Series(beside).duplicated(keep=False).to_numpy()
    host[is_alone] = beside[is_alone]
    rows = np.flatnonzero(is_placed & ~is_alone)
    first = len(draft.nodes)
    host[rows] = nodes_at(draft, pipe[rows], along[rows], list(devices["id"].iloc[rows]), TOUCH_M)
    if len(draft.nodes) > first:
        serves = numbers(draft.nodes, "serves")
        serves[first:] = 0
        draft.nodes = with_columns(draft.nodes, serves=serves)
    return host


def leave_out(draft: Draft, valves: gpd.GeoDataFrame) -> None:
    """Record that some valves are not made into links."""
    text = _("It is not in the run of one pipe, and changes nothing there, so it is left out.")
    draft.log.each("repair", "idle-valve", valves, text)
