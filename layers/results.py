"""The result layers of a project: made once, then refreshed in place."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import shapely
from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ..core.columns import with_shapes
from ..core.hydraulics.results import Limits
from ..core.i18n import _
from ..core.styles.layers import Layer
from ..core.styles.surface import Surface
from .labels import has_labels
from .styling import apply_style
from .surface import style_surface, write_surface
from .writing import feature_batches, fields_of, to_qgis, values_of

ROLE_PROPERTY = "seguia/result"
ORDER: tuple[str, ...] = ("warnings", "changes", "assumptions", "nodes", "links", "customers")
ORDER += ("surface", "service_areas")
_OVER_TIME = ("nodes", "links", "customers", "surface")
_TITLE, _ENDING = "seguia/title", "seguia/ending"
_GIVEN_STYLE, _GIVEN_LOOK, _GIVEN_NAME = "seguia/style", "seguia/look", "seguia/name"
_UNSEEN = 5e-5
"""A value that moves by less than this is not written again. It is half of the fourth decimal."""


class Drawing:
    """A layer's fields and features, made ready off the main thread."""

    def __init__(self, layer: Layer) -> None:
        flat = with_shapes(layer.rows, shapely.force_2d(layer.rows.geometry.to_numpy()))
        self.fields: QgsFields = fields_of(flat)
        self.features: list[QgsFeature] = [f for batch in feature_batches(flat) for f in batch]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _look(layer: QgsVectorLayer) -> str:
    """A fingerprint of how a layer is drawn, to tell whether the user has restyled it."""
    document, context, pieces = QDomDocument(), QgsReadWriteContext(), [str(has_labels(layer))]
    pending = [
        part.save(document, context) for part in (layer.renderer(), layer.labeling()) if part
    ]
    while pending:
        element = pending.pop()
        attributes = element.attributes()
        nodes = (attributes.item(at) for at in range(attributes.count()))
        # Qt writes attributes in no fixed order, and QGIS makes up keys and ids.
        pieces += sorted(
            f"{n.nodeName()}={n.nodeValue()}" for n in nodes if n.nodeName() not in ("key", "id")
        )
        children = element.childNodes()
        pending += [
            children.at(at) for at in range(children.count()) if children.at(at).isElement()
        ]
    return _digest("\n".join(pieces))


