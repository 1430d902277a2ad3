import shutil
import time

import pytest
from qgis.core import (
    QgsApplication,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMessageBar
from qgis.PyQt.QtCore import QEvent, QPoint, QStandardPaths, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow

import seguia
from seguia.core.i18n import set_language
from seguia.plugin.launcher import tool_algorithm
from seguia.plugin.widgets import Button

from support import SAMPLE, Town
from support.in_qgis import memory_layer, run


class Window(QMainWindow):
    """Real widgets behind the part of QGIS's interface that the plugin uses."""

    def __init__(self):
        super().__init__()
        self.canvas, self.bar, self.menu, self.designed = (
            QgsMapCanvas(self),
            QgsMessageBar(self),
            [],
            [],
        )
        self.setCentralWidget(self.canvas)
        self.resize(1100, 800)
        self.mapCanvas, self.messageBar, self.mainWindow = (
            (lambda: self.canvas),
            (lambda: self.bar),
            (lambda: self),
        )
        self.addPluginToMenu = lambda _menu, action: self.menu.append(action)
        self.removePluginMenu = lambda _menu, action: self.menu.remove(action)
        self.openLayoutDesigner = self.designed.append


class Desk:
    """The plugin in a window."""

    def __init__(self, project):
        self.project, self.window = project, Window()
        self.plugin = seguia.classFactory(self.window)
        set_language("en")
        self.plugin.initProcessing = lambda: None  # the tests have registered the provider
        self.plugin.initGui()
        self.window.show()

    @property
    def dock(self):
        return self.plugin.dock or self.plugin.show_dock()

    def settle(self):
        """Let timers fire and runs finish."""
        deadline = time.monotonic() + 60
        for _round in range(3):
            QgsApplication.processEvents()
            while self.plugin.dock and self.dock.session.runner.is_busy:
                assert time.monotonic() < deadline
                time.sleep(0.005)
                QgsApplication.processEvents()

    def click(self, name):
        assert self.dock.buttons[name].isEnabled()
        self.dock.buttons[name].click()
        self.settle()

    def choose(self, box, index):
        box.setCurrentIndex(index)
        box.activated.emit(index)
        self.settle()

    def layer(self, role):
        return self.dock.session.layer(role)

    def result(self, role):
        return self.dock.session.results.find(role)

    def open_stored(self, path):
        layers = [QgsVectorLayer(f"{path}|layername={name}", name) for name in ("nodes", "links")]
        self.project.addMapLayers(layers)
        self.dock.session.update({"nodes": layers[0].id(), "pipes": layers[1].id()})
        self.look_at(layers[1])
        self.click("run")

    def look_at(self, layer):
        self.window.canvas.setDestinationCrs(layer.crs())
        self.window.canvas.setExtent(layer.extent().buffered(100))

    def use(self, name, **typed):
        """What a tool's dialog does, when the panel has opened it and Run is pressed."""
        import processing

        guided, values = tool_algorithm(self.dock.session, name)
        algorithm = guided.create()
        results = processing.run(algorithm, algorithm.preprocessParameters(values | typed))
        self.settle()
        return results

    def press_in_list(self, text):
        buttons = self.dock.findings.findChildren(Button)
        next(one for one in buttons if one.label.text() == text).click()
        self.settle()

    def click_map(self, x, y):
        canvas, kind = self.window.canvas, QEvent.Type.MouseButtonRelease
        event = QgsMapMouseEvent(canvas, kind, QPoint(0, 0), Qt.MouseButton.LeftButton)
        event.setMapPoint(QgsPointXY(500_000 + x, 4_000_000 + y))
        canvas.mapTool().canvasReleaseEvent(event)
        self.settle()

    def select(self, role, *names):
        """Those features, or all, for the panel's forms."""
        self.dock.show_step("data", 1)
        fields = self.dock.session.edits.fields_of(self.layer(role))
        chosen = (f for f in fields.layer.getFeatures() if not names or fields.id_of(f) in names)
        fields.layer.selectByIds([one.id() for one in chosen])
        self.settle()

    def type(self, kind, field, text):
        entry = self.dock.edit.forms[kind].widgets[field]
        entry.selectAll()
        QTest.keyClicks(entry, text)
        QTest.keyClick(entry, Qt.Key.Key_Return)
        self.settle()

    def draw(self, role, shape, *xy, **values):
        """What QGIS's Add Feature tool does."""
        layer, path = self.layer(role), ", ".join(f"{500_000 + x} {4_000_000 + y}" for x, y in xy)
        layer.startEditing()
        given = {layer.fields().indexOf(name): value for name, value in values.items()}
        layer.beginEditCommand("add")
        assert layer.addFeature(
            QgsVectorLayerUtils.createFeature(
                layer, QgsGeometry.fromWkt(f"{shape} ({path})"), given
            )
        )
        layer.endEditCommand()
        self.settle()

    def close(self):
        self.plugin.unload()
        QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def desk(project, tmp_path, monkeypatch):
    (tmp_path / "Documents").mkdir()
    monkeypatch.setattr(
        QStandardPaths, "writableLocation", lambda _kind: str(tmp_path / "Documents")
    )
    desk = Desk(project)
    yield desk
    desk.close()
    desk.window.deleteLater()
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    set_language("")


@pytest.fixture
def town(desk):
    """The desk, one click after a fresh install."""
    desk.plugin.actions["sample"].trigger()
    desk.settle()
    return desk


@pytest.fixture
def own_layers(project, tmp_path):
    """The sample's layers under a user's own names, not yet chosen."""
    shutil.copytree(SAMPLE, tmp_path / "data")
    names = {
        "nodes": "export 2018",
        "pipes": "AEP",
        "reservoirs": "Réservoirs",
        "zones": "recensement",
    }
    layers = {
        role: QgsVectorLayer(str(tmp_path / "data" / f"{role}.shp"), name)
        for role, name in names.items()
    }
    project.addMapLayers(layers.values())
    return layers


@pytest.fixture
def load(desk, tmp_path):
    def loaded(**frames):
        for name, frame in frames.items():
            frame.to_file(tmp_path / f"{name}.gpkg")
            desk.project.addMapLayer(QgsVectorLayer(str(tmp_path / f"{name}.gpkg"), name))

    return loaded


@pytest.fixture
def blank(desk, engine, tmp_path):
    assert desk.dock
    run("new_network", load=True, CRS="EPSG:32631", OUTPUT=str(tmp_path / "new.gpkg"))
    desk.window.canvas.setDestinationCrs(desk.layer("pipes").crs())
    desk.window.canvas.setExtent(QgsRectangle(499_950, 3_999_950, 500_250, 4_000_150))
    desk.settle()
    yield desk
    desk.layer("nodes").rollBack()
    desk.layer("pipes").rollBack()


@pytest.fixture
def street_nodes():
    """A source, and a customer of 10 L/s that is 1,000 m away."""
    return memory_layer(
        "nœuds",
        "Point",
        "nom:string type:string cote:double Q_m3h:double charge:double",
        ("Point (500000 4000000)", "R", "réservoir", None, None, 50.0),
        ("Point (501000 4000000)", "A", None, 10.0, 36.0, None),
    )


@pytest.fixture
def street(desk, street_nodes):
    """10 L/s at A, 1,000 m from a source, in a user's own columns and units; run once."""
    line = "LineString (500000 4000000, 501000 4000000)"
    pipes = memory_layer(
        "conduites", "LineString", "nom:string diam:int c:int", (line, "a", 100, 130)
    )
    desk.project.addMapLayers([street_nodes, pipes])
    desk.click("run")
    return desk


@pytest.fixture
def pumped(desk, tmp_path):
    """A stored network in which a pump fills a tank, and feeds B through A; run once."""
    town = (
        Town()
        .reservoir("R", 0, (0, 0))
        .junction("A", 0, 0, (100, 0))
        .junction("B", 0, 5, (1100, 0))
    )
    town.tank("T", 30, 2, (100, 300), max_lev_m=9, tank_d_m=15).link("pump", "R", "A", curve="c")
    curves = {"curves": [{"id": "c", "kind": "pump", "x": 15, "y": 40}]}
    seguia.write_network(town.pipe("A", "B").pipe("A", "T").network(curves), tmp_path / "town.gpkg")
    desk.open_stored(tmp_path / "town.gpkg")
    return desk


@pytest.fixture(autouse=True)
def no_error_in_a_slot(monkeypatch):
    """Qt hands an exception in a slot to the hook, where a test would not notice it."""
    raised = []
    monkeypatch.setattr("sys.excepthook", lambda _kind, error, _trace: raised.append(error))
    yield
    if raised:
        raise raised[0]
