"""Makes a scenario's changes while a network is read, so that they act as edits by hand would."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...columns import Array, numbers, positions, texts, with_columns
from ...i18n import _
from ...network import schema
from ...network.materials import usual_roughness
from ...network.model import Network, is_kind
from ...network.options import Options
from ...network.scenarios import LAYERS, Change
from ...problems import Log, Problem, listed
from ...questions import as_number
from ..recognise.sheet import Sheet
from ..recognise.values import each_distinct, fold
from ..recognise.vocabulary import choices, material_in
from ..table import ReadOptions
from .pipe_catalogue import USUAL_PN, families, listed_bores_mm, read_catalogue

_FIELDS = {"nodes": schema.NODES, "links": schema.LINKS}
_LAYER_OF = dict.fromkeys(("nodes", "reservoirs", "tanks"), "nodes")
_ONCE_JOINED = ("from_node", "to_node")
_MUST_BE_SET = ("kind", "from_node", "to_node")


def _refuse(change: Change, text: str, cure: str, log: Log) -> None:
    place = _("Scenario ({layer})").format(layer=change.layer)
    log.add(Problem("error", "scenario", text, cure, place, change.id, change.field))


def _number(change: Change, spec: schema.Field, log: Log) -> float | None:
    value = as_number(change.value)
    if np.isnan(value):
        cure = _("Give a number.")
    elif spec.sign == "positive" and value <= 0:
        cure = _("Give a number above zero.")
    elif spec.sign == "not negative" and value < 0:
        cure = _("Give zero or more.")
    else:
        return value
    _refuse(change, _("“{value}” is not understood.").format(value=change.value), cure, log)
    return None


def _value(change: Change, spec: schema.Field, log: Log) -> Any:
    """A change's value as a network holds it; None, after an error, if it cannot be one."""
    if not change.value and spec.name not in _MUST_BE_SET:
        return "" if spec.type == "text" else np.nan
    if spec.type == "real":
        return _number(change, spec, log)
    if spec.type == "text" and not spec.choices and change.value:
        return change.value
    word, allowed = fold(change.value), spec.choices or ("0", "1")
    if spec.type == "flag" or spec.name in ("status", "kind", "valve_type"):
        known = choices("flag" if spec.type == "flag" else spec.name)
        word = word if word in allowed else known.get(word, word)
    if word in allowed and (spec.choices or spec.type == "flag"):
        return float(word) if spec.type == "flag" else word
    cure = _("Use one of: {choices}.").format(choices=", ".join(allowed))
    _refuse(change, _("“{value}” is not understood.").format(value=change.value), cure, log)
    return None


def _with_values(
    rows: pd.DataFrame, layer: str, changes: Iterable[tuple[Change, int]], log: Log
) -> tuple[pd.DataFrame, dict[str, Array]]:
    """The rows with each change made at its row; and by field, which rows were set."""
    columns: dict[str, Array] = {}
    is_set: dict[str, Array] = defaultdict(lambda: np.zeros(len(rows), dtype=bool))
    kinds = texts(rows, "kind")
    for change, at in sorted(changes, key=lambda pair: pair[0].field != "kind"):
        name, spec = change.field, _FIELDS[layer][change.field]
        if (value := _value(change, spec, log)) is None:
            continue
        if spec.kinds and change.value and kinds[at] not in spec.kinds:
            text = _("A feature of the kind {kind} has no such value, so the change does nothing.")
            text = text.format(kind=kinds[at])
            log.add(Problem("warning", "scenario", text, "", _("Scenario"), change.id, name))
            continue
        if name not in columns:
            columns[name] = np.array((texts if spec.type == "text" else numbers)(rows, name))
        columns[name][at], is_set[name][at] = value, True
        kinds = columns.get("kind", kinds)
    return with_columns(rows, **columns), is_set


def _following_levels(old: pd.DataFrame, new: pd.DataFrame, is_set: dict[str, Array]) -> Any:
    """A tank's head follows from its depth, and a reservoir's depth adds to its head."""
    is_tank, floor = is_kind(new, "tank"), numbers(new, "elev_m")
    head, level = numbers(new, "head_m"), numbers(new, "level_m")
    level = np.where(is_tank & is_set["head_m"] & ~is_set["level_m"], head - floor, level)
    rise = np.nan_to_num(floor + level - numbers(old, "elev_m") - numbers(old, "level_m"))
    head = np.where(is_kind(new, "reservoir") & ~is_set["head_m"], head + rise, head)
    head = np.where(is_tank & (is_set["level_m"] | is_set["elev_m"]), np.nan, head)
    if not np.isnan(level).all():
        new = with_columns(new, level_m=level)
    return with_columns(new, head_m=head)


