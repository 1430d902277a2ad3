"""Reads the attributes of node and link layers into the schema."""

import numpy as np
import pandas as pd
import shapely

from ...columns import Array
from ...i18n import _
from ...network import schema
from ...network.model import is_kind
from ..recognise import units
from ..recognise.roughness import read_materials, read_roughness
from ..recognise.sheet import Sheet
from ..recognise.unit_guide import UnitGuide
from ..recognise.values import fold
from ..recognise.vocabulary import quantity_of
from .levels import settle_levels
from .make import MAKE, read_make
from .pumps import read_duty_points, read_pump_habits, settle_speeds
from .states import read_link_states, read_source_states
from .valves import read_valves

_WHOLE_M = 0.02
"""Seguia's choice: the share by which a line's parts may miss the length of the whole."""
_SOME_WHOLES = 3
"""Seguia's choice: so many lines whose parts add up to the stated length are no chance."""


def read_kinds(sheet: Sheet, kinds: tuple[str, ...]) -> None:
    """Let a column say the kind of each feature, in a layer that may mix several."""
    found = sheet.choice("kind", "kind", kinds)
    if found is not None:
        sheet.rows["kind"] = np.where(pd.isna(found), sheet.rows["kind"], found)
    for kind in kinds:
        sheet.log.origins.setdefault(kind, sheet.origin)


def _read_the_rest(
    sheet: Sheet, fields: dict[str, schema.Field], guide: UnitGuide, skip: tuple[str, ...] = ()
) -> None:
    kinds = {spec.kinds for spec in fields.values()}
    masks = {these: is_kind(sheet.rows, *these) | (not these) for these in kinds}
    for name, spec in fields.items():
        applies = masks[spec.kinds]
        if name in sheet.rows or name in skip or not applies.any():
            continue
        if spec.quantity == "level":
            found = guide.levels(sheet, spec, applies)
        else:
            found = sheet.field(spec, guide.usual(quantity_of(name)), guide.likely(spec.quantity))
        if found is not None:
            sheet.rows[name] = found


def read_nodes(sheet: Sheet, guide: UnitGuide) -> None:
    """Fill a sheet of junctions, reservoirs or tanks."""
    rows = sheet.rows
    elevations = guide.levels(sheet, schema.NODES["elev_m"], np.ones(len(sheet), dtype=bool))
    if elevations is None or ("elev_m" not in sheet.table.cells and not np.any(elevations)):
        elevations = _from_z(sheet, guide, elevations)
    rows["elev_m"] = np.nan if elevations is None else elevations
    if is_kind(rows, "junction").any():
        demands = guide.demands(sheet, is_kind(rows, "junction"))
        rows["demand_ls"] = np.nan if demands is None else demands
    if sheet.role != "nodes":
        read_source_states(sheet)
    _read_the_rest(sheet, schema.NODES, guide)
    if sheet.role == "tanks" and "tank_d_m" not in rows and sheet.candidates("capacity_m3"):
        match = sheet.candidates("capacity_m3")[0]
        reading = sheet.parse(match)[0]
        if guide.is_metric or sheet.unit(reading):  # it only serves a proposal
            rows["_capacity_m3"] = sheet.convert(reading, "m3")
    settle_levels(sheet, guide)


def _from_z(sheet: Sheet, guide: UnitGuide, otherwise: Array | None) -> Array | None:
    z = shapely.get_z(sheet.rows.geometry.to_numpy())
    unit = sheet.stated(sheet.options.units, "elev_m")
    if unit is None and guide.crs_unit_m in (None, 1.0):
        unit = guide.level_unit
    unit = units.spellings("level").get(fold(unit or ""))
    if unit is None or not np.nan_to_num(z).any() or sheet.stated(sheet.options.fields, "elev_m"):
        return otherwise
    sheet.take("elev_m", _("Z of the geometry"), unit)
    return np.where((z <= -999) | (z == 0), np.nan, z * units.size("level", unit))


