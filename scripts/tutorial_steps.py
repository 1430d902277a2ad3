"""The tutorial, played in the QGIS window by `qgis --code`. scripts/tutorial.py starts it."""

from hand import RIGHT, Hand
from qgis import utils
from qgis.core import QgsLayoutExporter, QgsRectangle
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from window_steps import WORK, Steps, start


class Tutorial(Hand):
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
        self.tidy_window()
        for name in ("zones", "pipes", "reservoirs", "nodes"):
            self.iface.addVectorLayer(str(WORK / "data" / f"{name}.shp"), name, "ogr")
            yield self.calm()
        layers = {layer.name(): layer for layer in self.project.mapLayers().values()}
        for layer in layers.values():
            layer.renderer().symbol().setColor(self.window.palette().mid().color())
            self.iface.layerTreeView().refreshLayerSymbology(layer.id())
        self.project.layerTreeRoot().findLayer(layers["zones"].id()).setItemVisibilityChecked(False)
        self.project.setTitle("Bendjerrah")
        yield self.open_panel()
        self.canvas.setExtent(layers["pipes"].extent().scaled(1.15))
        self.canvas.refreshAllLayers()
        self.facts["found"] = {role: self.dock.session.layer(role).name() for role in layers}

    def analyse(self) -> Steps:
        yield from self.step("demand")
        yield self.type(self.dock.widget_of("total_ls"), "22.79")
        yield from self.step("analysis", 0)
        yield from self.choose(self.dock.presets, self.dock.presets.itemText(1))
        yield from self.shoot("1-settings", quietly=True)
        yield self.press("run")
        self.dock.findings.topLevelItem(1).setExpanded(True)
        yield from self.shoot("2-results", quietly=True)
        self.facts["summary"] = self.dock.summary.text()
        yield from self.step("data", 0)
        yield self.press("fields")
        yield from self.shoot("3-fields", dialog := self.dialog())
        dialog.reject()

    def edit_live(self) -> Steps:
        yield self.click(self.dock.live)
        self.facts["before"] = self.values("links", "veloc_ms")["P-34"]
        self.canvas.setExtent(QgsRectangle(354200, 4032470, 354440, 4032590))
        self.canvas.refresh()
        yield from self.step("data", 1)
        yield self.press("select")
        pipe = next(
            one for one in self.dock.session.layer("pipes").getFeatures() if one["LABEL"] == "P-34"
        )
        middle = pipe.geometry().interpolate(pipe.geometry().length() / 2).asPoint()
        yield self.click_map(middle.x(), middle.y())
        yield self.calm()
        yield from self.choose(self.dock.edit.forms["pipe"].make.size, "DN 160 PN 10")
        yield self.calm(0.5)
        self.facts["after"] = self.values("links", "veloc_ms")["P-34"]
        yield from self.shoot("4-live", quietly=True)
        yield self.click(self.dock.live)

    def over_time(self) -> Steps:
        self.dock.session.update({"duration_h": 24, "pattern": "daily", "peak_factor": 0.5})
        yield self.press("run")
        for _hour in range(9):
            QTest.keyClick(self.dock.results.time.slider, Qt.Key.Key_Right)
        yield self.press("series")
        yield self.click_map(354378.02, 4032524.51)
        yield from self.shoot("5-chart", self.dock.series_tool.window)
        self.facts["charted"] = self.dock.series_tool.window.isVisible()
        self.dock.series_tool.window.hide()
        self.dock.session.update({"duration_h": None, "pattern": None, "peak_factor": None})
        yield self.press("run")

    def print_map(self) -> Steps:
        yield self.click(self.dock.surface)
        yield from self.step("report")
        yield self.press("layout")
        exporter = QgsLayoutExporter(self.project.layoutManager().layouts()[0])
        exporter.renderPageToImage(0, dpi=110).save(str(WORK / "6-layout.png"))
        exporter.exportToPdf(str(WORK / "map.pdf"), exporter.PdfExportSettings())
        for designer in self.iface.openLayoutDesigners():
            designer.close()
        yield self.press("write")
        self.facts["written"] = max(
            feature["P"] or 0 for feature in self.dock.session.layer("nodes").getFeatures()
        )

    def draw(self) -> Steps:
        nodes, pipes = map(self.dock.session.layer, ("nodes", "pipes"))
        yield from self.step("data", 1)
        yield self.press("draw")
        counts = [(nodes.featureCount(), pipes.featureCount())]
        yield self.click_map(354340, 4032517.4)
        yield self.click_map(354350, 4032480)
        yield self.click_map(354350, 4032480, RIGHT)
        yield self.calm()
        counts.append((nodes.featureCount(), pipes.featureCount()))
        yield self.press("undo")
        self.facts["drawn"] = [*counts, (nodes.featureCount(), pipes.featureCount())]


tutorial = Tutorial()
start(tutorial.steps(), tutorial.facts)
