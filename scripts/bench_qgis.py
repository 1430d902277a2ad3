"""The benchmarks that need QGIS. bench.py runs each in a process of its own."""

import ctypes
import os
import time
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

# What is imported, and when, is part of what is measured.
# ruff: noqa: PLC0415

_KEPT: list[object] = []
"""QGIS's application must outlive everything made in it."""


def _start_qgis() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    import qgis.gui  # noqa: F401 (the desktop has it loaded)
    from qgis.core import QgsApplication

    application = QgsApplication([], True, str(Path.cwd()))
    application.initQgis()
    _KEPT.append(application)


def enabling() -> tuple[float, float]:
    """Seconds to enable the plugin, then to import geopandas."""
    _start_qgis()
    from qgis.PyQt.QtWidgets import QMainWindow

    window = QMainWindow()
    window.mainWindow = lambda: window
    window.addPluginToMenu = lambda _menu, action: window.menuBar().addAction(action)
    window.addToolBar("QGIS's own")
    start = time.perf_counter()
    import seguia

    _KEPT.extend([window, plugin := seguia.classFactory(window)])
    plugin.initGui()
    enabled = time.perf_counter()
    import geopandas  # noqa: F401

    return enabled - start, time.perf_counter() - enabled


class _BareEpanet:
    """An open project, solved again after a change of diameter, and read value by value."""

    def __init__(self, network: Any) -> None:
        import seguia
        from seguia.core.hydraulics.library import library_path

        seguia.write_network(network, "bare.inp")
        self.counts = len(network.nodes), len(network.links)
        self.library, self.project = ctypes.CDLL(str(library_path())), ctypes.c_void_p()
        self.library.EN_createproject(ctypes.byref(self.project))
        self.library.EN_open(self.project, b"bare.inp", b"bare.rpt", b"")
        self.library.EN_openH(self.project)

    def solve(self, link: int, diameter: float) -> list[float]:
        library, project, value, values = self.library, self.project, ctypes.c_double(), []
        library.EN_setlinkvalue(project, link, 0, ctypes.c_double(diameter))
        library.EN_initH(project, 0)
        if library.EN_runH(project, ctypes.byref(ctypes.c_long())):
            raise RuntimeError("bare EPANET failed")
        pointer, (nodes, links) = ctypes.byref(value), self.counts
        pressure, head, flow, velocity = 11, 10, 8, 9
        for read, count, codes in (
            (library.EN_getnodevalue, nodes, (pressure, head)),
            (library.EN_getlinkvalue, links, (flow, velocity)),
        ):
            for code in codes:
                for index in range(1, count + 1):
                    read(project, index, code, pointer)
                    values.append(value.value)
        return values


