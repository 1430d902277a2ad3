"""The Seguia panel."""

import html
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsTolerance, QgsVectorLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QTabWidget,
    QToolButton,
    QWidget,
)

from ..core.i18n import _
from ..core.network.marks import is_draft
from ..core.network.model import is_schematic
from ..core.problems import DataError, digest
from ..core.styles.layers import as_draft
from ..layers.print_layout import make_layout
from ..layers.signals import Connections
from ..tools.shared.criteria import LIMITS, PRESETS
from .edit_page import EditPage
from .fields_dialog import FieldsDialog
from .follower import Follower
from .launcher import STARTS, open_tool
from .results_page import ResultsPage
from .samples import open_sample
from .scenario_bar import ScenarioBar
from .series_editor import SeriesEditor
from .session import Session
from .settings_form import SettingsForm
from .steps import MAIN_DESIGN, STATES, STEPS, ToolList, state_icon, state_of, tools_of
from .widgets import Button, Choice, column, group, row, scrolled, text_label, theme_icon

_SNAP_PIXELS = 10
"""Seguia's choice: about the error of a click."""
_LETTERS_ACROSS = 54
"""Seguia's choice: the panel's width, which leaves half of a small screen to the map."""
_MORE_LAYERS = ("tanks", "pumps", "valves", "shutoffs", "pipe_catalogue")
_READING = ("assume", "diameters", "default_diam_mm", "tolerance_m", "decimal")
_DROPPED = ("drop_abandoned", "drop_service_lines")
_DEMAND = ("total_ls", "zones", "customers", "allowance_lpd", "peak_factor")
_MORE_DEMAND = ("demand_kind", "allocation", "keep_existing", "facilities", "barriers")
_NEEDS = ("storeys", "transit_pressure_m", "hydrants", "fire_ls", "residual_m")
_QUALITY = ("report_step_h", "quality", "trace_node", "source_quality", "bulk_coef")
_HYDRAULICS = ("headloss", "singular_pct", "temperature_c", "pressure_driven")
_SUPPLY = ("no_supply_m", "full_supply_m")