def _following_makes(
    rows: pd.DataFrame, is_set: dict[str, Array], options: ReadOptions, log: Log
) -> pd.DataFrame:
    """Another inner diameter is no longer the nominal size, and another size has its own."""
    sizes, diameters = numbers(rows, "nominal_mm"), numbers(rows, "diam_mm")
    if "nominal_mm" in rows:
        sizes = np.where(is_set["diam_mm"] & ~is_set["nominal_mm"], np.nan, sizes)
        rows = with_columns(rows, nominal_mm=sizes)
    is_sized = is_set["nominal_mm"] & ~np.isnan(sizes)
    is_sized &= ~is_set["diam_mm"] | np.isnan(diameters)
    if is_sized.any():
        make = families(texts(rows, "material")), sizes, numbers(rows, "pn", USUAL_PN)
        listed_mm = listed_bores_mm(read_catalogue(options, log), *make)
        for name in rows["id"][is_sized & np.isnan(listed_mm)]:
            text = _("The catalogue has no pipe of this size, material and class.")
            cure = _("Change its diam_mm too.")
            _refuse(Change("links", name, "nominal_mm", ""), text, cure, log)
        rows = with_columns(rows, diam_mm=np.where(is_sized, listed_mm, diameters))
    return rows


def _following_links(rows: pd.DataFrame, is_set: dict[str, Array], formula: str) -> pd.DataFrame:
    roughness, status = numbers(rows, "roughness"), texts(rows, "status")
    is_usual = is_set["material"] & ~is_set["roughness"] & (numbers(rows, "_usual", 0) > 0)
    is_usual |= (is_set["roughness"] | is_set["kind"]) & np.isnan(roughness)
    is_usual &= is_kind(rows, "pipe")
    materials = each_distinct(texts(rows, "material")[is_usual], material_in)
    roughness[is_usual] = usual_roughness(materials, formula)
    is_valve = is_kind(rows, "valve")
    status[(status == "") | (is_set["kind"] & ~is_set["status"] & (status == "open"))] = "active"
    status[(status == "active") & ~is_valve] = "open"
    rows = with_columns(rows, roughness=roughness, status=status)
    if "_abandoned" in rows:
        is_opened = is_set["status"] & (status != "closed")
        rows = with_columns(rows, _abandoned=np.where(is_opened, False, rows["_abandoned"]))
    return rows


def _changed(
    rows: pd.DataFrame,
    layer: str,
    changes: Sequence[tuple[Change, int]],
    formula: str,
    options: ReadOptions,
    log: Log,
) -> pd.DataFrame:
    if not changes:
        return rows
    new, is_set = _with_values(rows, layer, changes, log)
    if layer == "nodes":
        return _following_levels(rows, new, is_set)
    return _following_links(_following_makes(new, is_set, options, log), is_set, formula)


def _found_in(sheet: Sheet, changes: Sequence[Change]) -> list[tuple[Change, int]]:
    own = [one for one in changes if one.layer == _LAYER_OF.get(sheet.role, "links")]
    rows = positions(sheet.rows["id"], [one.id for one in own])
    found = [(one, row) for one, row in zip(own, rows, strict=True) if row >= 0]
    if found and "id" not in sheet.columns:
        text = _("It has no ids, so the scenario finds its features by their row.")
        cure = _("Give it a column of ids before you delete or sort any.")
        sheet.log.warn("scenario", text, cure, sheet.table.name)
    return found


def _cell(text: str) -> float | str | None:
    number = as_number(text)
    return text or None if np.isnan(number) else number


def _overruled(change: Change, held: set[str], changes: Sequence[Change]) -> list[Change]:
    """The earlier changes to the fields that a column holds."""
    names = held | {"nominal_mm"} if "diam_mm" in held else held
    earlier = changes[: changes.index(change)]
    return [one for one in earlier if one.key[:2] == change.key[:2] and one.field in names]


