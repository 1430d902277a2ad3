"""The part of the panel in which a network is drawn, and its features are changed."""

from collections import defaultdict
from functools import partial
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
    QgsSnappingConfig,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QColor, QIcon, QPainter, QPixmap, QPolygonF
from qgis.PyQt.QtWidgets import QGridLayout, QWidget

from ..core.i18n import N_, _
from ..core.network import schema
from ..core.problems import refusal
from ..core.styles.symbols import OUTLINES
from ..core.styles.themes import INK
from ..layers import placing
from ..layers.editing import NetworkEditor, near
from ..layers.signals import Connections
from .controls_editor import ControlsEditor
from .feature_form import FeatureForm, MakeBox
from .map_tools import MOST_MARKS, ClickTool, Marks
from .series_editor import SeriesEditor
from .session import Session
from .widgets import Button, column, group, row, text_label, theme_icon

_HINTS = {
    "select": N_("Click a feature, or drag a box. Shift adds to the selection."),
    "draw": N_("Click along the pipe, and right-click to end it. It makes its own nodes."),
    "junction": N_("Click where it goes. On a pipe, it splits that pipe."),
    "reservoir": N_("Click a junction to turn it into one, or click where it goes."),
    "tank": N_("Click a junction to turn it into one, or click where it goes."),
    "pump": N_("Click on a pipe; or click its inlet node, then its outlet."),
    "valve": N_("Click on a pipe; or click its inlet node, then its outlet."),
}


def _symbol_icon(name: str) -> QIcon:
    picture = QPixmap(64, 64)
    picture.fill(Qt.GlobalColor.transparent)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor("white"))
    painter.setBrush(QColor(INK))
    painter.drawPolygon(QPolygonF([QPointF(32 + 30 * x, 32 - 30 * y) for x, y in OUTLINES[name]]))
    painter.end()
    return QIcon(picture)


