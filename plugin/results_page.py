"""The part of the panel that tells the last run: its summary, its findings, and its map."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QSplitter, QWidget

from ..core.columns import is_one_of
from ..core.i18n import _
from ..core.problems import Question
from ..core.result import Result
from ..core.styles.theme_names import LINK_THEMES, NODE_THEMES
from ..tools.shared.criteria import LIMITS
from .findings_list import FindingsList
from .series_tool import SeriesTool
from .session import Session
from .shutoff_tool import ShutoffTool
from .time_bar import TimeBar
from .widgets import Button, Choice, Switch, column, row, scrolled, text_label, theme_icon


class ResultsPage(QWidget):
    """While there is no result, the questions and errors have all its room."""

    def __init__(self, session: Session, iface: Any) -> None:
        super().__init__()
        self._session, self._canvas = session, iface.mapCanvas()
        self._shown: object = None
        self.series_tool = SeriesTool(session, self._canvas)
        self.shutoff_tool = ShutoffTool(session, self._canvas, session.project)
        self.findings, self.time = (
            FindingsList(session, self._canvas),
            TimeBar(session, self._canvas),
        )
        self.summary, self.surface = text_label(), Switch(_("Pressure surface"))
        self.summary.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.surface.setToolTip(_("Interpolated between the nodes, over the served area."))
        self.surface.clicked.connect(lambda is_on: session.update({"surface": is_on}))
        self.themes = {"node_theme": Choice(), "link_theme": Choice()}
        for (key, box), names in zip(self.themes.items(), (NODE_THEMES, LINK_THEMES), strict=True):
            box.offer((_(label), name) for name, label in names.items())
            box.activated.connect(partial(self._theme_chosen, key))
        self.buttons = {
            "series": Button(_("Values over time"), theme_icon("mActionIdentify"), self._pick),
            "assume": Button(_("Assume all the proposed answers, for a draft"), None, self._assume),
        }
        self.buttons["series"].setToolTip(
            _("Click a node or a pipe, after an extended-period simulation.")
        )
        grid = QGridLayout()
        grid.setSpacing(3)
        grid.setColumnStretch(1, 1)
        for at, part in enumerate(
            (
                text_label(_("Nodes")),
                self.themes["node_theme"],
                text_label(_("Pipes")),
                self.themes["link_theme"],
            )
        ):
            grid.addWidget(part, *divmod(at, 2))
        self._of_map = column(self.time, grid, row(self.surface, self.buttons["series"]), margin=0)
        self._text, self._split = scrolled(self.summary), QSplitter(Qt.Orientation.Vertical)
        self._text.widget().layout().setContentsMargins(0, 0, 0, 0)
        self._split.addWidget(self._text)
        self._split.addWidget(self.findings)
        self._split.setChildrenCollapsible(False)
        self._split.setStretchFactor(1, 1)
        for part in (self._text, self.findings):
            part.setMinimumHeight(2 * self.fontMetrics().height())
        column(self._split, self.buttons["assume"], self._of_map, inside=self)
        self.layout().setStretch(0, 1)

    def shut_down(self) -> None:
        """Let go of QGIS."""
        self.series_tool.close()
        self.shutoff_tool.close()
        self.findings.shut_down()
        self.time.shut_down()

    def _theme_chosen(self, key: str, _at: int) -> None:
        self._session.update({key: self.themes[key].currentData()})

    def _pick(self) -> None:
        self._canvas.setMapTool(self.series_tool)

    def _assume(self) -> None:
        self._session.update({"assume": True})
        self._session.run()

    def _lines(self, questions: list[Question]) -> list[str]:
        session = self._session
        lines = (
            session.result.summary()
            if session.result
            else [_("Choose the layers, then press Run.")]
        )
        if questions:
            lines = [_("Answer each question. Click one to see its features.")]
        elif session.outcome and not session.result:
            lines = [_("The network cannot be analysed as it is. Click an error to go to it.")]
        if session.result:
            lines += self._hints(session.result)
        if session.view.staleness and not session.runner.is_busy:
            lines.insert(0, session.view.staleness)
        return self.shutoff_tool.lines or lines

    def _hints(self, result: Result) -> Iterator[str]:
        nodes, settings = result.network.nodes, self._session.settings
        is_stated = any(settings.stated(one.key) is not None for one in LIMITS)
        if not is_stated and is_one_of(nodes, "verdict", "high").mean() > 0.5:
            yield _(
                "These limits are for a new network with low buildings. There are other criteria "
                "under Settings."
            )
        if settings.get("node_theme") == "quality" and "quality" not in nodes:
            yield _("The map shows pressures: choose a water quality analysis under Settings.")

    def _share_room(self) -> None:
        """The summary gets the height that it needs, up to over half, or what the list spares."""
        whole = sum(self._split.sizes())
        most = max(round(0.6 * whole), whole - self.findings.viewportSizeHint().height() - 8)
        wanted = min(self.summary.heightForWidth(self._split.width()) + 8, most)
        self._split.setSizes([wanted, whole - wanted])

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._share_room()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self.layout().activate()
        self._share_room()

    def show_settings(self) -> None:
        """Show the view's settings, and the layers that are now left out."""
        for key, box in self.themes.items():
            box.setCurrentIndex(max(box.findData(self._session.get(key)), 0))
        self.surface.setChecked(bool(self._session.get("surface")))
        self.findings.refresh()

    def refresh(self) -> None:
        """Show the last run, and whether it is out of date."""
        session, outcome = self._session, self._session.outcome
        problems = outcome.problems if outcome and not session.result else ()
        questions = [
            one for one in problems if isinstance(one, Question) and one.severity == "error"
        ]
        self.buttons["assume"].setVisible(any(one.is_assumable for one in questions))
        self.buttons["series"].setEnabled(session.view.steps > 0)
        self._of_map.setVisible(session.result is not None)
        self.findings.setStyleSheet("QTreeView { color: gray }" if session.is_stale else "")
        self.time.refresh()
        self.series_tool.show_state()
        if outcome is not self._shown:
            self._shown = outcome
            self.findings.refresh()
            self.series_tool.refresh()
        if (text := "\n".join(self._lines(questions))) != self.summary.text():
            self.summary.setText(text)
            self.layout().activate()
            self._share_room()
