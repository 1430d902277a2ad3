"""Puts results into the user's own layers, as one undoable edit, and styles those layers."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsField,
    QgsVectorDataProvider,
    QgsVectorLayer,
)

from ..core.columns import numbers
from ..core.demand.sources import Demand, replaces_own
from ..core.i18n import _
from ..core.io.recognise import units
from ..core.io.recognise.vocabulary import quantity_of, recognise
from ..core.network.schema import DEMAND_KIND
from ..core.problems import DataError, Log, Origin, Problem
from ..core.result import Result
from ..core.styles.layers import layers_of
from ..core.styles.qml import literal, style
from .compat import from_qt, new_field
from .labels import top_rule
from .styling import apply_style, mark_stale
from .undo import LinkedUndo

_WRITTEN = {"nodes": ("demand_ls", "press_m", "head_m"), "pipes": ("flow_ls", "veloc_ms")}
_LEAST_DECIMALS = 2
"""Seguia's choice: a user's column must hold centimetres, or hundredths of a L/s."""
_DECIMALS = 4
"""Seguia's choice: those that are written, beyond which a result means nothing."""


@dataclass(eq=False)
class _Plan:
    """What goes into one layer."""

    layer: QgsVectorLayer
    rows: pd.DataFrame
    """The result's rows, indexed by the layer's feature ids."""
    columns: dict[str, tuple[str, float]] = field(default_factory=dict)
    """For each field, its column and the size of that column's unit."""


def _plans(
    result: Result, demand: Demand, log: Log, layers: Mapping[str, QgsVectorLayer]
) -> dict[str, _Plan]:
    read_in = {(quantity_of(k), unit) for o in log.layers.values() for k, unit in o.units.items()}
    plans = {}
    for role in (role for role in _WRITTEN if role in layers):
        plan = plans[role] = _Plan(layers[role], _rows_by_key(result, log, role))
        for name in _WRITTEN[role]:
            if name == "demand_ls" and not replaces_own(demand):
                continue
            plan.columns[name] = _column(plan.layer, log.layers[role], role, name, read_in=read_in)
        if role == "nodes" and replaces_own(demand):
            _add_kind(plan)
    return plans


def holds_results(result: Result, log: Log, role: str, layer: QgsVectorLayer) -> bool:
    """Whether what was written into a layer, and the limits in its legend, are this result's."""
    if role not in log.layers or (rule := top_rule(layer)) is None:
        return False
    theme = layers_of(result)["nodes" if role == "nodes" else "links"].theme
    if not {band.label for band in theme.bands} <= {one.label() for one in rule.children()}:
        return False
    plan = _plans(result, Demand(), log, {role: layer})[role]
    name = "press_m" if role == "nodes" else "flow_ls"
    (column, size), wanted = plan.columns[name], _values(plan, name)
    if (at := layer.fields().lookupField(column)) < 0:
        return False
    request = QgsFeatureRequest().setSubsetOfAttributes([at])
    cells = pd.Series({one.id(): from_qt(one[at]) for one in layer.getFeatures(request)})
    found = pd.to_numeric(cells, errors="coerce").reindex(wanted.index)
    return bool(np.allclose(found, wanted, 0, 10**-_LEAST_DECIMALS / size, equal_nan=True))


def write_back(
    result: Result, demand: Demand, log: Log, layers: Mapping[str, QgsVectorLayer], undo: LinkedUndo
) -> list[str]:
    """Fill and style the "nodes" and "pipes" layers. Returns a line on each.

    Demands that were made from the nodes' own are not written over them, or the next run would
    build on them again.

    Raises `DataError`, having changed nothing, if a layer or a field cannot take the values.
    """
    plans = _plans(result, demand, log, layers)
    if problems := [problem for plan in plans.values() for problem in _obstacles(plan)]:
        raise DataError(problems)
    with undo.command(_("Write back the results"), [plan.layer for plan in plans.values()]):
        for plan in plans.values():
            _fill(plan)
    drawn = layers_of(result)
    for role, plan in plans.items():
        layer = drawn["nodes" if role == "nodes" else "links"]
        stand_ins = _stand_ins(plan, log, role)
        has_crs = layer.rows.crs is not None
        qml = style(layer.theme, layer.usual_length_m, stand_ins=stand_ins, has_crs=has_crs)
        mark_stale(plan.layer, "")
        apply_style(plan.layer, qml)
    text = _("{layer}: results written to {columns}. Save the layer to keep them, or undo.")
    lines = [
        text.format(
            layer=plan.layer.name(),
            columns=", ".join(name for name, _size in plan.columns.values()),
        )
        for plan in plans.values()
    ]
    if "nodes" in plans and not replaces_own(demand):
        lines.append(_("The nodes' own demands are left as they are, since each run reads them."))
    return lines


def _add_kind(plan: _Plan) -> None:
    """Let the demands tell what they are, and no longer what the earlier ones were."""
    for name in DEMAND_KIND:
        if name in plan.rows or plan.layer.fields().lookupField(name) >= 0:
            plan.rows = plan.rows.assign(**{name: numbers(plan.rows, name)})
            plan.columns[name] = name, 1.0


def _rows_by_key(result: Result, log: Log, role: str) -> pd.DataFrame:
    rows = pd.DataFrame(result.network.nodes if role == "nodes" else result.network.links)
    if role == "pipes":  # a pipe that was cut into parts gets the values of its fastest
        rows = rows.assign(id=[log.parts.get(name, name) for name in rows["id"]])
        rows = rows.sort_values("veloc_ms", ascending=False).drop_duplicates("id")
    keys = rows["id"].map(log.layers[role].keys)
    return rows[keys.notna()].set_axis(keys.dropna().astype(int).tolist())


