"""The map tool that charts clicked features over time, with other scenarios and measurements."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsRectangle
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QDialog, QHBoxLayout, QLabel, QListWidget, QListWidgetItem

from ..core.hydraulics.solution import Solution
from ..core.i18n import _
from ..core.io.table import ReadOptions
from ..core.operations.measurements import read_measurements
from ..core.problems import DataError, Log, digest
from ..core.progress import silent
from ..layers.given import QgisLayer
from ..layers.sources import source_of
from .runner import Outcome, Worker
from .session import Session
from .settings_form import LayerBox
from .widgets import Button, column, text_label, theme_icon

_MOST_FEATURES = 8
"""As many as there are colours to tell them apart."""


def _solved(values: dict[str, Any]) -> Outcome:
    worker = Worker()
    with closing(worker.analysis):
        return worker.run(values, None, silent)


class SeriesTool(QgsMapTool):
    """Its one window follows the clicks, and each new result."""

    _done = pyqtSignal()

    def __init__(self, session: Session, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._session, self._thread = session, ThreadPoolExecutor(1, "seguia")
        self.features: list[tuple[str, str]] = []
        self.others: dict[str, Future[Outcome]] = {}
        """The runs of the other scenarios that are ticked."""
        self.window, self.chart, self.remark = QDialog(canvas.window()), QLabel(), text_label()
        self.window.setWindowTitle(_("Values over time"))
        self.scenarios, self.measurements = QListWidget(), LayerBox(session.project, "point table")
        side = column(
            text_label(_("Click more features to add them, and one again to remove it.")),
            Button(_("Clear"), theme_icon("mActionDeselectAll"), self._clear),
            text_label(_("Other scenarios")),
            self.scenarios,
            text_label(_("Measurements")),
            self.measurements,
            self.remark,
        )
        side.setFixedWidth(side.fontMetrics().averageCharWidth() * 30)
        self.chart.setMinimumSize(720, 250)
        layout = QHBoxLayout(self.window)
        layout.addWidget(self.chart, 1)
        layout.addWidget(side)
        self.scenarios.itemChanged.connect(self._draw)
        self.measurements.activated.connect(self._measurements_chosen)
        self._done.connect(self._draw, Qt.ConnectionType.QueuedConnection)

    def close(self) -> None:
        """Stop for good."""
        self.canvas().unsetMapTool(self)
        self._thread.shutdown(cancel_futures=True)
        self._done.disconnect()
        self.window.deleteLater()
        self.deleteLater()

    @property
    def _feature(self) -> tuple[str, str] | None:
        return self.features[-1] if self.features else None

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        centre, reach = event.mapPoint(), self.searchRadiusMU(self.canvas())
        window, found = QgsRectangle(centre, centre).buffered(reach), []
        for role in ("nodes", "links"):
            if (layer := self._session.results.find(role)) is None:
                continue
            request = QgsFeatureRequest(own := self.toLayerCoordinates(layer, window))
            request.setFlags(QgsFeatureRequest.Flag.ExactIntersect)
            here = QgsGeometry.fromPointXY(self.toLayerCoordinates(layer, QgsPointXY(centre)))
            for one in layer.getFeatures(request):
                is_device = one["kind"] in ("pump", "valve")
                is_symbol = is_device and own.contains(one.geometry().centroid().asPoint())
                found.append(
                    (not is_symbol, role == "links", one.geometry().distance(here), role, one["id"])
                )
        if found:
            clicked = min(found)[-2:]
            others = [one for one in self.features if one != clicked]
            self.features = (
                others if clicked in self.features else [*others, clicked][-_MOST_FEATURES:]
            )
            was_shown = self.window.isVisible()
            self.window.show()
            self._draw() if was_shown else self.refresh()

    def _clear(self) -> None:
        self.features = []
        self._draw()

    def _measurements_chosen(self) -> None:
        self._session.update({"measurements": self.measurements.currentData()})
        self._draw()

    def _ticked(self) -> list[str]:
        items = map(self.scenarios.item, range(self.scenarios.count()))
        return [
            one.data(Qt.ItemDataRole.UserRole)
            for one in items
            if one.checkState() == Qt.CheckState.Checked
        ]

    def refresh(self) -> None:
        """Draw the chart of the last result, or close the window if there is none."""
        session, ticked, self.others = self._session, self._ticked(), {}
        if not session.view.steps:
            self.window.hide()
        if not self.window.isVisible():
            return
        self.scenarios.blockSignals(True)
        self.scenarios.clear()
        for name in ("", *session.settings.scenarios):
            if name != session.settings.scenario:
                item = QListWidgetItem(name or _("Base network"), self.scenarios)
                item.setData(Qt.ItemDataRole.UserRole, name)
                item.setCheckState(
                    Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked
                )
        self.scenarios.blockSignals(False)
        self.measurements.show_layer(session.layer("measurements"))
        self._draw()

    def show_state(self) -> None:
        """Say in the window's title if the chart is out of date."""
        title = _("Values over time")
        is_stale = self._session.is_stale
        self.window.setWindowTitle(
            _("{title} (out of date)").format(title=title) if is_stale else title
        )
        self.chart.setEnabled(not is_stale)

    def _results(self, shown: Solution, remarks: list[str]) -> dict[str, Solution]:
        results = {shown.network.study.scenario or _("Base network"): shown}
        for name in self._ticked():
            if name not in self.others:
                self.others[name] = self._thread.submit(_solved, self._session.values(name))
                self.others[name].add_done_callback(lambda _future: self._done.emit())
            future, title = self.others[name], name or _("Base network")
            if not future.done():
                remarks.append(_("Running {name}…").format(name=title))
            elif (
                not future.cancelled()
                and not future.exception()
                and (found := future.result().result)
            ):
                results[title] = found
            else:
                remarks.append(_("{name}: it could not be solved.").format(name=title))
        return results

    def _measured(self, shown: Solution, remarks: list[str]) -> pd.DataFrame | None:
        if (layer := self._session.layer("measurements")) is None:
            return None
        log, options, fed = Log(), ReadOptions(), np.ones(len(shown.network.nodes), dtype=bool)
        try:
            source = QgisLayer(source_of(layer)).source("measurements", options, log, silent)
            rows = read_measurements(source, shown.network, fed, options, log)
        except DataError as error:
            remarks += digest(error.problems)[:1]
            return None
        remarks += digest(log.of("warning"))[:1]
        return rows

    def _draw(self, *_arguments: object) -> None:
        from ..core.report.charts import time_chart

        if (shown := self._session.result) is None or not self.window.isVisible():
            return
        remarks, picture = list[str](), QPixmap()
        results, measured = self._results(shown, remarks), self._measured(shown, remarks)
        picture.loadFromData(time_chart(results, self.features, measured) or b"")
        self.chart.setPixmap(picture)
        self.chart.setMinimumHeight(picture.height())
        self.remark.setText(" ".join(remarks))
