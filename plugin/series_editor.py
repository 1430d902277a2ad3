"""The editor of patterns and of curves: their names, one's numbers, and its plot."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence, QPixmap
from qgis.PyQt.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ..core.columns import Array, fresh_ids, numbers, texts
from ..core.i18n import N_, _, format_number
from ..core.io.recognise.pasted import pasted_rows
from ..core.network.patterns import DAILY_FACTORS
from ..core.network.table_checks import is_pump_curve
from ..core.problems import DataError, digest, refusal
from ..core.report.charts import curve_chart, pattern_chart
from ..tools.kit.checks import UnreadableError, read_number
from .renaming import names_in_use, rename
from .session import Session
from .tables import read_table, store_tables
from .widgets import Button, Choice, Dialog, Switch, column, row, text_label, theme_icon

_KINDS = {
    "pump": (N_("Pump"), N_("Flow (L/s)"), N_("Head (m)")),
    "efficiency": (N_("Efficiency"), N_("Flow (L/s)"), N_("Efficiency (%)")),
    "volume": (N_("Tank"), N_("Water depth (m)"), N_("Volume (m³)")),
    "headloss": (N_("Valve"), N_("Flow (L/s)"), N_("Head loss (m)")),
}


@dataclass
class _Series:
    cells: list[list[str]]
    kind: str | None = "pump"
    descr: str | None = None
    stored_as: str | None = None


class _Cells(QTableWidget):
    pasted = pyqtSignal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.pasted.emit()
        elif event.matches(QKeySequence.StandardKey.Delete):
            for item in self.selectedItems():
                item.setText("")
        else:
            super().keyPressEvent(event)


class SeriesEditor(Dialog):
    """`table` is "patterns" or "curves". `stored` carries the name that was last shown."""

    stored = pyqtSignal(str)

    def __init__(self, session: Session, table: str, parent: QWidget, shown: str = "") -> None:
        self._is_pattern = table == "patterns"
        super().__init__(_("Patterns") if self._is_pattern else _("Curves"), parent)
        self._session, self._table, self._width = session, table, 1 if self._is_pattern else 2
        self._series: list[_Series] = []
        self._exact: dict[str, float] = {}
        """The stored numbers by how they are shown, so that those left alone do not change."""
        self._step_h = session.result.network.options.pattern_step_h if session.result else 1.0
        self.names, self.cells, self.plot, self.kind = QListWidget(), _Cells(), QLabel(), Choice()
        self.kind.offer((_(labels[0]), kind) for kind, labels in _KINDS.items())
        self.is_usual = Switch(_("The demands that have no pattern of their own follow this one"))
        self._usual: _Series | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._draw)
        self._arrange()
        self._load()
        self.names.currentRowChanged.connect(self._show)
        self.cells.itemChanged.connect(self._typed)
        self.cells.pasted.connect(self.paste)
        self.kind.activated.connect(self._kind_chosen)
        self.is_usual.clicked.connect(self._usual_chosen)
        found = self.names.findItems(shown, Qt.MatchFlag.MatchExactly) if shown else []
        self._is_loaded = bool(self._series)
        if not self._is_loaded:
            self.add()
        self.names.setCurrentItem(found[0] if found else self.names.item(0))

    def _arrange(self) -> None:
        self.add_button = Button(_("New"), theme_icon("symbologyAdd"), self.add)
        remove = Button(_("Delete"), theme_icon("symbologyRemove"), self._remove)
        self.paste_button = Button(
            _("Paste from a spreadsheet"), theme_icon("mActionEditPaste"), self.paste
        )
        self.cells.setColumnCount(self._width)
        self.cells.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.cells.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.cells.setMinimumWidth(self.fontMetrics().averageCharWidth() * 40)
        self.plot.setMinimumSize(460, 340)
        hint = text_label(_("Double-click a name to change it. They serve every scenario."))
        parts, own = QHBoxLayout(), self.is_usual if self._is_pattern else self.kind
        parts.addWidget(column(self.names, row(self.add_button, remove), margin=0), 2)
        parts.addWidget(column(own, self.cells, self.paste_button, margin=0), 3)
        parts.addWidget(self.plot)
        self.lay_out(hint, parts, growing=1)
        self.resize(980, 460)

    def _load(self) -> None:
        table = read_table(self._session, self._table)
        table = table.sort_values("step" if self._is_pattern else "x", kind="stable").assign(
            order=pd.Series(pd.factorize(table["id"])[0], index=table.index)
        )
        fields = ["factor"] if self._is_pattern else ["x", "y"]
        for _order, rows in table.groupby("order"):
            values = np.column_stack([numbers(rows, field) for field in fields])
            cells = [[_written(value) for value in one] for one in values]
            self._exact |= {_written(v): float(v) for v in values.ravel() if np.isfinite(v)}
            name, kind = texts(rows, "id")[0], texts(rows, "kind")[0]
            descr = next(filter(None, texts(rows, "descr")), None)
            self._append(name, _Series(cells, kind or None, descr, name))
            if self._is_pattern and name == self._session.get("pattern"):
                self._usual = self._series[-1]

    def _append(self, name: str, series: _Series) -> None:
        self._series.append(series)
        item = QListWidgetItem(name, self.names)
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)

    def _all_names(self) -> list[str]:
        return [self.names.item(at).text().strip() for at in range(self.names.count())]

    def add(self) -> None:
        """Start another. A pattern starts as a town's usual day."""
        steps = max(round(1 / self._step_h), 1)
        day = [[_written(factor)] for factor in np.repeat(DAILY_FACTORS, steps)]
        name = fresh_ids([_("pattern") if self._is_pattern else _("curve")], self._all_names())[0]
        self._append(name, _Series(day if self._is_pattern else []))
        if self._is_pattern and len(self._series) == 1 and not self._session.get("pattern"):
            self._usual = self._series[0]
        self.names.setCurrentRow(len(self._series) - 1)

    def start_for(self, field: str) -> None:
        """Start one for a field of some features, which leaves all the others as they are."""
        if self._is_loaded:
            self.add()
        else:
            self._usual = None
        self._series[-1].kind = "volume" if field == "vol_curve" else "pump"
        self._show()

    def _remove(self) -> None:
        if (at := self.names.currentRow()) >= 0:
            self.names.blockSignals(True)
            self.names.takeItem(at)
            self.names.blockSignals(False)
            del self._series[at]
            self._show()

    @property
    def _current(self) -> _Series | None:
        at = self.names.currentRow()
        return self._series[at] if 0 <= at < len(self._series) else None

    def _labels(self, series: _Series) -> tuple[str, str]:
        _name, x, y = _KINDS[series.kind or "pump"]
        return _(x), _(y)

    def _show(self, *_arguments: object) -> None:
        series = self._current or _Series([])
        for widget in (self.cells, self.kind, self.is_usual, self.paste_button):
            widget.setEnabled(self._current is not None)
        self.kind.setCurrentIndex(max(self.kind.findData(series.kind), 0))
        self.is_usual.setChecked(series is self._usual)
        self.cells.blockSignals(True)
        self.cells.clearContents()
        self.cells.setHorizontalHeaderLabels(
            [_("Factor")] if self._is_pattern else self._labels(series)
        )
        self._number_rows(len(series.cells) + 1)
        for at, cells in enumerate(series.cells):
            for side, text in enumerate(cells):
                self.cells.setItem(at, side, QTableWidgetItem(text))
        self.cells.blockSignals(False)
        self._timer.start(0)

    def _number_rows(self, count: int) -> None:
        self.cells.setRowCount(count)
        if self._is_pattern:
            times = (divmod(round(at * self._step_h * 60), 60) for at in range(count))
            self.cells.setVerticalHeaderLabels([f"{hour}:{minute:02d}" for hour, minute in times])

    def _typed(self, item: QTableWidgetItem) -> None:
        if (series := self._current) is not None:
            series.cells += [
                [""] * self._width for _row in range(len(series.cells), item.row() + 1)
            ]
            series.cells[item.row()][item.column()] = item.text().strip()
            self._number_rows(len(series.cells) + 1)
            self._timer.start(0)

    def _kind_chosen(self) -> None:
        if self._current is not None:
            self._current.kind = self.kind.currentData()
            self._show()

    def _usual_chosen(self, is_on: bool) -> None:
        self._usual = self._current if is_on else None

    def paste(self) -> None:
        """Take the clipboard's numbers for the whole pattern or curve; a single one, for a cell."""
        text = QApplication.clipboard().text().strip()
        if len(text.split()) == 1 and ";" not in text and self.cells.currentRow() >= 0:
            self.cells.setItem(
                self.cells.currentRow(), self.cells.currentColumn(), QTableWidgetItem(text)
            )
            return
        try:
            rows = pasted_rows(text, self._width)
        except DataError as error:
            self.fault.setText(str(error))
            return
        if self._current is not None:
            self._current.cells = [[_written(value) for value in one] for one in rows]
            self._show()

    def _numbers(self, name: str, series: _Series) -> Array:
        """Its rows; a curve's in order. Raises `DataError` if they are not all numbers."""
        cells = list(series.cells)
        while cells and not any(cells[-1]):
            cells.pop()
        rows = []
        for at, one in enumerate(cells, 1):
            try:
                if any(one) or self._is_pattern:
                    rows.append([self._exact.get(text) or read_number(text) for text in one])
            except UnreadableError as error:
                place = _("{name}, row {row}").format(name=name, row=at)
                raise refusal("table", str(error), layer=place) from None
        values = np.array(rows, dtype=float).reshape(-1, self._width)
        if not np.isfinite(values).all():
            raise refusal("table", _("Give a number."), layer=name)
        return values if self._is_pattern else values[np.argsort(values[:, 0], kind="stable")]

    def _fault_of(self, values: Array, series: _Series) -> str:
        if not len(values):
            return _("It is empty.")
        if self._is_pattern:
            return ""
        if (np.diff(values[:, 0]) == 0).any():
            return _("Two of its points have the same first value.")
        if series.kind == "pump" and not is_pump_curve(*values.T):
            return _("The head must fall steadily as the flow rises.")
        return ""

    def _draw(self) -> None:
        series, picture = self._current or _Series([]), QPixmap()
        try:
            values = self._numbers(self.names.currentItem().text() if self._current else "", series)
        except DataError as error:
            self.fault.setText(str(error))
            return
        fault = self._fault_of(values, series)
        self.fault.setText(fault if len(values) else "")
        if self._is_pattern:
            picture.loadFromData(pattern_chart(values[:, 0].tolist(), self._step_h))
        else:
            is_pump = series.kind == "pump" and not fault
            picture.loadFromData(curve_chart(values, self._labels(series), is_pump=is_pump))
        self.plot.setPixmap(picture)

    def _new_names(self) -> dict[str, str]:
        pairs = zip(self._series, self._all_names(), strict=True)
        return {
            one.stored_as: name for one, name in pairs if one.stored_as and one.stored_as != name
        }

    def _table_of_all(self) -> pd.DataFrame:
        names, rows = self._all_names(), []
        gone = set(read_table(self._session, self._table)["id"]) - {*names, *self._new_names()}
        for name in sorted(gone & names_in_use(self._session, self._table)):
            raise refusal(
                "table", _("It is in use."), _("Keep it, or give its features another."), name
            )
        for name, series in zip(names, self._series, strict=True):
            if not name or names.count(name) > 1:
                raise refusal("table", _("Each needs a name of its own."), layer=name)
            values = self._numbers(name, series)
            if fault := self._fault_of(values, series):
                raise refusal("table", fault, layer=name)
            for step, one in enumerate(values.tolist(), 1):
                own = (
                    {"step": step, "factor": one[0]}
                    if self._is_pattern
                    else {"kind": series.kind, "x": one[0], "y": one[1]}
                )
                rows.append({"id": name, **own, "descr": series.descr if step == 1 else None})
        return pd.DataFrame(rows)

    def accept(self) -> None:
        self.cells.setCurrentItem(None)  # which takes in the cell that is being typed
        names = self._all_names()
        try:
            table, known = self._table_of_all(), set(read_table(self._session, self._table)["id"])
            chosen = next(
                (n for n, s in zip(names, self._series, strict=True) if s is self._usual), None
            )
            renamed = self._new_names()
            others = rename(self._session, self._table, renamed) if renamed else {}
            usual = self._session.get("pattern")
            if self._is_pattern and chosen != usual and (chosen or usual in known):
                self._session.update({"pattern": chosen})
            store_tables(self._session, {self._table: table, **others})
        except DataError as error:
            self.fault.setText(" ".join(digest(error.problems)))
            return
        if self._current is not None:
            self.stored.emit(names[self.names.currentRow()])
        super().accept()


def _written(value: float) -> str:
    return "" if np.isnan(value) else format_number(float(value), ".9g")
