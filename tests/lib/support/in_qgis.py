"""What the tests in real QGIS share."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal, osr
from qgis.core import (
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

import seguia
from seguia.core.report.note import Grid
from seguia.core.report.page import read_notes
from seguia.layers.compat import from_qt

from . import CRS, ORIGIN, SAMPLE, Town


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines = []

    def pushInfo(self, text):  # noqa: N802
        self.lines.append(text)

    pushWarning = pushInfo  # noqa: N815

    def __str__(self):
        return "\n".join(self.lines)


def run(name, feedback=None, *, load=False, **parameters):
    import processing

    outputs = dict.fromkeys(("OUTPUT_NODES", "OUTPUT_LINKS"), "TEMPORARY_OUTPUT")
    if "OUTPUT" in parameters:
        outputs = {}
    function = processing.runAndLoadResults if load else processing.run
    return function(f"seguia:{name}", outputs | parameters, feedback=feedback or Feedback())


def sample_inputs():
    return {
        name.upper(): str(SAMPLE / f"{name}.shp")
        for name in ("nodes", "pipes", "reservoirs", "zones")
    }


def opened(source):
    return source if isinstance(source, QgsVectorLayer) else QgsVectorLayer(str(source), "opened")


def column(layer, field, key="id"):
    layer = opened(layer)
    return {from_qt(feature[key]): from_qt(feature[field]) for feature in layer.getFeatures()}


def memory_layer(name, kind, fields, *rows, crs=CRS):
    """`fields` is like "id:string diam:double"; each row is a WKT, then the values."""
    declared = "".join(f"&field={field}" for field in fields.split())
    layer = QgsVectorLayer(f"{kind}?crs={crs}{declared}", name, "memory")
    for wkt, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(values)
        assert layer.dataProvider().addFeature(feature)
    return layer


def map_settings(layers, size=(900, 700), extent=None):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(*size))
    settings.setBackgroundColor(QColor("white"))
    settings.setExtent(extent or settings.fullExtent())
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    return settings


def render(settings):
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job


def legend_entries(layer, settings, key="id"):
    """For each feature, the labels of the legend entries that draw it."""
    context, renderer = QgsRenderContext.fromMapSettings(settings), layer.renderer().clone()
    context.expressionContext().appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    found = {}
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        keys = renderer.legendKeysForFeature(feature, context)
        found[feature[key]] = [
            labels[k] for k in keys if labels.get(k, "Flow direction") != "Flow direction"
        ]
    renderer.stopRender(context)
    return found


def tool(name, feedback=None, **parameters):
    """Run an algorithm with exactly these parameters."""
    import processing

    given = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
    return processing.run(f"seguia:{name}", given, feedback=feedback or Feedback())


def refusal_of(name, **parameters):
    """The text with which an algorithm refuses its inputs."""
    with pytest.raises(QgsProcessingException) as caught:
        tool(name, **parameters)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)


def stored(network, folder, name="town"):
    """The NODES and PIPES of a network, or of a `Town`, written to a GeoPackage."""
    path = folder / f"{name}.gpkg"
    seguia.write_network(network.network() if isinstance(network, Town) else network, path)
    return layers_in(path)


def layers_in(path):
    return {"NODES": f"{path}|layername=nodes", "PIPES": f"{path}|layername=links"}


def table_in(note, title):
    """A table of a calculation note, as a data frame."""
    blocks = (block for chapter in read_notes(Path(note)) for block in chapter.blocks)
    found = next(b for b in blocks if isinstance(b, Grid) and b.title == title)
    table = pd.DataFrame(found.rows, columns=found.labels)
    # pandas 3 would turn the empty cells among texts into NaN.
    for at in np.flatnonzero(table.dtypes == "str"):
        table.isetitem(at, pd.Series([row[at] for row in found.rows], dtype=object))
    return table


class Cancelling(Feedback):
    """Presses Cancel once the progress passes a percentage."""

    def __init__(self, percent):
        super().__init__()
        self.progressChanged.connect(lambda done: done > percent and self.cancel())


def wavy_raster(folder, level):
    """A strip of ground along the x axis, whose level is a function of x."""
    x = np.arange(-50, 2550, 5) + 2.5
    raster = gdal.GetDriverByName("GTiff").Create(
        str(folder / "dem.tif"), len(x), 4, 1, gdal.GDT_Float32
    )
    raster.SetGeoTransform((ORIGIN[0] - 50, 5, 0, ORIGIN[1] + 20, 0, -10))
    raster.SetProjection(osr.GetUserInputAsWKT("EPSG:32631"))
    raster.GetRasterBand(1).WriteRaster(
        0, 0, len(x), 4, np.tile(level(x), 4).astype("f4").tobytes()
    )
    return str(folder / "dem.tif")


def route_of(*spans):
    """A layer of lines, each from one x to another; a third number is the y of its end."""
    x, y = ORIGIN
    rows = ([f"LineString({x + a} {y}, {x + b} {y + sum(up)})"] for a, b, *up in spans)
    return memory_layer("route", "LineString", "", *rows)
