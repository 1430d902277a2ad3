"""The steps of a study, the tools in each, and whether each is to do, done or out of date."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Literal

from qgis.PyQt.QtCore import QPointF, Qt, QUrl
from qgis.PyQt.QtGui import QColor, QDesktopServices, QIcon, QPainter, QPen, QPixmap
from qgis.PyQt.QtWidgets import QGridLayout, QToolButton, QWidget

from ..core.i18n import N_, _
from ..core.network.topology import drawing_nodes
from ..tools.kit.registry import TOOLS
from .session import Session
from .widgets import Button, text_label, theme_icon

State = Literal["to do", "done", "stale"]
STATES = {"to do": N_("to do"), "done": N_("done"), "stale": N_("out of date")}
STEPS = {
    "data": N_("Data"),
    "demand": N_("Demand"),
    "analysis": N_("Analysis"),
    "design": N_("Design"),
    "report": N_("Report"),
}
MAIN_DESIGN = ("size_pipes", "size_tank", "review_design", "profile", "bill_of_quantities")
_STEP_OF_GROUP = {
    "network": "data",
    "hydraulics": "analysis",
    "operations": "analysis",
    "reports": "report",
}


def tools_of(step: str) -> list[str]:
    """The ids of the tools that belong to a step."""
    steps = {name: _STEP_OF_GROUP.get(tool.group, tool.group) for name, tool in TOOLS.items()}
    steps |= {"profile": "design", "export_inp": "report"}
    return [name for name, its_step in steps.items() if its_step == step]


def state_of_tool(session: Session, tool: str) -> State:
    """Whether a tool was run, and still holds."""
    changed = session.records.changed_since(tool)
    if changed is None:
        return "to do"
    return "stale" if changed else "done"


def state_of(session: Session, step: str) -> State:
    """A step is out of date once what it rests on has changed."""
    result, unsettled = session.result, session.unsettled
    if step in ("design", "report"):
        names = tools_of(step) if step == "design" else ["report"]
        states = {state_of_tool(session, name) for name in names}
        return max(states, key=list(STATES).index)
    forecast = state_of_tool(session, "water_needs") if step == "demand" else "to do"
    if result is None:
        return forecast
    if step == "data":
        return "stale" if "data" in unsettled else "done"
    if step == "analysis":
        return "stale" if session.view.staleness else "done"
    if forecast == "stale" or unsettled & {"data", "demand"}:
        return "stale"
    return "done" if drawing_nodes(result.network).any() else "to do"


@cache
def state_icon(state: State) -> QIcon:
    """A ring, a tick or an exclamation mark: they differ by shape as well as by colour."""
    picture = QPixmap(64, 64)
    picture.fill(Qt.GlobalColor.transparent)
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    colour = QColor({"to do": "#9aa0a6", "done": "#1a8a5a", "stale": "#e08a00"}[state])
    painter.setPen(QPen(colour, 7))
    painter.setBrush(Qt.GlobalColor.transparent if state == "to do" else colour)
    painter.drawEllipse(7, 7, 50, 50)
    painter.setPen(QPen(QColor("white"), 9, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
    strokes = {
        "done": ((18, 33, 28, 43), (28, 43, 46, 22)),
        "stale": ((32, 16, 32, 34), (32, 47, 32, 48)),
    }
    for x1, y1, x2, y2 in strokes.get(state, ()):
        painter.drawLine(QPointF(x1, y1), QPointF(x2, y2))
    painter.end()
    return QIcon(picture)


class ToolList(QWidget):
    """A button for each tool, with its state, its note, and why it is out of date."""

    def __init__(self, session: Session, names: list[str], start: Callable[[str], None]) -> None:
        super().__init__()
        self._session = session
        self.buttons = {
            n: Button(f"{_(TOOLS[n].title)}…", state_icon("to do"), partial(start, n))
            for n in names
        }
        self.notes = {name: QToolButton() for name in names}
        self._reasons = {name: text_label() for name in names}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.setColumnStretch(0, 1)
        for at, name in enumerate(names):
            self.notes[name].setIcon(theme_icon("mIconReport"))
            self.notes[name].setToolTip(_("Open what it wrote"))
            self.notes[name].clicked.connect(partial(self._open, name))
            grid.addWidget(self.buttons[name], 2 * at, 0)
            grid.addWidget(self.notes[name], 2 * at, 1)
            grid.addWidget(self._reasons[name], 2 * at + 1, 0, 1, 2)

    def _file(self, name: str) -> Path | None:
        named = self._session.records.runs.get(name, {}).get("file")
        path = Path(self._session.project.readPath(named)) if named else None
        return path if path and name == "report" and path.exists() else None

    def _open(self, name: str, *_arguments: object) -> None:
        with self._session.telling():
            if path := self._session.records.write_note(name) or self._file(name):
                QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))

    def refresh(self) -> None:
        """Show each tool's state."""
        notes = self._session.settings.store.study.notes
        for name, button in self.buttons.items():
            state, changed = (
                state_of_tool(self._session, name),
                self._session.records.changed_since(name),
            )
            button.show_icon(state_icon(state))
            button.setToolTip(_(TOOLS[name].help).partition("\n")[0].join(("<p>", "</p>")))
            self.notes[name].setEnabled(name in notes or self._file(name) is not None)
            text = _("Out of date. Changed since: {changes}.")
            self._reasons[name].setText(text.format(changes="; ".join(changed or ())))
            self._reasons[name].setVisible(bool(changed))
