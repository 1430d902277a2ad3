"""A form for some of the analysis's parameters, made from their declarations."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDoubleSpinBox, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLabel, QLineEdit, QWidget

from ..core.i18n import _, format_number, number_marks
from ..layers.compat import layer_filter
from ..layers.results import ROLE_PROPERTY
from ..tools.kit.declaration import Parameter
from .session import PARAMETERS, Session

_FILTERS = {
    "point": "PointLayer",
    "line": "LineLayer",
    "polygon": "PolygonLayer",
    "table": "NoGeometry",
}
_UNSET = -1000.0
"""A spin box's least value, which stands for no value."""


def narrow(box: QComboBox) -> QComboBox:
    """Keep a drop-down from widening the panel to its longest entry."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(10)
    return box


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


class SettingsForm(QWidget):
    """Shows the session's settings, and hands it the user's changes."""

    def __init__(self, session: Session, keys: Sequence[str]) -> None:
        super().__init__()
        self._session = session
        self.widgets: dict[str, QWidget] = {}
        layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(3)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for parameter in map(PARAMETERS.__getitem__, keys):
            widget = self.widgets[parameter.key] = self._widget(parameter)
            widget.setToolTip(_(parameter.help))
            if parameter.kind == "flag":
                layout.addRow(widget)
            else:
                label = QLabel(_(parameter.label))
                label.setWordWrap(True)
                label.setFixedWidth(label.fontMetrics().averageCharWidth() * 25)
                layout.addRow(label, widget)

    def _widget(self, parameter: Parameter[Any]) -> QWidget:
        change = partial(self._change, parameter.key)
        if parameter.kind in ("layer", "raster"):
            box = narrow(QgsMapLayerComboBox())
            kinds = [_FILTERS[name] for name in parameter.of.split()] or ["RasterLayer"]
            box.setFilters(layer_filter(*kinds))
            box.setAllowEmptyLayer(True)
            box.activated.connect(
                lambda _at: change(box.currentLayer().id() if box.currentLayer() else "")
            )
        elif parameter.kind == "choice":
            box = narrow(QComboBox())
            box.addItems([_(label) for _value, label in parameter.choices])
            box.activated.connect(lambda at: change(parameter.choices[at][0]))
        elif parameter.kind == "flag":
            box = QCheckBox(_(parameter.label))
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

    def refresh(self) -> None:
        """Show the settings as they are."""
        results = [
            layer
            for layer in QgsProject.instance().mapLayers().values()
            if layer.customProperty(ROLE_PROPERTY)
        ]
        for key, widget in self.widgets.items():
            parameter, value = PARAMETERS[key], self._session.get(key)
            widget.blockSignals(True)
            if parameter.kind == "layer":
                widget.setExceptedLayerList(results)
                widget.setLayer(self._session.layer(key))
            elif parameter.kind == "raster":
                widget.setExceptedLayerList(results)
                widget.setLayer(self._session.raster)
            elif parameter.kind == "choice":
                values = [choice for choice, _label in parameter.choices]
                widget.setCurrentIndex(values.index(value) if value in values else 0)
            elif parameter.kind == "flag":
                widget.setChecked(bool(value))
            elif parameter.kind == "number":
                widget.setValue(_UNSET if value is None else value)
            else:
                widget.setText(value or "")
            widget.blockSignals(False)