def live_edit(edits: int) -> tuple[float, float]:
    """The median seconds from an edited diameter to refreshed result layers, and of bare EPANET.

    The pause that waits for further typing is skipped.
    """
    _start_qgis()
    from statistics import median

    from qgis.core import QgsProject, QgsVectorLayer
    from qgis.PyQt.QtCore import QEventLoop

    from seguia.plugin.session import Session

    project, loop = QgsProject.instance(), QEventLoop()
    layers = {
        role: QgsVectorLayer(str(Path(f"{role}.gpkg").resolve()), role)
        for role in ("nodes", "pipes", "zones")
    }
    project.addMapLayers(list(layers.values()))
    project.setFileName(str(Path("town.qgz").resolve()))  # the study goes beside it
    session, pipes = Session(project, lambda _layer: 1.0), layers["pipes"]
    session.update({role: layer.id() for role, layer in layers.items()})
    session.runner.finished.connect(loop.quit)
    pipes.startEditing()
    session.run()
    loop.exec()
    bare, ours, theirs = _BareEpanet(session.result.network), [], []
    for key in range(1, pipes.featureCount(), pipes.featureCount() // edits):
        start = time.perf_counter()
        pipes.changeAttributeValue(key, pipes.fields().indexOf("diam_mm"), 100.0)
        session.runner.start()
        loop.exec()
        shown = time.perf_counter()
        bare.solve(key, 100.0)
        theirs.append(time.perf_counter() - shown)
        ours.append(shown - start)
        if session.result.network.links["diam_mm"].iloc[key - 1] != 100.0:
            raise RuntimeError("the edit was not followed")
    session.close()
    project.clear()
    return median(ours), median(theirs)


@cache
def _processing() -> Any:
    _start_qgis()
    import sys

    from qgis.core import QgsApplication

    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    import processing
    from seguia.processing.provider import Provider

    Processing.initialize()
    _KEPT.append(Provider())
    QgsApplication.processingRegistry().addProvider(_KEPT[-1])
    return processing


def layers_to_layers(count: int, suffix: str = "gpkg") -> float:
    """The seconds of analyse_network, from layers in files to temporary ones."""
    processing = _processing()
    given = {name.upper(): f"{name}{count}.{suffix}" for name in ("nodes", "pipes")}
    given |= dict.fromkeys(("OUTPUT_NODES", "OUTPUT_LINKS"), "TEMPORARY_OUTPUT")
    start = time.perf_counter()
    outputs = processing.run("seguia:analyse_network", given)
    seconds = time.perf_counter() - start
    if outputs["OUTPUT_NODES"].featureCount() < 0.99 * count:
        raise RuntimeError("the layers were not filled")
    return seconds


def voronoi_and_intersection() -> float:
    """The seconds that QGIS's own two algorithms take to cut the zones."""
    processing, start = _processing(), time.perf_counter()
    cells = processing.run(
        "qgis:voronoipolygons", {"INPUT": "sites.gpkg", "BUFFER": 1, "OUTPUT": "memory:"}
    )
    processing.run(
        "native:intersection",
        {"INPUT": cells["OUTPUT"], "OVERLAY": "zones.gpkg", "OUTPUT": "memory:"},
    )
    return time.perf_counter() - start


def longest_pause() -> float:
    """The most seconds for which a window stops answering while the styled city is panned."""
    _start_qgis()
    from qgis.core import QgsVector, QgsVectorLayer
    from qgis.gui import QgsMapCanvas
    from qgis.PyQt.QtCore import QEventLoop, QTimer

    layers = [QgsVectorLayer(f"map.gpkg|layername={name}", name) for name in ("nodes", "links")]
    canvas, loop, clock, ticks = QgsMapCanvas(), QEventLoop(), QTimer(), []
    canvas.setParallelRenderingEnabled(True)
    canvas.setDestinationCrs(layers[0].crs())
    canvas.setLayers(layers)
    canvas.resize(1400, 900)
    canvas.show()
    clock.timeout.connect(lambda: ticks.append(time.perf_counter()))
    clock.start(5)
    for share in (1.0, 0.2, 0.03):
        view = layers[0].extent().scaled(share)
        for step in range(1, 7):  # most moves come before the last one is drawn
            canvas.setExtent(view)
            canvas.setCenter(view.center() + QgsVector(view.width() * step / 20, 0))
            canvas.refresh()
            QTimer.singleShot(400, loop.quit)
            loop.exec()
        while canvas.isDrawing():
            QTimer.singleShot(50, loop.quit)
            loop.exec()
    _KEPT.extend([canvas, layers])
    return max(later - earlier for earlier, later in pairwise(ticks))


def drawing() -> dict[str, tuple[float, float]]:
    """By view, the seconds to draw a result with its styles, and with QGIS's single symbols."""
    _start_qgis()
    from bench_tools import best_of
    from qgis.core import (
        QgsExpressionContext,
        QgsExpressionContextUtils,
        QgsMapRendererParallelJob,
        QgsMapSettings,
        QgsVectorLayer,
    )
    from qgis.PyQt.QtCore import QSize

    def draw(layers: list[Any], share: float) -> None:
        settings = QgsMapSettings()
        settings.setLayers(layers)
        settings.setDestinationCrs(layers[0].crs())
        settings.setOutputSize(QSize(1400, 900))
        settings.setExtent(settings.fullExtent().scaled(share))
        context = QgsExpressionContext()
        context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
        settings.setExpressionContext(context)
        job = QgsMapRendererParallelJob(settings)
        job.start()
        job.waitForFinished()
        job.renderedImage().save(f"view{share}{len(layers[0].name())}.png")

    styled, plain = (
        [
            QgsVectorLayer(
                f"map.gpkg|layername={name}",
                name * (1 + own),
                "ogr",
                QgsVectorLayer.LayerOptions(own),
            )
            for name in ("nodes", "links")
        ]
        for own in (True, False)
    )
    views = {"whole": 1.0, "district": 0.2, "streets": 0.03}
    return {
        view: tuple(best_of(2, partial(draw, styled, share), partial(draw, plain, share)))
        for view, share in views.items()
    }
