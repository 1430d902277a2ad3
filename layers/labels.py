"""Knows the layers that Seguia styled, and has each feature labelled by only one of them."""

import uuid

from qgis.core import QgsMapLayer, QgsProject, QgsRuleBasedRenderer, QgsVectorLayer

UNLABELLED, FADED = "seguia/unlabelled", "seguia/faded"
"""On a layer whose labels Seguia turned off; and on one whose results are out of date."""
_KEYS = {f"{{{uuid.uuid5(uuid.NAMESPACE_OID, shape)}}}" for shape in ("Point", "LineString")}
"""Those that `core.styles.qml` gives to the top rule of a style."""


def top_rule(layer: QgsMapLayer | None) -> QgsRuleBasedRenderer.Rule | None:
    """The rule above all others, of a layer of points or lines that is in a style of Seguia's."""
    renderer = layer.renderer() if isinstance(layer, QgsVectorLayer) else None
    is_ours = isinstance(renderer, QgsRuleBasedRenderer) and renderer.rootRule().ruleKey() in _KEYS
    return renderer.rootRule() if renderer and is_ours else None


def is_written_back(layer: QgsMapLayer | None) -> bool:
    """Whether a user's layer is drawn by the results that were written into it."""
    rule = top_rule(layer)
    return rule is not None and any(
        'try(to_real("' in r.filterExpression() for r in rule.children()
    )


def _draws_network(layer: QgsMapLayer) -> bool:
    if top_rule(layer) is None:
        return False
    names = set(layer.fields().names())
    return (
        {"kind", "head_m"} <= names
        or bool(names & {"from_node", "diff", "criterion"})
        or is_written_back(layer)
    )


def has_labels(layer: QgsVectorLayer) -> bool:
    """Whether a layer is labelled, or would be if no other were."""
    return bool(layer.labelsEnabled() or layer.customProperty(UNLABELLED))


def _covers(upper: QgsVectorLayer, lower: QgsVectorLayer) -> bool:
    is_alike = upper.geometryType() == lower.geometryType()
    return is_alike and (upper.crs() != lower.crs() or upper.extent().intersects(lower.extent()))


def label_once(project: QgsProject) -> None:
    """Of the visible layers that draw one network, let the topmost alone have labels."""
    root, above = project.layerTreeRoot(), list[QgsVectorLayer]()
    visible = set(root.checkedLayers())
    for layer in root.layerOrder():
        if not _draws_network(layer) or not has_labels(layer):
            continue
        is_off = bool(layer.customProperty(FADED)) or any(_covers(one, layer) for one in above)
        if is_off == layer.labelsEnabled():
            layer.setLabelsEnabled(not is_off)
            layer.removeCustomProperty(UNLABELLED)
            if is_off:
                layer.setCustomProperty(UNLABELLED, 1)
            layer.triggerRepaint()
        if not is_off and layer in visible and layer.featureCount():
            above.append(layer)
