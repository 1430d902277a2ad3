"""A user's hand in the QGIS window: it clicks and types only on what is in sight, and counts."""

import time
from collections.abc import Callable
from typing import Any

from qgis import utils
from qgis.core import QgsApplication, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDockWidget,
    QLineEdit,
    QScrollArea,
    QTabWidget,
    QToolBar,
    QWidget,
)
from window_steps import WORK, Steps

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
_BARS = ("mFileToolBar", "mMapNavToolBar", "mDigitizeToolBar", "SeguiaToolBar")


class Hand:
    def __init__(self) -> None:
        self.iface, self.project = utils.iface, QgsProject.instance()
        self.window, self.canvas = self.iface.mainWindow(), self.iface.mapCanvas()
        self.facts: dict[str, Any] = {"clicks": 0, "typed": []}

    @property
    def plugin(self) -> Any:
        return utils.plugins["seguia"]

    @property
    def dock(self) -> Any:
        return self.plugin.dock

    def tidy_window(self) -> None:
        """A small laptop's screen, with the usual toolbars on one line."""
        for panel in self.window.findChildren(QDockWidget):
            panel.setVisible(panel.objectName() in ("Layers", "SeguiaDock"))
        for bar in self.window.findChildren(QToolBar):
            if self.window.toolBarArea(bar) != Qt.ToolBarArea.NoToolBarArea:
                bar.setVisible(bar.objectName() in _BARS)
                self.window.removeToolBarBreak(bar)
        self.window.setGeometry(0, 0, 1366, 700)
        layers = [self.window.findChild(QDockWidget, "Layers")]
        self.window.resizeDocks(layers, [260], Qt.Orientation.Horizontal)

    def _is_busy(self) -> bool:
        is_running = self.dock is not None and self.dock.session.runner.is_busy
        has_tasks = QgsApplication.taskManager().countActiveTasks() > 0
        return bool(is_running or has_tasks or self.canvas.isDrawing())

    def calm(self, seconds: float = 0.15) -> Callable[[], bool]:
        """True once nothing has been under way for so long."""
        since = [time.monotonic()]

        def is_calm() -> bool:
            if self._is_busy():
                since[0] = time.monotonic()
            return time.monotonic() > since[0] + seconds

        return is_calm

    def shoot(self, name: str, widget: QWidget | None = None, *, quietly: bool = False) -> Steps:
        yield self.calm(0.5)
        if quietly:
            self.iface.messageBar().clearWidgets()
            yield self.calm(0.5)
        (widget or self.window).grab().save(str(WORK / f"{name}.png"))

    def _reach(self, widget: QWidget) -> None:
        above = widget.parentWidget()
        while above is not None:
            if isinstance(above, QScrollArea):
                above.ensureWidgetVisible(widget)
            above = above.parentWidget()
        assert widget.isVisible(), widget
        assert widget.isEnabled(), widget

    def click(self, widget: QWidget, at: QPoint | None = None) -> Callable[[], bool]:
        self._reach(widget)
        self.facts["clicks"] += 1
        if widget.window().windowType() != Qt.WindowType.Popup:
            QApplication.setActiveWindow(widget.window())  # as a window manager would
        QTest.mouseClick(widget, LEFT, pos=at or QPoint(9, widget.height() // 2))
        return self.calm()

    def press(self, name: str) -> Callable[[], bool]:
        return self.click(self.dock.buttons[name])

    def open_panel(self) -> Callable[[], bool]:
        bar = self.window.findChild(QToolBar, "SeguiaToolBar")
        return self.click(bar.widgetForAction(self.plugin.actions["panel"]))

    def tab(self, tabs: QTabWidget, at: int) -> Callable[[], bool]:
        return self.click(tabs.tabBar(), tabs.tabBar().tabRect(at).center())

    def step(self, name: str, part: int | None = None) -> Steps:
        if not self.dock.steps[name].isChecked():
            yield self.click(self.dock.steps[name])
        if part is not None and self.dock.parts[name].currentIndex() != part:
            yield self.tab(self.dock.parts[name], part)

    def type(self, widget: QWidget, text: str) -> Callable[[], bool]:
        entry = widget if isinstance(widget, QLineEdit) else widget.findChild(QLineEdit)
        self.click(entry)
        widget.setFocus()
        entry.selectAll()
        self.facts["typed"].append(text)
        QTest.keyClicks(entry, text)
        QTest.keyClick(entry, Qt.Key.Key_Tab)
        return self.calm()

    def choose(self, box: QComboBox, words: str) -> Steps:
        """Pick the first entry that holds these words."""
        at = next(at for at in range(box.count()) if words in box.itemText(at))
        yield self.click(box, QPoint(box.width() - 8, box.height() // 2))
        yield self.calm(0.45)  # a list takes no click as it opens
        view = box.view()
        view.scrollTo(index := box.model().index(at, 0))
        QTest.mouseMove(view.viewport(), view.visualRect(index).center())
        view.setCurrentIndex(index)
        yield self.click(view.viewport(), QPoint(9, view.visualRect(index).center().y()))
        assert not view.isVisible(), words

    def menu(self, button: QAbstractButton, action: Any) -> Callable[[], bool]:
        menu = button.menu()
        menu.popup(button.mapToGlobal(QPoint(0, button.height())))
        self.facts["clicks"] += 1
        return self.click(menu, menu.actionGeometry(action).center())

    def click_map(
        self, x: float, y: float, button: Any = LEFT, keys: Any = None
    ) -> Callable[[], bool]:
        pixel = self.canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
        place = QPoint(round(pixel.x()), round(pixel.y()))
        self.facts["clicks"] += 1
        QTest.mouseClick(
            self.canvas.viewport(), button, keys or Qt.KeyboardModifier.NoModifier, place
        )
        return self.calm(0.05)

    def dialog(self) -> Any:
        """The dialog that was opened last."""
        shown = [
            w for w in QApplication.topLevelWidgets() if isinstance(w, QDialog) and w.isVisible()
        ]
        return QApplication.activeModalWidget() or shown[-1]

    def ok(self, dialog: Any) -> Callable[[], bool]:
        return self.click(dialog.buttons.button(QDialogButtonBox.StandardButton.Ok))

    def field(self, name: str) -> Any:
        """A parameter's widget in the open tool."""
        return self.dock.dialog.mainWidget().wrappers[name].wrappedWidget()

    def run_tool(self) -> Steps:
        """Run the open tool, and close it."""
        dialog = self.dock.dialog
        self.click(dialog.runButton())
        yield self.calm(1.0)
        assert dialog.wasExecuted(), dialog.findChild(QWidget, "txtLog").toPlainText()
        assert dialog.results(), dialog.findChild(QWidget, "txtLog").toPlainText()
        self.facts.setdefault("results", {})[dialog.algorithm().name()] = dialog.results()
        yield self.click(dialog.buttonBox().button(QDialogButtonBox.StandardButton.Close))

    def values(self, role: str, field: str) -> dict[str, Any]:
        features = self.dock.session.results.find(role).getFeatures()
        return {
            one["id"]: one[field] if isinstance(one[field], float | str) else None
            for one in features
        }