def read_links(sheet: Sheet, guide: UnitGuide, drawn_m: Array, formula: str | None) -> str | None:
    """Fill a sheet of pipes, pumps or valves. Returns the head-loss formula, for pipes."""
    rows = sheet.rows
    read_link_states(sheet)
    pipes = is_kind(rows, "pipe")
    if sheet.role == "pipes" and (materials := read_materials(sheet)) is not None:
        rows["material"] = materials
    read_make(sheet, guide, ~is_kind(rows, "pump"))
    if sheet.role == "pipes":
        starts = [fold(match.column) for match in sheet.candidates("from_node")]
        guide.wntr = guide.bore == "m" and not {"startnodename", "startnode"}.isdisjoint(starts)
        guide.wntr &= sheet.columns.get("diam_mm") == "diameter"
        rows["length_m"] = np.nan
        if (reading := sheet.reading("length_m")) is not None:
            reading = sheet.signed(reading, schema.LINKS["length_m"], pipes)
            rows["length_m"] = _of_parts(sheet, guide.lengths(sheet, reading, drawn_m), drawn_m)
        elif guide.crs_unit_m and guide.bore != "in":
            guide.length = "m"
        formula = read_roughness(sheet, guide, pipes, formula)
        _read_overrides(sheet)
    return formula


def _read_overrides(sheet: Sheet) -> None:
    """Giswater's own length and inner diameter of a pipe win over the usual ones."""
    for field, name, unit in (("length_m", "custom_length", "m"), ("diam_mm", "custom_dint", "mm")):
        found = sheet.number(schema.Field(name, name, sign="positive"), unit)
        if found is not None and not sheet.is_written:
            sheet.rows[field] = np.where(np.isnan(found), sheet.rows[field], found)
            sheet.origin.derived.add(field)


def _of_parts(sheet: Sheet, lengths: Array, drawn_m: Array) -> Array:
    """Lines that were cut in a GIS each keep the length of the whole; those are measured."""
    is_part = drawn_m < (1 - _WHOLE_M) * lengths
    if sheet.is_written or is_part.sum() < 2 * _SOME_WHOLES:
        return lengths
    wholes = pd.Series(drawn_m[is_part]).groupby(lengths[is_part]).agg(["sum", "size"])
    wholes = wholes[wholes["size"] > 1]
    adds_up = np.abs(wholes["sum"] / wholes.index - 1) <= _WHOLE_M / 4
    if adds_up.sum() < max(_SOME_WHOLES, len(wholes) / 2):
        return lengths
    text = _(
        "Parts of lines repeat the length of the whole, so they are measured instead: {count}, "
        "of {drawn:.1f} km and not {stated:.1f} km."
    )
    sheet.log.warn(
        "length-of-whole",
        text.format(
            count=is_part.sum(),
            drawn=drawn_m[is_part].sum() / 1000,
            stated=lengths[is_part].sum() / 1000,
        ),
        layer=sheet.table.name,
        field=sheet.columns["length_m"],
    )
    return np.where(is_part, np.nan, lengths)


def finish_links(sheet: Sheet, guide: UnitGuide) -> None:
    """Read the link fields whose units follow those of the nodes."""
    read_apart = ("from_node", "to_node", "valve_type", "setting", "pipe_role", *MAKE)
    _read_the_rest(sheet, schema.LINKS, guide, skip=read_apart)
    if sheet.role == "pumps":
        read_pump_habits(sheet)
        read_duty_points(sheet, guide)
    settle_speeds(sheet)
    if is_kind(sheet.rows, "valve").any():
        read_valves(sheet, guide)
    if (outlets := sheet.ids("outlet")) is not None:
        sheet.rows["_outlet"] = outlets
    if sheet.role != "pipes":
        levels = guide.levels(sheet, schema.NODES["elev_m"], np.ones(len(sheet), dtype=bool))
        if levels is not None and (shapely.get_dimensions(sheet.rows.geometry.array) == 0).all():
            sheet.rows["elev_m"] = levels
