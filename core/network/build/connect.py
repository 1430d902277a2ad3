"""Joins pipes to nodes and to each other, and logs every repair that takes."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ...columns import Array, numbers, texts, with_shapes
from ...geometry import distances, line_ends, point_xy, points_at, with_ends
from ...i18n import _
from ..model import is_kind
from ..topology import pieces
from .draft import TOUCH_M, Draft
from .split import split_pipes

_NAMED_GAP_M = 50.0
"""A wider gap between ends that name one node is left as drawn, and reported by the checks.
Seguia's choice: loose drawing does not explain more."""


def connect(draft: Draft) -> None:
    """Give every drawn link end a node."""
    _place_named_nodes(draft)
    _turn_backward_lines(draft)
    if not draft.named.all() or draft.made.any():
        _attach_to_nodes(draft)
        _create_nodes(draft)
        _drop_needless_pipes(draft)  # before snapping, as a doubled end would not count as loose
        _snap_loose_nodes(draft)
    with np.errstate(invalid="ignore"):  # at a repeated vertex GEOS warns, and is right anyway
        split_pipes(draft)
    _drop_needless_pipes(draft)
    draft.keep_nodes(~draft.made | (draft.degrees() > 0))
    _move_ends(draft)
    created = draft.nodes[draft.made]
    draft.log.each("repair", "node-created", created, _("Node created where pipes end."))


def nearest(targets_xy: Array, xy: Array, reach_m: float) -> Array:
    """For each of `xy`, the nearest target within reach; -1 if there is none."""
    found = np.full(len(xy), -1)
    placed, asked = np.flatnonzero(np.isfinite(targets_xy[:, 0])), np.isfinite(xy[:, 0])
    if len(placed) and asked.any():
        hits = KDTree(targets_xy[placed]).query(xy[asked], distance_upper_bound=reach_m)[1]
        found[asked] = np.append(placed, -1)[hits]
    return found


def places(xy: Array, reach_m: float) -> Array:
    """A number for each point, shared by those that are within reach of one another."""
    distinct, which = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    tree = KDTree(np.column_stack([distinct.real, distinct.imag]))
    return np.asarray(
        pieces(len(distinct), tree.query_pairs(reach_m, output_type="ndarray"))[which]
    )


def _place_named_nodes(draft: Draft) -> None:
    """Put each node that has no position where the pipes that name it end."""
    unplaced = np.isnan(draft.node_xy()[:, 0])
    if not unplaced.any():
        return
    xyz = line_ends(draft.lines)
    usable = draft.at_ends(unplaced, empty=False) & np.isfinite(xyz[..., 0])
    if usable.any():
        rows, xyz = draft.ends[usable], xyz[usable]
        centres = pd.DataFrame(xyz[:, :2]).groupby(rows).transform("median").to_numpy()
        order = np.lexsort((np.hypot(*(xyz[:, :2] - centres).T), rows))
        central = order[np.unique(rows[order], return_index=True)[1]]
        points = draft.nodes.geometry.to_numpy().copy()
        has_z = not np.isnan(xyz[:, 2]).all()
        points[rows[central]] = points_at(xyz[central, : 3 if has_z else 2])
        draft.nodes = with_shapes(draft.nodes, points)


def _turn_backward_lines(draft: Draft) -> None:
    """Make each line run from its start node, so that flow arrows point the right way."""
    nodes, drawn = draft.at_ends(draft.node_xy()), draft.end_xy()
    as_drawn, turned = (
        np.nansum(distances(nodes, ends), axis=1) for ends in (drawn, drawn[:, ::-1])
    )
    backward = turned < as_drawn / 2
    if not backward.any():
        return
    lines = draft.lines.copy()
    lines[backward] = shapely.reverse(lines[backward])
    draft.links = with_shapes(draft.links, lines)
    text = _("The line was drawn from its end node to its start node, and is reversed.")
    draft.log.each("repair", "reversed", draft.links[backward], text)


def _attach_to_nodes(draft: Draft) -> None:
    xy = draft.node_xy()
    is_source = ~is_kind(draft.nodes, "junction")
    sources = np.flatnonzero(is_source)
    # Where a junction is drawn on top of a source, the pipe is the source's.
    covered = nearest(xy[sources], xy, TOUCH_M) >= 0
    xy[covered & ~is_source] = np.nan
    free = draft.ends < 0
    draft.ends[free] = nearest(xy, draft.end_xy()[free], draft.reach_m)


