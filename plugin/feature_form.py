"""The values of the selected nodes or links, which are changed together."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from ..core.i18n import N_, _, format_number
from ..core.io.assemble.pipe_catalogue import USUAL_PN, read_catalogue
from ..core.io.recognise.vocabulary import material_in
from ..core.io.table import ReadOptions
from ..core.network import schema
from ..core.network.patterns import DAILY
from ..core.problems import DataError, Log, refusal
from ..core.progress import silent
from ..layers.given import QgisLayer
from ..layers.sources import source_of
from ..tools.kit.checks import UnreadableError, number_faults, read_number
from ..tools.kit.declaration import number
from .series_editor import SeriesEditor
from .session import Session
from .tables import read_table
from .widgets import Choice, column, text_label

_SHOWN = {
    "junction": ("elev_m", "demand_ls", "pattern"),
    "reservoir": ("head_m",),
    "tank": ("elev_m", "level_m", "min_lev_m", "max_lev_m", "tank_d_m", "vol_curve"),
    "pipe": ("diam_mm", "roughness", "length_m", "status"),
    "pump": ("curve", "power_kw", "speed", "status"),
    "valve": ("valve_type", "setting", "diam_mm", "status"),
}
_STATUSES = {
    "pipe": ("open", "closed", "cv"),
    "pump": ("open", "closed"),
    "valve": ("active", "open", "closed"),
}
_PLURALS = {
    "junction": N_("Junctions: {count}"),
    "reservoir": N_("Reservoirs: {count}"),
    "tank": N_("Tanks: {count}"),
    "pipe": N_("Pipes: {count}"),
    "pump": N_("Pumps: {count}"),
    "valve": N_("Valves: {count}"),
}
_EMPTY = {"length_m": N_("measured"), "roughness": N_("from the material")}
_SETTINGS = dict.fromkeys(("prv", "psv"), N_("Pressure (m)"))
_SETTINGS |= {"pbv": N_("Head loss (m)"), "fcv": N_("Flow (L/s)")}
_TABLES = {"pattern": "patterns", "curve": "curves", "vol_curve": "curves"}
_SEVERAL, _NEW = "\0several", "\0new"
_MOST_READ = 500
"""Seguia's choice: beyond this many features, their values are not compared, and may differ."""


def _is_of(make: Mapping[str, Any], listed: Mapping[str, Any]) -> bool:
    """Whether a pipe is of a size in the catalogue: by its inner diameter, if that is known."""
    if make.get("diam_mm"):
        return listed["diam_mm"] == make["diam_mm"] and make.get("pn") in (None, listed["pn"])
    is_of_class = listed["pn"] in (None, make.get("pn") or USUAL_PN)
    return is_of_class and listed["nominal_mm"] == make.get("nominal_mm")


class MakeBox(QWidget):
    """A material, and one of the catalogue's sizes in it. `chosen` gets the make."""

    def __init__(self, session: Session, chosen: Callable[[dict[str, Any]], None]) -> None:
        super().__init__()
        self._session, self._chosen = session, chosen
        self.material, self.size = Choice(), Choice()
        self._makes: list[dict[str, Any]] = []
        column(self.material, self.size, inside=self, margin=0)
        self.material.activated.connect(lambda: self._list_sizes({}))
        self.size.activated.connect(self._size_chosen)

    def _catalogue(self) -> list[dict[str, Any]]:
        layer, log = self._session.layer("pipe_catalogue"), Log()
        try:
            source = (
                QgisLayer(source_of(layer)).source("catalogue", ReadOptions(), log, silent)
                if layer
                else None
            )
            rows = read_catalogue(ReadOptions(pipe_catalogue=source), log)
        except DataError:
            return []
        rows = rows.sort_values(["nominal_mm", "pn"]).astype(
            {"nominal_mm": float, "diam_mm": float}
        )
        return list(rows.astype(object).where(rows.notna(), None).to_dict("records"))

    def show_make(self, make: Mapping[str, Any]) -> None:
        """Show a make, which may be none of the catalogue's."""
        self._makes = self._catalogue()
        names = dict.fromkeys(one["material"] for one in self._makes)
        family = material_in(str(make.get("material") or ""))
        self.material.offer(((_(schema.WORDS.get(n, n)), n) for n in names), family)
        self._list_sizes(make if family in names else {"diam_mm": make.get("diam_mm")})

    def _list_sizes(self, make: Mapping[str, Any]) -> None:
        entries, chosen, size = [], None, make.get("diam_mm")
        for at, one in enumerate(self._makes):
            if one["material"] == self.material.currentData():
                text = (
                    _("DN {size:g} PN {pn:g}, {inner:g} mm inside")
                    if one["pn"]
                    else _("DN {size:g}, {inner:g} mm inside")
                )
                entries.append(
                    (text.format(size=one["nominal_mm"], pn=one["pn"], inner=one["diam_mm"]), at)
                )
                if make.get("material") and _is_of(make, one):
                    chosen = at
        other = _("Choose a size…")
        if isinstance(size, float) and chosen is None:
            other = _("Another size: {inner:g} mm").format(inner=size)
        self.size.offer([(other, None), *entries], chosen)

    def _size_chosen(self) -> None:
        if (at := self.size.currentData()) is not None:
            self._chosen(dict(self._makes[at]))


