"""Keeps nodes and pipes joined while the user draws with QGIS's own tools."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPoint,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QTimer

from ..core.i18n import _
from ..core.io.recognise.vocabulary import recognise
from .compat import from_qt
from .signals import Connections
from .undo import LinkedUndo

_LETTERS = {"pump": "PU", "valve": "V", "reservoir": "R", "tank": "T"}
_SAME_PLACE = 1e-3
"""As a share of the snapping distance. Seguia's choice: far less than a pixel."""


def _columns(layer: QgsVectorLayer, role: str, field: str) -> list[str]:
    """The layer's columns for a field, the best first."""
    matches = [
        m for name in layer.fields().names() for m in recognise(name, role) if m.field == field
    ]
    return [m.column for m in sorted(matches, key=lambda m: (m.column != field, m.rank))]


def _vertices(geometry: QgsGeometry) -> list[QgsPoint]:
    return list(geometry.vertices())


def near(layer: QgsVectorLayer, point: QgsPointXY, reach: float) -> list[QgsFeature]:
    """The features within reach, the nearest first."""
    window = QgsRectangle(
        point.x() - reach, point.y() - reach, point.x() + reach, point.y() + reach
    )
    here = QgsGeometry.fromPointXY(point)
    found = [
        (f.geometry().distance(here), f.id(), f)
        for f in layer.getFeatures(QgsFeatureRequest(window))
    ]
    return [feature for gap, _key, feature in sorted(found) if gap <= reach]


def _fitted(layer: QgsVectorLayer, geometry: QgsGeometry) -> QgsGeometry:
    return geometry.coerceToType(layer.wkbType())[0]


@dataclasses.dataclass
class Drawn:
    """What one edit added, by QGIS's feature ids."""

    features: list[tuple[QgsVectorLayer, int]] = dataclasses.field(default_factory=list)
    """Those that are new works, and not parts of what was there."""
    cuts: list[tuple[int, int]] = dataclasses.field(default_factory=list)
    """Each pipe that was cut, with its new part."""
    replaced: list[int] = dataclasses.field(default_factory=list)
    """The pipes that the new works take the place of."""

    def add(self, layer: QgsVectorLayer, key: int) -> None:
        """Count a feature among the new works."""
        if (layer, key) not in self.features:
            self.features.append((layer, key))


