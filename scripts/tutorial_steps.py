"""The tutorial, played in the QGIS window by `qgis --code`. scripts/tutorial.py starts it."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import QgsLayoutExporter, QgsPointXY, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog, QDockWidget, QLineEdit, QToolBar, QWidget
from window_steps import WORK, Steps, start


class Tutorial:
    def __init__(self, work: Path) -> None:
        self.work, self.iface, self.project = work, utils.iface, QgsProject.instance()
        self.window, self.canvas = self.iface.mainWindow(), self.iface.mapCanvas()
        self.facts: dict[str, Any] = {}

    def calm(self) -> Callable[[], bool]:
        since = time.monotonic()
        busy = (lambda: self.dock.session.runner.is_busy) if hasattr(self, "dock") else bool
        return lambda: time.monotonic() > since + 0.8 and not busy() and not self.canvas.isDrawing()

    def shoot(self, name: str, widget: QWidget) -> Steps:
        yield self.calm()
        self.iface.messageBar().clearWidgets()
        yield self.calm()
        widget.grab().save(str(self.work / f"{name}.png"))

    def press(self, button: QWidget) -> Callable[[], bool]:
        assert button.isEnabled()
        QTest.mouseClick(button, Qt.MouseButton.LeftButton, pos=QPoint(9, button.height() // 2))
        return self.calm()

    def click_map(self, x: float, y: float, button: Any = Qt.MouseButton.LeftButton) -> None:
        pixel = self.canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
        QTest.mouseClick(
            self.canvas.viewport(), button, pos=QPoint(round(pixel.x()), round(pixel.y()))
        )

    def value(self, role: str, name: str, field: str) -> float:
        features = self.dock.session.results.find(role).getFeatures()
        return next(feature[field] for feature in features if feature["id"] == name)

    def steps(self) -> Steps:
        for step in (
            self.open_layers,
            self.analyse,
            self.edit_live,
            self.over_time,
            self.print_map,
            self.draw,
        ):
            yield from step()
        assert utils.unloadPlugin("seguia")
        self.facts["finished"] = True

    def open_layers(self) -> Steps:
        for panel in self.window.findChildren(QDockWidget):
            panel.setVisible(panel.objectName() == "Layers")
        for bar in self.window.findChildren(QToolBar):
            if self.window.toolBarArea(bar) != Qt.ToolBarArea.NoToolBarArea:
                bar.setVisible(
                    bar.objectName()
                    in ("mFileToolBar", "mMapNavToolBar", "mDigitizeToolBar", "SeguiaToolBar")
                )
                self.window.removeToolBarBreak(bar)
        self.window.setGeometry(0, 0, 1300, 820)
        for name in ("zones", "pipes", "reservoirs", "nodes"):
            self.iface.addVectorLayer(str(self.work / "data" / f"{name}.shp"), name, "ogr")
            yield self.calm()
        layers = {layer.name(): layer for layer in self.project.mapLayers().values()}
        for layer in layers.values():
            layer.renderer().symbol().setColor(self.window.palette().mid().color())
            self.iface.layerTreeView().refreshLayerSymbology(layer.id())
        self.project.layerTreeRoot().findLayer(layers["zones"].id()).setItemVisibilityChecked(False)
        self.project.setTitle("Bendjerrah")
        utils.plugins["seguia"].actions["panel"].trigger()
        self.dock = utils.plugins["seguia"].dock
        docks = [self.window.findChild(QDockWidget, "Layers"), self.dock]
        self.window.resizeDocks(docks, [250, 390], Qt.Orientation.Horizontal)
        yield self.calm()
        self.canvas.setExtent(layers["pipes"].extent().scaled(1.15))
        self.canvas.refreshAllLayers()
        self.facts["found"] = {role: self.dock.session.layer(role).name() for role in layers}

    def analyse(self) -> Steps:
        for key, value in (
            ("total_ls", 22.79),
            ("min_pressure_m", 20),
            ("max_pressure_m", 60),
            ("min_velocity_ms", 0.1),
        ):
            self.dock.widget_of(key).setValue(value)
        yield from self.shoot("1-settings", self.window)
        yield self.press(self.dock.buttons["run"])
        self.dock.findings.topLevelItem(1).setExpanded(True)
        yield from self.shoot("2-results", self.window)
        self.facts["summary"] = self.dock.summary.text()
        self.dock.buttons["fields"].click()
        dialog = self.dock.findChild(QDialog)
        yield from self.shoot("3-fields", dialog)
        dialog.reject()

    def edit_live(self) -> Steps:
        yield self.press(self.dock.live)
        pipes = self.dock.session.layer("pipes")
        self.facts["before"] = self.value("links", "P-34", "veloc_ms")
        self.canvas.setExtent(QgsRectangle(354200, 4032470, 354440, 4032590))
        pipes.startEditing()
        self.iface.showAttributeTable(pipes)
        yield self.calm()
        view = next(one for one in QApplication.allWidgets() if one.objectName() == "mTableView")
        model, label = view.model(), pipes.fields().indexOf("LABEL")
        row = next(at for at in range(model.rowCount()) if model.index(at, label).data() == "P-34")
        cell = model.index(row, pipes.fields().indexOf("D"))
        view.scrollTo(cell, view.ScrollHint.PositionAtCenter)
        view.setCurrentIndex(cell)
        view.edit(cell)
        editor = view.indexWidget(cell)
        typed = editor if isinstance(editor, QLineEdit) else editor.findChild(QLineEdit)
        typed.selectAll()
        QTest.keyClicks(typed, "141")
        QTest.keyClick(typed, Qt.Key.Key_Return)
        yield self.calm()
        self.facts["after"] = self.value("links", "P-34", "veloc_ms")
        yield from self.shoot("4-live", self.window)
        docks = (d for d in self.window.findChildren(QDockWidget) if d.isAncestorOf(view))
        next(docks, view.window()).close()
        yield self.press(self.dock.live)

    def over_time(self) -> Steps:
        self.dock.session.update({"duration_h": 24, "pattern": "daily", "peak_factor": 0.5})
        yield self.press(self.dock.buttons["run"])
        yield self.press(self.dock.buttons["series"])
        self.click_map(354378.02, 4032524.51)
        yield from self.shoot("5-chart", self.dock.series_tool.window)
        self.facts["charted"] = self.dock.series_tool.window.isVisible()
        self.dock.series_tool.window.hide()
        self.dock.session.update({"duration_h": None, "pattern": None, "peak_factor": None})
        yield self.press(self.dock.buttons["run"])

    def print_map(self) -> Steps:
        yield self.press(self.dock.surface)
        yield self.press(self.dock.buttons["layout"])
        exporter = QgsLayoutExporter(self.project.layoutManager().layouts()[0])
        exporter.renderPageToImage(0, dpi=110).save(str(self.work / "6-layout.png"))
        exporter.exportToPdf(str(self.work / "map.pdf"), exporter.PdfExportSettings())
        for designer in self.iface.openLayoutDesigners():
            designer.close()
        yield self.press(self.dock.buttons["write"])
        self.facts["written"] = max(
            feature["P"] or 0 for feature in self.dock.session.layer("nodes").getFeatures()
        )

    def draw(self) -> Steps:
        nodes, pipes = map(self.dock.session.layer, ("nodes", "pipes"))
        form = pipes.editFormConfig()
        form.setSuppress(type(form.suppress())(1))
        pipes.setEditFormConfig(form)
        self.dock.tabs.setCurrentIndex(0)
        yield self.press(self.dock.buttons["draw"])
        counts = [(nodes.featureCount(), pipes.featureCount())]
        self.click_map(354340, 4032517.4)
        self.click_map(354350, 4032480)
        self.click_map(354350, 4032480, Qt.MouseButton.RightButton)
        yield self.calm()
        counts.append((nodes.featureCount(), pipes.featureCount()))
        pipes.undoStack().undo()
        yield self.calm()
        self.facts["drawn"] = [*counts, (nodes.featureCount(), pipes.featureCount())]


tutorial = Tutorial(WORK)
start(tutorial.steps(), tutorial.facts)
