"""Follows the edits of the layers that a run reads, and of the small tables that are open."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from qgis.core import QgsVectorLayer

from ..core.live_edits import Edit
from ..layers.compat import from_qt
from ..layers.signals import Connections


class Watcher:
    """Tells `changed` of each edit: with its role, and with the cell if that is all."""

    def __init__(self, changed: Callable[[str, Edit | None], None]) -> None:
        self._changed, self._connections = changed, Connections()
        self.layers: dict[str, QgsVectorLayer] = {}

    def watch(self, layers: Mapping[str, QgsVectorLayer]) -> None:
        """Follow these layers, by their roles, and no others."""
        self._connections.clear()
        self.layers = dict(layers)
        for role, layer in layers.items():
            self._connections.add(layer.attributeValueChanged, partial(self._cell, role, layer))
            for signal in (
                layer.geometryChanged,
                layer.featureAdded,
                layer.featureDeleted,
                layer.updatedFields,
                layer.afterRollBack,
                layer.afterCommitChanges,
                layer.subsetStringChanged,
                layer.dataSourceChanged,
                layer.crsChanged,
            ):
                self._connections.add(signal, partial(self._other, role))

    def _cell(self, role: str, layer: QgsVectorLayer, key: int, at: int, value: Any) -> None:
        self._changed(role, Edit(role, key, layer.fields().at(at).name(), from_qt(value)))

    def _other(self, role: str, *_arguments: object) -> None:
        self._changed(role, None)


class InputWatcher:
    """Tells `changed` of each edit of the other layers that tools were given."""

    def __init__(self, changed: Callable[[QgsVectorLayer], None]) -> None:
        self._changed, self._connections = changed, Connections()

    def watch(self, layers: Iterable[QgsVectorLayer]) -> None:
        """Follow these layers, and no others."""
        self._connections.clear()
        for layer in layers:
            for signal in (
                layer.attributeValueChanged,
                layer.geometryChanged,
                layer.featureAdded,
                layer.featureDeleted,
                layer.subsetStringChanged,
            ):
                self._connections.add(signal, lambda *_what, one=layer: self._changed(one))