def _create_nodes(draft: Draft) -> None:
    xy = draft.end_xy()
    free = (draft.ends < 0) & np.isfinite(xy[..., 0])
    if free.any():
        place = pd.factorize(places(xy[free], min(TOUCH_M, draft.reach_m)))[0]
        first = np.unique(place, return_index=True)[1]
        draft.ends[free] = draft.add_nodes(line_ends(draft.lines)[free][first])[place]


def _snap_loose_nodes(draft: Draft) -> None:
    """Merge each created dead end into what is within reach.

    Joints stay where they are, so that two mains in one trench stay apart.
    """
    xy, degree, count = draft.node_xy(), draft.degrees(), len(draft.nodes)
    placed = np.isfinite(xy[:, 0])
    loose = np.flatnonzero(draft.made & (degree == 1) & placed)
    orphans = np.flatnonzero(~draft.made & (degree == 0))
    firm_xy, made_xy = xy.copy(), np.where(draft.made[:, None], xy, np.nan)
    firm_xy[loose] = np.nan
    covering = nearest(made_xy, xy[orphans], draft.reach_m)
    pairs = np.vstack(
        [
            loose[KDTree(xy[loose]).query_pairs(draft.reach_m, output_type="ndarray")],
            np.column_stack([loose, nearest(firm_xy, xy[loose], draft.reach_m)]),
            np.column_stack([orphans, covering]),
        ]
    )
    joined = pd.MultiIndex.from_arrays(np.sort(draft.ends, axis=1).T)
    pairs = pairs[~pd.MultiIndex.from_arrays(np.sort(pairs, axis=1).T).isin(joined)]
    group = pieces(count, pairs)
    by_priority = np.lexsort((-degree, draft.made, group))
    keeper = by_priority[np.unique(group[by_priority], return_index=True)[1]][group]
    yields = np.isin(np.arange(count), np.concatenate([loose, covering]))
    merged = draft.at_ends(np.where(yields, keeper, np.arange(count)), -1)
    draft.named &= merged == draft.ends
    draft.ends = merged


def _drop_needless_pipes(draft: Draft) -> None:
    """Drop the pipes of no length, and the copies of other pipes."""
    links, ends = draft.links, np.sort(draft.ends, axis=1)
    lines = draft.plane.shapes(draft.lines)
    pipes = is_kind(links, "pipe") & (ends[:, 0] >= 0)
    short = pipes & (ends[:, 0] == ends[:, 1]) & (shapely.length(lines) <= 2 * draft.reach_m)
    draft.log.each("repair", "zero-length", links[short], _("Dropped, as it has no length."))

    # Twins that a table names apart are parallel pipes; twins that only a drawing holds are not.
    original = np.arange(len(links))
    twins = (
        pd.Series(ends[:, 0] * (len(draft.nodes) + 1) + ends[:, 1])
        .duplicated(keep=False)
        .to_numpy()
    )
    if twins.any():
        traits = [
            *ends.T,
            numbers(links, "diam_mm", 0),
            texts(links, "status"),
            numbers(links, "active", 1),
            np.where(draft.named.all(axis=1), texts(links, "id"), ""),
        ]
        original[twins] = (
            pd.Series(original[twins]).groupby([t[twins] for t in traits]).transform("first")
        )
    copy = pipes & ~short & (original != np.arange(len(links)))
    copy[copy] = shapely.hausdorff_distance(lines[copy], lines[original[copy]]) <= draft.reach_m
    text = _("Dropped, as it repeats {other}.")
    other = texts(links.iloc[original[copy]], "id")
    draft.log.each("repair", "duplicate", links[copy], text, other=other)
    draft.take_links(np.flatnonzero(~short & ~copy))


def _move_ends(draft: Draft) -> None:
    gaps = distances(draft.at_ends(draft.node_xy()), draft.end_xy())
    made = draft.at_ends(draft.made, empty=False)
    moved = (gaps > 0) & (~draft.named | (made & (gaps <= _NAMED_GAP_M)))
    rows = moved.any(axis=1)
    if not rows.any():
        return
    targets = draft.at_ends(point_xy(draft.nodes.geometry.to_numpy()))
    lines = draft.lines.copy()
    new_ends = np.where(moved[..., None], targets, line_ends(lines)[..., :2])
    lines[rows] = with_ends(lines[rows], new_ends[rows])
    told = moved & (gaps >= 0.001)
    draft.log.each(
        "repair",
        "snapped",
        draft.links.iloc[np.nonzero(told)[0]],
        _("An end is moved {gap:.3f} m to node {node}."),
        at=targets[told],
        gap=gaps[told],
        node=texts(draft.nodes, "id")[draft.ends[told]],
    )
    draft.links = with_shapes(draft.links, lines)
