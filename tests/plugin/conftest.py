import shutil
import time

import pytest
from qgis.core import QgsApplication, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QEvent, QStandardPaths
from qgis.PyQt.QtWidgets import QMainWindow

import seguia
from seguia.core.i18n import set_language

from support import SAMPLE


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


@pytest.fixture(autouse=True)
def no_error_in_a_slot(monkeypatch):
    """Qt hands an exception in a slot to the hook, where a test would not notice it."""
    raised = []
    monkeypatch.setattr("sys.excepthook", lambda _kind, error, _trace: raised.append(error))
    yield
    if raised:
        raise raised[0]
