"""Puts a junction, a source, a pump or a valve where the user clicks."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer

from ..core.i18n import _
from ..core.problems import refusal
from .editing import Drawn, NetworkEditor
from .fields import LayerFields

Picked = list[tuple[QgsVectorLayer, int]]

_DEVICE_SHARE = 0.01
"""Seguia's choice: a device takes the place of this much of its pipe, which changes no result."""
_OF_A_PIPE = ("length_m", "material", "nominal_mm", "pn", "roughness", "sides", "pipe_role")
_USUAL: dict[str, dict[str, Any]] = {
    "pump": {"kind": "pump", "status": "open", "diam_mm": None},
    "valve": {"kind": "valve", "status": "active", "valve_type": "prv"},
}


def _point(geometry: QgsGeometry) -> QgsPointXY:
    return QgsPointXY(geometry.vertexAt(0))


def place_node(editor: NetworkEditor, fields: LayerFields, kind: str, point: QgsPointXY) -> Picked:
    """Add a node, which splits a pipe that it lands on; or make a source of the junction there."""
    layer, found = fields.layer, editor.node_at(point)
    values: dict[str, Any] = {"kind": kind} if fields.role == "nodes" and kind != "junction" else {}
    if found and kind == "junction":
        return [(found[0], found[1].id())]
    fields.check(values)
    with editor.command(_("Add a node"), [layer]):
        if found and found[0] is layer:
            key = found[1].id()
            values |= {"demand_ls": None} if fields.role == "nodes" else {}
        else:
            place = _point(found[1].geometry()) if found else point
            key = editor.create(layer, QgsGeometry.fromPointXY(place), {}, kind).id()
            editor.place_node(layer, key)
        fields.write([key], values)
    return [(layer, key)]


def _device_values(kind: str, more: Mapping[str, Any]) -> dict[str, Any]:
    return dict.fromkeys(_OF_A_PIPE) | dict(more) | _USUAL[kind]


def join_nodes(
    editor: NetworkEditor,
    pipes: LayerFields,
    kind: str,
    ends: tuple[QgsPointXY, QgsPointXY],
    diam_mm: float | None,
) -> Picked:
    """Add a pump or a valve from one point to another, with a node at each."""
    values = _device_values(kind, {"diam_mm": diam_mm})
    pipes.check(values)
    with editor.command(_("Add a pump or a valve"), []):
        key = editor.create(pipes.layer, QgsGeometry.fromPolylineXY(list(ends)), {}, kind).id()
        editor.join(key)
        pipes.write([key], values)
    return [(pipes.layer, key)]


def _cut(editor: NetworkEditor, pipe: QgsFeature, point: QgsPointXY) -> tuple[int, QgsFeature]:
    """The new node, and the part of the pipe beyond it."""
    node = editor.create(editor.nodes, QgsGeometry.fromPointXY(point), {})
    return node.id(), editor.split(pipe, point, node)


def insert_device(
    editor: NetworkEditor, pipes: LayerFields, kind: str, point: QgsPointXY, *, is_planned: bool
) -> Picked:
    """Put a pump or a valve into the pipe at a point, the way that the pipe is drawn. One that is
    planned lies beside the piece of pipe that it will replace."""
    pipe, on_it = editor.landing(point, None)
    if pipe is None:
        raise refusal("no-pipe", _("There is no pipe here."), _("Click on a pipe."))
    values, line = _device_values(kind, {}), pipe.geometry()
    pipes.check(values)
    half = _DEVICE_SHARE * line.length() / 2
    along = line.lineLocatePoint(QgsGeometry.fromPointXY(on_it))
    along = min(max(along, 2 * half), line.length() - 2 * half)
    with editor.command(_("Add a pump or a valve"), []) as drawn:
        inlet, rest = _cut(editor, pipe, _point(line.interpolate(along - half)))
        outlet, _beyond = _cut(editor, rest, _point(line.interpolate(along + half)))
        key = _copy_of(editor, rest.id(), kind, drawn) if is_planned else rest.id()
        if not is_planned:
            editor.rename(key, kind)
            drawn.cuts = [(pipe.id(), drawn.cuts[-1][1])]
        pipes.write([key], values)
    return [(pipes.layer, key), (editor.nodes, inlet), (editor.nodes, outlet)]


def _copy_of(editor: NetworkEditor, key: int, kind: str, drawn: Drawn) -> int:
    piece = editor.pipes.getFeature(key)
    values = dict(zip(piece.fields().names(), piece.attributes(), strict=True))
    twin = editor.create(editor.pipes, piece.geometry(), values, kind).id()
    drawn.add(editor.pipes, twin)
    drawn.replaced.append(key)
    return int(twin)


def level_cuts(
    editor: NetworkEditor, fields_of: Callable[[QgsVectorLayer], LayerFields], drawn: Drawn
) -> bool:
    """Give the nodes that cut a pipe elevations between those of its ends; whether any got one."""
    chains: list[list[int]] = []
    for whole, part in drawn.cuts:
        if (chain := next((one for one in chains if whole in one), None)) is None:
            chains.append(chain := [whole])
        chain.insert(chain.index(whole) + 1, part)
    is_any = False
    for chain in chains:
        lines = [editor.pipes.getGeometry(key) for key in chain]
        points = [*map(_point, lines), QgsPointXY(list(lines[-1].vertices())[-1])]
        along = np.cumsum([0, *(line.length() for line in lines)])
        nodes = [
            (m, found) for m, at in zip(along, points, strict=True) if (found := editor.node_at(at))
        ]
        levels = {m: fields_of(layer).read(node, "elev_m") for m, (layer, node) in nodes}
        known = {m: level for m, level in levels.items() if isinstance(level, float)}
        for metres, (layer, node) in nodes if known else ():
            level = {
                "elev_m": round(float(np.interp(metres, list(known), list(known.values()))), 2)
            }
            is_new = 0 < metres < along[-1] and levels[metres] is None
            if is_new and layer is editor.nodes and fields_of(layer).can_take(level):
                fields_of(layer).write([node.id()], level)
                is_any = True
    return is_any


def reverse_links(editor: NetworkEditor, pipes: LayerFields, keys: list[int]) -> None:
    """Swap the ends of some links."""
    ends = [pipes.column(field) for field in ("from_node", "to_node")]
    with editor.command(_("Reverse"), []):
        for link in map(pipes.layer.getFeature, keys):
            line = QgsGeometry.fromPolyline(list(link.geometry().vertices())[::-1])
            pipes.layer.changeGeometry(link.id(), line.coerceToType(pipes.layer.wkbType())[0])
            for column, other in zip(ends, ends[::-1], strict=True) if all(ends) else ():
                pipes.layer.changeAttributeValue(
                    link.id(), link.fields().indexOf(column), link[other]
                )
