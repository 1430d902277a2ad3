"""The editor of controls and rules."""

from functools import partial
from typing import Any

import pandas as pd
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QGroupBox, QHBoxLayout, QLabel, QSpinBox, QTabWidget, QWidget

from ..core.columns import fresh_ids
from ..core.i18n import _
from ..core.network.table_checks import RULE_SHAPE
from ..core.problems import DataError, digest, refusal
from .sentences import ClauseSentence, ControlSentence, Names
from .session import Session
from .tables import kinds_in, read_table, store_tables
from .widgets import Button, Dialog, column, scrolled, text_label, theme_icon


def _to_the_left(*parts: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    for part in parts:
        if isinstance(part, Button):
            part.label.setWordWrap(False)
        layout.addWidget(part)
    layout.addStretch()
    return layout


class _List(QWidget):
    """Widgets one below the other, each of which may ask to be removed."""

    def __init__(self) -> None:
        super().__init__()
        self.items: list[Any] = []
        column(inside=self, margin=0)

    def add(self, item: Any, at: int | None = None) -> None:
        at = len(self.items) if at is None else at
        self.items.insert(at, item)
        self.layout().insertWidget(at, item)
        item.removed.connect(partial(self._remove, item))

    def _remove(self, item: QWidget) -> None:
        self.items.remove(item)
        item.hide()
        item.deleteLater()


class RuleBox(QGroupBox):
    """A rule's clauses, and its priority."""

    removed = pyqtSignal()

    def __init__(self, name: str, rows: list[dict[str, Any]], names: tuple[Names, Names]) -> None:
        super().__init__(_("Rule {name}").format(name=name).replace("&", "&&"))
        self._name, self._names, self.clauses, self.priority = name, names, _List(), QSpinBox()
        self._priority = next(
            (one["priority"] for one in rows if pd.notna(one.get("priority"))), None
        )
        self.priority.setRange(0, 10**6)
        self.priority.setValue(round(self._priority or 0))
        self.priority.valueChanged.connect(partial(setattr, self, "_priority"))
        for one in rows:
            self._add(one, None)
        plus = theme_icon("symbologyAdd")
        buttons = (
            Button(_("Condition"), plus, self._add_condition),
            Button(_("Action"), plus, lambda: self._add({"clause": "and"}, None)),
            Button(_("Delete the rule"), theme_icon("symbologyRemove"), self.removed.emit),
        )
        column(
            self.clauses, _to_the_left(*buttons, QLabel(_("Priority")), self.priority), inside=self
        )

    def _words(self) -> list[str]:
        return [one.clause.currentData() for one in self.clauses.items]

    def _add_condition(self) -> None:
        self._add({"clause": "and"}, [*self._words(), "then"].index("then"))

    def _add(self, row: dict[str, Any], at: int | None) -> None:
        clause = ClauseSentence(row, *self._names)
        self.clauses.add(clause, at)
        clause.changed.connect(self._give_roles)
        clause.removed.connect(self._give_roles)
        self._give_roles()

    def _give_roles(self) -> None:
        words = self._words()
        for at, clause in enumerate(self.clauses.items):
            clause.set_role(acts=not {"then", "else"}.isdisjoint(words[: at + 1]))

    def rows(self) -> list[dict[str, Any]]:
        """Its rows of the table. Raises `DataError` if it is not whole."""
        if not RULE_SHAPE.fullmatch(" ".join(self._words())):
            text = _("Rule {value} must go: if, any and or or, then, any and, and maybe else.")
            raise refusal("table", text.format(value=self._name))
        own = {"rule": self._name, "priority": self._priority}
        return [clause.row(self.title()) | own for clause in self.clauses.items]


class ControlsEditor(Dialog):
    """Controls on one tab, and rules on the other."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(_("Controls and rules"), parent)
        self._session, self.controls, self.rules = session, _List(), _List()
        self._names = Names(kinds_in(session, "nodes")), Names(kinds_in(session, "links"))
        for row in read_table(session, "controls").to_dict("records"):
            self.controls.add(ControlSentence(row, *self._names))
        rules = read_table(session, "rules").fillna({"rule": ""})
        self._taken = list(rules["rule"])
        for name, rows in rules.groupby("rule", sort=False):
            self.rules.add(RuleBox(name, rows.to_dict("records"), self._names))
        plus, self.tabs = theme_icon("symbologyAdd"), QTabWidget()
        self.add_control = Button(_("Add a control"), plus, self._add_control)
        self.add_rule = Button(_("Add a rule"), plus, self._add_rule)
        for title, items, button in (
            (_("Controls"), self.controls, self.add_control),
            (_("Rules"), self.rules, self.add_rule),
        ):
            page = scrolled(items, _to_the_left(button))
            page.setHorizontalScrollBarPolicy(page.verticalScrollBarPolicy())
            self.tabs.addTab(page, title)
        hint = _("They serve every scenario. Rules act only in an extended-period simulation.")
        self.lay_out(text_label(hint), self.tabs, growing=1)
        self.resize(1000, 460)

    def _add_control(self) -> None:
        self.controls.add(ControlSentence({}, *self._names))

    def _add_rule(self) -> None:
        self._taken += fresh_ids([f"R{len(self.rules.items) + 1}"], self._taken)
        rows: list[dict[str, Any]] = [{"clause": "if", "object": "node"}, {"clause": "then"}]
        self.rules.add(RuleBox(self._taken[-1], rows, self._names))

    def accept(self) -> None:
        try:
            places = (_("Control {number}").format(number=n) for n in range(1, 10**6))
            controls = [
                one.row(place) for one, place in zip(self.controls.items, places, strict=False)
            ]
            rules = [row for rule in self.rules.items for row in rule.rows()]
            tables = {"controls": pd.DataFrame(controls), "rules": pd.DataFrame(rules)}
            store_tables(self._session, tables)
        except DataError as error:
            self.fault.setText(" ".join(digest(error.problems)))
            return
        super().accept()