class FeatureForm(QWidget):
    """For the selected features of one kind. A value is set as soon as it is typed or chosen."""

    def __init__(self, session: Session, kind: str) -> None:
        super().__init__()
        self._session, self._kind = session, kind
        self._specs = schema.NODES if kind in schema.NODE_KINDS else schema.LINKS
        self._picked: dict[QgsVectorLayer, list[int]] = {}
        self.title, self.widgets = text_label(), dict[str, Any]()
        self._labels: dict[str, QLabel] = {}
        self.title.setStyleSheet("font-weight: bold")
        self.make = MakeBox(session, self._set_make) if kind == "pipe" else None
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 1)
        for part in filter(None, (self.title, self.make)):
            grid.addWidget(part, grid.rowCount(), 0, 1, 2)
        for field in (*_SHOWN[kind], "active"):
            spec, at = self._specs[field], grid.rowCount()
            widget = self.widgets[field] = QLineEdit() if spec.type == "real" else Choice()
            if spec.type == "real":
                widget.editingFinished.connect(partial(self._typed, field))
            else:
                widget.activated.connect(partial(self._chosen, field))
            label = _("Floor level (m)") if (kind, field) == ("tank", "elev_m") else _(spec.label)
            if field == "valve_type":
                grid.addWidget(widget, at, 0, 1, 2)
            else:
                grid.addWidget(self._labels.setdefault(field, text_label(label)), at, 0)
                grid.addWidget(widget, at, 1)

    def _entries(self, field: str) -> list[tuple[str, object]]:
        if field == "active":
            return [(_("Yes"), "1"), (_("No, or planned"), "0")]
        if field in _TABLES:
            names = [
                *read_table(self._session, _TABLES[field])["id"],
                *([DAILY] if field == "pattern" else []),
            ]
            return [("", None), *((name, name) for name in dict.fromkeys(names)), (_("New…"), _NEW)]
        words = _STATUSES[self._kind] if field == "status" else self._specs[field].choices
        return [(_(schema.WORDS[word]), word) for word in words]

    def show_features(self, picked: Mapping[QgsVectorLayer, list[int]]) -> None:
        """Show what these features have in common."""
        for entry in self.findChildren(QLineEdit) if picked != self._picked else ():
            entry.setModified(False)  # what was typed for other features is not for these
        self._picked, edits = dict(picked), self._session.edits
        self.setVisible(bool(picked))
        count, rows = sum(map(len, picked.values())), []
        for layer, keys in picked.items():
            features = layer.getFeatures(QgsFeatureRequest().setFilterFids(keys[:_MOST_READ]))
            rows += edits.values_of(edits.fields_of(layer), features)
        if not rows:
            return
        usual = {"active": "1", "status": _STATUSES.get(self._kind, (None,))[0]}
        common = {}
        for field in self._specs:
            values = {usual.get(field) if one[field] is None else one[field] for one in rows}
            common[field] = values.pop() if len(values) == 1 and count == len(rows) else _SEVERAL
        self.title.setText(self._heading(common, count))
        is_nominal = all(edits.fields_of(layer).is_nominal() for layer in picked)
        if "diam_mm" in self._labels:
            self._labels["diam_mm"].setText(
                _(self._specs["nominal_mm" if is_nominal else "diam_mm"].label)
            )
        if self.make is not None:
            make = {k: v for k, v in common.items() if v != _SEVERAL}
            self.make.show_make(make | {"diam_mm": None} if is_nominal else make)
        for field, widget in self.widgets.items():
            self._show(field, widget, common[field])
        if "setting" in self._labels:
            usual_label = self._specs["setting"].label
            self._labels["setting"].setText(
                _(_SETTINGS.get(str(common["valve_type"]), usual_label))
            )

    def _heading(self, common: Mapping[str, Any], count: int) -> str:
        if count > 1:
            return _(_PLURALS[self._kind]).format(count=count)
        name = f"{_(schema.WORDS[self._kind])} {common['id'] or ''}"
        if common.get("from_node") and common.get("to_node"):
            return f"{name} ({common['from_node']} → {common['to_node']})"
        return name

    def _show(self, field: str, widget: Any, value: Any) -> None:
        if isinstance(widget, Choice):
            entries = self._entries(field)
            if value not in [one for _text, one in entries]:
                entries.insert(0, (_("several") if value == _SEVERAL else str(value or ""), value))
            widget.offer(entries, value)
        elif not widget.isModified():
            empty = _(_EMPTY[field]) if field in _EMPTY else ""
            widget.setPlaceholderText(_("several") if value == _SEVERAL else empty)
            shown = "" if value in (None, _SEVERAL) else value
            widget.setText(format_number(shown, ".9g") if isinstance(shown, float) else shown)

    def _set(self, values: Mapping[str, Any]) -> None:
        with self._session.telling():
            self._session.edits.set_values(self._picked, values)
        self._session.edited.emit()

    def _set_make(self, make: dict[str, Any]) -> None:
        self._set(make | {"roughness": None})

    def _number(self, field: str, text: str) -> float:
        spec = self._specs[field]
        parameter = number(field, field, spec.label, sign=spec.sign)
        try:
            value = read_number(text)
        except UnreadableError as error:
            raise refusal("option", str(error), layer=_(spec.label)) from None
        if faults := number_faults(parameter, value, _(spec.label)):
            raise DataError(faults)
        return value

    def _typed(self, field: str) -> None:
        entry = self.widgets[field]
        if entry.isModified():
            entry.setModified(False)
            with self._session.telling():
                text = entry.text().strip()
                values: dict[str, Any] = {field: self._number(field, text) if text else None}
                if field == "diam_mm" and self._kind == "pipe":
                    values["nominal_mm"] = None
                self._set(values)

    def _chosen(self, field: str, _at: int) -> None:
        value = self.widgets[field].currentData()
        if value == _NEW:
            editor = SeriesEditor(self._session, _TABLES[field], self)
            editor.start_for(field)
            editor.stored.connect(lambda name: self._set({field: name}))
            editor.rejected.connect(self._session.edited)
            editor.open()
        elif value != _SEVERAL:
            self._set({field: int(value) if field == "active" else value})
