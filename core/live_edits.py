"""Reads single edited cells as the reader would, where that needs no second reading of the rest."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .columns import numbers
from .demand.sources import Demand
from .io.assemble.make import MAKE
from .io.assemble.pipe_catalogue import read_catalogue
from .io.recognise import units
from .io.recognise.values import fold
from .io.recognise.vocabulary import choices, material_in, quantity_of
from .io.table import ReadOptions
from .network.audit import BORES_MM, ROUGHNESS
from .network.materials import PLASTICS
from .network.model import Network
from .problems import Log, Origin

Changes = dict[tuple[str, str], dict[int, Any]]
"""New values by layer and field, then by row."""

_FIELDS = {"pipes": ("diam_mm", "roughness", "status"), "nodes": ("demand_ls",)}


class Edit(NamedTuple):
    """A cell's new value in one of the user's layers."""

    role: str
    key: int
    column: str
    value: Any


class EditReader:
    """Knows how one reading of the layers went."""

    def __init__(self, network: Network, demand: Demand, log: Log) -> None:
        self._network, self._origins = network, log.layers
        self._demands_are_read = (
            demand.method == "table"
            and demand.total_ls is None
            and demand.facilities is None
            and "hour_fact" not in network.nodes  # these may have been scaled to their patterns
        )
        self._nominal_sizes = set(read_catalogue(ReadOptions(), log)["nominal_mm"])
        self._warnings = log.of("warning")
        self._rows: dict[str, dict[int, int]] = {}
        for role, rows in (("nodes", network.nodes), ("pipes", network.links)):
            keys = self._origins[role].keys if role in self._origins else {}
            self._rows[role] = {
                keys[name]: row for row, name in enumerate(rows["id"]) if name in keys
            }

    def changes(self, edits: Iterable[Edit]) -> Changes | None:
        """What the edits change in the network; None if the layers must be read again."""
        found: Changes = {}
        for edit in edits:
            origin, row = self._origins.get(edit.role), self._rows.get(edit.role, {}).get(edit.key)
            if origin is None or row is None:
                return None
            fields = [name for name, column in origin.columns.items() if column == edit.column]
            if (
                len(fields) != 1
                or fields[0] not in _FIELDS[edit.role]
                or fields[0] in origin.derived
            ):
                return None
            value = self._value(origin, fields[0], row, edit.value)
            if value is None or self._may_settle_a_warning(origin, fields[0], row):
                return None
            layer = "nodes" if edit.role == "nodes" else "links"
            found.setdefault((layer, fields[0]), {})[row] = value
            if edit.column != fields[0] and edit.column in getattr(self._network, layer):
                found.setdefault((layer, edit.column), {})[row] = edit.value
        return found

    def _may_settle_a_warning(self, origin: Origin, field: str, row: int) -> bool:
        """Whether the reading warned of this feature, or of this field in its whole layer."""
        rows = self._network.nodes if field == "demand_ls" else self._network.links
        name, names = rows["id"].iloc[row], (field, origin.columns[field])
        for one in self._warnings:
            is_of_field = one.field in names or (field == "roughness" and not one.field)
            if one.layer == origin.layer and is_of_field and one.feature in ("", name):
                return True
        return False

    def _value(self, origin: Origin, field: str, row: int, typed: Any) -> float | str | None:
        """The value, if it is one that the reader would take without a word."""
        rows = self._network.nodes if field == "demand_ls" else self._network.links
        if rows["kind"].iloc[row] not in ("junction", "pipe"):
            return None
        if field == "status":
            status = choices("status").get(fold(str(typed)))
            return status if status in ("open", "closed") else None
        if type(typed) not in (int, float):
            return None
        unit = origin.units.get(field)
        value = float(typed) * (units.size(quantity_of(field), unit) if unit else 1)
        low, high = ROUGHNESS[self._network.options.headloss] if field == "roughness" else BORES_MM
        if field == "demand_ls":
            low, high = (0, 1e6) if self._demands_are_read and unit else (1, 0)
        elif field == "diam_mm" and any(np.isfinite(numbers(rows, name)[row]) for name in MAKE):
            return None
        elif field == "diam_mm" and origin.columns[field] != field and "material" in rows:
            is_plastic = material_in(str(rows["material"].iloc[row])) in PLASTICS
            if is_plastic and value in self._nominal_sizes:
                return None
        return value if low <= value <= high else None
