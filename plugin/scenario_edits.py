"""Turns what the user types into a layer, while a scenario is shown, into changes of it."""

from collections.abc import Callable, Sequence
from functools import partial

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from ..core.i18n import _
from ..core.network.scenarios import Change
from ..layers.compat import from_qt
from ..layers.fields import LayerFields, as_text
from ..layers.signals import Connections

Cells = dict[tuple[int, str], object]


class _Span:
    """What happened to a layer since it last was the base network."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.start = layer.undoStack().index()
        self.cells: Cells = {}
        self.deleted: list[int] = []
        self.is_moved = self.is_added = False


class ScenarioEdits:
    """The layers are put back at once. New features stay, as planned works."""

    def __init__(
        self,
        fields_of: Callable[[QgsVectorLayer], LayerFields],
        is_ready: Callable[[], bool],
        keep: Callable[[list[Change], str], None],
        undo: Callable[[], None],
    ) -> None:
        """`keep` takes the changes, and a remark on what could not be one. `undo` is called in
        the place of QGIS's own, which would take back an edit of the base network."""
        self._undo = undo
        self._fields_of, self._is_ready, self._keep = fields_of, is_ready, keep
        self._spans: dict[QgsVectorLayer, _Span] = {}
        self._connections, self._timer = Connections(), QTimer()
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._when_ready)

    def watch(self, layers: Sequence[QgsVectorLayer]) -> None:
        """Follow these layers; none, in the base network."""
        self._connections.clear()
        self._timer.stop()
        self._spans = {layer: _Span(layer) for layer in layers}
        for layer in layers:
            add = self._connections.add
            add(layer.attributeValueChanged, partial(self._cell, layer))
            add(layer.featureDeleted, partial(self._deleted, layer))
            add(layer.geometryChanged, partial(self._mark, layer, "is_moved"))
            add(layer.featureAdded, partial(self._mark, layer, "is_added"))
            add(layer.undoStack().indexChanged, self._soon)
            add(layer.beforeCommitChanges, self._take)
            add(layer.afterRollBack, self.accept)

    def accept(self) -> None:
        """Let the layers stay as they now are."""
        self._spans = {layer: _Span(layer) for layer in self._spans}

    def _cell(self, layer: QgsVectorLayer, key: int, at: int, value: object) -> None:
        self._spans[layer].cells[key, layer.fields().at(at).name()] = from_qt(value)

    def _deleted(self, layer: QgsVectorLayer, key: int) -> None:
        self._spans[layer].deleted.append(key)

    def _mark(self, layer: QgsVectorLayer, name: str, *_arguments: object) -> None:
        setattr(self._spans[layer], name, True)

    def _soon(self, _index: int) -> None:
        self._timer.start(0)

    def _when_ready(self) -> None:
        is_open = any(layer.isEditCommandActive() for layer in self._spans)
        self._take() if self._is_ready() and not is_open else self._timer.start(0)

    def _changes(self, layer: QgsVectorLayer, cells: Cells, deleted: list[int]) -> list[Change]:
        fields, changes = self._fields_of(layer), []
        for (key, column), value in cells.items():
            feature, field = layer.getFeature(key), fields.field_in(column)
            name = fields.id_of(feature) or ""
            feature[column] = value
            typed = fields.read(feature, field) if field else value
            changes.append(Change(fields.name, name, column, as_text(typed)))
        for key in deleted:
            name = fields.id_of(layer.getFeature(key)) or ""
            changes.append(Change(fields.name, name, "active", "0"))
        return changes

    def _take(self, *_arguments: object) -> None:
        undone = [
            (stack, span.start)
            for layer, span in self._spans.items()
            if (stack := layer.undoStack()).index() < span.start <= stack.count()
        ]
        if undone:
            for stack, start in undone:
                stack.setIndex(start)
            self.accept()
            self._undo()
            return
        spans = {
            layer: (span.start, dict(span.cells), list(span.deleted))
            for layer, span in self._spans.items()
            if layer.undoStack().index() > span.start
        }
        is_moved = any(self._spans[layer].is_moved for layer in spans)
        if any(self._spans[layer].is_added for layer in spans):
            spans = {}
        changes = []
        for layer, (start, cells, deleted) in spans.items():
            if not (cells or deleted or is_moved):
                continue
            layer.undoStack().setIndex(start)
            layer.triggerRepaint()
            columns = layer.fields().names()
            typed = {} if is_moved else {k: v for k, v in cells.items() if k[1] in columns}
            changes += self._changes(layer, typed, deleted)
        self.accept()
        kept = [one for one in changes if one.id and one.field != "id"]
        if spans and (is_moved or len(kept) < len(changes)):
            remark = _(
                "A scenario changes the values of features that have ids, and not their places or "
                "ids. Do that in the base network."
            )
            self._keep(kept, remark)
        elif kept:
            self._keep(kept, "")
