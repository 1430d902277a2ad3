"""The map tool that hands over clicks and boxes, and the marks that the panel puts on the map."""

from collections.abc import Callable, Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsMapLayer,
    QgsPointXY,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QColor

_SHAPES = QgsWkbTypes.GeometryType
_DRAG_PX = 6
"""Seguia's choice: a hand moves this far in a click."""
MOST_MARKS = 3000
"""Seguia's choice: more would slow the map, and hide it."""


class Marks:
    """Points and lines that stand out above all the layers."""

    def __init__(self, canvas: QgsMapCanvas, colour: str) -> None:
        self._canvas = canvas
        self._bands = {
            shape: QgsRubberBand(canvas, shape)
            for shape in (_SHAPES.LineGeometry, _SHAPES.PointGeometry)
        }
        for band in self._bands.values():
            band.setStrokeColor(QColor(colour))
            band.setFillColor(QColor(0, 0, 0, 0))
            band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
            band.setIconSize(18)
            band.setWidth(3)
        self._bands[_SHAPES.LineGeometry].setWidth(9)
        self._bands[_SHAPES.LineGeometry].setOpacity(0.5)
        self.count = 0

    def show(self, shapes: Sequence[tuple[QgsGeometry, QgsCoordinateReferenceSystem]] = ()) -> None:
        """Mark these geometries, and no others."""
        self.count = len(shapes[:MOST_MARKS])
        for kind, band in self._bands.items():
            band.reset(kind)
        for shape, crs in shapes[:MOST_MARKS]:
            drawn = shape if shape.type() in self._bands else shape.centroid()
            if drawn.type() in self._bands:
                self._bands[drawn.type()].addGeometry(drawn, crs, False)
        for band in self._bands.values():
            band.updatePosition()
            band.setVisible(band.numberOfVertices() > 0)
            band.update()

    def close(self) -> None:
        """Take them off the map for good."""
        for band in self._bands.values():
            sip.delete(band)
        self._bands = {}


def zoom_to(canvas: QgsMapCanvas, layer: QgsMapLayer, box: QgsRectangle, least: float) -> None:
    """Show a box of a layer's, at least so wide. A scale would mean nothing without a CRS."""
    side = max(least, 1.3 * box.width(), 1.3 * box.height())
    view = QgsRectangle.fromCenterAndSize(box.center(), max(least, 1.3 * box.width()), side / 2)
    view.combineExtentWith(box.scaled(1.3))
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, view))
    canvas.refresh()


class ClickTool(QgsMapTool):
    """`clicked` takes a box on the map, empty for a click, and whether Shift or Ctrl was held."""

    def __init__(self, canvas: QgsMapCanvas, clicked: Callable[[QgsRectangle, bool], None]) -> None:
        super().__init__(canvas)
        self._clicked = clicked
        self._start: tuple[QPoint, QgsPointXY] | None = None
        self._box: QgsRubberBand | None = None
        self.takes_boxes = False

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        self._start = event.pixelPoint(), event.mapPoint()

    def _dragged(self, event: QgsMapMouseEvent) -> QgsRectangle | None:
        if self._start is None or not self.takes_boxes:
            return None
        is_far = (event.pixelPoint() - self._start[0]).manhattanLength() > _DRAG_PX
        return QgsRectangle(self._start[1], event.mapPoint()) if is_far else None

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if (box := self._dragged(event)) is not None:
            self._box = self._box or QgsRubberBand(self.canvas(), _SHAPES.PolygonGeometry)
            self._box.setColor(QColor(255, 200, 0, 70))
            self._box.setToGeometry(QgsGeometry.fromRect(box), None)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        box, self._start = self._dragged(event), None
        if self._box is not None:
            sip.delete(self._box)
            self._box = None
        if event.button() == Qt.MouseButton.LeftButton:
            keys = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
            point = event.mapPoint()
            self._clicked(
                QgsRectangle(point, point) if box is None else box, bool(event.modifiers() & keys)
            )
