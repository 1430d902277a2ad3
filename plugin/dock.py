"""The Seguia panel."""

import html
from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsSnappingConfig, QgsTolerance, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..core.i18n import N_, _
from ..core.network.model import is_schematic
from ..core.problems import DataError, Question, digest
from ..core.styles.layers import title_for
from ..core.styles.theme_names import LINK_THEMES, NODE_THEMES
from ..layers.print_layout import make_layout
from ..layers.signals import Connections
from .fields_dialog import FieldsDialog
from .findings_list import FindingsList
from .samples import open_sample
from .series_tool import SeriesTool
from .session import Session
from .settings_form import SettingsForm, narrow
from .shutoff_tool import ShutoffTool

_SNAP_PIXELS = 10
"""Seguia's choice: about the error of a click."""
# heading, whether it starts folded, settings
_GROUPS = (
    (N_("Layers"), False, ("nodes", "pipes", "reservoirs", "zones", "raster", "assume")),
    (
        N_("More layers"),
        True,
        ("tanks", "pumps", "valves", "customers", "facilities", "shutoffs", "pipe_catalogue"),
    ),
    (
        N_("Demand"),
        False,
        ("total_ls", "allowance_lpd", "demand_kind", "peak_factor", "allocation", "keep_existing"),
    ),
    (
        N_("Limits"),
        False,
        ("min_pressure_m", "max_pressure_m", "min_velocity_ms", "max_velocity_ms"),
    ),
    (
        N_("Time and quality"),
        True,
        (
            "duration_h",
            "pattern",
            "report_step_h",
            "quality",
            "trace_node",
            "source_quality",
            "bulk_coef",
        ),
    ),
    (
        N_("Hydraulics"),
        True,
        (
            "headloss",
            "singular_pct",
            "temperature_c",
            "pressure_driven",
            "no_supply_m",
            "full_supply_m",
        ),
    ),
    (
        N_("Reading"),
        True,
        (
            "diameters",
            "default_diam_mm",
            "tolerance_m",
            "decimal",
            "drop_abandoned",
            "drop_service_lines",
        ),
    ),
)


