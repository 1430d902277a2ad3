"""Finds a project's network layers, where they are evident."""

from collections.abc import Iterable, Sequence

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ..core.io.assemble.parts import KINDS
from ..core.io.recognise.values import fold, words
from ..core.io.recognise.vocabulary import choices, recognise, word_in
from .results import ROLE_PROPERTY

REPLACED_PROPERTY = "seguia/replaced"
"""On a layer that the user, or a network that was made of it, has put out of the study."""
_SHAPES = QgsWkbTypes.GeometryType
_POINTS, _LINES, _POLYGONS = _SHAPES.PointGeometry, _SHAPES.LineGeometry, _SHAPES.PolygonGeometry
# role → its geometries, and the fields of which one gives it away
_SIGNS = {
    "pipes": ((_LINES,), {"diam_mm"}),
    "reservoirs": ((_POINTS, _POLYGONS), set()),
    "tanks": ((_POINTS, _POLYGONS), set()),
    "pumps": ((_POINTS, _LINES), set()),
    "valves": ((_POINTS, _LINES), set()),
    "customers": ((_POINTS,), set()),
    "nodes": ((_POINTS,), {"elev_m", "demand_ls"}),
    "zones": ((_POLYGONS,), {"population", "density", "demand_ls"}),
}


def _named_role(layer: QgsVectorLayer) -> str | None:
    """QGIS names a layer of a file "file — layer"."""
    name = layer.name().rpartition(" — ")[2]
    if word_in(name, "other_layer") and not choices("layer").get(fold(name)):
        return "other"
    return next(filter(None, map(choices("layer").get, words(name))), word_in(name, "layer_word"))


def _is_output(layer: QgsVectorLayer) -> bool:
    is_derived = not {"verdict", "area_ha", "severity"}.isdisjoint(layer.fields().names())
    return bool(layer.customProperty(ROLE_PROPERTY)) or is_derived


def left_out(
    project: QgsProject, taken: Iterable[QgsVectorLayer], near: QgsVectorLayer
) -> list[tuple[QgsVectorLayer, str]]:
    """The layers over the same ground as `near` that are named as a part of a network, and play
    no part; each with the role that its name gives it."""
    used, found = {layer.source() for layer in taken}, []
    for layer in project.mapLayers().values():
        if not isinstance(layer, QgsVectorLayer) or layer.source() in used or _is_output(layer):
            continue
        role = _named_role(layer)
        if role not in KINDS or layer.geometryType() not in _SIGNS[role][0]:
            continue
        is_elsewhere = layer.crs() == near.crs() and not layer.extent().intersects(near.extent())
        is_replaced = layer.customProperty(REPLACED_PROPERTY)
        if layer.featureCount() and not is_elsewhere and not is_replaced:
            found.append((layer, role))
    return found


def find_ground(project: QgsProject) -> QgsRasterLayer | None:
    """The raster whose name says that it holds the ground, if there is just one."""
    rasters = [one for one in project.mapLayers().values() if isinstance(one, QgsRasterLayer)]
    named = [one for one in rasters if one.isValid() and word_in(one.name(), "ground")]
    return named[0] if len(named) == 1 else None


def find_prices(project: QgsProject) -> QgsVectorLayer | None:
    """The plain table that has diameters and prices, if there is just one."""

    def has_prices(layer: QgsVectorLayer) -> bool:
        fields = {m.field for name in layer.fields().names() for m in recognise(name, "prices")}
        return "price" in fields and not fields.isdisjoint(("diam_mm", "nominal_mm"))

    layers = (one for one in project.mapLayers().values() if isinstance(one, QgsVectorLayer))
    found = [one for one in layers if one.isValid() and not one.isSpatial() and has_prices(one)]
    return found[0] if len(found) == 1 else None


def find_layers(
    project: QgsProject, roles: Sequence[str], taken: Iterable[QgsVectorLayer]
) -> dict[str, QgsVectorLayer]:
    """For each role, the only layer that its name, or else its fields, point to."""
    used, found = set(taken), {}
    layers = [
        layer
        for layer in project.mapLayers().values()
        if isinstance(layer, QgsVectorLayer) and layer.isValid() and not _is_output(layer)
    ]
    for role, (shapes, telling) in _SIGNS.items():
        fitting = [
            layer
            for layer in layers
            if layer not in used and layer.geometryType() in (*shapes, _SHAPES.NullGeometry)
        ]
        by_name = [layer for layer in fitting if _named_role(layer) == role]
        by_fields = [
            layer
            for layer in fitting
            if layer.isSpatial()
            and _named_role(layer) is None
            and any(
                m.field in telling and m.implies != "weak"
                for name in layer.fields().names()
                for m in recognise(name, role)
            )
        ]
        if role in roles and len(by_name or by_fields) == 1:
            found[role] = (by_name or by_fields)[0]
            used.add(found[role])
    return found
