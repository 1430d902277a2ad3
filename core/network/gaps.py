"""The values without which a network cannot be solved, each as a question."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from ..advice import with_flag
from ..columns import Array, numbers, texts
from ..geometry import point_xy
from ..i18n import _
from ..problems import Log
from ..questions import Doubt
from . import schema
from .model import Network, is_kind, link_ends
from .topology import degrees, pieces

USUAL_DEPTH_M = 2.0
"""Seguia's choice: a service tank about half full."""
_SERVICE_M = 25.0
"""Seguia's choice: a proposed source stands this high over the highest ground."""
_ENOUGH_LEVELS = 0.2
"""Seguia's choice: from a smaller share of the junctions, the ground would come out flat."""
_ROLES = {"junction": "nodes"}

Gap = tuple[Doubt, Array]
"""A question, and the nodes or links that it is about."""


def _gap(
    rows: pd.DataFrame, where: Array, kind: str, field: str, text: str, **more: object
) -> Iterator[Gap]:
    if (where := where & is_kind(rows, kind)).any():
        more.setdefault("code", "missing-value")
        role = _ROLES.get(kind, f"{kind}s")
        yield Doubt(text=text, rows=rows[where], role=role, field=field, **more), where  # type: ignore[arg-type]


def _lacks(rows: pd.DataFrame, field: str) -> Array:
    return np.asarray(np.isnan(numbers(rows, field)))


def node_gaps(network: Network, *, has_ground: bool, over_time: bool) -> Iterator[Gap]:
    """What the nodes lack. Without `has_ground`, no level is known from which to propose others."""
    nodes = network.nodes
    no_level = _lacks(nodes, "elev_m")
    yield from _gap(
        nodes,
        no_level,
        "junction",
        "elev_m",
        _("It has no elevation."),
        proposed="neighbours" if has_ground else "0",
        proposal=_("interpolate it along the pipes") if has_ground else _("flat ground"),
        number="m",
        cure=with_flag(_("Or give an elevation raster, or run “Set elevations”."), "--dem"),
        is_assumable=has_ground,
    )
    yield from _gap(
        nodes,
        _lacks(nodes, "head_m"),
        "reservoir",
        "head_m",
        _("It has no water level."),
        proposed="ground",
        proposal=_("water at ground level, which only flows out"),
        choices=("ignore",),
        number="m",
        is_assumable=has_ground,
    )
    yield from _gap(
        nodes,
        no_level,
        "tank",
        "elev_m",
        _("It has no elevation."),
        proposed="ground",
        proposal=_("it stands on the ground"),
        number="m",
        is_assumable=has_ground,
    )
    yield from _gap(
        nodes,
        _lacks(nodes, "level_m") & _lacks(nodes, "head_m"),
        "tank",
        "level_m",
        _("It has no water depth."),
        proposed="half",
        proposal=_("half full, or {depth:g} m if its height is unknown").format(
            depth=USUAL_DEPTH_M
        ),
        number="m",
    )
    level = numbers(nodes, "level_m")
    yield from _gap(
        nodes,
        (level < numbers(nodes, "min_lev_m", 0)) | (level > numbers(nodes, "max_lev_m")),
        "tank",
        "level_m",
        _("Its water depth is not between its minimum and maximum."),
        code="tank",
        word="outside",
        proposed="limit",
        proposal=_("the nearer of the two"),
    )
    if over_time:
        text = _("An extended-period simulation needs it, to fill and empty the tank.")
        yield from _gap(
            nodes,
            _lacks(nodes, "max_lev_m"),
            "tank",
            "max_lev_m",
            text,
            code="tank",
            proposed="twice",
            proposal=_("twice its water depth"),
            number="m",
        )
        yield from _gap(
            nodes,
            _lacks(nodes, "tank_d_m") & (texts(nodes, "vol_curve") == ""),
            "tank",
            "tank_d_m",
            text,
            code="tank",
            proposed="size",
            proposal=_("from its capacity or its outline; without either, its level is held"),
            number="m",
        )