class Dock(QgsDockWidget):
    """Settings on one tab, results on the other, and Run beneath both."""

    def __init__(self, iface: Any) -> None:
        super().__init__("Seguia")
        self.setObjectName("SeguiaDock")
        self._iface, self._canvas, self._project = iface, iface.mapCanvas(), QgsProject.instance()
        self.session = Session(self._project, self._reach)
        self._forms: list[SettingsForm] = []
        self._shown: object = None
        self._zoom_next = False
        self.buttons: dict[str, QPushButton] = {}
        self.themes: dict[str, QComboBox] = {}
        self.series_tool = SeriesTool(self.session, self._canvas)
        self.shutoff_tool = ShutoffTool(self.session, self._canvas, self._project)
        self.findings = FindingsList(self.session, self._canvas)
        self.summary, self.progress = QLabel(), QProgressBar()
        self.live = self._switch(
            "live", _("Live"), _("Run again after each edit, even before it is saved.")
        )
        self.surface = self._switch(
            "surface",
            _("Pressure surface"),
            _("Interpolated between the nodes, over the served area."),
        )
        self.tabs = QTabWidget()
        self.tabs.addTab(self._settings_page(), _("Settings"))
        self.tabs.addTab(self._results_page(), _("Results"))
        self.progress.setTextVisible(False)
        bottom = QHBoxLayout()
        bottom.addWidget(self._button("run", _("Run"), "mActionStart", self._run_or_cancel))
        bottom.addWidget(self.live)
        bottom.addWidget(self.progress, 100)
        bottom.addStretch(1)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.tabs)
        layout.addLayout(bottom)
        self.setWidget(body)
        self._connections = Connections()
        self._connections.add(self.session.settings_changed, self._show_settings)
        self._connections.add(self.session.state_changed, self._show_state)
        self._connections.add(self.session.runner.progressed, self._show_progress)
        self._connections.add(self.shutoff_tool.changed, self._show_state)
        self.session.load()

    def shut_down(self) -> None:
        """Stop everything, and let go of QGIS."""
        self._connections.clear()
        self._canvas.unsetMapTool(self.series_tool)
        self.series_tool.window.deleteLater()
        self.series_tool.deleteLater()
        self.shutoff_tool.close()
        self.session.close()

    def widget_of(self, key: str) -> QWidget:
        """The widget of a setting."""
        return next(form.widgets[key] for form in self._forms if key in form.widgets)

    def open_sample(self, name: str) -> None:
        """Add a sample to the project, run it and zoom to it."""
        self._zoom_next = True
        open_sample(name, self._project, self.session)

    def _button(
        self, name: str, text: str, icon: str, action: Callable[[], None], tip: str = ""
    ) -> QPushButton:
        button = self.buttons[name] = QPushButton(QgsApplication.getThemeIcon(f"/{icon}.svg"), text)
        button.setToolTip(tip)
        button.clicked.connect(lambda: action())
        return button

    def _switch(self, key: str, text: str, tip: str) -> QCheckBox:
        box = QCheckBox(text)
        box.setToolTip(tip)
        box.clicked.connect(lambda is_on: self.session.update({key: is_on}))
        return box

    def _settings_page(self) -> QWidget:
        page = QWidget()
        layout = QVBoxLayout(page)
        for heading, is_folded, keys in _GROUPS:
            group = QgsCollapsibleGroupBoxBasic(_(heading))
            self._forms.append(SettingsForm(self.session, keys))
            inside = QVBoxLayout(group)
            inside.addWidget(self._forms[-1])
            if "pipes" in keys:
                row = QHBoxLayout()
                row.addWidget(
                    self._button(
                        "fields", _("Fields and units…"), "mSourceFields", self._show_fields
                    )
                )
                row.addWidget(
                    self._button(
                        "draw",
                        _("Draw pipes"),
                        "mActionCaptureLine",
                        self._draw,
                        _("A new pipe snaps, creates its nodes and splits the pipe it lands on."),
                    )
                )
                inside.addLayout(row)
            layout.addWidget(group)
            group.setCollapsed(is_folded)
        layout.addStretch()
        scroller = QgsScrollArea()
        scroller.setWidget(page)
        scroller.setWidgetResizable(True)
        scroller.setVerticalOnly(True)
        scroller.setFrameShape(QgsScrollArea.Shape.NoFrame)
        return scroller

    def _theme_box(self, key: str, names: Mapping[str, str]) -> QComboBox:
        box = self.themes[key] = narrow(QComboBox())
        for name, label in names.items():
            box.addItem(_(label), name)
        box.activated.connect(lambda at: self.session.update({key: box.itemData(at)}))
        return box

    def _results_page(self) -> QWidget:
        self.summary.setWordWrap(True)
        self.summary.setTextFormat(Qt.TextFormat.PlainText)
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        grid = QGridLayout()
        for at, widget in enumerate(
            (
                QLabel(_("Nodes")),
                self._theme_box("node_theme", NODE_THEMES),
                QLabel(_("Pipes")),
                self._theme_box("link_theme", LINK_THEMES),
                self.surface,
                self._button(
                    "series",
                    _("Values over time"),
                    "mActionIdentify",
                    self._pick,
                    _("Click a node or a pipe, after an extended-period simulation."),
                ),
                self._button(
                    "write",
                    _("Write back"),
                    "mActionEditTable",
                    self._write_back,
                    _("Put the results into your own layers, as an edit that you can undo."),
                ),
                self._button("layout", _("Print layout"), "mActionNewLayout", self._print),
                self._button(
                    "shutoff",
                    _("Isolate a pipe"),
                    "mActionSplitFeatures",
                    self._shut_off,
                    _("Click a burst pipe to see the valves to close and what loses water."),
                ),
            )
        ):
            grid.addWidget(widget, *divmod(at, 2))
        page = QWidget()
        layout = QVBoxLayout(page)
        layout.addWidget(self.summary)
        layout.addWidget(self.findings, 1)
        layout.addLayout(grid)
        return page

    def _reach(self, layer: QgsVectorLayer) -> float:
        pixels = QgsTolerance.UnitType.Pixels
        return float(
            QgsTolerance.toleranceInMapUnits(
                _SNAP_PIXELS, layer, self._canvas.mapSettings(), pixels
            )
        )

    def _show_settings(self) -> None:
        for form in self._forms:
            form.refresh()
        for key, box in self.themes.items():
            box.setCurrentIndex(max(box.findData(self.session.get(key)), 0))
        self.live.setChecked(bool(self.session.get("live")))
        self.surface.setChecked(bool(self.session.get("surface")))
        self._show_state()

    def _show_progress(self, fraction: float) -> None:
        self.progress.setValue(round(100 * fraction) if self.session.runner.is_busy else 0)

    def _show_state(self) -> None:
        session, result = self.session, self.session.result
        is_busy, has_pipes = session.runner.is_busy, session.layer("pipes") is not None
        is_current = result is not None and not session.is_stale and not is_busy
        self.buttons["run"].setText(_("Cancel") if is_busy else _("Run"))
        for name, is_possible in (
            ("run", has_pipes or is_busy),
            ("fields", has_pipes),
            ("draw", session.can_draw),
            ("series", result is not None and result.network.options.duration_h > 0),
            ("write", is_current),
            ("shutoff", is_current),
            ("layout", is_current and bool(session.results.all())),
        ):
            self.buttons[name].setEnabled(is_possible)
        if not is_busy:
            self.progress.setValue(0)
        self.progress.setVisible(is_busy)
        lines = result.summary() if result else [_("Choose the layers, then press Run.")]
        if session.outcome and not result:
            lines = [_("The network cannot be analysed as it is. Click an error to go to it.")]
            if any(isinstance(one, Question) for one in session.outcome.problems):
                lines = [
                    _(
                        "Double-click each question to answer it, or tick “Assume the proposed "
                        "answers” for a draft."
                    )
                ]
        if session.is_stale and not is_busy:
            lines.insert(0, _("OUT OF DATE: the layers or settings have changed. Press Run."))
        self.summary.setText("\n".join(self.shutoff_tool.lines or lines))
        if session.outcome is not self._shown:
            self._shown = session.outcome
            self._show_outcome()

    def _show_outcome(self) -> None:
        self.findings.refresh()
        self.series_tool.refresh()
        if self.session.outcome and not self.session.get("live"):
            self.tabs.setCurrentIndex(1)
        if (
            self._zoom_next
            and self.session.result
            and (layer := self.session.results.find("links"))
        ):
            self._zoom_next = False
            extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
            self._canvas.setExtent(extent.scaled(1.2))
            self._canvas.refresh()

    def _run_or_cancel(self) -> None:
        if self.session.runner.is_busy:
            self.session.cancel()
        else:
            self.session.run()

    def _show_fields(self) -> None:
        dialog = FieldsDialog(self.session, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def _draw(self) -> None:
        pipes = self.session.layer("pipes")
        snapping = QgsSnappingConfig(self._project.snappingConfig())
        if not snapping.enabled():
            snapping.setEnabled(True)
            self._project.setSnappingConfig(snapping)
        if pipes is not None:
            self._iface.setActiveLayer(pipes)
            pipes.startEditing()
            self._iface.actionAddFeature().trigger()

    def _pick(self) -> None:
        self._canvas.setMapTool(self.series_tool)

    def _shut_off(self) -> None:
        if self.session.layer("shutoffs") is None:
            text = _("Choose the layer of isolation valves, under “More layers” in the settings.")
            self._iface.messageBar().pushInfo("Seguia", text)
        else:
            self._canvas.setMapTool(self.shutoff_tool)

    def _write_back(self) -> None:
        try:
            lines = self.session.write_back()
        except DataError as error:
            box = QMessageBox(QMessageBox.Icon.Warning, "Seguia", "", parent=self)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.setText("\n\n".join([_("Nothing was written."), *digest(error.problems)]))
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            box.open()
        else:
            self._iface.messageBar().pushSuccess("Seguia", html.escape(" ".join(lines)))

    def _print(self) -> None:
        result, project = self.session.result, self._project
        if result is not None:
            title = project.title() or project.baseName() or _("Water network")
            title = title_for(result.network, title)
            to_scale = not is_schematic(result.network.nodes).any()
            layout = make_layout(
                project, self.session.results.all(), title, result.summary(), to_scale=to_scale
            )
            self._iface.openLayoutDesigner(layout)