class NetworkEditor:
    """After each of the user's edits, adds what keeps the network whole, in the same undo step."""

    def __init__(
        self,
        nodes: QgsVectorLayer,
        pipes: QgsVectorLayer,
        sources: list[QgsVectorLayer],
        undo: LinkedUndo,
        reach: Callable[[], float],
        finish: Callable[[Drawn], None],
    ) -> None:
        """`sources` are further node layers. `reach` gives the snapping distance. `finish` may add
        to each edit that draws something."""
        self._finish, self._made = finish, Drawn()
        self.nodes, self.pipes, self._undo, self._reach = nodes, pipes, undo, reach
        self.points = [nodes, *sources]
        self._started: dict[QgsVectorLayer, int] = {}
        self._drawn: list[int] = []
        self._added: list[tuple[QgsVectorLayer, int]] = []
        self._moves: list[tuple[QgsPointXY, QgsPointXY]] = []
        self._places: dict[tuple[QgsVectorLayer, int], QgsPointXY] = {}
        self._is_mending = False
        self._timer = QTimer()
        self._timer.setSingleShot(True)
        self._connections = Connections()
        self._connections.add(self._timer.timeout, self._mend)
        for layer in (pipes, *self.points):
            self._watch(layer)

    def close(self) -> None:
        """Stop watching."""
        self._timer.stop()
        self._connections.clear()

    def _watch(self, layer: QgsVectorLayer) -> None:
        def started(_text: str) -> None:
            if not self._is_mending:
                self._started.setdefault(layer, layer.undoStack().index())

        def added(key: int) -> None:
            if layer is not self.pipes:
                moved(key, layer.getGeometry(key))
            if self._by_user(layer):
                self._drawn.append(key) if layer is self.pipes else self._added.append((layer, key))

        def moved(key: int, geometry: QgsGeometry) -> None:
            before = self._places.get((layer, key))
            after = self._places[layer, key] = QgsPointXY(geometry.vertexAt(0))
            if before is not None and before != after and self._by_user(layer):
                self._moves.append((before, after))

        def remember() -> None:
            if layer.isEditable():
                places = layer.getFeatures(QgsFeatureRequest().setNoAttributes())
                self._places |= {
                    (layer, f.id()): QgsPointXY(f.geometry().vertexAt(0)) for f in places
                }

        add = self._connections.add
        add(layer.editCommandStarted, started)
        add(layer.editCommandEnded, self._ended)
        add(layer.editCommandDestroyed, self._reset)
        add(layer.featureAdded, added)
        if layer is not self.pipes:
            add(layer.geometryChanged, moved)
            for signal in (layer.editingStarted, layer.afterCommitChanges):
                add(signal, remember)
            remember()

    def _by_user(self, layer: QgsVectorLayer) -> bool:
        """Whether a change comes from an edit tool; undo, redo and saving open no command."""
        return layer.isEditCommandActive() and not self._is_mending

    def _ended(self) -> None:
        if not self._is_mending:
            self._timer.start(0)

    def _reset(self) -> None:
        self._started, self._drawn, self._added, self._moves = {}, [], [], []

    def _mend(self) -> None:
        started, drawn, added, moves = self._started, self._drawn, self._added, self._moves
        self._reset()
        if not (drawn or added or moves) or not all(layer.isEditable() for layer in started):
            return
        with self.command(_("Keep the network joined"), [one for one, _key in added], started):
            self._drag(moves)
            for layer, key in added:
                self.place_node(layer, key)
            for key in drawn:
                self.join(key)

    @property
    def is_idle(self) -> bool:
        """Whether nothing is left to add to the user's last edit."""
        return not self._timer.isActive() and not self._is_mending

    @contextmanager
    def command(
        self,
        text: str,
        layers: list[QgsVectorLayer],
        since: Mapping[QgsVectorLayer, int] | None = None,
    ) -> Iterator[Drawn]:
        """One edit of the nodes, the pipes and these layers, which is not added to again."""
        self._is_mending, self._made = True, Drawn()
        edited = list(dict.fromkeys([self.pipes, self.nodes, *layers]))
        try:
            with self._undo.command(text, edited, since):
                yield self._made
                self._finish(self._made)
        finally:
            self._is_mending = False

    def node_at(self, point: QgsPointXY) -> tuple[QgsVectorLayer, QgsFeature] | None:
        """The node within reach of a point, with its layer."""
        found = ((one, node) for one in self.points for node in near(one, point, self._reach()))
        return next(found, None)

    def _drag(self, moves: list[tuple[QgsPointXY, QgsPointXY]]) -> None:
        """Move the pipe ends that were at a moved node."""
        reach = self._reach() * _SAME_PLACE
        moved: dict[int, tuple[QgsFeature, QgsGeometry]] = {}
        for before, after in moves:
            for pipe in near(self.pipes, before, reach):
                vertices = _vertices(pipe.geometry())
                _old, geometry = moved.setdefault(pipe.id(), (pipe, QgsGeometry(pipe.geometry())))
                for at in (0, len(vertices) - 1):
                    if QgsPointXY(vertices[at]).distance(before) <= reach:
                        geometry.moveVertex(after.x(), after.y(), at)
        for pipe, geometry in moved.values():
            self._reshape(pipe, geometry)

    def _scaled_lengths(self, pipe: QgsFeature, geometry: QgsGeometry) -> dict[str, float]:
        """The pipe's stated lengths, in proportion to a new line."""
        share = geometry.length() / (pipe.geometry().length() or 1)
        stated = {name: from_qt(pipe[name]) for name in _columns(self.pipes, "pipes", "length_m")}
        return {
            name: type(length)(round(length * share, 2 if isinstance(length, float) else 0))
            for name, length in stated.items()
            if isinstance(length, int | float) and length > 0
        }

    def _reshape(self, pipe: QgsFeature, geometry: QgsGeometry) -> None:
        self._set(self.pipes, pipe.id(), self._scaled_lengths(pipe, geometry))
        self.pipes.changeGeometry(pipe.id(), _fitted(self.pipes, geometry))

    @staticmethod
    def _set(layer: QgsVectorLayer, key: int, values: dict[str, Any]) -> None:
        for name, value in values.items():
            layer.changeAttributeValue(key, layer.fields().indexOf(name), value)

    def _named(
        self, layer: QgsVectorLayer, feature: QgsFeature | None = None, kind: str = ""
    ) -> dict[str, Any]:
        """Values for the id columns: a free id in the best one, unless the feature has its own."""
        is_pipe = layer is self.pipes
        columns = _columns(layer, "pipes" if is_pipe else "nodes", "id")
        if not columns or (feature is not None and from_qt(feature[columns[0]]) not in (None, "")):
            return {}
        peers = (
            [layer]
            if is_pipe
            else [other for other in self.points if columns[0] in other.fields().names()]
        )
        taken = {
            str(value)
            for peer in peers
            for value in peer.uniqueValues(peer.fields().indexOf(columns[0]))
        }
        letter = _LETTERS.get(kind, "P" if is_pipe else "N")
        prefix = "" if layer.fields().field(columns[0]).isNumeric() else letter
        number = next(n for n in range(1, len(taken) + 2) if f"{prefix}{n}" not in taken)
        return dict.fromkeys(columns) | {columns[0]: f"{prefix}{number}" if prefix else number}

    def _reference(self, field: str, node: QgsFeature) -> dict[str, Any]:
        """Values for the columns that name one end. Only Seguia's own are sure to mean the id."""
        name = from_qt(node["id"]) if node.fields().indexOf("id") >= 0 else None
        return {
            column: name if column == field else None
            for column in _columns(self.pipes, "pipes", field)
        }

    def create(
        self, layer: QgsVectorLayer, geometry: QgsGeometry, values: dict[str, Any], kind: str = ""
    ) -> QgsFeature:
        """Add a feature, under a free id."""
        values = {name: from_qt(value) for name, value in values.items()}
        fields = layer.fields()
        own_keys = set(layer.primaryKeyAttributes())
        given = {
            fields.indexOf(name): value
            for name, value in (values | self._named(layer, None, kind)).items()
        }
        given = {
            at: value for at, value in given.items() if at not in own_keys and value is not None
        }
        feature = QgsVectorLayerUtils.createFeature(layer, _fitted(layer, geometry), given)
        layer.addFeature(feature)
        return feature

    def rename(self, key: int, kind: str) -> None:
        """Give a link the id of a new one of this kind."""
        self._set(self.pipes, key, self._named(self.pipes, None, kind))

    def split(self, pipe: QgsFeature, point: QgsPointXY, node: QgsFeature) -> QgsFeature:
        """Cut a pipe at a node, and return its second part. The parts keep its attributes and
        share its length."""
        vertices = _vertices(pipe.geometry())
        after = pipe.geometry().closestSegmentWithContext(point)[2]
        cut = vertices[after].clone()
        cut.setX(point.x())
        cut.setY(point.y())
        first, second = (
            QgsGeometry.fromPolyline(part)
            for part in ([*vertices[:after], cut], [cut, *vertices[after:]])
        )
        for part in (first, second):
            part.removeDuplicateNodes()
        values = {
            name: from_qt(pipe[name]) for name in pipe.fields().names() if name != "minor_loss"
        }
        rest = self.create(
            self.pipes,
            second,
            values | self._scaled_lengths(pipe, second) | self._reference("from_node", node),
        )
        self._reshape(pipe, first)
        self._set(self.pipes, pipe.id(), self._reference("to_node", node))
        self._made.cuts.append((pipe.id(), rest.id()))
        return rest

    def landing(
        self, point: QgsPointXY, apart_from: int | None
    ) -> tuple[QgsFeature | None, QgsPointXY]:
        """The pipe to cut for something placed at a point, and where it then lies."""
        for pipe in near(self.pipes, point, self._reach()):
            if pipe.id() != apart_from:
                on_it, vertices = (
                    pipe.geometry().closestSegmentWithContext(point)[1],
                    _vertices(pipe.geometry()),
                )
                end = min((QgsPointXY(vertices[at]) for at in (0, -1)), key=on_it.distance)
                is_pipe = "kind" not in pipe.fields().names() or pipe["kind"] not in (
                    "pump",
                    "valve",
                )
                return (
                    (pipe, on_it)
                    if end.distance(on_it) > self._reach() and is_pipe
                    else (None, end)
                )
        return None, point

    def place_node(self, layer: QgsVectorLayer, key: int) -> None:
        """Give a new node an id, and cut the pipe that it lies on."""
        self._set(layer, key, self._named(layer, layer.getFeature(key)))
        node = layer.getFeature(key)
        pipe, point = self.landing(QgsPointXY(node.geometry().vertexAt(0)), None)
        if pipe is None:
            self._made.add(layer, key)
        else:
            layer.changeGeometry(key, _fitted(layer, QgsGeometry.fromPointXY(point)))
            self.split(pipe, point, node)

    def join(self, key: int) -> None:
        """Give a new pipe an id, and a node at each end."""
        pipe = self.pipes.getFeature(key)
        geometry = QgsGeometry(pipe.geometry())
        if geometry.isEmpty() or QgsWkbTypes.isCurvedType(geometry.wkbType()):
            return
        self._set(self.pipes, key, self._named(self.pipes, pipe))
        self._made.add(self.pipes, key)
        vertices, start = _vertices(geometry), None
        for at, end in ((0, "from_node"), (len(vertices) - 1, "to_node")):
            point = QgsPointXY(vertices[at])
            nodes = (node for layer in self.points for node in near(layer, point, self._reach()))
            node = next((n for n in nodes if QgsPointXY(n.geometry().vertexAt(0)) != start), None)
            if node is None:
                landed_on, point = self.landing(point, key)
                node = self.create(self.nodes, QgsGeometry.fromPointXY(point), {})
                if landed_on is None:
                    self._made.add(self.nodes, node.id())
                else:
                    self.split(landed_on, point, node)
            start = QgsPointXY(node.geometry().vertexAt(0))
            geometry.moveVertex(start.x(), start.y(), at)
            self._set(self.pipes, key, self._reference(end, node))
        self.pipes.changeGeometry(key, geometry)
