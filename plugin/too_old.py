"""The plugin on a Python that cannot run Seguia. This module must load on Python 3.9."""

import sys
from typing import Any

from qgis.PyQt.QtWidgets import QAction

from ..core.dependencies import python_advice
from ..core.i18n import _
from . import MENU
from .language import follow_qgis


class TooOld:
    """Says what is needed: once at the start, and again from the menu."""

    def __init__(self, iface: Any) -> None:
        follow_qgis()
        self._iface = iface
        self._action: Any = None

    def initProcessing(self) -> None:
        if self._iface is None:  # under qgis_process
            sys.stderr.write(python_advice() + "\n")

    def initGui(self) -> None:
        self._action = QAction(_("What Seguia needs"), self._iface.mainWindow())
        self._action.triggered.connect(self._tell)
        self._iface.addPluginToMenu(MENU, self._action)
        self._tell()

    def unload(self) -> None:
        if self._action is not None:
            self._iface.removePluginMenu(MENU, self._action)
            self._action.deleteLater()
            self._action = None

    def _tell(self) -> None:
        self._iface.messageBar().pushCritical("Seguia", python_advice())