class ResultLayers:
    """Finds its layers by a property, so that it never holds one that the user removed."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._shown: dict[str, tuple[str, list[int], pd.DataFrame]] = {}

    def find(self, role: str) -> QgsMapLayer | None:
        """The layer of a role in `ORDER`, if it is in the project."""
        layers = self._project.mapLayers().values()
        return next(
            (layer for layer in layers if layer.customProperty(ROLE_PROPERTY) == role), None
        )

    def all(self) -> list[QgsMapLayer]:
        """The layers that exist, the topmost first."""
        return [layer for role in ORDER if (layer := self.find(role)) is not None]

    def remove(self, role: str) -> None:
        """Take a layer out of the project."""
        if (layer := self.find(role)) is not None:
            self._project.removeMapLayer(layer.id())

    def _add(self, role: str, layer: QgsMapLayer) -> None:
        root = self._project.layerTreeRoot()
        nodes = {
            r: root.findLayer(found.id()) for r in ORDER if (found := self.find(r)) is not None
        }
        group: QgsLayerTreeGroup | None = next((n.parent() for n in nodes.values() if n), None)
        group = (
            group or root.findGroup(_("Seguia results")) or root.insertGroup(0, _("Seguia results"))
        )
        layer.setCustomProperty(ROLE_PROPERTY, role)
        self._project.addMapLayer(layer, False)
        above = [
            n
            for r, n in nodes.items()
            if n and n.parent() is group and ORDER.index(r) < ORDER.index(role)
        ]
        group.insertLayer(
            max((group.children().index(node) + 1 for node in above), default=0), layer
        )
        group.setExpanded(False)  # the view folds a group that was empty, and heeds only a change
        group.setExpanded(True)

    def show(self, layers: Mapping[str, Layer], drawings: Mapping[str, Drawing]) -> None:
        """Put new features in the layers; or, for those without a drawing, new values."""
        for role in (one for one in ORDER if one != "surface"):
            if role not in layers:
                self.remove(role)
                continue
            layer, target = layers[role], self.find(role)
            if target is None:
                target = QgsVectorLayer(f"{layer.geometry}?index=yes", layer.theme.title, "memory")
                target.setCustomProperty("skipMemoryLayersCheck", 1)  # a run fills it again
                target.setReadOnly(True)
                self._add(role, target)
            name, keys, _values = self._shown.get(role, ("", [], None))
            has_same_features = role not in drawings and role not in ("warnings", "changes")
            if has_same_features and (name, len(keys)) == (target.id(), len(layer.rows)):
                self._update(role, target, layer)
            else:
                self._refill(role, target, layer, drawings.get(role) or Drawing(layer))
            self.restyle(role, layer)
            target.triggerRepaint()

    def empty(self) -> None:
        """Take out every feature, and keep the layers with their styles."""
        self.remove("surface")
        self._shown.clear()
        for layer in self.all():
            layer.dataProvider().truncate()
            layer.reload()
            layer.triggerRepaint()

    def _refill(self, role: str, target: QgsVectorLayer, layer: Layer, drawing: Drawing) -> None:
        provider = target.dataProvider()
        provider.truncate()
        if [(f.name(), f.type()) for f in provider.fields()] != [
            (f.name(), f.type()) for f in drawing.fields
        ]:
            provider.deleteAttributes(provider.attributeIndexes())
            provider.addAttributes(drawing.fields.toList())
            target.updateFields()
        target.setCrs(to_qgis(layer.rows.crs))
        provider.addFeatures(drawing.features)
        target.updateExtents()
        self._shown[role] = (
            target.id(),
            sorted(target.allFeatureIds()),
            pd.DataFrame(layer.rows.drop(columns="geometry")).copy(),
        )
        target.reload()

    def _update(self, role: str, target: QgsVectorLayer, layer: Layer) -> None:
        _name, keys, shown = self._shown[role]
        changes: dict[int, dict[int, object]] = {}
        for at, name in enumerate(shown):
            old, new = shown[name], layer.rows[name]
            if old.dtype.kind == new.dtype.kind == "f":
                differs = (
                    ~(np.abs(old.to_numpy() - new.to_numpy()) < _UNSEEN)
                    & ~(old.isna() & new.isna()).to_numpy()
                )
            elif old.equals(new):
                continue
            else:
                differs = (old.astype(str) != new.astype(str)).to_numpy()
            rows = np.flatnonzero(differs)
            if len(rows):
                shown[name] = new.where(differs, old) if new.dtype.kind == "f" else new
                for row, value in zip(rows.tolist(), values_of(new.iloc[rows]), strict=True):
                    changes.setdefault(keys[row], {})[at] = value
        target.dataProvider().changeAttributeValues(changes)
        target.reload()

    def restyle(self, role: str, layer: Layer, *, forced: bool = False) -> None:
        """Give a layer its theme. Unless `forced`, a user's own styling and name are kept."""
        target = self.find(role)
        if target is None:
            return
        wanted = _digest(
            repr(replace(layer, rows=None, usual_length_m=round(np.log2(layer.usual_length_m))))
            + repr(list(layer.rows))
        )
        if not forced and target.customProperty(_GIVEN_STYLE) == wanted:
            return
        if forced or target.customProperty(_GIVEN_LOOK) in (None, _look(target)):
            apply_style(target, layer.qml)
            target.setCustomProperty(_GIVEN_LOOK, _look(target))
        target.setCustomProperty(_TITLE, str(layer.theme.title))  # Qt saves no subclass of str
        target.setCustomProperty(_GIVEN_STYLE, wanted)

    def name(self, ending: str, of_a_moment: str) -> None:
        """Name each layer by its title and an ending, with another before it for the layers that
        change over time. A name that the user gave takes the endings too."""
        for target in self.all():
            is_timed = target.customProperty(ROLE_PROPERTY) in _OVER_TIME
            end = of_a_moment + ending if is_timed else ending
            title = target.name().removesuffix(target.customProperty(_ENDING) or "")
            if target.customProperty(_GIVEN_NAME) in (None, title):
                title = target.customProperty(_TITLE) or title
                target.setCustomProperty(_GIVEN_NAME, title)
            target.setName(title + end)
            target.setCustomProperty(_ENDING, str(end))

    def show_surface(
        self, surface: Surface, crs: pyproj.CRS | None, limits: Limits, folder: Path
    ) -> None:
        """Show the pressure surface. Two files take turns, so that the one which
        a saved project names is always there, and none is written while it is drawn."""
        target, path = self.find("surface"), folder / "pressure_1.tif"
        if target is not None and Path(target.source()).name == path.name:
            path = path.with_name("pressure_2.tif")
        folder.mkdir(parents=True, exist_ok=True)
        write_surface(surface, to_qgis(crs), path)
        if target is None:
            target = QgsRasterLayer(str(path), _("Pressure surface (m)"), "gdal")
            self._add("surface", target)
        else:
            target.setDataSource(
                str(path), target.name(), "gdal", target.dataProvider().ProviderOptions()
            )
            target.setCrs(to_qgis(crs))
        if target.customProperty(_GIVEN_STYLE) != repr(limits):
            style_surface(target, limits)
            target.setCustomProperty(_GIVEN_STYLE, repr(limits))
        target.triggerRepaint()
