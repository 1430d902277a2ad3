"""Widgets that keep all their text in sight in a narrow panel, in any language."""

from collections.abc import Callable, Iterable

from qgis.core import QgsApplication
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsScrollArea
from qgis.PyQt.QtCore import QPoint, QSize, Qt
from qgis.PyQt.QtGui import QIcon, QWheelEvent
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QSpacerItem,
    QStyle,
    QVBoxLayout,
    QWidget,
)

_ICON_PX = 16


def theme_icon(name: str) -> QIcon:
    """One of QGIS's own icons."""
    return QgsApplication.getThemeIcon(f"/{name}.svg")


def text_label(text: str = "") -> QLabel:
    """Plain text that wraps."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


class Choice(QComboBox):
    """A drop-down that does not widen the panel to its longest entry, nor turn with the wheel."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def offer(self, entries: Iterable[tuple[str, object]], chosen: object = None) -> "Choice":
        """List these texts with their values, and show one."""
        entries = list(entries)
        if entries != [(self.itemText(at), self.itemData(at)) for at in range(self.count())]:
            self.clear()
            for text, value in entries:
                self.addItem(text, value)
        values = [value for _text, value in entries]
        self.setCurrentIndex(values.index(chosen) if chosen in values else 0)
        return self

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 2 * _ICON_PX)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Button(QPushButton):
    """A button whose text wraps."""

    def __init__(self, text: str, icon: QIcon | None, action: Callable[[], object]) -> None:
        super().__init__()
        self.label, self.picture = text_label(text), QLabel()
        self.setAccessibleName(text)
        self.setAutoDefault(False)
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 4, 4, 4)
        row.setSpacing(4)
        row.addWidget(self.picture)
        row.addWidget(self.label, 1)
        self.show_icon(icon)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        self.clicked.connect(lambda: action())

    def show_icon(self, icon: QIcon | None) -> None:
        """Put an icon before the text."""
        self.picture.setVisible(icon is not None)
        if icon is not None:
            self.picture.setPixmap(icon.pixmap(_ICON_PX))

    def sizeHint(self) -> QSize:
        return self.layout().totalSizeHint()

    def minimumSizeHint(self) -> QSize:
        return self.layout().totalMinimumSize()


class Switch(QCheckBox):
    """A check box whose text wraps."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.setAccessibleName(text)
        row = QHBoxLayout(self)
        row.setContentsMargins(
            self.style().pixelMetric(QStyle.PixelMetric.PM_IndicatorWidth) + 6, 1, 0, 1
        )
        row.addWidget(text_label(text))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)

    def hitButton(self, position: QPoint) -> bool:
        return bool(self.rect().contains(position))

    def sizeHint(self) -> QSize:
        return self.layout().totalSizeHint()

    def minimumSizeHint(self) -> QSize:
        return self.layout().totalMinimumSize()


def _fill(layout: QLayout, parts: Iterable[QWidget | QLayout], stretch: int) -> None:
    for part in parts:
        if isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(part, stretch)


def row(*parts: QWidget | QLayout) -> QHBoxLayout:
    """Side by side, at equal widths."""
    layout = QHBoxLayout()
    layout.setSpacing(4)
    _fill(layout, parts, 1)
    return layout


def column(*parts: QWidget | QLayout, inside: QWidget | None = None, margin: int = 4) -> QWidget:
    """One below the other."""
    widget = QWidget() if inside is None else inside
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(4)
    _fill(layout, parts, 0)
    return widget


def group(title: str, *parts: QWidget | QLayout, is_folded: bool = False) -> QWidget:
    """Under a heading that folds."""
    box = QgsCollapsibleGroupBoxBasic(title)
    box.setScrollOnExpand(False)
    column(column(*parts, margin=0), inside=box)
    box.setCollapsed(is_folded)
    return box


def scrolled(*parts: QWidget | QLayout) -> QgsScrollArea:
    """A page that scrolls up and down."""
    page, area = column(*parts), QgsScrollArea()
    # Qt may reckon wrapped texts a few pixels short, which this room gives back.
    page.layout().addItem(
        QSpacerItem(0, 8, QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Expanding)
    )
    page.layout().setStretch(len(parts), 1)
    area.setWidget(page)
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFrameShape(QgsScrollArea.Shape.NoFrame)
    return area


class Dialog(QDialog):
    """A dialog that goes when it is closed, with OK, Cancel, and a line for what is wrong."""

    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        kinds = QDialogButtonBox.StandardButton
        self.buttons, self.fault = QDialogButtonBox(kinds.Ok | kinds.Cancel), text_label()
        self.fault.setStyleSheet("color: #c0390b")
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def lay_out(self, *parts: QWidget | QLayout, growing: int = -1) -> None:
        """Put these above the buttons. The one at `growing` takes the room that is left."""
        column(*parts, self.fault, self.buttons, inside=self, margin=9)
        self.layout().setStretch(growing, 1)