def link_gaps(network: Network) -> Iterator[Gap]:
    """What the links lack."""
    links, no_size = network.links, _lacks(network.links, "diam_mm")
    if no_size.any():
        is_known = bool((~no_size & is_kind(links, "pipe")).any())
        cure = _("Fill it in, or set the diameter of pipes that have none.")
        cure = with_flag(cure, "--default-diameter")
        if not is_known:
            other = _("If a column holds it, name it for {field} in the field mapping.")
            cure += " " + with_flag(other.format(field="diam_mm"), "--field diam_mm=" + _("COLUMN"))
        for kind in (
            ("pipe", "valve") if not (no_size & is_kind(links, "pipe")).any() else ("pipe",)
        ):
            yield from _gap(
                links,
                no_size,
                kind,
                "diam_mm",
                _("It has no diameter."),
                proposed="neighbours" if is_known else "100",
                proposal=_("that of its neighbours") if is_known else "100 mm",
                number="mm",
                cure=cure,
            )
    yield from _gap(
        links,
        _lacks(links, "length_m"),
        "pipe",
        "length_m",
        _("It has no length, and none can be measured."),
        proposed="median",
        proposal=_("the median length of the others"),
        number="m",
        is_assumable=not _lacks(links, "length_m").all(),
    )
    if not is_kind(links, "pump", "valve").any():
        return
    types, curves = texts(links, "valve_type"), texts(links, "curve")
    no_curve = (curves == "") | (not len(network.table("curves")))
    yield from _gap(
        links,
        no_curve & _lacks(links, "power_kw"),
        "pump",
        "power_kw",
        _("It has neither a curve nor a power."),
        code="device",
        proposed="inactive",
        proposal=_("leave it out, so that no water passes"),
        number="kW",
        cure=with_flag(_("Or give the file of patterns and curves."), "--tables"),
    )
    is_set = np.where(types == "gpv", ~no_curve, ~_lacks(links, "setting"))
    yield from _gap(
        links,
        ~is_set
        & (types != "")
        & ((texts(links, "status", "active") == "active") | (types == "gpv")),
        "valve",
        "setting",
        _("It has no setting, or no head-loss curve."),
        code="device",
        proposed="open",
        proposal=_("wide open, so that it regulates nothing"),
        choices=("closed",),
        number=_("m, L/s or coefficient"),
    )
    regulating, ends = np.isin(types, ("prv", "psv", "fcv")), link_ends(network)
    yield from _gap(
        links,
        regulating & np.append(~is_kind(network.nodes, "junction"), False)[ends].any(axis=1),
        "valve",
        "valve_type",
        _("EPANET cannot join this type of valve straight to a source."),
        code="device",
        word="source",
        proposed="pipe",
        proposal=_("put a short pipe between them"),
    )
    yield from _gap(
        links,
        regulating & _clashing(types, ends),
        "valve",
        "valve_type",
        _("EPANET cannot join it straight to another regulating valve."),
        code="device",
        word="pair",
        proposed="pipes",
        proposal=_("put a short pipe between them"),
    )


def _clashing(types: Array, ends: Array) -> Array:
    """Which valves share a node in a way that EPANET refuses."""
    held = np.where(types == "prv", ends[:, 1], np.where(types == "psv", ends[:, 0], -1))
    fed_by = np.where(types == "psv", ends[:, 1], np.where(types == "prv", ends[:, 0], -1))
    clash = (held >= 0) & np.asarray(pd.Series(held).duplicated(keep=False))
    for kind, end in (("prv", 0), ("psv", 1)):
        clash |= (types == kind) & np.isin(fed_by, held[types == kind])
        clash |= (types == "fcv") & np.isin(ends[:, end], held[types == kind])
    return np.asarray(clash)


def loop_gaps(network: Network, ends: Array) -> Iterator[Gap]:
    """The links that start and end at one node, but for pipes that are drawn as rings."""
    links, is_loop = network.links, (ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)
    for kind in schema.LINK_KINDS if is_loop.any() else ():
        yield from _gap(
            links,
            is_loop & ~are_rings(links),
            kind,
            "to_node",
            _("It starts and ends at the same node."),
            code="same-ends",
            word="same",
            proposed="inactive",
            proposal=_("leave it out"),
        )


def are_rings(links: pd.DataFrame) -> Array:
    """Which links are pipes that are drawn back to their start."""
    return np.asarray(shapely.is_closed(links["geometry"].to_numpy()) & is_kind(links, "pipe"))


def knows_ground(nodes: pd.DataFrame) -> bool:
    """Whether enough junctions have an elevation for the others' to follow from theirs."""
    levels = numbers(nodes, "elev_m")[is_kind(nodes, "junction")]
    return bool(len(levels) and np.isfinite(levels).mean() >= _ENOUGH_LEVELS)


def source_doubt(network: Network, log: Log) -> Doubt | None:
    """Where a network with no source may be fed: the highest end of its largest pipes."""
    nodes, links, ends = network.nodes, network.links, link_ends(network)
    whole = (ends >= 0).all(axis=1)
    if not whole.any():
        return None
    piece, sizes = pieces(len(nodes), ends), numbers(links, "diam_mm", 0)
    is_main = piece == np.bincount(piece).argmax()
    largest = np.zeros(len(nodes))
    np.maximum.at(largest, ends[whole], sizes[whole, None])
    ground = numbers(nodes, "elev_m")
    is_end = degrees(len(nodes), ends) == 1
    row = np.lexsort((np.nan_to_num(ground), is_end, largest, is_main))[-1]
    level = np.ceil(np.nanmax(np.append(ground[is_main], 0)) + _SERVICE_M)
    name, (x, y) = nodes["id"].iloc[row], point_xy(nodes.geometry.to_numpy()[[row]])[0]
    # The id of a node that Seguia made changes when the pipes do.
    is_named = "id" in log.origin_of("junction", name).columns or not nodes.crs or np.isnan(x)
    digits = 7 if nodes.crs and nodes.crs.is_geographic else 2
    proposal = _("water at {level:g} m at node {id}, on the largest pipe").format(
        level=level, id=name
    )
    return Doubt(
        code="no-source",
        text=_("The network has no source: no reservoir and no tank."),
        rows=nodes.iloc[[row]],
        role="",
        field="source",
        word=name if is_named else f"{x:.{digits}f} {y:.{digits}f}",
        proposed=f"{level:g}",
        proposal=proposal,
        number="m",
        cure=_(
            "Name any node, or any x and y, with its water level; or give a layer of reservoirs."
        ),
        is_whole=True,
        is_assumable=False,
    )
