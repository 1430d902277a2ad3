"""Joins the tanks and plants that are drawn as outlines, or a few metres off their pipe."""

import geopandas as gpd
import numpy as np
import shapely

from ...advice import with_flag
from ...columns import Array, fresh_ids, numbers, stacked, texts, with_columns, with_shapes
from ...geometry import point_xy, points_at
from ...i18n import _
from ...problems import listed
from ...questions import Doubt, names_for, plain, reply_to, settle
from ..model import is_kind
from .completion import SHORT_PIPE_M
from .draft import TOUCH_M, Draft
from .split import nodes_at

_REACH_M = 10.0
"""Seguia's choice: the width of a tank's yard, and the error of a hand-held GPS."""
_TANK_M = 9.0
"""Seguia's choice: the radius of a large service tank."""
_AS_NEAR_M = 5.0
"""Seguia's choice: an inlet and an outlet end about this alike from their tank."""
_FARTHEST_M = 1000.0
"""Seguia's choice: a source farther than this from every pipe is in the wrong CRS."""


def join_sources(draft: Draft) -> Array:
    """Join each source to the pipes at it. Returns the nodes that were made on pipes for that."""
    is_source = ~is_kind(draft.nodes, "junction") & (numbers(draft.nodes, "active", 1) != 0)
    is_source &= np.isfinite(draft.node_xy()[:, 0])
    is_joined, first = draft.degrees() > 0, len(draft.nodes)
    has_outline = texts(draft.nodes, "_footprint") != ""
    if draft.named.all() and (is_source & is_joined).any():
        has_outline[:] = False
        is_source[:] = False  # a table that joins everything is never overruled
    gaps = {
        row: _join(draft, row, _reach_m(draft, row))
        for row in np.flatnonzero(is_source & (has_outline | ~is_joined))
    }
    sources = np.flatnonzero(is_source)
    if len(sources) and not draft.degrees()[sources].any():
        gaps = _ask_to_join(draft, sources)
    if off := [row for row, gap in gaps.items() if gap > draft.reach_m]:
        text = _(
            "Sources that stand off the pipes are joined to the nearest, up to {gap:.1f} m away: "
            "{names}."
        )
        draft.log.warn(
            "source-joined",
            text.format(
                gap=max(gaps[row] for row in off), names=listed(texts(draft.nodes, "id")[off], 5)
            ),
            _("Check on the map that those are their pipes."),
        )
    return np.arange(first, len(draft.nodes))


def _reach_m(draft: Draft, source: int) -> float:
    """How far a source may stand from its pipe: farther, if the user says to join it."""
    role, name = f"{draft.nodes['kind'].iloc[source]}s", draft.nodes["id"].iloc[source]
    said = (reply_to(draft.replies, names_for(role, "geometry"), word) for word in (name, "apart"))
    is_wanted = plain(next(filter(None, said), "")) == "nearest"
    return _FARTHEST_M if is_wanted else max(_REACH_M, draft.reach_m)


def _ask_to_join(draft: Draft, sources: Array) -> dict[int, float]:
    lines = _pipes(draft)
    points = points_at(draft.node_xy()[sources])
    gaps = shapely.STRtree(lines).query_nearest(points, return_distance=True, all_matches=False)[1]
    if not len(gaps) or gaps.min() > _FARTHEST_M:
        return {}
    doubt = Doubt(
        code="no-source",
        text=_(
            "No pipe touches this source, nor any other. The nearest is {gap:.0f} m away."
        ).format(gap=gaps.min()),
        rows=draft.nodes.iloc[sources[gaps <= _FARTHEST_M]],
        role=f"{draft.nodes['kind'].iloc[sources[0]]}s",
        field="geometry",
        word="apart",
        proposed="nearest",
        proposal=_("join it to the nearest pipe"),
        cure=with_flag(_("Or check its CRS."), "--crs"),
    )
    settle(doubt, draft.replies, draft.log)
    for row in sources:
        _join(draft, row, _FARTHEST_M)
    return {}


def _pipes(draft: Draft) -> Array:
    usable = is_kind(draft.links, "pipe") & (draft.ends >= 0).all(axis=1)
    usable &= numbers(draft.links, "active", 1) != 0
    return draft.plane.shapes(np.where(usable, draft.lines, np.array(None)))


