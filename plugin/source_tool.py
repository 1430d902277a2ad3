"""Places the source of a network that has none, by a click."""

from qgis.core import QgsPointXY, QgsRectangle
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QLineEdit, QWidget

from ..core.i18n import _
from ..layers.editing import near
from ..tools.kit.checks import UnreadableError, read_number
from .map_tools import ClickTool
from .session import Session
from .widgets import Dialog, text_label

_REACH = 3
"""Seguia's choice: a click may miss a pipe by this many snapping distances."""


class LevelDialog(Dialog):
    """Asks for the water level of a source at a point of the pipes' layer."""

    def __init__(
        self, session: Session, point: QgsPointXY, ground_m: float | None, parent: QWidget
    ) -> None:
        super().__init__(_("Source"), parent)
        self._session, self._point, self.level = session, point, QLineEdit()
        text = _("The level of its water (m), above the same datum as the elevations.")
        if ground_m is not None:
            text += " " + _("The raster gives {level:.1f} for the ground there.").format(
                level=ground_m
            )
        self.lay_out(text_label(text), self.level)
        self.setMinimumWidth(380)

    def accept(self) -> None:
        try:
            level = read_number(self.level.text())
        except UnreadableError as error:
            self.fault.setText(str(error))
            return
        self._session.answer(
            {f"source:{self._point.x():.7f} {self._point.y():.7f}": f"{level:.10g}"}
        )
        super().accept()


class SourceTool(ClickTool):
    """The source goes to the nearer end of the pipe that is clicked. No layer is changed."""

    def __init__(self, session: Session, canvas: QgsMapCanvas, parent: QWidget) -> None:
        super().__init__(canvas, self._place)
        self._session, self._parent = session, parent

    def start(self) -> None:
        """Wait for the click."""
        self.canvas().setMapTool(self)
        self._session.told.emit(_("Click the end of the pipe where the water comes in."), False)

    def _ground_m(self, on_map: QgsPointXY) -> float | None:
        if (raster := self._session.settings.raster) is None:
            return None
        level, is_known = raster.dataProvider().sample(self.toLayerCoordinates(raster, on_map), 1)
        return float(level) if is_known else None

    def _place(self, box: QgsRectangle, _adds: bool) -> None:
        if (pipes := self._session.layer("pipes")) is None:
            return
        point = self.toLayerCoordinates(pipes, box.center())
        if not (found := near(pipes, point, _REACH * self._session.reach(pipes))):
            self._session.told.emit(f"{_('There is no pipe here.')} {_('Click on a pipe.')}", True)
            return
        vertices = list(found[0].geometry().vertices())
        end = min((QgsPointXY(vertices[at]) for at in (0, -1)), key=point.distance)
        self.canvas().unsetMapTool(self)
        ground_m = self._ground_m(self.toMapCoordinates(pipes, end))
        LevelDialog(self._session, end, ground_m, self._parent).open()
