"""The slider that sets the moment of the map, and the caption on the map that names it."""

from qgis.core import QgsDateTimeRange
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QDateTime, Qt, QTimer
from qgis.PyQt.QtWidgets import QLabel, QSlider, QWidget

from ..core.i18n import _
from ..core.styles.layers import clock_for
from ..layers.signals import Connections
from .session import Session
from .widgets import column, text_label

_REST_MS = 40
"""Seguia's choice: a slider that is dragged draws no more often than this."""


class TimeBar(QWidget):
    """Its first position shows the worst moments. It keeps in step with the Temporal Controller."""

    def __init__(self, session: Session, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._session, self._view, self._canvas = session, session.view, canvas
        self.slider, self.label = QSlider(Qt.Orientation.Horizontal), text_label()
        self.slider.setPageStep(1)
        self.slider.setToolTip(_("At the far left, each feature shows its worst moment."))
        self.caption = QLabel(canvas)
        self.caption.setTextFormat(Qt.TextFormat.PlainText)
        self.caption.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.caption.move(8, 8)
        column(self.label, self.slider, inside=self, margin=0)
        self._connections, self._timer = Connections(), QTimer(self)
        self._timer.setSingleShot(True)
        self._connections.add(self._timer.timeout, self._show_step)
        self._connections.add(self.slider.valueChanged, self._moved)
        self._connections.add(canvas.temporalRangeChanged, self._follow_controller)
        self._connections.add(canvas.layersChanged, self.refresh)

    def shut_down(self) -> None:
        """Let go of the map."""
        self._connections.clear()
        self.caption.hide()
        self.caption.deleteLater()

    def refresh(self) -> None:
        """Show the run's times, and say on the map what it shows."""
        view, result = self._view, self._view.result
        self.setVisible(view.steps > 0)
        if not self._timer.isActive():
            self.slider.blockSignals(True)
            self.slider.setRange(-1, view.steps - 1)
            self.slider.setValue(-1 if view.step is None else view.step)
            self.slider.blockSignals(False)
        self.label.setText(view.moment)
        scenario = result.network.study.scenario if result else ""
        parts = [scenario and _("Scenario {name}").format(name=scenario), view.moment]
        if view.staleness and result:
            parts.append(_("OUT OF DATE"))
        if above := self._session.records.covering(view.layers.all()):
            parts = [above[0].name()]
        colour = "#ffe2b3" if view.staleness else "#ffffff"
        self.caption.setStyleSheet(
            f"background: {colour}; color: #22303c; border: 1px solid #9aa0a6; padding: 3px 6px"
        )
        self.caption.setText(" · ".join(filter(None, parts)))
        self.caption.adjustSize()
        self.caption.setVisible(any(parts))

    def _moved(self) -> None:
        self._timer.start(_REST_MS if self.slider.isSliderDown() else 0)

    def _time(self, step: int) -> QDateTime | None:
        clock = clock_for(self._view.result) if self._view.result else None
        return QDateTime.fromString(clock.moment(step), Qt.DateFormat.ISODate) if clock else None

    def _controllers_step(self) -> int | None:
        begin, first, second = self._canvas.temporalRange().begin(), self._time(0), self._time(1)
        if not begin.isValid() or first is None:
            return None
        return int(min(max(first.secsTo(begin) // first.secsTo(second), 0), self._view.steps - 1))

    def _show_step(self) -> None:
        step = None if self.slider.value() < 0 else self.slider.value()
        with self._session.telling():
            self._session.records.uncover(self._view.layers.all())
            self._view.show_step(step)
        if self._controllers_step() not in (None, step):
            span = () if step is None else (self._time(step), self._time(step + 1))
            self._canvas.setTemporalRange(QgsDateTimeRange(*span))
        self.refresh()

    def _follow_controller(self) -> None:
        if self._view.steps:
            step = self._controllers_step()
            self.slider.setValue(-1 if step is None else step)