def _join(draft: Draft, source: int, reach_m: float) -> float:
    """Join one source, and return the widest gap that was closed; NaN if nothing was in reach."""
    xy, degree, lines = draft.node_xy(), draft.degrees(), _pipes(draft)
    centre, outline = shapely.Point(xy[source]), texts(draft.nodes, "_footprint")[source]
    site = draft.plane.shapes([shapely.from_wkb(outline)])[0] if outline else centre
    is_junction = is_kind(draft.nodes, "junction")
    twins = ~is_junction & (degree > 0) & (np.hypot(*(xy - xy[source]).T) <= TOUCH_M)
    lines[(draft.ends == source).any(axis=1)] = None
    near = shapely.STRtree(lines).query(shapely.buffer(shapely.envelope(site), reach_m))
    with np.errstate(invalid="ignore"):  # at a repeated vertex GEOS warns, and is right anyway
        gaps = shapely.distance(site, lines[near])
    near, gaps = near[gaps <= reach_m], gaps[gaps <= reach_m]
    if not len(near) or (twins.any() and not degree[source]):
        return np.nan
    is_main = texts(draft.links, "pipe_role")[near] != "service"
    if is_main.any():
        near, gaps = near[is_main], gaps[is_main]
    to_ends = shapely.distance(site, points_at(xy[draft.ends[near]].reshape(-1, 2))).reshape(-1, 2)
    side = to_ends.argmin(axis=1)
    end, to_end = draft.ends[near, side], to_ends.min(axis=1)
    is_loose = (
        (degree[end] == 1) & is_junction[end] & (to_end <= min(reach_m, gaps.min() + _AS_NEAR_M))
    )
    if degree[source] or (is_loose & (to_end <= draft.reach_m)).any():
        is_loose &= to_end <= draft.reach_m
    for pipe, at, node, gap in zip(*(v[is_loose] for v in (near, side, end, to_end)), strict=True):
        if draft.made[node]:
            _extend(draft, pipe, at, source, gap)
        else:
            _add_pipe(draft, source, node, pipe, gap)
    if is_loose.any():
        return float(to_end[is_loose].max())
    if degree[source]:
        return np.nan
    pipe = near[np.lexsort((shapely.distance(centre, lines[near]), gaps))[0]]
    model = draft.links.iloc[[pipe]]
    along = shapely.line_locate_point(lines[pipe], centre)
    name = f"{draft.nodes['id'].iloc[source]}_tee"
    node = nodes_at(draft, np.array([pipe]), np.array([along]), [name], draft.reach_m)[0]
    _add_pipe(draft, source, node, model, gaps.min())
    return float(gaps.min())


def _piped_m(draft: Draft, source: int, node: int, gap_m: float) -> float:
    """The pipe from a node to a source: the way to a tank's wall, and that across a wide plant."""
    xy = draft.node_xy()
    return max(gap_m, float(np.hypot(*(xy[source] - xy[node]))) - _TANK_M)


def _extend(draft: Draft, pipe: int, side: int, source: int, gap_m: float) -> None:
    """Carry a loose end on to a source."""
    lines, lengths = draft.lines.copy(), numbers(draft.links, "length_m")
    vertices = shapely.get_coordinates(lines[pipe], include_z=lines[pipe].has_z)
    last = vertices[-side].copy()
    last[:2] = point_xy(draft.nodes.geometry.to_numpy()[[source]])[0]
    lines[pipe] = shapely.LineString([*vertices, last] if side else [last, *vertices])
    lengths[pipe] += _piped_m(draft, source, draft.ends[pipe, side], gap_m)
    draft.links = with_shapes(with_columns(draft.links, length_m=lengths), lines)
    draft.ends[pipe, side] = source


def _add_pipe(
    draft: Draft, source: int, node: int, model: gpd.GeoDataFrame | int, gap_m: float
) -> None:
    """Join a source to a node by a pipe that is made like another."""
    like = model if isinstance(model, gpd.GeoDataFrame) else draft.links.iloc[[model]]
    fields = {
        name: like[name].to_numpy() for name in ("diam_mm", "roughness", "material") if name in like
    }
    fields["id"] = fresh_ids([f"{draft.nodes['id'].iloc[source]}_pipe"], draft.links["id"])
    fields |= {
        "kind": ["pipe"],
        "status": ["open"],
        "length_m": [max(_piped_m(draft, source, node, gap_m), SHORT_PIPE_M)],
        "sides": [0.0],
    }
    line = shapely.LineString(point_xy(draft.nodes.geometry.to_numpy()[[source, node]]))
    draft.links = stacked([draft.links, gpd.GeoDataFrame(fields, geometry=[line], crs=like.crs)])
    draft.ends = np.vstack([draft.ends, [source, node]])
    draft.named = np.vstack([draft.named, [False, False]])