class EditPage(QWidget):
    """Its tools, the forms of the selected features, and the editors of the small tables."""

    def __init__(self, session: Session, iface: Any) -> None:
        super().__init__()
        self._session, self._iface, self._canvas = session, iface, iface.mapCanvas()
        self._mode, self._inlet = "", QgsPointXY()
        self.tool, self._marks = (
            ClickTool(self._canvas, self._clicked),
            Marks(self._canvas, "#ffb400"),
        )
        self.hint, self.buttons = text_label(), dict[str, Button]()
        self.forms = {
            kind: FeatureForm(session, kind)
            for kind in schema.LINK_KINDS[::-1] + schema.NODE_KINDS[::-1]
        }
        self.make = MakeBox(session, session.edits.remember)
        self._new_pipes = column(text_label(_("New pipes")), self.make, margin=0)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._connections, self._to_layers = Connections(), Connections()
        self._to_form: tuple[QgsVectorLayer, Any] | None = None
        self._arrange()
        self._connections.add(self._timer.timeout, self._show_selection)
        self._connections.add(session.edited, self._soon)
        self._connections.add(session.settings_changed, self._follow)
        self._connections.add(session.state_changed, self._follow)
        self._connections.add(session.project.layersWillBeRemoved, self._let_go)
        self._connections.add(self._canvas.mapToolSet, self._tool_set)

    def _button(self, name: str, text: str, icon: QIcon, action: Any) -> Button:
        self.buttons[name] = Button(text, icon, action)
        return self.buttons[name]

    def _arrange(self) -> None:
        session, tools = self._session, QGridLayout()
        tools.setSpacing(3)
        modes = [
            ("select", _("Select"), theme_icon("mActionSelectRectangle")),
            ("draw", _("Pipe"), theme_icon("mActionCaptureLine")),
            ("junction", _("Junction"), theme_icon("mActionCapturePoint")),
            *((kind, _(schema.WORDS[kind]), _symbol_icon(kind)) for kind in OUTLINES),
        ]
        for at, (name, text, icon) in enumerate(modes):
            self._button(name, text, icon, partial(self.start, name)).setCheckable(True)
            tools.addWidget(self.buttons[name], *divmod(at, 3))
        tools.addWidget(
            self._button("undo", _("Undo"), theme_icon("mActionUndo"), self._undo), 2, 2
        )
        self._of_selection = column(
            row(
                self._button(
                    "reverse", _("Reverse"), theme_icon("mActionReverseLine"), self._reverse
                ),
                self._button(
                    "delete", _("Delete"), theme_icon("mActionDeleteSelected"), self._delete
                ),
            ),
            margin=0,
        )
        icon = theme_icon("mActionOpenTable")
        editors = group(
            _("Over time"),
            row(
                self._button(
                    "patterns",
                    _("Patterns…"),
                    theme_icon("histogram"),
                    lambda: SeriesEditor(session, "patterns", self).open(),
                ),
                self._button(
                    "curves",
                    _("Curves…"),
                    icon,
                    lambda: SeriesEditor(session, "curves", self).open(),
                ),
            ),
            self._button(
                "controls",
                _("Controls and rules…"),
                theme_icon("mActionOptions"),
                lambda: ControlsEditor(session, self).open(),
            ),
        )
        parts = (
            tools,
            self.hint,
            self._new_pipes,
            *self.forms.values(),
            self._of_selection,
            editors,
        )
        column(*parts, inside=self, margin=0)

    def shut_down(self) -> None:
        """Let go of QGIS."""
        self._let_go()
        self._connections.clear()
        self._canvas.unsetMapTool(self.tool)
        self._marks.close()
        self.tool.deleteLater()

    def _let_go(self, *_arguments: object) -> None:
        self._to_layers.clear()
        self._restore_form()
        for form in self.forms.values():
            form.show_features({})

    def _soon(self, *_arguments: object) -> None:
        self._timer.start(0)

    def _follow(self) -> None:
        self._to_layers.clear()
        for layer in self._session.edits.layers:
            self._to_layers.add(layer.selectionChanged, self._soon)
        for role in ("nodes", "links"):
            if (layer := self._session.results.find(role)) is not None:
                self._to_layers.add(layer.selectionChanged, partial(self._select_like, layer, role))
        self._soon()

    def _select_like(self, result: QgsVectorLayer, name: str, *_arguments: object) -> None:
        """What is selected in a result layer is selected in the layers that it comes from."""
        session = self._session
        parts = session.outcome.log.parts if session.outcome else {}
        ids = {parts.get(one["id"], one["id"]) for one in result.getSelectedFeatures()}
        for fields in map(session.edits.fields_of, session.edits.layers) if ids else ():
            if fields.name == name:
                features = fields.layer.getFeatures()
                fields.layer.selectByIds([one.id() for one in features if fields.id_of(one) in ids])

    def _picked(self) -> dict[str, dict[QgsVectorLayer, list[int]]]:
        edits = self._session.edits
        picked: dict[str, dict[QgsVectorLayer, list[int]]] = defaultdict(lambda: defaultdict(list))
        for fields in map(edits.fields_of, edits.layers):
            for feature in (
                fields.layer.getSelectedFeatures() if fields.layer.selectedFeatureCount() else ()
            ):
                picked[fields.kind_of(feature)][fields.layer].append(feature.id())
        return picked

    def _show_selection(self) -> None:
        session, edits = self._session, self._session.edits
        picked = self._picked() if self.isVisible() else {}
        for kind, form in self.forms.items():
            form.show_features(picked.get(kind, {}))
        layers = [layer for layer in edits.layers if picked and layer.selectedFeatureCount()]
        request = QgsFeatureRequest().setLimit(MOST_MARKS)
        self._marks.show(
            [
                (one.geometry(), layer.crs())
                for layer in layers
                for one in layer.getSelectedFeatures(request)
            ]
        )
        self._of_selection.setVisible(bool(picked))
        for name in _HINTS:
            self.buttons[name].setEnabled(
                bool(edits.layers) if name == "select" else edits.editor is not None
            )
            self.buttons[name].setChecked(name == self._mode)
        self.buttons["undo"].setEnabled(edits.can_undo)
        self.buttons["reverse"].setEnabled(
            edits.editor is not None and edits.editor.pipes in layers
        )
        self._new_pipes.setVisible(self._mode == "draw")
        if self._mode == "draw":
            self.make.show_make(session.get("make") or {})
        lines = [_(_HINTS[self._mode])] if self._mode else []
        if edits.editor is None:
            lines.append(
                _("To draw, start a new network, or make one of your layers with “Build network”.")
            )
        if scenario := session.settings.scenario:
            lines.append(
                _("Changes go to the scenario {name}, and what you draw is planned works.").format(
                    name=scenario
                )
            )
        self.hint.setText(" ".join(lines))
        self.hint.setVisible(bool(lines))

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._soon()

    def hideEvent(self, event: Any) -> None:
        super().hideEvent(event)
        self._soon()

    def start(self, mode: str) -> None:
        """Take up one of the tools."""
        session = self._session
        if not all(session.edits.fields_of(one).is_understood for one in session.edits.layers):
            session.run()  # which tells what each column holds
        self._restore_form()
        self._inlet, self.tool.takes_boxes = QgsPointXY(), mode == "select"
        if mode == "draw":
            self._draw_pipes()
        else:
            self._canvas.setMapTool(self.tool)
        self._mode = mode
        self._soon()

    def _tool_set(self, *_arguments: object) -> None:
        self._restore_form()
        self._mode = ""
        self._soon()

    def _draw_pipes(self) -> None:
        """QGIS's own tool draws them, without its form, since the make is chosen here."""
        project, pipes = self._session.project, self._session.layer("pipes")
        snapping = QgsSnappingConfig(project.snappingConfig())
        if not snapping.enabled():
            snapping.setEnabled(True)
            project.setSnappingConfig(snapping)
        if pipes is not None:
            self._select([])
            self._iface.setActiveLayer(pipes)
            pipes.startEditing()
            self._iface.actionAddFeature().trigger()
            form = pipes.editFormConfig()
            self._to_form = pipes, form.suppress()
            form.setSuppress(type(form.suppress())(1))
            pipes.setEditFormConfig(form)

    def _restore_form(self) -> None:
        if self._to_form is not None:
            (pipes, suppress), self._to_form = self._to_form, None
            form = pipes.editFormConfig()
            form.setSuppress(suppress)
            pipes.setEditFormConfig(form)

    def _select(self, picked: placing.Picked, *, adds: bool = False) -> None:
        for layer in self._session.edits.layers:
            keys = {key for of, key in picked if of is layer}
            layer.selectByIds(list(keys ^ set(layer.selectedFeatureIds()) if adds else keys))

    def _under(self, box: QgsRectangle) -> placing.Picked:
        """All that a box touches; under a click, a device, else a node, else a pipe."""
        edits, found = self._session.edits, []
        for layer in (one for one in edits.layers if one.isSpatial()):
            own = self._canvas.mapSettings().mapToLayerCoordinates(layer, box)
            if box.width():
                request = QgsFeatureRequest(own).setFlags(QgsFeatureRequest.Flag.ExactIntersect)
                found += [(0, 0.0, layer, one.id()) for one in layer.getFeatures(request)]
                continue
            point = self.tool.toLayerCoordinates(layer, box.center())
            for one in near(layer, point, self._session.reach(layer)):
                kind, here = edits.fields_of(layer).kind_of(one), QgsGeometry.fromPointXY(point)
                is_at_symbol = one.geometry().centroid().distance(here) <= self._session.reach(
                    layer
                )
                rank = 2 if kind in schema.LINK_KINDS else 1
                rank = 0 if kind in ("pump", "valve") and is_at_symbol else rank
                found.append((rank, one.geometry().distance(here), layer, one.id()))
        found.sort(key=lambda one: one[:2])
        return [(layer, key) for _rank, _gap, layer, key in (found if box.width() else found[:1])]

    def _clicked(self, box: QgsRectangle, adds: bool) -> None:
        editor = self._session.edits.editor
        if self._mode == "select":
            self._select(self._under(box), adds=adds)
        elif editor is not None:
            point = self.tool.toLayerCoordinates(editor.pipes, box.center())
            with self._session.telling():
                place = self._place_device if self._mode in schema.LINK_KINDS else self._place_node
                self._select(place(editor, point))

    def _place_node(self, editor: NetworkEditor, point: QgsPointXY) -> placing.Picked:
        session, kind = self._session, self._mode
        layer = session.layer(f"{kind}s")
        layer = layer if layer in editor.points else editor.nodes
        found = editor.node_at(point)
        if found and kind != "junction" and session.settings.scenario:
            text = _("A scenario cannot turn a node into a source.")
            raise refusal("scenario", text, _("Click beside it, and draw a pipe between them."))
        return placing.place_node(editor, session.edits.fields_of(layer), kind, point)

    def _place_device(self, editor: NetworkEditor, point: QgsPointXY) -> placing.Picked:
        session, found = self._session, editor.node_at(point)
        pipes, inlet, self._inlet = session.edits.fields_of(editor.pipes), self._inlet, QgsPointXY()
        if not inlet.isEmpty() and inlet.distance(point) > session.reach(editor.pipes):
            size = (session.get("make") or {}).get("diam_mm")
            return placing.join_nodes(editor, pipes, self._mode, (inlet, point), size)
        if found:
            self._inlet = QgsPointXY(found[1].geometry().vertexAt(0))
            return [(found[0], found[1].id())]
        is_planned = bool(session.settings.scenario)
        return placing.insert_device(editor, pipes, self._mode, point, is_planned=is_planned)

    def _selected(self) -> dict[QgsVectorLayer, list[int]]:
        layers = self._session.edits.layers
        return {one: one.selectedFeatureIds() for one in layers if one.selectedFeatureCount()}

    def _reverse(self) -> None:
        edits = self._session.edits
        if edits.editor is None:
            return
        pipes = edits.fields_of(edits.editor.pipes)
        is_built = any(
            pipes.read(one, "active") != "0" for one in pipes.layer.getSelectedFeatures()
        )
        if self._session.settings.scenario and is_built:
            self._session.told.emit(_("A scenario can reverse only its planned works."), True)
            return
        placing.reverse_links(edits.editor, pipes, pipes.layer.selectedFeatureIds())
        edits.as_base()

    def _delete(self) -> None:
        with self._session.telling():
            self._session.edits.delete(self._selected())

    def _undo(self) -> None:
        with self._session.telling():
            self._session.edits.undo()
        self._soon()