def _column(
    layer: QgsVectorLayer, origin: Origin, role: str, name: str, *, read_in: set[tuple[str, str]]
) -> tuple[str, float]:
    """The user's column for a field if its unit is sure, else one of Seguia's name."""
    quantity = quantity_of(name)
    # A column that states no unit is in Seguia's, unless the rest of the table suggests another.
    others = {unit for of, unit in read_in if of == quantity} - {"", units.names(quantity)[0]}
    is_metric = not others and not any(unit in ("ft", "in") for _of, unit in read_in)
    if origin.units.get(name):
        return origin.columns[name], units.size(quantity, origin.units[name])
    results = "node_results" if role == "nodes" else "link_results"
    vocabulary = "nodes" if name == "demand_ls" else results
    matches = [
        m
        for column in layer.fields().names()
        for m in recognise(column, vocabulary)
        if m.field == name
    ]
    for match in sorted(matches, key=lambda match: match.rank):
        if len(match.units) == 1:
            return match.column, units.size(quantity, match.units[0])
        if is_metric and not match.units and not match.implies:
            return match.column, 1.0
    return name, 1.0


def _values(plan: _Plan, name: str) -> pd.Series:
    """What to write. A source's level is an input, and stays."""
    rows = plan.rows if name in _WRITTEN["pipes"] else plan.rows[plan.rows["kind"] == "junction"]
    size = plan.columns[name][1]
    return (rows[name] / size).round(_DECIMALS + max(int(np.ceil(np.log10(size))), 0))


def _obstacles(plan: _Plan) -> list[Problem]:
    layer, able = plan.layer, QgsVectorDataProvider.Capability
    capabilities = layer.dataProvider().capabilities()
    if layer.readOnly() or not capabilities & able.ChangeAttributeValues:
        cure = _("Save a copy as a GeoPackage and choose that one.")
        return [Problem("error", "read-only", _("The layer is read-only."), cure, layer.name())]
    problems = []
    for name, (column, size) in plan.columns.items():
        at = layer.fields().lookupField(column)
        if at < 0:
            text = "" if capabilities & able.AddAttributes else _("The layer takes no new field.")
        else:
            text = _too_narrow(layer.fields().at(at), _values(plan, name), size)
        if text:
            cure = _("Give the layer a decimal field of this name, or rename this one.")
            problems.append(
                Problem("error", "narrow-field", text, cure, layer.name(), field=column)
            )
    return problems


def _too_narrow(target: QgsField, values: pd.Series, size: float) -> str:
    """Why a field cannot hold the values; empty if it can."""
    largest = values.abs().max()
    if np.isnan(largest):
        return ""
    needed = _LEAST_DECIMALS + max(int(np.ceil(np.log10(size))), 0)
    whole = len(str(int(largest)))
    if (values < 0).any():
        whole += 1  # the minus sign
    if target.isNumeric() and isinstance(target.convertCompatible(0.5), int):
        return _("It holds only whole numbers, and would round values such as {value:.2f}.").format(
            value=largest
        )
    if target.isNumeric():
        fits = target.length() <= 0 or (
            target.precision() >= needed and whole + target.precision() <= target.length()
        )
    else:
        fits = not target.isDateOrTime() and (
            target.length() <= 0 or values.astype(str).str.len().max() <= target.length()
        )
    return (
        "" if fits else _("It is too narrow for values such as {value:.2f}.").format(value=largest)
    )


def _fill(plan: _Plan) -> None:
    layer = plan.layer
    for name, (column, _size) in plan.columns.items():
        if layer.fields().lookupField(column) < 0:
            layer.addAttribute(new_field(column, "Double"))
        at = layer.fields().lookupField(column)
        kind = float if layer.fields().at(at).isNumeric() else str
        for key, value in _values(plan, name).items():
            layer.changeAttributeValue(key, at, None if np.isnan(value) else kind(value))


def _by_key(values: pd.Series, otherwise: Any) -> str:
    """An expression that gives some features, by their ids, another value than the rest."""
    keys = defaultdict(list)
    for key, value in values[values != otherwise].items():
        keys[value].append(str(key))
    cases = "".join(
        f"WHEN $id IN ({', '.join(these)}) THEN {literal(v)} " for v, these in keys.items()
    )
    return f"CASE {cases}ELSE {literal(otherwise)} END" if cases else literal(otherwise)


def _stand_ins(plan: _Plan, log: Log, role: str) -> dict[str, str]:
    """The expression for each field that the themes use."""
    origin, rows, quoted = log.layers[role], plan.rows, QgsExpression.quotedColumnRef
    found = {
        name: f"try(to_real({quoted(c)})) * {size}" for name, (c, size) in plan.columns.items()
    }
    found["id"] = quoted(origin.columns["id"]) if "id" in origin.columns else "NULL"
    found["kind"] = _by_key(rows["kind"], "junction" if role == "nodes" else "pipe")
    closed = _by_key(rows["verdict"].where(rows["verdict"].isin(("closed", "warning")), "ok"), "ok")
    main = found["press_m" if role == "nodes" else "flow_ls"]
    found["verdict"] = f"if({main} IS NULL, 'unsupplied', {closed})"
    if role == "pipes":
        turned = rows["id"].isin({p.feature for p in log.of("repair") if p.code == "reversed"})
        found["flow_ls"] += f" * {_by_key(pd.Series(np.where(turned, -1.0, 1.0), rows.index), 1.0)}"
        unit, column = origin.units.get("diam_mm"), origin.columns.get("diam_mm", "")
        is_plain = unit and plan.layer.fields().field(column).isNumeric()
        size = units.size("bore", unit or "mm")
        found["diam_mm"] = (
            f"{quoted(column)} * {size}" if is_plain else _by_key(rows["diam_mm"].fillna(0), 0.0)
        )
    return found
