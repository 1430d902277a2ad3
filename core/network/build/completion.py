"""Fills a network's gaps as the user answered, or as proposed if the answers are assumed."""

import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...columns import (
    Array,
    fresh_ids,
    numbers,
    positions,
    stacked,
    texts,
    with_columns,
    with_shapes,
)
from ...geometry import Plane, point_xy, straight_lines
from ...i18n import _
from ...problems import Log
from ...questions import Replies, answer_to, as_number, plain, refuse_meaning
from ..gaps import USUAL_DEPTH_M, knows_ground, link_gaps, loop_gaps, node_gaps
from ..materials import usual_roughness
from ..model import Network, is_kind, link_ends, true_shapes
from .connect import nearest
from .elevations import along_pipes

SHORT_PIPE_M = 0.1
"""Seguia's choice: the length of a pipe that only joins two things, and loses no head."""
_SOURCE_REACH_M = 50.0
"""Seguia's choice: a place that is given for a source lies this near to its node."""
_SERVICE_MM = 25.0
"""Seguia's choice: the diameter of a service line, where none has one."""
_PLACE = re.compile(r"(-?\d+(?:\.\d+)?)[ ,;]+(-?\d+(?:\.\d+)?)")


def with_answers(
    network: Network,
    ground: Array,
    replies: Replies,
    log: Log,
    *,
    over_time: bool,
    sets_ground: bool,
) -> Network:
    """The network with every gap filled that has an answer. `ground` is by node, NaN if unknown."""
    if not replies.values and not replies.assume:
        return network
    network = _with_sources(network, replies, log)
    if not sets_ground:
        for _round in range(2):  # an answer for the junctions gives the sources their ground
            has_ground = knows_ground(network.nodes)
            for doubt, where in node_gaps(network, has_ground=has_ground, over_time=over_time):
                if answer := answer_to(doubt, replies, log):
                    network = _node_answer(network, doubt.field, where, answer, ground)
            if has_ground:
                break
    for doubt, where in [*link_gaps(network), *loop_gaps(network, link_ends(network))]:
        if answer := answer_to(doubt, replies, log):
            network = _link_answer(network, doubt.field, where, answer, log)
    return network


def _with_sources(network: Network, replies: Replies, log: Log) -> Network:
    """Make reservoirs of the nodes that answers such as source:J-4=120 name."""
    nodes = network.nodes
    for key, answer in replies.values.items():
        name, _colon, place = (part.strip() for part in key.partition(":"))
        if plain(name) != "source":
            continue
        row = positions(nodes["id"], [place])[0]
        if row < 0 and (xy := _PLACE.fullmatch(place)):
            plane, points = Plane(nodes.crs, nodes.geometry), point_xy(true_shapes(nodes))
            asked = np.array([xy.groups()], dtype=float)
            row = nearest(plane.xy(points), plane.xy(asked), _SOURCE_REACH_M)[0]
        if row < 0:
            text = _("The source is given at {place}, where there is no node.").format(place=place)
            log.error("mapping", text, _("Correct it."))
        elif np.isnan(level := as_number(answer)):
            refuse_meaning(answer, [_("a number ({unit})").format(unit="m")], log, "", key)
        elif nodes["kind"].iloc[row] == "junction":
            here = np.arange(len(nodes)) == row
            nodes = with_columns(
                nodes,
                kind=np.where(here, "reservoir", texts(nodes, "kind")),
                head_m=np.where(here, level, numbers(nodes, "head_m")),
                demand_ls=np.where(here, np.nan, numbers(nodes, "demand_ls")),
            )
            text = _("Node {id} is the source, with its water at {level:g} m.")
            log.note(text.format(id=nodes["id"].iloc[row], level=level))
    return replace(network, nodes=nodes)


