"""A form for some of the study's settings, made from their declarations."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.core import (
    QgsIconUtils,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QLineEdit, QSizePolicy, QWidget

from ..core.i18n import _, format_number, number_marks
from ..core.network.patterns import DAILY
from ..layers.results import ROLE_PROPERTY
from ..tools.kit.declaration import Parameter
from .session import Session
from .settings import LINKED, PARAMETERS
from .tables import read_table
from .widgets import Choice, Switch, text_label

_SHAPES = QgsWkbTypes.GeometryType
_GEOMETRIES = {
    "point": _SHAPES.PointGeometry,
    "line": _SHAPES.LineGeometry,
    "polygon": _SHAPES.PolygonGeometry,
    "table": _SHAPES.NullGeometry,
}
_UNSET = -1000.0
"""A spin box's least value, which stands for no value."""


class _NumberBox(QgsDoubleSpinBox):
    """Shows no needless zeros, and the language's decimal mark. It takes a point as well."""

    def textFromValue(self, value: float) -> str:
        return format_number(value, ".9g")

    def valueFromText(self, text: str) -> float:
        number = text.strip().replace(number_marks()[0], ".")
        if re.fullmatch(r"-?\d*\.\d+(e-\d+)?", number):
            return min(max(float(number), self.minimum()), self.maximum())
        return super().valueFromText(text)  # which knows expressions, and the system's marks

    def stepBy(self, steps: int) -> None:
        if self.value() == _UNSET:
            self.setValue(0)
        super().stepBy(steps)

    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # scrolling the panel must not change a figure


class LayerBox(Choice):
    """The project's layers of some geometries; of none, its rasters."""

    def __init__(self, project: QgsProject, geometries: str) -> None:
        super().__init__()
        self._project, self._shapes = project, [_GEOMETRIES[name] for name in geometries.split()]

    def _suits(self, layer: QgsMapLayer) -> bool:
        if not layer.isValid() or layer.customProperty(ROLE_PROPERTY):
            return False
        if isinstance(layer, QgsVectorLayer):
            return layer.geometryType() in self._shapes
        return isinstance(layer, QgsRasterLayer) and not self._shapes

    def show_layer(self, chosen: QgsMapLayer | None, otherwise: str = "") -> None:
        """List the layers as they now are. `otherwise` stands for no layer."""
        layers = [
            one for one in self._project.mapLayers().values() if one is chosen or self._suits(one)
        ]
        layers.sort(key=lambda layer: layer.name().casefold())
        # QGIS names a layer of a file "file — layer", and the end tells most.
        names = (" — ".join(layer.name().split(" — ", 1)[::-1]) for layer in layers)
        entries = [(otherwise, ""), *zip(names, (layer.id() for layer in layers), strict=True)]
        self.offer(entries, chosen.id() if chosen else "")
        for at, layer in enumerate(layers, 1):
            self.setItemIcon(at, QgsIconUtils.iconForLayer(layer))
        self.setToolTip(chosen.name() if chosen else otherwise)

    def currentLayer(self) -> QgsMapLayer | None:
        """The layer that is shown."""
        return self._project.mapLayer(self.currentData() or "")


class SettingsForm(QWidget):
    """Shows the settings, in bold those of a scenario, and takes the user's changes."""

    def __init__(self, session: Session, keys: Sequence[str]) -> None:
        super().__init__()
        self._session = session
        self.widgets: dict[str, QWidget] = {}
        self._labels: dict[str, QWidget] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 1)
        for parameter in map(PARAMETERS.__getitem__, keys):
            widget = self.widgets[parameter.key] = self._widget(parameter)
            widget.setToolTip(_(parameter.help) if parameter.help else "")
            label: QLabel | Switch = (
                widget if parameter.kind == "flag" else text_label(_(parameter.label))
            )
            self._labels[parameter.key], at = label, grid.rowCount()
            if parameter.kind in ("flag", "choice"):
                for offset, part in enumerate(dict.fromkeys((label, widget))):
                    grid.addWidget(part, at + offset, 0, 1, 2)
            else:
                widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                grid.addWidget(label, at, 0)
                grid.addWidget(widget, at, 1)

    def _widget(self, parameter: Parameter[Any]) -> QWidget:
        change = partial(self._change, parameter.key)
        if parameter.kind in ("layer", "raster"):
            box = LayerBox(self._session.project, parameter.of)
            box.activated.connect(
                lambda _at: self._session.update({parameter.key: box.currentData()})
            )
        elif parameter.kind == "choice":
            box = Choice()
            box.addItems([_(label) for _value, label in parameter.choices])
            box.activated.connect(lambda at: change(parameter.choices[at][0]))
        elif parameter.key == "pattern":
            box = Choice()
            box.activated.connect(lambda _at: change(box.currentData()))
        elif parameter.kind == "flag":
            box = Switch(_(parameter.label))
            box.clicked.connect(change)
        elif parameter.kind == "number":
            box = _NumberBox()
            box.setDecimals(5)
            box.setRange(_UNSET if parameter.default is None else 0, 1e6)
            box.setKeyboardTracking(False)
            box.setClearValue(
                *((_UNSET, _("Not set")) if parameter.default is None else (parameter.default,))
            )
            box.valueChanged.connect(lambda value: change(None if value == _UNSET else value))
        else:
            box = QLineEdit()
            box.editingFinished.connect(lambda: change(box.text().strip() or None))
        return box

    def _change(self, key: str, value: Any) -> None:
        if value != self._session.get(key):
            self._session.update({key: value})

    def _show_patterns(self, box: Choice, chosen: str | None) -> None:
        names = dict.fromkeys([*read_table(self._session, "patterns")["id"], DAILY, chosen])
        box.offer([(_("Not set"), None), *((name, name) for name in names if name)], chosen)

    def refresh(self) -> None:
        """Show the settings as they are."""
        settings = self._session.settings
        for key, widget in self.widgets.items():
            parameter, value = PARAMETERS[key], settings.get(key)
            self._labels[key].setStyleSheet("font-weight: bold" if settings.is_changed(key) else "")
            widget.blockSignals(True)
            if parameter.kind == "layer":
                layer, link = settings.layer(key), settings.stated(key) if key in LINKED else None
                widget.show_layer(layer, link.name if link and not layer else "")
            elif parameter.kind == "raster":
                widget.show_layer(settings.raster)
            elif parameter.kind == "choice":
                values = [choice for choice, _label in parameter.choices]
                widget.setCurrentIndex(values.index(value) if value in values else 0)
            elif key == "pattern":
                self._show_patterns(widget, value)
            elif parameter.kind == "flag":
                widget.setChecked(bool(value))
            elif parameter.kind == "number":
                widget.setValue(_UNSET if value is None else value)
            else:
                widget.setText(value or "")
            widget.blockSignals(False)
