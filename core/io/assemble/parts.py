"""Divides the layers that hold several kinds of feature, and tells their ids apart."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...columns import Array, fresh_ids, texts
from ...i18n import _
from ...problems import Log
from ..recognise.sheet import Sheet
from ..recognise.values import each_distinct, fold
from ..recognise.vocabulary import choices, word_in
from ..table import ReadOptions, Table
from . import shapes

KINDS = {
    "pipes": "pipe",
    "nodes": "junction",
    "reservoirs": "reservoir",
    "tanks": "tank",
    "pumps": "pump",
    "valves": "valve",
}
"""The layers of a network, and the kind of feature that each holds unless it says otherwise."""
_DIMENSIONS = {
    "pipes": (shapes.LINES,),
    "nodes": (shapes.POINTS,),
    "pumps": (shapes.LINES, shapes.POINTS, shapes.POLYGONS),
    "valves": (shapes.LINES, shapes.POINTS, shapes.POLYGONS),
}
_SITES = (shapes.POINTS, shapes.POLYGONS)
_ROLES = {kind: role for role, kind in KINDS.items()}

Layers = list[tuple[str, Table]]
"""Tables, each with its role."""


def prefix_of(role: str) -> str:
    """The letters that start the ids that Seguia gives in a layer."""
    return {"pumps": "PU"}.get(role, KINDS[role][0].upper())


def _without_specks(table: Table) -> Table:
    """A table of pumps or valves, with the lines of no length as the points that they are."""
    found = table.shapes.to_numpy().copy()
    specks = (shapes.dimensions_of(table) == shapes.LINES) & (shapely.length(found) == 0)
    if not specks.any() or "from_node" in table.cells:
        return table
    found[specks] = shapely.centroid(found[specks])
    return replace(table, shapes=gpd.GeoSeries(found, crs=table.shapes.crs))


def _filled(table: Table, kept: Array) -> Table:
    """Some rows of a mixed layer, without the columns that only the others use."""
    part = table.part(kept)
    return replace(part, cells=part.cells.loc[:, part.cells.notna().any().to_numpy()])


def _by_geometry(layers: Layers, log: Log) -> Layers:
    found: Layers = []
    has_nodes = any(role == "nodes" for role, _table in layers)
    for role, given in layers:
        table = _without_specks(given) if role in ("pumps", "valves") else given
        dimensions = shapes.dimensions_of(table)
        points = dimensions == shapes.POINTS
        is_mixed = points.any() and (dimensions == shapes.LINES).any() and not table.drawing
        parts = [(role, table)]
        if is_mixed and (role in ("pumps", "valves") or (role == "pipes" and not has_nodes)):
            of_points = "nodes" if role == "pipes" else role
            parts = [(role, _filled(table, ~points)), (of_points, _filled(table, points))]
            log.note(_("Its points and its lines are read apart."), table.name)
        elif is_mixed and sum(other.name == table.name for _role, other in layers) > 1:
            parts = [(role, _filled(table, points != (role == "pipes")))]
        for name, part in parts:
            if suited := shapes.of_dimension(part, name, _DIMENSIONS.get(name, _SITES), log):
                found.append((name, suited))
    return found


def _kind_of(word: str) -> str | None:
    """What a point is, by a word for its type. An open isolation valve is as good as a junction."""
    if choices("valve_type").get(fold(word)) not in (None, "isolation", "fitting"):
        return "valve"
    if word_in(word, "valve_type") in ("prv", "psv", "pbv", "fcv", "cv"):
        return "valve"
    return choices("kind").get(fold(word)) or word_in(word, "device")


def _names_a_valve(word: str) -> bool:
    return bool(word_in(word, "valve_type") or word_in(word, "any_valve"))


def _kinds(table: Table, options: ReadOptions, *, every_valve: bool) -> Array:
    """The kind of each point, from the first column that tells one."""
    sheet = Sheet(table, "nodes", "junction", options, Log())
    kinds = np.full(len(sheet), None, dtype=object)
    for match in sheet.candidates("kind") if not sheet.is_written else ():
        found = each_distinct(sheet.words(match.column), _kind_of)
        kinds = np.where(
            pd.isna(kinds) | ((kinds == "junction") & (found == "valve")), found, kinds
        )
    as_valves = Sheet(table, "valves", "valve", options, Log())
    for match in as_valves.candidates("valve_type") if every_valve else ():
        is_valve = each_distinct(sheet.words(match.column), _names_a_valve, False).astype(bool)
        kinds[is_valve & pd.isna(kinds)] = "valve"
    for match in as_valves.candidates("closed")[:1]:
        flags = each_distinct(sheet.words(match.column), lambda t: choices("flag").get(fold(t)))
        kinds[(flags == "1") & (not sheet.is_written)] = "valve"
    return kinds


def divided(layers: Layers, options: ReadOptions, log: Log) -> Layers:
    """The layers, each of one geometry and in one role. A node that is a pump or a valve stays a
    junction, and is also a device at that place."""
    found: Layers = []
    plain = ReadOptions(fields=options.fields, values=options.values)
    for role, table in _by_geometry(layers, log):
        if role != "structures":
            found.append((role, table))
        if role not in ("nodes", "structures"):
            continue
        kinds = _kinds(table, plain, every_valve=role == "structures")
        for kind in (
            ("pump", "valve") if role == "nodes" else ("tank", "reservoir", "pump", "valve")
        ):
            if (kinds == kind).any():
                found.append((_ROLES[kind], replace(_filled(table, kinds == kind), title="")))
        if role == "structures" and pd.isna(kinds).any():
            text = _("Features that are no tank, source, pump or valve are left out: {count}.")
            log.note(text.format(count=pd.isna(kinds).sum()), table.name)
    return sorted(found, key=lambda layer: list(KINDS).index(layer[0]))


def _rename(sheet: Sheet, these: Array, wanted: Sequence[str], taken: set[str]) -> None:
    ids = texts(sheet.rows, "id")
    ids[these] = fresh_ids(wanted, {*taken, *ids})
    sheet.rows["id"] = ids
    sheet.origin.listed[:] = [(ids, sheet.table.keys)]


def tell_ids_apart(sheets: Sequence[Sheet], log: Log) -> None:
    """Give the nodes, or the links, of several layers ids that differ. Those of the first stay."""
    taken: set[str] = set()
    for at, sheet in enumerate(sheets):
        ids = sheet.typed_ids = texts(sheet.rows, "id")
        own = set(ids.tolist())
        if len(own) < len(ids):
            repeats = sheet.rows["id"].duplicated().to_numpy()
            _rename(sheet, repeats, list(ids[repeats]), taken)
            sheet.ask(
                "duplicate-id",
                "id",
                _("Another feature has the same id, {id}.").format(id=ids[repeats][0]),
                repeats,
                word="repeated",
                proposed="rename",
                proposal=_("number the repeats"),
            )
            ids = texts(sheet.rows, "id")
        clash = sheet.rows["id"].isin(taken).to_numpy() if at else np.zeros(0, dtype=bool)
        if clash.any():
            _rename(sheet, clash, [f"{prefix_of(sheet.role)}{name}" for name in ids[clash]], taken)
        if at + 1 < len(sheets):
            taken |= set(sheet.rows["id"].tolist())
        for kind in pd.unique(sheet.rows["kind"]):
            if log.origins.get(kind) is not sheet.origin:
                named = sheet.rows["id"][sheet.rows["kind"] == kind]
                log.strays |= {(kind, name): sheet.origin for name in named}
        if clash.any():
            text = _("Renamed from {id}, which another layer uses too.")
            log.each("repair", "renamed", sheet.rows[clash], text, id=ids[clash])