def _ground_at(network: Network, where: Array, ground: Array) -> Array:
    """The ground at some nodes: the raster's, else that of the nodes around."""
    nodes = network.nodes
    known = np.where(is_kind(nodes, "junction"), numbers(nodes, "elev_m"), ground)
    if np.isnan(known).all():
        known = numbers(nodes, "elev_m")
    lengths = numbers(network.links, "length_m", 1)
    levels = along_pipes(known, np.ones(len(nodes), dtype=bool), link_ends(network), lengths)
    if (where & np.isnan(levels)).any():  # no pipe leads to a known level
        xy = Plane(nodes.crs, nodes.geometry).xy(point_xy(nodes.geometry.to_numpy()))
        beside = nearest(np.where(np.isnan(levels)[:, None], np.nan, xy), xy, np.inf)
        levels = np.where(np.isnan(levels), np.append(levels, np.nan)[beside], levels)
    return levels


def _diameters_of_tanks(nodes: gpd.GeoDataFrame) -> Array:
    """A diameter of 0 holds a tank's level."""
    area = numbers(nodes, "_capacity_m3") / numbers(nodes, "max_lev_m")
    area = np.where(area > 0, area, numbers(nodes, "_area_m2", 0))
    return np.asarray(np.sqrt(4 * area / np.pi).round(2))


def _node_answer(network: Network, field: str, where: Array, answer: str, ground: Array) -> Network:
    nodes = network.nodes
    if answer == "ignore":
        return replace(network, nodes=_set(nodes, "active", where, 0.0))
    low, high = numbers(nodes, "min_lev_m", 0), numbers(nodes, "max_lev_m")
    values: Array | float = as_number(answer)
    if answer in ("neighbours", "ground"):
        values = _ground_at(network, where, ground).round(2) + numbers(nodes, "_tower_m", 0)
    elif answer == "half":
        values = np.where(np.isnan(high), low + USUAL_DEPTH_M, (low + high) / 2)
    elif answer == "limit":
        values = np.fmin(np.fmax(numbers(nodes, "level_m"), low), high)
    elif answer == "twice":
        values = np.maximum(2 * numbers(nodes, "level_m"), USUAL_DEPTH_M)
    elif answer == "size":
        values = _diameters_of_tanks(nodes)
    nodes = _set(nodes, field, where, values)
    if field == "elev_m":  # a tank with only a head now has a depth
        head = numbers(nodes, "head_m")
        by_head = where & is_kind(nodes, "tank") & ~np.isnan(head)
        nodes = _set(nodes, "elev_m", by_head, np.fmin(numbers(nodes, "elev_m"), head))
        nodes = _set(nodes, "level_m", by_head, head - numbers(nodes, "elev_m"))
    network = replace(network, nodes=nodes)
    return _only_outwards(network, where) if (field, answer) == ("head_m", "ground") else network


def _set(rows: gpd.GeoDataFrame, field: str, where: Array, values: object) -> gpd.GeoDataFrame:
    if not where.any():
        return rows
    own = texts(rows, field) if isinstance(values, str) else numbers(rows, field)
    return with_columns(rows, **{field: np.where(where, values, own)})  # type: ignore[call-overload]


def turned(links: gpd.GeoDataFrame, where: Array) -> gpd.GeoDataFrame:
    """The links, with some running the other way."""
    lines, starts, ends = links.geometry.to_numpy().copy(), links["from_node"], links["to_node"]
    lines[where] = shapely.reverse(lines[where])
    links = with_columns(
        links, from_node=np.where(where, ends, starts), to_node=np.where(where, starts, ends)
    )
    return with_shapes(links, lines)


def _only_outwards(network: Network, sources: Array) -> Network:
    """A plant at ground level is often below the town, which must not drain into it."""
    links, at_source = network.links, np.append(sources, False)[link_ends(network)]
    is_free = is_kind(links, "pipe") & (texts(links, "status") == "open")
    is_free &= at_source[:, 0] != at_source[:, 1]
    links = _set(turned(links, is_free & at_source[:, 1]), "status", is_free, "cv")
    return replace(network, links=links)


