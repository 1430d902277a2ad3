"""Shows how each field was understood, and lets the user correct it."""

from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLabel,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..core.i18n import _
from ..core.io.recognise import units
from ..core.io.recognise.vocabulary import quantity_of
from ..core.network import schema
from ..core.problems import Origin
from .session import Session

_LINK = ("id", "from_node", "to_node", "status")
_USUAL = {
    "nodes": ("id", "kind", "elev_m", "demand_ls", "head_m", "serves", "sector", "pattern"),
    "pipes": (
        *_LINK,
        "length_m",
        "diam_mm",
        "material",
        "nominal_mm",
        "pn",
        "roughness",
        "minor_loss",
        "sides",
    ),
    "reservoirs": ("id", "head_m", "elev_m"),
    "tanks": ("id", "elev_m", "level_m", "min_lev_m", "max_lev_m", "tank_d_m"),
    "pumps": (*_LINK, "curve", "power_kw", "speed"),
    "valves": (*_LINK, "valve_type", "setting", "diam_mm"),
    "zones": ("population", "density", "demand_ls", "sector"),
    "facilities": ("demand_ls", "sector", "pattern"),
    "customers": ("id", "demand_ls", "population", "category", "pattern", "elev_m"),
}
_FIELDS = schema.ZONES | schema.NODES | schema.LINKS


class FieldsDialog(QDialog):
    """A row per field of each chosen layer, with its column and unit."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Fields and units"))
        self._session = session
        self.boxes: dict[str, tuple[QComboBox, QComboBox]] = {}
        cells = session.get("mapping") or []
        self._stated = {cells[at]: cells[at + 1 : at + 3] for at in range(0, len(cells), 3)}
        self._tree = QTreeWidget()
        self._tree.setHeaderLabels([_("Field"), _("Column"), _("Unit")])
        self._tree.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        origins = session.outcome.log.layers if session.outcome else {}
        for role in _USUAL:
            if layer := session.layer(role):
                self._add_layer(role, layer.name(), layer.fields().names(), origins.get(role))
        self._tree.expandAll()
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        advice = QLabel(
            _(
                "This is how the last run read your layers. Choose another column or unit to "
                "correct it."
            )
        )
        advice.setWordWrap(True)
        layout = QVBoxLayout(self)
        for widget in (advice, self._tree, buttons):
            layout.addWidget(widget)
        self.resize(720, 640)

    def _add_layer(self, role: str, name: str, columns: list[str], origin: Origin | None) -> None:
        group = QTreeWidgetItem(self._tree, [name])
        group.setFirstColumnSpanned(True)
        font = group.font(0)
        font.setBold(True)
        group.setFont(0, font)
        unread = _("None found") if origin else _("Automatic")
        origin, labels = origin or Origin(name), _FIELDS | (schema.NODES if role == "nodes" else {})
        for field in dict.fromkeys([*_USUAL[role], *(f for f in origin.columns if f in _FIELDS)]):
            item, key = QTreeWidgetItem(group, [_(labels[field].label)]), f"{role}.{field}"
            column, unit = self._stated.get(key, ("", ""))
            boxes = self.boxes[key] = (
                _box(
                    origin.columns.get(field),
                    unread,
                    [(_("No column"), "-"), *((c, c) for c in columns)],
                    column,
                ),
                _box(
                    origin.units.get(field),
                    _("Automatic"),
                    [(u, u) for u in units.names(quantity_of(field))],
                    unit,
                ),
            )
            self._tree.setItemWidget(item, 1, boxes[0])
            if boxes[1].count() > 1:
                self._tree.setItemWidget(item, 2, boxes[1])

    def accept(self) -> None:
        rows = self._stated | {
            key: [box.currentData() for box in boxes] for key, boxes in self.boxes.items()
        }
        mapping = [cell for key, row in rows.items() if any(row) for cell in (key, *row)]
        if mapping != (self._session.get("mapping") or []):
            self._session.update({"mapping": mapping})
            self._session.run()
        super().accept()


def _box(
    understood: str | None, otherwise: str, entries: list[tuple[str, str]], stated: str
) -> QComboBox:
    box = QComboBox()
    automatic = _("{name} (recognised)").format(name=understood) if understood else otherwise
    box.addItem(_("Automatic") if stated else automatic, "")
    for label, value in entries:
        box.addItem(label, value)
    box.setCurrentIndex(max(box.findData(stated), 0))
    return box