class Dock(QgsDockWidget):
    """The scenario and the steps above, a page for each step, and Run beneath them all."""

    def __init__(self, iface: Any) -> None:
        super().__init__("Seguia")
        self.setObjectName("SeguiaDock")
        self._iface, self._canvas, self._project = iface, iface.mapCanvas(), QgsProject.instance()
        self.session = session = Session(self._project, self._reach)
        self.follower, self.dialog = Follower(session), None
        self._forms: list[SettingsForm] = []
        self._lists: list[ToolList] = []
        self._shown: object = None
        self._zoom_next = self._turn_next = False
        self.results, self.edit = ResultsPage(session, iface), EditPage(session, iface)
        self.summary, self.findings = self.results.summary, self.results.findings
        self.themes, self.surface = self.results.themes, self.results.surface
        self.series_tool, self.shutoff_tool = self.results.series_tool, self.results.shutoff_tool
        self.buttons: dict[str, Any] = self.results.buttons | self.edit.buttons
        self.scenarios = ScenarioBar(session, partial(self.open_tool, "compare_scenarios"))
        self.presets, self._place = Choice(), text_label()
        self.tabs, self.steps = QStackedWidget(), dict[str, QToolButton]()
        self.parts = {"data": self._data_tabs(), "analysis": self._analysis_tabs()}
        pages = self.parts | {
            "demand": self._demand_page(),
            "design": self._design_page(),
            "report": self._report_page(),
        }
        for step in STEPS:
            self.tabs.addWidget(pages[step])
        body = column(self.scenarios, self._step_bar(), self.tabs, self._run_bar())
        body.layout().setStretch(2, 1)
        body.setMinimumWidth(
            max(
                self.fontMetrics().averageCharWidth() * _LETTERS_ACROSS,
                body.minimumSizeHint().width(),
            )
        )
        self.setWidget(body)
        self._connections = Connections()
        self._connections.add(session.settings_changed, self._show_settings)
        self._connections.add(session.state_changed, self._show_state)
        self._connections.add(session.told, self._tell)
        self._connections.add(session.runner.progressed, self._show_progress)
        self._connections.add(self.shutoff_tool.changed, self._show_state)
        self._connections.add(self.follower.followed, self._followed)
        self.show_step("data")
        session.load()

    def shut_down(self) -> None:
        """Stop everything, and let go of QGIS."""
        self._connections.clear()
        self.follower.close()
        self.edit.shut_down()
        self.results.shut_down()
        self.session.close()

    def widget_of(self, key: str) -> QWidget:
        """The widget of a setting."""
        return next(form.widgets[key] for form in self._forms if key in form.widgets)

    def show_step(self, step: str, part: int | None = None) -> None:
        """Turn to a step, and to one of its tabs."""
        self.tabs.setCurrentIndex(list(STEPS).index(step))
        for name, button in self.steps.items():
            button.setChecked(name == step)
        if part is not None:
            self.parts[step].setCurrentIndex(part)

    def open_sample(self, name: str) -> None:
        """Add a sample to the project, run it and zoom to it."""
        self._zoom_next = self._turn_next = True
        open_sample(name, self._project, self.session)

    def open_tool(self, name: str) -> None:
        """Open a tool's dialog, filled in from the study."""
        self.dialog = open_tool(self.session, name)

    def _button(
        self, name: str, text: str, icon: str, action: Callable[[], object], tip: str = ""
    ) -> Button:
        button = self.buttons[name] = Button(text, theme_icon(icon), action)
        button.setToolTip(tip)
        return button

    def _form(self, *keys: str) -> SettingsForm:
        self._forms.append(SettingsForm(self.session, keys))
        return self._forms[-1]

    def _tools(self, names: Sequence[str]) -> ToolList:
        self._lists.append(ToolList(self.session, list(names), self.open_tool))
        self.buttons |= self._lists[-1].buttons
        return self._lists[-1]

    def _step_bar(self) -> QHBoxLayout:
        bar = QHBoxLayout()
        bar.setSpacing(0)
        for step, title in STEPS.items():
            button = self.steps[step] = QToolButton()
            button.setText(_(title))
            button.setCheckable(True)
            button.setAutoRaise(True)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setSizePolicy(QSizePolicy.Policy.MinimumExpanding, QSizePolicy.Policy.Fixed)
            button.clicked.connect(lambda _is_on, step=step: self.show_step(step))
            bar.addWidget(button)
        return bar

    def _run_bar(self) -> QHBoxLayout:
        run = self.buttons["run"] = QPushButton(theme_icon("mActionStart"), _("Run"))
        run.clicked.connect(self._run_or_cancel)
        self.live, self.progress, bar = QCheckBox(_("Live")), QProgressBar(), QHBoxLayout()
        self.live.setToolTip(_("Run again after each edit, even before it is saved."))
        self.live.clicked.connect(lambda is_on: self.session.update({"live": is_on}))
        self.progress.setTextVisible(False)
        bar.addWidget(run)
        bar.addWidget(self.live)
        bar.addWidget(self.progress, 100)
        bar.addStretch(1)
        return bar

    def _data_tabs(self) -> QTabWidget:
        new, opened = (partial(self.open_tool, name) for name in STARTS)
        layers = scrolled(
            row(
                self._button("new_network", _("New network…"), "mActionNewVectorLayer", new),
                self._button("import_inp", _("Import EPANET file…"), "mActionFileOpen", opened),
            ),
            self._form("nodes", "pipes", "reservoirs", "raster"),
            self._button("fields", _("Fields and units…"), "mSourceFields", self._show_fields),
            self._button(
                "back", _("Go back to the previous network"), "mActionUndo", self.follower.go_back
            ),
            group(_("More layers"), self._form(*_MORE_LAYERS), is_folded=True),
            group(_("Reading"), self._form(*_READING, *_DROPPED), is_folded=True),
            self._tools([name for name in tools_of("data") if name not in STARTS]),
            self._place,
        )
        tabs = QTabWidget()
        tabs.addTab(layers, _("Layers"))
        tabs.addTab(scrolled(self.edit), _("Draw and edit"))
        return tabs

    def _demand_page(self) -> QWidget:
        return scrolled(
            text_label(
                _("Give a total, zones or customers; or nothing, if the nodes have their demands.")
            ),
            self._form(*_DEMAND),
            group(_("More"), self._form(*_MORE_DEMAND), is_folded=True),
            self._tools(tools_of("demand")[::-1]),
        )

    def _analysis_tabs(self) -> QTabWidget:
        self.presets.activated.connect(self._preset_chosen)
        tip = _("Click a burst pipe to see the valves to close and what loses water.")
        settings = scrolled(
            group(_("Criteria"), self.presets, self._form(*(one.key for one in LIMITS))),
            group(
                _("Time"),
                self._form("duration_h", "pattern"),
                self._button("pattern", _("Patterns…"), "histogram", self._edit_patterns),
            ),
            group(_("Buildings and fire"), self._form(*_NEEDS), is_folded=True),
            group(_("Water quality"), self._form(*_QUALITY), is_folded=True),
            group(_("Hydraulics"), self._form(*_HYDRAULICS, *_SUPPLY), is_folded=True),
        )
        tools = scrolled(
            self._button(
                "shutoff",
                _("Isolate a pipe, by a click"),
                "mActionSplitFeatures",
                self._shut_off,
                tip,
            ),
            self._tools(tools_of("analysis")),
        )
        tabs = QTabWidget()
        for page, title in (
            (settings, _("Settings")),
            (self.results, _("Results")),
            (tools, _("Tools")),
        ):
            tabs.addTab(page, title)
        return tabs

    def _design_page(self) -> QWidget:
        others = [name for name in tools_of("design") if name not in MAIN_DESIGN]
        return scrolled(
            self._form("prices"),
            group(_("Network"), self._tools(MAIN_DESIGN)),
            group(_("Mains and pumps"), self._tools(others)),
        )

    def _report_page(self) -> QWidget:
        tip = _("Put the results into your own layers, as an edit that you can undo.")
        return scrolled(
            self._tools(tools_of("report")[::-1]),
            self._button("layout", _("Print layout"), "mActionNewLayout", self._print),
            self._button("write", _("Write back"), "mActionEditTable", self._write_back, tip),
        )

    def _reach(self, layer: QgsVectorLayer) -> float:
        settings, pixels = self._canvas.mapSettings(), QgsTolerance.UnitType.Pixels
        return float(QgsTolerance.toleranceInMapUnits(_SNAP_PIXELS, layer, settings, pixels))

    def _tell(self, text: str, is_warning: bool) -> None:
        bar = self._iface.messageBar()
        (bar.pushWarning if is_warning else bar.pushSuccess)("Seguia", html.escape(text))

    def _preset_chosen(self) -> None:
        if (at := self.presets.currentData()) is not None:
            self.session.update(dict(zip((one.key for one in LIMITS), PRESETS[at][1], strict=True)))

    def _show_settings(self) -> None:
        session = self.session
        for form in self._forms:
            form.refresh()
        limits = tuple(session.get(one.key) for one in LIMITS)
        chosen = next((at for at, (_name, values) in enumerate(PRESETS) if values == limits), None)
        entries = [(_(name), at) for at, (name, _values) in enumerate(PRESETS)]
        self.presets.offer([*entries, *([(_("Your own"), None)] if chosen is None else [])], chosen)
        self.live.setChecked(bool(session.get("live")))
        self.results.show_settings()
        self._show_state()

    def _show_progress(self, fraction: float) -> None:
        self.progress.setValue(round(100 * fraction) if self.session.runner.is_busy else 0)

    def _show_state(self) -> None:
        session, store = self.session, self.session.settings.store
        is_busy, has_pipes = session.runner.is_busy, session.layer("pipes") is not None
        is_current = session.result is not None and not session.is_stale and not is_busy
        self.buttons["run"].setText(_("Cancel") if is_busy else _("Run"))
        for name, is_possible in (
            ("run", has_pipes or is_busy),
            ("fields", has_pipes),
            ("write", is_current and not session.settings.scenario),
            ("shutoff", is_current),
            ("layout", is_current and bool(session.results.all())),
        ):
            self.buttons[name].setEnabled(is_possible)
        self.buttons["back"].setVisible(bool(session.get("previous")))
        if not is_busy:
            self.progress.setValue(0)
        self.progress.setVisible(is_busy)
        self._place.setText(
            _("Study: {name}").format(name=store.path.name) if store.exists and store.path else ""
        )
        self._place.setToolTip(str(store.path or ""))
        for step, button in self.steps.items():
            button.setIcon(state_icon(state := state_of(session, step)))
            button.setToolTip(
                _("{place}: {message}").format(place=button.text(), message=_(STATES[state]))
            )
        self.scenarios.refresh()
        self.results.refresh()
        for tools in self._lists:
            tools.refresh()
        if session.outcome is not self._shown:
            self._shown = session.outcome
            self._show_outcome()

    def _show_outcome(self) -> None:
        if self.session.outcome is None:
            return
        if self._turn_next:
            self.show_step("analysis", 1)
        layer = self.session.results.find("links") if self.session.result else None
        if layer := layer or self.session.layer("pipes"):
            extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
            is_lost = self._canvas.extent().contains(extent.scaled(2))
            if self._zoom_next or (is_lost and self._turn_next):
                self._canvas.setExtent(extent.scaled(1.2))
                self._canvas.refresh()
        self._zoom_next = self._turn_next = False

    def _followed(self, tool: str) -> None:
        self._zoom_next = self._turn_next = tool == "import_inp"
        if tool == "new_network":
            self.show_step("data", 1)
        layer = self.session.layer("pipes")
        self._tell(
            _("The study now has the network {name}.").format(name=layer and layer.name()), False
        )

    def _run_or_cancel(self) -> None:
        if self.session.runner.is_busy:
            self.session.cancel()
        else:
            self._turn_next = True
            self.session.records.uncover(self.session.results.all())
            self.session.run()

    def _show_fields(self) -> None:
        dialog = FieldsDialog(self.session, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def _edit_patterns(self) -> None:
        SeriesEditor(self.session, "patterns", self, self.session.get("pattern") or "").open()

    def _shut_off(self) -> None:
        if self.session.layer("shutoffs") is None:
            self._tell(
                _("Choose the layer of isolation valves, under “More layers” in Data."), True
            )
        else:
            self._canvas.setMapTool(self.shutoff_tool)
            self.show_step("analysis", 1)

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
            if self.session.view.steps:
                lines.append(_("They are those of each feature's worst moment."))
            self._tell(" ".join(lines), False)

    def _print(self) -> None:
        result, project = self.session.result, self._project
        if result is not None:
            title = project.title() or project.baseName() or _("Water network")
            layout = make_layout(
                project,
                self.session.results.all(),
                as_draft(title) if is_draft(result.network) else title,
                self.session.view.caption(),
                to_scale=not is_schematic(result.network.nodes).any(),
            )
            self._iface.openLayoutDesigner(layout)
