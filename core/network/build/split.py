"""Splits a pipe where a node lies on it or another pipe ends on it."""

import numpy as np
import pandas as pd
import shapely

from ...columns import Array, numbers, texts, with_shapes
from ...geometry import point_xy, points_at
from ...i18n import _
from ..model import is_kind
from ..topology import pieces
from .draft import TOUCH_M, Draft


def split_pipes(draft: Draft) -> None:
    """Cut pipes at the nodes on them. The parts share the length and keep the attributes."""
    if draft.named.all() and not pieces(len(draft.nodes), draft.ends).any():
        return  # a table that joins everything is never overruled
    node, pipe = _nodes_on_pipes(draft)
    if not len(node):
        return
    lines, points = draft.plane.shapes(draft.lines[pipe]), points_at(draft.node_xy()[node])
    length, along = shapely.length(lines), shapely.line_locate_point(lines, points)
    inside = (along > TOUCH_M / 2) & (along < length - TOUCH_M / 2)
    cuts = pd.DataFrame({"pipe": pipe, "node": node, "at": along / length})[inside]
    cuts = cuts.sort_values(["pipe", "at"]).drop_duplicates(["pipe", "at"])
    if len(cuts):
        _cut(draft, *(cuts[name].to_numpy() for name in cuts))


def nodes_at(draft: Draft, pipe: Array, along_m: Array, ids: list[str], reach_m: float) -> Array:
    """The node at some places along pipes: an end within reach, else a new one that cuts it."""
    lines = draft.plane.shapes(draft.lines[pipe])
    length = shapely.length(lines)
    rows = draft.ends[pipe, (along_m > length / 2).astype(int)]
    is_inside = np.minimum(along_m, length - along_m) > reach_m
    if not is_inside.any():
        return np.asarray(rows)
    places = pd.DataFrame({"pipe": pipe, "cm": (along_m / TOUCH_M).round()})[is_inside]
    place = places.groupby(["pipe", "cm"]).ngroup().to_numpy()
    first = np.flatnonzero(is_inside)[np.unique(place, return_index=True)[1]]
    xy = point_xy(shapely.line_interpolate_point(lines[first], along_m[first]))
    made = draft.add_nodes(draft.plane.xy(xy, back=True), [ids[row] for row in first])
    _cut(draft, pipe[first], made, along_m[first] / length[first])
    rows[is_inside] = made[place]
    return np.asarray(rows)


def _nodes_on_pipes(draft: Draft) -> tuple[Array, Array]:
    lines = draft.plane.shapes(np.where(is_kind(draft.links, "pipe"), draft.lines, np.array(None)))
    lines[shapely.length(lines) == 0] = None
    xy = draft.node_xy()
    degree = draft.degrees()
    # An exact joint that is merely near a pipe belongs to another main; loose ends mean to meet it.
    exact = np.linalg.norm(draft.at_ends(xy) - draft.end_xy(), axis=2) <= TOUCH_M
    is_joint = np.bincount(draft.ends[exact], minlength=len(xy)) > 1
    reach = np.where(is_joint, min(TOUCH_M, draft.reach_m), draft.reach_m)
    asked = np.isfinite(xy[:, 0]) & ((degree > 0) | ~draft.made)
    windows = np.full(len(xy), None, dtype=object)
    windows[asked] = shapely.box(*(xy - reach[:, None])[asked].T, *(xy + reach[:, None])[asked].T)
    node, pipe = shapely.STRtree(lines).query(windows)
    other = (draft.ends[pipe] != node[:, None]).all(axis=1) & (draft.ends[pipe] >= 0).all(axis=1)
    node, pipe = node[other], pipe[other]
    gap = shapely.distance(shapely.points(xy[node]), lines[pipe])
    near = gap <= reach[node]

    # Where the table names every connection, it is overruled only to attach a separate piece.
    drawn = np.zeros(len(xy), dtype=bool)
    drawn[draft.ends[~draft.named & (draft.ends >= 0)]] = True
    piece = pieces(len(xy), draft.ends)
    near &= (
        drawn[node] | ~draft.named[pipe].all(axis=1) | (piece[node] != piece[draft.ends[pipe, 0]])
    )

    # The free end of a short stub lies beside the very main that the stub starts from.
    stub_root = np.full(len(xy), -1)
    is_known = draft.ends >= 0
    stub_root[draft.ends[is_known]] = draft.ends[:, ::-1][is_known]
    on_same = pd.MultiIndex.from_arrays([stub_root[node], pipe]).isin(
        list(zip(node[near & (gap <= TOUCH_M)], pipe[near & (gap <= TOUCH_M)], strict=True))
    )
    is_stub = (degree[node] == 1) & (on_same | (draft.ends[pipe] == stub_root[node, None]).any(1))
    near &= ~(is_stub & (gap > TOUCH_M))

    found = pd.DataFrame({"node": node, "pipe": pipe, "gap": gap})[near]
    closest = found["gap"] <= found.groupby("node")["gap"].transform("min") + 1e-6
    return found["node"][closest].to_numpy(), found["pipe"][closest].to_numpy()


def _parts(line: shapely.LineString, metres: Array, fractions: Array) -> list[Array]:
    """The vertices of a line between cuts. `metres` are its vertices on the metric plane."""
    vertices = shapely.get_coordinates(line, include_z=line.has_z)
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(metres, axis=0).T))])
    stops = np.concatenate([[0], fractions, [1]]) * along[-1]
    joints = np.column_stack([np.interp(stops, along, axis) for axis in vertices.T])
    after, before = np.searchsorted(along, stops + 1e-6), np.searchsorted(along, stops - 1e-6)
    return [
        np.vstack([joints[i], vertices[after[i] : before[i + 1]], joints[i + 1]])
        for i in range(len(stops) - 1)
    ]


def _cut(draft: Draft, pipe: Array, node: Array, fraction: Array) -> None:
    draft.log.each(
        "repair",
        "split",
        draft.links.iloc[pipe],
        _("Split at node {node}."),
        at=point_xy(draft.nodes.geometry.to_numpy()[node]),
        node=texts(draft.nodes, "id")[node],
    )
    cut_pipes, first_cut = np.unique(pipe, return_index=True)
    originals = draft.lines[cut_pipes]
    parts = [
        part
        for line, flat, at in zip(
            originals, draft.plane.shapes(originals), np.split(fraction, first_cut[1:]), strict=True
        )
        for part in _parts(line, shapely.get_coordinates(flat), at)
    ]
    counts = np.bincount(pipe, minlength=len(draft.links)) + 1
    source, rank = draft.divide_links(counts)
    is_part, after_cut, before_cut = counts[source] > 1, rank > 0, rank < counts[source] - 1
    draft.ends[after_cut, 0] = draft.ends[before_cut, 1] = node
    draft.named[after_cut, 0] = draft.named[before_cut, 1] = False

    span = np.tile([0.0, 1.0], (len(source), 1))
    span[after_cut, 0] = span[before_cut, 1] = fraction
    links, lines = draft.links, draft.lines.copy()
    lines[is_part] = [shapely.linestrings(part) for part in parts]
    shared = {
        name: numbers(links, name) * (span[:, 1] - span[:, 0])
        for name in ("length_m", "minor_loss")
        if name in links
    }
    draft.links = with_shapes(links.assign(**shared), lines)

    # A created node moves onto the pipe; the user's own stays, and the pipe bends to it.
    points, movable = draft.nodes.geometry.to_numpy().copy(), draft.made[node]
    points[node[movable]] = shapely.get_point(lines[after_cut][movable], 0)
    draft.nodes = with_shapes(draft.nodes, points)
