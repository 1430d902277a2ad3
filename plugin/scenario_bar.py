"""Where scenarios are chosen, made, renamed and deleted, and their changes are listed."""

from collections.abc import Callable, Iterator

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ..core.i18n import _
from ..core.network import scenarios as tree
from ..core.network import schema
from ..core.network.scenarios import BASE, Change, Scenario, Scenarios
from ..core.styles.layers import change_in_words
from ..tools.kit.in_scenario import setting_of
from ..tools.shared.criteria import STORED
from .session import Session
from .widgets import Choice, Dialog, text_label, theme_icon


def _in_order(scenarios: Scenarios) -> list[tuple[str, int]]:
    """Each name with its depth, children after their parent; those in a circle come last."""

    def below(parent: str, depth: int) -> Iterator[tuple[str, int]]:
        for name, one in scenarios.items():
            if (one.parent if one.parent in scenarios else "") == parent:
                yield name, depth
                yield from below(name, depth + 1)

    return list(
        (dict(below("", 1)) | {n: 1 for n in scenarios if n not in dict(below("", 1))}).items()
    )


class NameDialog(Dialog):
    """Asks for a scenario's name, and hands it to `named`."""

    def __init__(
        self, title: str, name: str, taken: Scenarios, named: Callable[[str], None], parent: QWidget
    ) -> None:
        super().__init__(title, parent)
        self._taken = {one.casefold() for one in (*taken, BASE, _("Base network")) if one != name}
        self._named = named
        self.name = QLineEdit(name)
        self.name.selectAll()
        self.lay_out(text_label(title), self.name)
        self.setMinimumWidth(380)

    def accept(self) -> None:
        name = " ".join(self.name.text().split())
        if not name or name.casefold() in self._taken or set(name) & set(",;"):
            self.fault.setText(_("Give a name that is not taken, with no comma or semicolon."))
            return
        self._named(name)
        super().accept()


class ChangesDialog(Dialog):
    """What a scenario changes. A change that is unticked is taken back."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        self._session, self._name = session, session.settings.scenario
        super().__init__(_("Changes of {name}").format(name=self._name), parent)
        self.rows, self._own = QTreeWidget(), list[tuple[QTreeWidgetItem, Change]]()
        self.rows.setRootIsDecorated(False)
        self.rows.setHeaderLabels([_("Feature"), _("Change"), _("Scenario")])
        scenarios = session.settings.scenarios
        for change in session.settings.changes():
            source = next(
                n
                for n in tree.lineage(scenarios, self._name)[::-1]
                if change in scenarios[n].changes
            )
            item = QTreeWidgetItem(
                self.rows, [change.id or _("Settings"), _in_words(change), source]
            )
            if source == self._name:
                item.setCheckState(0, Qt.CheckState.Checked)
                self._own.append((item, change))
        for at in range(3):
            self.rows.resizeColumnToContents(at)
        self.lay_out(text_label(_("Untick a change to take it back.")), self.rows, growing=1)
        self.resize(620, 420)

    def accept(self) -> None:
        session = self._session
        gone = [change for item, change in self._own if item.checkState(0) != Qt.CheckState.Checked]
        with session.telling():
            session.edits.set_scenarios(
                tree.without_changes(session.settings.scenarios, self._name, gone)
            )
        super().accept()


def _in_words(change: Change) -> str:
    fields = {"nodes": schema.NODES, "links": schema.LINKS}.get(change.layer, {})
    if key := setting_of(change):
        fields = {change.field: schema.Field(key, STORED[key].label)}
    return change_in_words(change, fields)


class ScenarioBar(QWidget):
    """The scenario that every step works in, and a menu."""

    def __init__(self, session: Session, compare: Callable[[], None]) -> None:
        super().__init__()
        self._session, self.box, self.menu_button = session, Choice(), QToolButton()
        menu = QMenu(self)
        self.items = {
            name: menu.addAction(text, action)
            for name, text, action in (
                ("new", _("New scenario…"), lambda: self._branch("")),
                ("branch", _("Branch from this one…"), lambda: self._branch(self._name)),
                ("rename", _("Rename…"), self._rename),
                ("delete", _("Delete"), self._delete),
                ("changes", _("List its changes…"), lambda: ChangesDialog(session, self).open()),
                ("undo", _("Undo"), self._undo),
                ("compare", _("Compare scenarios") + "…", compare),
            )
        }
        menu.aboutToShow.connect(self.refresh)
        self.menu_button.setMenu(menu)
        self.menu_button.setIcon(theme_icon("symbologyAdd"))
        self.menu_button.setToolTip(_("New, renamed, deleted and compared scenarios"))
        self.menu_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.box.activated.connect(self._chosen)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (QLabel(_("Scenario")), self.box, self.menu_button):
            layout.addWidget(part)

    @property
    def _name(self) -> str:
        return self._session.settings.scenario

    def refresh(self) -> None:
        """Show the scenarios as they are."""
        scenarios = self._session.settings.scenarios
        entries = [("  " * (depth - 1) + "↳ " + name, name) for name, depth in _in_order(scenarios)]
        self.box.offer([(_("Base network"), ""), *entries], self._name)
        for name in ("branch", "rename", "delete", "changes"):
            self.items[name].setEnabled(bool(self._name))
        self.items["undo"].setEnabled(self._session.edits.can_undo)
        self.items["compare"].setEnabled(bool(scenarios))

    def _chosen(self) -> None:
        if self.box.currentData() != self._name:
            self._session.update({"scenario": self.box.currentData()})

    def _set(self, scenarios: Scenarios, shown: str) -> None:
        with self._session.telling():
            self._session.edits.set_scenarios(scenarios, shown)
            if self._session.outcome is not None:
                self._session.run()

    def _branch(self, parent: str) -> None:
        scenarios = self._session.settings.scenarios
        title = _("A scenario that starts from {name}").format(name=parent or _("Base network"))

        def named(name: str) -> None:
            self._set({**self._session.settings.scenarios, name: Scenario(parent)}, name)

        NameDialog(title, "", scenarios, named, self).open()

    def _rename(self) -> None:
        scenarios, old = self._session.settings.scenarios, self._name

        def named(name: str) -> None:
            self._set(tree.renamed(scenarios, old, name), name)

        NameDialog(_("The scenario's new name"), old, scenarios, named, self).open()

    def _delete(self) -> None:
        scenarios, name = self._session.settings.scenarios, self._name
        self._set(tree.removed(scenarios, name), scenarios[name].parent)
        self._session.told.emit(
            _("{name} is deleted. Undo brings it back.").format(name=name), False
        )

    def _undo(self) -> None:
        with self._session.telling():
            self._session.edits.undo()
