"""The plugin that QGIS loads. The panel, and the libraries behind it, load on first use."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsMapLayer, QgsPathResolver, QgsProject
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMenu, QTextBrowser

from ..core.dependencies import library_advice
from ..core.hydraulics.library import engine_advice
from ..core.i18n import _
from ..layers.signals import Connections
from ..processing.algorithm import ICON
from ..processing.provider import Provider
from ..tools.kit.declaration import GROUPS
from ..tools.kit.registry import TOOLS
from . import MENU, SETTINGS_KEY
from .language import follow_qgis

if TYPE_CHECKING:
    from .dock import Dock

_DOCS = Path(__file__).parents[1] / "docs"
_LOST_SURFACE = re.compile(r"seguia-[^/\\]+[/\\]pressure\d+\.tif$")


def _without_lost_surface(path: str) -> str:
    """The first release kept the pressure surface in a temporary folder. A blank one stands in
    for it, so that the project opens with no missing layer, until the panel draws it again."""
    return str(_DOCS.parent / "layers" / "blank.vrt") if _LOST_SURFACE.search(path) else path


def _restore_clock(layer: QgsMapLayer) -> None:
    from ..layers.styling import restore_clock  # not when QGIS starts

    restore_clock(layer)


def _label_once() -> None:
    from ..layers.labels import label_once

    label_once(QgsProject.instance())


class Plugin:
    """The algorithms, a menu, a toolbar and the panel. `iface` is None under qgis_process."""

    def __init__(self, iface: Any) -> None:
        follow_qgis()
        self._iface, self._connections = iface, Connections()
        self._provider: Provider | None = None
        self._toolbar: Any = None
        self._tutorial: QTextBrowser | None = None
        self.actions: dict[str, QAction] = {}
        self.dock: Dock | None = None
        self._menus: list[QMenu] = []
        self._resolver, self._labelling = "", QTimer()
        self._labelling.setSingleShot(True)

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._toolbar = self._iface.addToolBar("Seguia")
        self._toolbar.setObjectName("SeguiaToolBar")
        self._add("panel", _("Seguia panel"), QIcon(ICON), self.show_dock, on_toolbar=True)
        opening, new = (
            QgsApplication.getThemeIcon(f"/{n}.svg")
            for n in ("mActionFileOpen", "mActionNewVectorLayer")
        )
        self._add(
            "sample",
            _("Open the sample: {town}").format(town="Bendjerrah"),
            opening,
            lambda: self._sample("bendjerrah"),
            on_toolbar=True,
        )
        self._add(
            "schematic",
            _("Open the sample: {town}").format(town="Aïn Benian"),
            opening,
            lambda: self._sample("ain_benian_centre"),
        )
        self._add(
            "new", _("New network…"), new, lambda: self._algorithm("new_network"), on_toolbar=True
        )
        self._add(
            "import", _("Import EPANET file…"), QIcon(), lambda: self._algorithm("import_inp")
        )
        self._add_tools()
        self._add(
            "help",
            _("Tutorial"),
            QgsApplication.getThemeIcon("/mActionHelpContents.svg"),
            self._show_tutorial,
        )
        self._connections.add(QgsProject.instance().layerWasAdded, _restore_clock)
        self._connections.add(QgsProject.instance().readProject, self._project_read)
        root = QgsProject.instance().layerTreeRoot()
        self._connections.add(self._labelling.timeout, _label_once)
        for signal in (root.visibilityChanged, root.layerOrderChanged):
            self._connections.add(signal, lambda *_changed: self._labelling.start(0))
        self._resolver = QgsPathResolver.setPathPreprocessor(_without_lost_surface)
        self._warn(library_advice(versions=False) or engine_advice())

    def unload(self) -> None:
        self._connections.clear()
        if self._resolver:
            QgsPathResolver.removePathPreprocessor(self._resolver)
            self._resolver = ""
        if self.dock is not None:
            self.dock.shut_down()
            self._iface.removeDockWidget(self.dock)
        for action in self.actions.values():
            self._iface.removePluginMenu(MENU, action)
        for owned in filter(
            None, (self.dock, self._toolbar, self._tutorial, *self.actions.values(), *self._menus)
        ):
            owned.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self.dock = self._toolbar = self._tutorial = None
        self.actions, self._menus = {}, []

    def _add(
        self,
        name: str,
        text: str,
        icon: QIcon,
        do: Callable[[], object],
        *,
        on_toolbar: bool = False,
    ) -> None:
        action = self.actions[name] = QAction(icon, text, self._iface.mainWindow())
        self._connections.add(action.triggered, lambda: do())
        self._iface.addPluginToMenu(MENU, action)
        if on_toolbar:
            self._toolbar.addAction(action)

    def _add_tools(self) -> None:
        """A submenu for each group of tools. Its entries are made when it is first opened."""
        for group, title in GROUPS.items():
            menu = QMenu(_(title), self._iface.mainWindow())
            self._connections.add(menu.aboutToShow, partial(self._fill, menu, group))
            self.actions[group] = menu.menuAction()
            self._menus.append(menu)
            self._iface.addPluginToMenu(MENU, menu.menuAction())

    def _fill(self, menu: QMenu, group: str) -> None:
        for tool in TOOLS.values() if menu.isEmpty() else ():
            if tool.group == group:
                menu.addAction(f"{_(tool.title)}…", partial(self._algorithm, tool.id))

    def _warn(self, advice: str) -> bool:
        if advice:
            self._iface.messageBar().pushWarning("Seguia", advice)
        return bool(advice)

    def show_dock(self) -> Dock | None:
        """Show the panel, unless a library that it needs is missing."""
        if self.dock is None and not self._warn(library_advice()):
            from .dock import Dock

            self.dock = Dock(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        if self.dock is not None:
            self.dock.setUserVisible(True)
        return self.dock

    def _project_read(self, *_arguments: object) -> None:
        if self.dock is None and QgsProject.instance().readEntry(*SETTINGS_KEY)[1]:
            self.show_dock()

    def _sample(self, name: str) -> None:
        if dock := self.show_dock():
            dock.open_sample(name)

    def _algorithm(self, name: str) -> None:
        if dock := self.show_dock():
            dock.open_tool(name)

    def _show_tutorial(self) -> None:
        if self._tutorial is None:
            self._tutorial = QTextBrowser(self._iface.mainWindow())
            self._tutorial.setWindowFlags(Qt.WindowType.Window)
            self._tutorial.setWindowTitle(_("Tutorial"))
            self._tutorial.setSource(QUrl.fromLocalFile(str(_DOCS / _("tutorial.md"))))
            self._tutorial.resize(1340, 800)
        self._tutorial.show()
