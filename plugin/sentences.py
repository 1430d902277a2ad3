"""A control, or a clause of a rule, as a sentence that is built from lists."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
from qgis.PyQt.QtCore import QStringListModel, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QLineEdit, QToolButton, QWidget

from ..core.i18n import N_, _, format_number
from ..core.network import schema
from ..core.network.table_checks import ATTRIBUTES
from ..core.problems import refusal
from ..layers.fields import as_text
from ..tools.kit.checks import UnreadableError, read_number
from .widgets import theme_icon

_CLOCK = re.compile(r"(\d+) ?[:hH] ?([0-5]\d)?(?::([0-5]\d))?")
_ACTIONS = {"open": N_("Open or start"), "closed": N_("Close or stop"), "set": N_("Set")}
_TRIGGERS = {
    "below": N_("when it falls below"),
    "above": N_("when it rises above"),
    "clocktime": N_("every day at"),
    "time": N_("once, after"),
}
_CLAUSES = {
    "if": N_("If"),
    "and": N_("and"),
    "or": N_("or"),
    "then": N_("then"),
    "else": N_("otherwise"),
}
_OBJECTS = {"node": N_("node"), "link": N_("link"), "system": N_("the network")}
_ATTRIBUTES = {
    "demand": N_("its demand (L/s)"),
    "head": N_("its head (m)"),
    "level": N_("its water depth (m)"),
    "pressure": N_("its pressure (m)"),
    "filltime": N_("its hours to fill"),
    "draintime": N_("its hours to empty"),
    "flow": N_("its flow (L/s)"),
    "status": N_("its status"),
    "setting": N_("its setting or speed"),
    "time": N_("the hours from the start"),
    "clocktime": N_("the time of day"),
}
_RELATIONS = {
    "<": N_("is below"),
    ">": N_("is above"),
    "<=": N_("is at most"),
    ">=": N_("is at least"),
    "=": N_("is"),
    "<>": N_("is not"),
}


class Names:
    """The ids of the nodes or the links, those that controls usually name first."""

    def __init__(self, kinds: Mapping[str, str]) -> None:
        ranks = {"pump": 0, "tank": 0, "valve": 1, "reservoir": 3}
        self.kinds = kinds
        self.model = QStringListModel(sorted(kinds, key=lambda name: ranks.get(kinds[name], 2)))


def _words(texts: Mapping[str, str], chosen: object = None) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    _offer(box, texts, chosen)
    return box


def _offer(box: QComboBox, texts: Mapping[str, str], chosen: object) -> None:
    box.clear()
    for value, text in texts.items():
        box.addItem(_(text), value)
    box.setCurrentIndex(max(box.findData(chosen), 0))


def _ids(names: Names, chosen: str) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(9)
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setModel(names.model)
    box.completer().setCaseSensitivity(Qt.CaseSensitivity.CaseSensitive)
    if chosen:
        box.setCurrentIndex(box.findText(chosen))
        box.setEditText(chosen)
    return box


def _entry(text: str) -> QLineEdit:
    entry = QLineEdit(text)
    entry.setCursorPosition(0)
    entry.setFixedWidth(entry.fontMetrics().averageCharWidth() * 10)
    return entry


def _text(row: Mapping[str, Any], name: str) -> str:
    return "" if pd.isna(row.get(name)) else as_text(row[name])


def _as_clock(hours: float) -> str:
    minutes, seconds = divmod(round(hours * 3600), 60)
    return f"{minutes // 60}:{minutes % 60:02d}" + (f":{seconds:02d}" if seconds else "")


class _Sentence(QWidget):
    """`removed` asks for its row to be taken away."""

    removed = pyqtSignal()

    def _lay_out(self, *parts: QWidget) -> None:
        layout, remove = QHBoxLayout(self), QToolButton()
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        remove.setIcon(theme_icon("symbologyRemove"))
        remove.setToolTip(_("Delete"))
        remove.clicked.connect(lambda: self.removed.emit())
        for part in (remove, *parts):
            layout.addWidget(part)
        layout.addStretch()

    @staticmethod
    def _number(entry: QLineEdit, place: str, *, is_time: bool = False) -> float:
        if is_time and (clock := _CLOCK.fullmatch(entry.text().strip())):
            return sum(int(part or 0) / 60**at for at, part in enumerate(clock.groups()))
        try:
            value = read_number(entry.text())
        except UnreadableError as error:
            raise refusal("table", str(error), layer=place) from None
        if not abs(value) < 1e12 or (is_time and value < 0):
            raise refusal("table", _("Give zero or more."), layer=place)
        return value

    @staticmethod
    def _id(box: QComboBox, names: Names, place: str) -> str:
        if (name := box.currentText().strip()) not in names.kinds:
            text = _("The network has nothing named “{name}”.").format(name=name)
            raise refusal("table", text, _("Choose from the list."), place)
        return str(name)


class ControlSentence(_Sentence):
    """Such as: start PU1, watching T1, when it falls below 1 m of water."""

    def __init__(self, row: Mapping[str, Any], nodes: Names, links: Names) -> None:
        super().__init__()
        self._row, self._nodes, self._links = row, nodes, links
        setting, value = _text(row, "setting") or "open", row.get("value", float("nan"))
        self.action = _words(_ACTIONS, setting if setting in _ACTIONS else "set")
        self.link, self.node = _ids(links, _text(row, "link")), _ids(nodes, _text(row, "node"))
        self.setting = _entry("" if setting in _ACTIONS else setting)
        self.trigger = _words(_TRIGGERS, row.get("trigger"))
        is_timed = row.get("trigger") in ("time", "clocktime")
        shown = _as_clock if is_timed else lambda number: format_number(number, ".9g")
        self.value = _entry("" if pd.isna(value) else shown(value))
        self._to, self._watching = QLabel(_("to")), QLabel(_("watching"))
        self._setting_unit, self._unit = QLabel(), QLabel()
        self._lay_out(
            *(self.action, self.link, self._to, self.setting, self._setting_unit),
            *(self._watching, self.node, self.trigger, self.value, self._unit),
        )
        for box in (self.action, self.link, self.trigger, self.node):
            box.currentTextChanged.connect(self._follow)
        self._follow()

    @property
    def _is_timed(self) -> bool:
        return self.trigger.currentData() in ("time", "clocktime")

    def _follow(self, *_arguments: object) -> None:
        for part in (self._to, self.setting, self._setting_unit):
            part.setVisible(self.action.currentData() == "set")
        for part in (self._watching, self.node):
            part.setVisible(not self._is_timed)
        is_pump = self._links.kinds.get(self.link.currentText()) == "pump"
        self._setting_unit.setText(_("times its speed") if is_pump else _("m, L/s or coefficient"))
        is_tank = self._nodes.kinds.get(self.node.currentText()) in ("tank", "reservoir")
        level = _("m of depth") if is_tank else _("m of pressure")
        self._unit.setText(_("hours, such as 6:30") if self._is_timed else level)

    def row(self, place: str) -> dict[str, Any]:
        """Its row of the table. Raises `DataError` if it is not whole."""
        setting = self.action.currentData()
        if setting == "set":
            setting = as_text(self._number(self.setting, place))
        return {
            **self._row,
            "link": self._id(self.link, self._links, place),
            "setting": setting,
            "trigger": self.trigger.currentData(),
            "node": None if self._is_timed else self._id(self.node, self._nodes, place),
            "value": self._number(self.value, place, is_time=self._is_timed),
        }


class ClauseSentence(_Sentence):
    """Such as: if node T1, its water depth, is below 1. `changed` says that its first word did."""

    changed = pyqtSignal()

    def __init__(self, row: Mapping[str, Any], nodes: Names, links: Names) -> None:
        super().__init__()
        self._row, self._names, self._acts = row, {"node": nodes, "link": links}, False
        self.clause, self.object = (
            _words(_CLAUSES, row.get("clause")),
            _words(_OBJECTS, row.get("object")),
        )
        self.ids = {
            kind: _ids(names, _text(row, "id") if row.get("object") == kind else "")
            for kind, names in self._names.items()
        }
        self.attribute = _words({_text(row, "attribute"): N_("its status")}, None)
        self.relation, self._becomes = _words(_RELATIONS, row.get("relation")), QLabel(_("becomes"))
        statuses = {name: schema.WORDS[name] for name in ("open", "closed", "active")}
        self.status = _words(statuses, _text(row, "value"))
        self.value = _entry("" if _text(row, "value") in statuses else _text(row, "value"))
        self._lay_out(
            *(self.clause, self.object, *self.ids.values(), self.attribute),
            *(self.relation, self._becomes, self.status, self.value),
        )
        self.clause.activated.connect(lambda: self.changed.emit())
        for box in (self.object, self.attribute):
            box.activated.connect(self._follow)

    def set_role(self, *, acts: bool) -> None:
        """Be an action, or a condition."""
        self._acts = acts
        if acts:
            self.object.setCurrentIndex(self.object.findData("link"))
        self._follow()

    def _follow(self, *_arguments: object) -> None:
        kind = self.object.currentData()
        names = ("status", "setting") if self._acts else ATTRIBUTES[kind]
        usual = self.attribute.currentData()
        usual = (
            usual
            if usual in names
            else {"node": "level", "system": "clocktime"}.get(kind, "status")
        )
        _offer(self.attribute, {name: _ATTRIBUTES[name] for name in names}, usual)
        self.object.setEnabled(not self._acts)
        for of, box in self.ids.items():
            box.setVisible(of == kind)
        self.relation.setVisible(not self._acts)
        self._becomes.setVisible(self._acts)
        self.status.setVisible(usual == "status")
        self.value.setVisible(usual != "status")

    def row(self, place: str) -> dict[str, Any]:
        """Its row of the table. Raises `DataError` if it is not whole."""
        kind, attribute = self.object.currentData(), self.attribute.currentData()
        relation = "=" if self._acts else self.relation.currentData()
        if attribute == "status":
            value = self.status.currentData()
            if relation not in ("=", "<>"):
                raise refusal("table", _("A status takes “is” or “is not”."), layer=place)
        elif attribute in ("time", "clocktime"):
            value = _as_clock(self._number(self.value, place, is_time=True))
        else:
            value = repr(self._number(self.value, place)).removesuffix(".0")
        return {
            **self._row,
            "clause": self.clause.currentData(),
            "object": kind,
            "id": self._id(self.ids[kind], self._names[kind], place) if kind in self.ids else None,
            "attribute": attribute,
            "relation": relation,
            "value": value,
        }
