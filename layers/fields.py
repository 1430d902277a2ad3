"""Reads and writes Seguia's fields in a layer, whatever its own columns and units."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from qgis.core import QgsFeature, QgsVectorLayer

from ..core.i18n import _
from ..core.io.recognise import units
from ..core.io.recognise.values import fold
from ..core.io.recognise.vocabulary import choices, material_in, quantity_of
from ..core.network import schema
from ..core.problems import DataError, Origin, Problem
from ..core.questions import as_number
from .compat import from_qt, new_field

NODE_ROLES = ("nodes", "reservoirs", "tanks")
LINK_ROLES = ("pipes", "pumps", "valves")
_USUAL_KINDS = {"nodes": "junction"}
_TYPES = {"text": "String", "real": "Double", "flag": "Int"}
_DECIMALS = 6
"""Seguia's choice: more than any value has, and few enough to hide a conversion's round-off."""


def as_text(value: Any) -> str:
    """A cell as a scenario holds it."""
    if isinstance(value, float):
        return repr(round(value, _DECIMALS)).removesuffix(".0")
    return "" if value is None else str(int(value) if isinstance(value, bool) else value).strip()


class LayerFields:
    """`origin` tells how a run read the layer. Without it, only Seguia's own columns are known."""

    def __init__(self, layer: QgsVectorLayer, role: str, origin: Origin | None) -> None:
        self.layer, self.role, self._origin = layer, role, origin
        self.name = "nodes" if role in NODE_ROLES else "links"
        self.specs = schema.NODES if role in NODE_ROLES else schema.LINKS

    @property
    def is_own(self) -> bool:
        """Whether the layer is in Seguia's own fields."""
        names = self.layer.fields().names()
        return all(name in names for name, spec in self.specs.items() if spec.always)

    @property
    def is_understood(self) -> bool:
        """Whether it is known which column holds what."""
        return self.is_own or self._origin is not None

    def column(self, field: str) -> str | None:
        """The column that a field is read from, which may be something else than a column."""
        if self._origin and field in self._origin.columns and not self.is_own:
            return self._origin.columns[field]
        at = self.layer.fields().lookupField(field)
        return self.layer.fields().at(at).name() if at >= 0 else None

    def field_in(self, column: str) -> str | None:
        """The field of the same name as a column, if that is what the column holds."""
        return column if column in self.specs and self.column(column) == column else None

    def _size(self, field: str) -> float:
        unit = None if self.is_own or not self._origin else self._origin.units.get(field)
        families = ("pressure", "flow") if field == "setting" else (quantity_of(field),)
        return next(
            (units.size(of, unit) for of in families if unit and unit in units.names(of)), 1
        )

    def read(self, feature: QgsFeature, field: str) -> Any:
        """A field's value in Seguia's unit and words; None if it has none."""
        column, spec = self.column(field), self.specs[field]
        is_there = column is not None and feature.fields().indexOf(column) >= 0
        cell = from_qt(feature[column]) if is_there else None
        if cell is None or not as_text(cell):
            return None
        if spec.type == "real":
            number = as_number(as_text(cell))
            return round(number * self._size(field), _DECIMALS) if math.isfinite(number) else cell
        if spec.type == "flag" or field in ("kind", "status", "valve_type"):
            word = as_text(cell)
            known = choices("flag" if spec.type == "flag" else field)
            return word if word in spec.choices else known.get(fold(word), word)
        return as_text(cell)

    def kind_of(self, feature: QgsFeature) -> str:
        """Junction, tank, pipe…"""
        kind = self.read(feature, "kind")
        usual = _USUAL_KINDS.get(self.role, self.role.removesuffix("s"))
        return str(kind) if kind in self.specs["kind"].choices else usual

    @cached_property
    def _ids(self) -> dict[int, str]:
        return {key: name for name, key in self._origin.keys.items()} if self._origin else {}

    def id_of(self, feature: QgsFeature) -> str | None:
        """A feature's id in the network. Saving a layer may change QGIS's own numbers."""
        typed = self.read(feature, "id")
        if self.is_own:
            return str(typed) if typed else None
        read_as = self._ids.get(feature.id())
        return read_as if read_as and (not typed or typed in read_as) else typed

    def is_nominal(self) -> bool:
        """Whether its column of diameters was read as nominal sizes."""
        return not self.is_own and self._origin is not None and "nominal" in self._origin.derived

    def _cells(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """By field, what goes into its column."""
        cells = dict(values)
        if not self.is_own and "nominal_mm" in cells:
            if self.is_nominal() and cells["nominal_mm"]:
                cells["diam_mm"] = cells["nominal_mm"]
            if self.column("nominal_mm") in (None, self.column("diam_mm")):
                del cells["nominal_mm"]
        return {
            field: round(cell / self._size(field), _DECIMALS) if isinstance(cell, float) else cell
            for field, cell in cells.items()
        }

    def _obstacle(self, field: str, cell: Any) -> str:
        column = self.column(field)
        if column is None or cell is None:
            return ""
        at = self.layer.fields().indexOf(column)
        if at < 0:
            return _("It is not read from a column.")
        target = self.layer.fields().at(at)
        if target.isNumeric() and isinstance(cell, str):
            return _("It holds only numbers.")
        is_whole = target.isNumeric() and isinstance(target.convertCompatible(0.5), int)
        if is_whole and cell % 1:
            return _(
                "It holds only whole numbers, and would round values such as {value:.2f}."
            ).format(value=cell)
        if not target.isNumeric() and 0 < target.length() < len(as_text(cell)):
            return _("It is too narrow for “{value}”.").format(value=as_text(cell))
        return ""

    def can_take(self, values: Mapping[str, Any]) -> bool:
        """Whether the layer's columns can hold these values."""
        return not any(self._obstacle(field, cell) for field, cell in self._cells(values).items())

    def check(self, values: Mapping[str, Any]) -> None:
        """Raise `DataError` if the layer cannot take these values."""
        cure = _(
            "Edit the layer's table, or make a network in Seguia's fields with “Build network”."
        )
        problems = [
            Problem("error", "narrow-field", text, cure, self.layer.name(), "", self.column(f) or f)
            for f, cell in self._cells(values).items()
            if (text := self._obstacle(f, cell))
        ]
        if self.layer.readOnly() or not self.layer.supportsEditing():
            text = _("The layer is read-only.")
            problems.append(Problem("error", "read-only", text, cure, self.layer.name()))
        if not self.is_understood:
            text, cure = _("Its columns have not been read yet."), _("Press Run first.")
            problems.append(Problem("error", "unread", text, cure, self.layer.name()))
        if problems:
            raise DataError(problems)

    def write(self, keys: Iterable[int], values: Mapping[str, Any]) -> None:
        """Set fields of some features in a layer that is being edited, adding absent columns."""
        keys = list(keys)
        for field, cell in self._cells(values).items():
            if self.column(field) is None and cell is not None:
                self.layer.addAttribute(new_field(field, _TYPES[self.specs[field].type]))
            if (at := self.layer.fields().indexOf(self.column(field) or "")) < 0:
                continue
            target = self.layer.fields().at(at)
            value = cell if cell is None or target.isNumeric() else as_text(cell)
            for key in keys:
                is_word = field == "material" and cell and not self.is_own
                if (
                    not is_word
                    or material_in(as_text(from_qt(self.layer.getFeature(key)[at]))) != cell
                ):
                    self.layer.changeAttributeValue(key, at, value)
