"""Applies Seguia's styles to QGIS layers, and keeps its layers in order."""

from collections.abc import Sequence

from qgis.core import QgsMapLayer, QgsProject, QgsRuleBasedRenderer, QgsSymbol, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument

from .labels import FADED, top_rule

_NOTHING = "'out of date' = ''"
_FAINT = 0.25
"""Seguia's choice: the layer can still be edited, and cannot be taken for a result."""


def apply_style(layer: QgsMapLayer, qml: str) -> None:
    """Give a layer a style from its QML text."""
    document = QDomDocument()
    document.setContent(qml)
    applied, reason = layer.importNamedStyle(document)
    if not applied:
        raise ValueError(reason)
    layer.triggerRepaint()


def mark_stale(layer: QgsVectorLayer, label: str) -> None:
    """Fade a layer whose results no longer hold, with this in its legend; with none, undo that."""
    rule, opacity, is_stale = top_rule(layer), layer.customProperty(FADED), bool(label)
    if is_stale == (opacity is not None) or (is_stale and rule is None):
        return
    if rule is not None:
        for child in rule.children():
            if child.filterExpression() == _NOTHING:
                rule.removeChild(child)
    if is_stale and rule is not None:
        symbol = QgsSymbol.defaultSymbol(layer.geometryType())
        symbol.setOpacity(0)
        rule.insertChild(0, QgsRuleBasedRenderer.Rule(symbol, 0, 0, _NOTHING, label))
        layer.setCustomProperty(FADED, max(layer.opacity(), _FAINT))
    else:
        layer.removeCustomProperty(FADED)
    layer.setOpacity(_FAINT if is_stale else float(opacity))
    layer.rendererChanged.emit()
    layer.legendChanged.emit()
    layer.triggerRepaint()


def restore_clock(layer: QgsMapLayer) -> None:
    """Give a result over time its time span again, which QGIS resets as it opens the layer."""
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr":
        return
    is_timed = not {"press_ts", "veloc_ts"}.isdisjoint(layer.fields().names())
    if is_timed and not layer.temporalProperties().fixedTemporalRange().begin().isValid():
        layer.loadDefaultStyle()


def stack(project: QgsProject, layer_ids: Sequence[str]) -> None:
    """Put these layers, where they share a group, in this order from the top."""
    nodes = [node for name in layer_ids if (node := project.layerTreeRoot().findLayer(name))]
    if not nodes:
        return
    group = nodes[0].parent()
    nodes = [node for node in nodes if node.parent() is group]
    places = [group.children().index(node) for node in nodes]
    if places != sorted(places):
        # The copies go in first: a layer left without a node is removed from the project.
        group.insertChildNodes(min(places), [node.clone() for node in nodes])
        for node in nodes:
            group.removeChildNode(node)