def change_columns(sheet: Sheet, changes: Sequence[Change]) -> list[Change]:
    """Make the changes that name the user's own columns, before these are read; return the rest."""
    done, columns = set[Change](), dict[str, pd.Series]()
    for change, at in _found_in(sheet, changes):
        if change.field in sheet.given and change.field not in _FIELDS[change.layer]:
            column = sheet.given[change.field]
            cells = columns.setdefault(change.field, column.astype(object).copy())
            is_number = column.dtype.kind in "fiu"
            cells.iloc[at] = _cell(change.value) if is_number else change.value or None
            done |= {change, *_overruled(change, sheet.fields_of(change.field), changes)}
    for name, cells in columns.items():
        if sheet.given[name].dtype.kind in "fiu" and not any(isinstance(c, str) for c in cells):
            columns[name] = pd.to_numeric(cells).astype(float)
    if columns:
        sheet.replace_columns(columns)
    return [change for change in changes if change not in done]


def change_sheet(sheet: Sheet, changes: Sequence[Change], formula: str) -> list[Change]:
    """Make the changes to a layer that was read, before it is joined; return the rest."""
    layer = _LAYER_OF.get(sheet.role, "links")
    found = [
        (change, at)
        for change, at in _found_in(sheet, changes)
        if change.field in _FIELDS[layer] and change.field not in ("id", *_ONCE_JOINED)
    ]
    sheet.rows = _changed(sheet.rows, layer, found, formula, sheet.options, sheet.log)
    sheet.origin.derived.update(change.field for change, _at in found)
    done = {change for change, _at in found}
    return [change for change in changes if change not in done]


def _with_options(network: Network, changes: Iterable[Change], log: Log) -> Network:
    values, defaults = {}, vars(Options())
    for change in changes:
        kind: Any = type(defaults.get(change.field))
        if change.field not in defaults:
            text = _("There is no setting named {name}.").format(name=change.field)
            _refuse(change, text, _("Correct it."), log)
        elif not change.value or kind is str:
            values[change.field] = change.value or defaults[change.field]
        else:
            spec = schema.Field(change.field, "", "flag" if kind is bool else "real")
            if (value := _value(change, spec, log)) is not None:
                values[change.field] = kind(value)
    return network.with_options(**values)  # type: ignore[arg-type]


def _with_own_column(rows: pd.DataFrame, change: Change, at: int) -> pd.DataFrame:
    cells = rows[change.field].to_numpy(dtype=object, copy=True)
    cells[at] = _cell(change.value)
    return with_columns(rows, **{change.field: pd.Series(cells).infer_objects().to_numpy()})


def _tell_lost(changes: Sequence[Change], log: Log) -> None:
    for layer in _FIELDS:
        if names := list(dict.fromkeys(one.id or "?" for one in changes if one.layer == layer)):
            text = _("It changes features that are not in the network, to no effect: {names}.")
            cure = _("Remove those changes, or make them again on the right features.")
            place = _("Scenario ({layer})").format(layer=layer)
            log.warn("scenario", text.format(names=listed(names)), cure, place)


def change_network(
    network: Network, changes: Sequence[Change], options: ReadOptions, log: Log
) -> Network:
    """A joined network with the changes that are left; those that find no feature are reported."""
    for change in (one for one in changes if one.layer not in LAYERS):
        text = _("“{value}” is not understood.").format(value=change.layer)
        _refuse(change, text, _("Use one of: {choices}.").format(choices=", ".join(LAYERS)), log)
    network = _with_options(network, (one for one in changes if one.layer == "options"), log)
    lost, layers = [], {}
    for layer, known in _FIELDS.items():
        rows, found = getattr(network, layer), []
        own = [one for one in changes if one.layer == layer]
        for change, row in zip(own, positions(rows["id"], [c.id for c in own]), strict=True):
            if row < 0:
                lost.append(change)
            elif change.field in known and change.field != "id":
                found.append((change, row))
            elif change.field in rows and change.field not in (*schema.LAYERS[layer], "geometry"):
                rows = _with_own_column(rows, change, row)
            else:
                cure = _("Use one of: {choices}.").format(choices=listed(list(known)[1:]))
                _refuse(change, _("A scenario cannot change this field."), cure, log)
        layers[layer] = _changed(rows, layer, found, network.options.headloss, options, log)
    if not log.refused:
        _tell_lost(lost, log)
    return replace(network, nodes=layers["nodes"], links=layers["links"])
