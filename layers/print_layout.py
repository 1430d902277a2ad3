"""A print layout of the result layers."""

import base64
from collections.abc import Sequence

from qgis.core import (
    QgsBasicNumericFormat,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt.QtGui import QFont

from ..core.columns import fresh_ids
from ..core.i18n import _, number_marks
from .compat import set_font, set_legend_font

_NORTH = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 40"><path fill="#22303c" '
    b'd="M10 14 17 39 10 33 3 39zM5.500 11V1h2l5 7V1h2v10h-2l-5-7v7z"/></svg>'
)
_MAP_MM = (10, 22, 215, 156)
"""Left, top, width and height: what a landscape A4 leaves beside the legend and the notes."""
_CAPTION_MM: list[tuple[int, ...]] = [(10, 181, 105, 24), (118, 181, 169, 24)]
_HALF = "seguia/caption"


def _font(size: float, *, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(size)
    font.setBold(bold)
    return font


def _number_format() -> QgsBasicNumericFormat:
    decimal, thousands = number_marks()
    numbers = QgsBasicNumericFormat()
    numbers.setDecimalSeparator(decimal[0])
    numbers.setThousandsSeparator(thousands[0])
    return numbers


def _place(layout: QgsPrintLayout, item: QgsLayoutItem, box_mm: tuple[float, ...]) -> QgsLayoutItem:
    """Add an item at the left and top of `box_mm`, with its width and height if it has them."""
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(*box_mm[:2]))
    if box_mm[2:]:
        item.attemptResize(QgsLayoutSize(*box_mm[2:]))
    return item


def _as_text(text: str) -> str:
    return text.replace("[%", "[\u200b%")  # a label would run [% … %] as an expression


def _label(layout: QgsPrintLayout, text: str, font: QFont, box_mm: tuple[float, ...]) -> None:
    label = QgsLayoutItemLabel(layout)
    label.setText(_as_text(text))
    set_font(label, font)
    _place(layout, label, box_mm)


def _caption_of(layout: QgsPrintLayout) -> list[QgsLayoutItemLabel | None]:
    """Its two halves. The first release did not mark them, so they are known by their place too."""
    halves: list[QgsLayoutItemLabel | None] = [None, None]
    for label in (item for item in layout.items() if isinstance(item, QgsLayoutItemLabel)):
        box = label.pos().x(), label.pos().y(), label.rect().width(), label.rect().height()
        if tuple(map(round, box)) in _CAPTION_MM and label.customProperty(_HALF) is None:
            label.setCustomProperty(_HALF, _CAPTION_MM.index(tuple(map(round, box))))
        if (half := label.customProperty(_HALF)) is not None:
            halves[int(half)] = label
    return halves


def show_captions(project: QgsProject, lines: Sequence[str]) -> None:
    """Put these lines under the map of each layout that Seguia made."""
    for layout in project.layoutManager().printLayouts():
        labels = [label for label in _caption_of(layout) if label is not None]
        half = (len(lines) + 1) // 2 if len(labels) > 1 else len(lines)
        for label, some in zip(labels, (lines[:half], lines[half:]), strict=False):
            if label.text() != (text := _as_text("\n".join(some))):
                label.setText(text)
                label.update()


def make_layout(
    project: QgsProject,
    results: Sequence[QgsMapLayer],
    title: str,
    notes: Sequence[str],
    *,
    to_scale: bool,
) -> QgsPrintLayout:
    """Add an A4 layout with title, map, legend and notes; if `to_scale`, scale bar and north."""
    layout, manager = QgsPrintLayout(project), project.layoutManager()
    layout.initializeDefaults()
    layout.setName(fresh_ids([title], [other.name() for other in manager.layouts()])[0])
    visible = project.layerTreeRoot().checkedLayers()
    shown = [layer for layer in results if layer in visible]

    view = _place(layout, QgsLayoutItemMap(layout), _MAP_MM)
    view.setCrs(results[0].crs())
    extent = QgsRectangle(results[-1].extent())
    for layer in results[1:]:  # not the nodes, of which strays would widen the view
        extent.combineExtentWith(layer.extent())
    width_mm, height_mm = _MAP_MM[2:]
    per_mm = 1.1 * max(extent.width() / width_mm, extent.height() / height_mm)
    view.setExtent(
        QgsRectangle.fromCenterAndSize(extent.center(), per_mm * width_mm, per_mm * height_mm)
    )
    view.setFrameEnabled(True)
    view.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))

    _label(layout, title, _font(17, bold=True), box_mm=(10, 9, 277, 12))
    for box_mm in _CAPTION_MM:
        _label(layout, "", _font(7.5), box_mm)

    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    for layer in shown:
        node = legend.model().rootGroup().addLayer(layer)
        if isinstance(layer, QgsRasterLayer):  # whose first entry is only the name of its band
            entries = len(legend.model().layerLegendNodes(node))
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, entries)))
            legend.model().refreshLayerLegend(node)
    set_legend_font(legend, QgsLegendStyle.Style.Subgroup, _font(9, bold=True))
    set_legend_font(legend, QgsLegendStyle.Style.SymbolLabel, _font(7.5))
    legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 1.0)
    legend.setSymbolHeight(3.2)
    _place(layout, legend, box_mm=(228, 20))

    if to_scale:
        bar = QgsLayoutItemScaleBar(layout)
        bar.setLinkedMap(view)
        bar.setStyle("Line Ticks Up")
        bar.applyDefaultSize(bar.guessUnits())
        bar.setNumberOfSegmentsLeft(0)
        bar.setNumericFormat(_number_format())
        bar.setHeight(1.6)
        lettering = bar.textFormat()
        lettering.setSize(7.5)
        bar.setTextFormat(lettering)
        bar.setLabelBarSpace(1)
        bar.resizeToMinimumWidth()
        _place(layout, bar, box_mm=(208 - bar.rect().width(), 168))
        arrow = QgsLayoutItemPicture(layout)
        arrow.setPicturePath(
            "base64:" + base64.b64encode(_NORTH).decode(), QgsLayoutItemPicture.Format.FormatSVG
        )
        arrow.setLinkedMap(view)
        arrow.setId(_("North arrow"))
        _place(layout, arrow, box_mm=(213, 160, 7.5, 15))
    manager.addLayout(layout)
    show_captions(project, notes)
    return layout