def _diameters_around(network: Network, wanted: Array) -> Array:
    """From pipe to pipe, the smallest diameter that is known at either end. A service line takes
    the usual one of its kind, and gives its own to no main."""
    links, ends, count = network.links, link_ends(network), len(network.nodes)
    sizes, is_service = numbers(links, "diam_mm"), texts(links, "pipe_role") == "service"
    of_services = sizes[is_service & ~np.isnan(sizes)]
    mains = np.where(is_service | (texts(links, "status") == "closed"), np.nan, sizes)
    usual = np.nanmedian(sizes if np.isnan(mains).all() else mains)
    lacking = np.flatnonzero(np.isnan(sizes) & ~is_service)
    at_nodes = np.full(count + 1, np.nan)
    np.fmin.at(at_nodes, ends, mains[:, None])
    while len(lacking):
        at_nodes[-1] = np.nan
        found = np.fmin(*at_nodes[ends[lacking]].T)
        if np.isnan(found).all():
            break
        mains[lacking] = found
        np.fmin.at(at_nodes, ends[lacking], found[:, None])
        lacking = lacking[np.isnan(found)]
    service = np.median(of_services) if len(of_services) else _SERVICE_MM
    return np.where(wanted & is_service, service, np.where(np.isnan(mains), usual, mains))


def _link_answer(network: Network, field: str, where: Array, answer: str, log: Log) -> Network:
    links = network.links
    where = np.append(where, np.zeros(len(links) - len(where), dtype=bool))
    if field == "diam_mm":  # a valve follows its pipe
        where = np.isnan(numbers(links, "diam_mm")) & ~is_kind(links, "pump")
    if answer in ("pipe", "pipes"):
        at_ends = ~is_kind(network.nodes, "junction")[link_ends(network)] | (answer == "pipes")
        return _with_short_pipes(network, where[:, None] & at_ends)
    if answer == "inactive":
        return replace(network, links=_set(links, "active", where, 0.0))
    if answer in ("open", "closed"):
        is_general = where & (texts(links, "valve_type") == "gpv")
        links = _set(_set(links, "valve_type", is_general, "tcv"), "curve", is_general, "")
        return replace(network, links=_set(links, "status", where, answer))
    values: Array | float = as_number(answer)
    if answer == "neighbours":
        wholes = [log.parts.get(name, name) for name in links["id"]]
        found = pd.Series(_diameters_around(network, where))
        values = found.groupby([wholes, texts(links, "kind")]).transform("min").to_numpy()
    elif answer == "median":
        values = float(np.nanmedian(numbers(links, "length_m")))
    if field == "power_kw":
        links = _set(links, "curve", where, "")
    return replace(network, links=_set(links, field, where, values))


def _with_short_pipes(network: Network, at_ends: Array) -> Network:
    """Put a junction and a short pipe between some ends of valves and their nodes."""
    nodes, links, ends = network.nodes, network.links, link_ends(network)
    row, side = np.nonzero(at_ends)
    source, names = ends[row, side], texts(links, "id")[row]
    points = nodes.geometry.to_numpy()[source]
    levels = np.fmin(numbers(nodes, "elev_m"), numbers(nodes, "head_m"))
    beyond = numbers(nodes, "elev_m")[ends[row, 1 - side]]
    ids = fresh_ids([f"{name}_in" for name in names], nodes["id"])
    added = {
        "id": ids,
        "kind": "junction",
        "elev_m": np.where(
            is_kind(nodes, "junction")[source], levels[source], np.fmin(levels[source], beyond)
        ),
        "serves": 0.0,
    }
    joins = {
        "id": fresh_ids([f"{name}_pipe" for name in names], links["id"]),
        "kind": "pipe",
        "from_node": texts(nodes, "id")[source],
        "to_node": ids,
        "length_m": SHORT_PIPE_M,
        "diam_mm": numbers(links, "diam_mm")[row],
        "roughness": usual_roughness(np.array([None]), network.options.headloss)[0],
        "status": "open",
        "sides": 0.0,
    }
    lines = straight_lines(np.stack([point_xy(points)] * 2, axis=1))
    named = np.column_stack([texts(links, "from_node"), texts(links, "to_node")])
    named[row, side] = ids
    links = with_columns(links, from_node=named[:, 0], to_node=named[:, 1])
    return replace(
        network,
        nodes=stacked([nodes, gpd.GeoDataFrame(added, geometry=points, crs=nodes.crs)]),
        links=stacked([links, gpd.GeoDataFrame(joins, geometry=lines, crs=links.crs)]),
    )
