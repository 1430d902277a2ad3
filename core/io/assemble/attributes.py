"""Reads the attributes of node and link layers into the schema."""

import re

import numpy as np
import pandas as pd
import shapely

from ...columns import Array, numbers, texts
from ...i18n import _
from ...network import schema
from ...network.model import is_kind
from ..recognise import units
from ..recognise.roughness import read_materials, read_roughness
from ..recognise.sheet import Sheet
from ..recognise.unit_guide import UnitGuide
from ..recognise.values import each_distinct, fold
from ..recognise.vocabulary import quantity_of
from .make import MAKE, read_make
from .states import read_link_states, read_source_states
from .valves import read_valves

_SAME_LEVEL_M = 0.011
"""Seguia's choice: levels are given to the centimetre."""
_DEEPEST_M = 60.0
"""Seguia's choice: above the tallest standpipes."""
_FASTEST = 2.0
"""Seguia's choice: no pump runs at twice the speed of its curve."""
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
    _settle_depths(sheet, numbers(rows, "elev_m"))
    _settle_levels(sheet)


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


def _settle_levels(sheet: Sheet) -> None:
    """Give each reservoir its head and each tank its depth, from whichever the table holds."""
    rows = sheet.rows
    floor, head, depth = (numbers(rows, name) for name in ("elev_m", "head_m", "level_m"))
    if not sheet.is_own and not np.nan_to_num(head).any():
        head = np.full(len(rows), np.nan)  # a column of zeros waits for results
    headless = is_kind(rows, "reservoir") & np.isnan(head)
    sheet.log.each(
        "warning",
        "head-from-elevation",
        rows[headless & np.isnan(depth) & ~np.isnan(floor)],
        _("It has no water level, so its elevation is taken as one."),
        _("If the water stands higher, give its level in a head_m column."),
    )
    tanks = is_kind(rows, "tank")
    if tanks.any():
        floor = np.where(tanks & np.isnan(floor), head - depth, floor)
        rows["elev_m"] = floor
        rows["level_m"] = np.where(tanks & np.isnan(depth), head - floor, depth)
        if not sheet.is_own:  # in a result, the head is that of some hour
            _warn_of_heads(sheet, np.where(tanks, head, np.nan), floor)
    # A tank without a floor keeps its head, which gives its depth once it has one.
    is_spent = tanks & ~np.isnan(floor)
    rows["head_m"] = np.where(
        headless, floor + np.nan_to_num(depth), np.where(is_spent, np.nan, head)
    )


def _warn_of_heads(sheet: Sheet, head: Array, floor: Array) -> None:
    """A head within a tank's range may be a result that was written back."""
    rows = sheet.rows
    water, top = floor + numbers(rows, "level_m"), floor + numbers(rows, "max_lev_m")
    differs = (np.abs(head - water) > _SAME_LEVEL_M) & ~(
        (head >= floor) & (head <= top + _SAME_LEVEL_M)
    )
    sheet.log.each(
        "warning",
        "overruled",
        rows[differs],
        _(
            "Its elevation and water depth give {used:.2f} m, which is used, not its head of "
            "{head:.2f} m."
        ),
        _("Make them agree."),
        field="head_m",
        used=water[differs],
        head=head[differs],
    )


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
        _read_pump_habits(sheet)
        _read_duty_points(sheet, guide)
    _settle_speeds(sheet)
    if is_kind(sheet.rows, "valve").any():
        read_valves(sheet, guide)
    if (outlets := sheet.ids("outlet")) is not None:
        sheet.rows["_outlet"] = outlets
    if sheet.role != "pipes":
        levels = guide.levels(sheet, schema.NODES["elev_m"], np.ones(len(sheet), dtype=bool))
        if levels is not None and (shapely.get_dimensions(sheet.rows.geometry.array) == 0).all():
            sheet.rows["elev_m"] = levels


def _read_pump_habits(sheet: Sheet) -> None:
    """QWater keeps EPANET's keywords in a text; WNTR and Gusnet say which field counts."""
    rows = sheet.rows
    if (properties := sheet.text("properties")) is not None:
        for name, keyword in (
            ("power_kw", "power"),
            ("speed", "speed"),
            ("curve", "head"),
            ("pattern", "pattern"),
        ):
            found = pd.Series(properties).str.extract(rf"\b{keyword}\s+(\S+)", flags=re.IGNORECASE)[
                0
            ]
            if schema.LINKS[name].type == "real":
                found = pd.to_numeric(found.str.replace(",", "."), errors="coerce")
            rows[name] = found.where(found.notna(), rows.get(name))
    if (types := sheet.text("pump_type")) is not None:
        types = each_distinct(types, fold)
        rows["curve"] = np.where(types == "power", "", texts(rows, "curve"))
        rows["power_kw"] = np.where(types == "head", np.nan, numbers(rows, "power_kw"))


def _read_duty_points(sheet: Sheet, guide: UnitGuide) -> None:
    """A pump with neither a curve nor a power may have a rated flow and head: a curve of one
    point."""
    rows = sheet.rows
    lacking = (texts(rows, "curve") == "") & np.isnan(numbers(rows, "power_kw"))
    if not lacking.any() or not (sheet.candidates("duty_ls") and sheet.candidates("duty_m")):
        return
    flow, head = (schema.Field(name, name, sign="positive") for name in ("duty_ls", "duty_m"))
    usual = "gpm" if "gpm" in fold(sheet.candidates("duty_ls")[0].column) else None
    flows = sheet.number(flow, usual, lacking, guide.likely("flow").replace("m3/d", "m3/h"))
    rows["_duty_ls"], rows["_duty_m"] = flows, guide.levels(sheet, head, lacking)


def _settle_speeds(sheet: Sheet) -> None:
    speeds = numbers(sheet.rows, "speed")
    if (odd := speeds > _FASTEST).any() and not sheet.is_written:
        answer = sheet.ask(
            "bad-value",
            "speed",
            _("{value:g} is no relative speed, which is 1 on the curve.").format(
                value=speeds[odd][0]
            ),
            odd,
            word="unit",
            proposed="%" if speeds[odd].max() <= 100 * _FASTEST else "rpm",
            proposal=_("percentages up to 200, else the speed of the curve"),
            choices=("%", "rpm"),
        )
        sheet.rows["speed"] = np.where(odd, speeds / 100 if answer == "%" else 1.0, speeds)


def _settle_depths(sheet: Sheet, floor: Array) -> None:
    """A tank's depths may be given as levels above the datum."""
    rows = sheet.rows
    for name in ("level_m", "min_lev_m", "max_lev_m") if not sheet.is_written else ():
        depths = numbers(rows, name)
        above = (depths >= floor) & (depths > _DEEPEST_M) & (depths - floor < _DEEPEST_M)
        if above.any():
            text = _("A water depth of {value:g} m, on a floor at {floor:g} m, looks like a level.")
            answer = sheet.ask(
                "which-level",
                name,
                text.format(value=depths[above][0], floor=floor[above][0]),
                above,
                word="datum",
                proposed="level",
                proposal=_("a level above the datum"),
                choices=("depth",),
            )
            if answer == "level":
                rows[name] = np.where(above, depths - floor, depths)
