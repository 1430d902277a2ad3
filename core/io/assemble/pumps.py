"""What layers say of pumps, besides a curve and a power."""

import re

import numpy as np
import pandas as pd

from ...columns import Array, numbers, texts
from ...i18n import _
from ...network import schema
from ..recognise.sheet import Sheet
from ..recognise.unit_guide import UnitGuide
from ..recognise.values import each_distinct, fold

_US_FLOW = re.compile("gp[md]|gal|mgd|cfs", re.IGNORECASE)
_FASTEST = 2.0
"""Seguia's choice: no pump runs at twice the speed of its curve."""


def read_pump_habits(sheet: Sheet) -> None:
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


def _duty_heads(sheet: Sheet, guide: UnitGuide, head: schema.Field, where: Array) -> Array | None:
    """A head that states no unit is in doubt beside a flow of the other system than the levels."""
    cells = " ".join(filter(None, sheet.words(sheet.candidates("duty_ls")[0].column)))
    is_us = bool(_US_FLOW.search(f"{sheet.origin.units.get('duty_ls')} {cells}"))
    if guide.level_unit == ("m" if is_us else "ft"):
        return sheet.number(head, None, where, "ft" if is_us else "m")
    return guide.levels(sheet, head, where)


def read_duty_points(sheet: Sheet, guide: UnitGuide) -> None:
    """A pump with no curve may have a rated flow and head: a curve of one point. A register's
    power is the motor's, and would lift far too high."""
    rows = sheet.rows
    lacking = texts(rows, "curve") == ""
    is_a_model = sheet.is_written or {"pump_type", "properties"} & sheet.columns.keys()
    if is_a_model:
        lacking &= np.isnan(numbers(rows, "power_kw"))
    if not lacking.any() or not (sheet.candidates("duty_ls") and sheet.candidates("duty_m")):
        return
    flow, head = (schema.Field(name, name, sign="positive") for name in ("duty_ls", "duty_m"))
    usual = "gpm" if "gpm" in fold(sheet.candidates("duty_ls")[0].column) else None
    flows = sheet.number(flow, usual, lacking, guide.likely("flow").replace("m3/d", "m3/h"))
    rows["_duty_ls"], rows["_duty_m"] = flows, _duty_heads(sheet, guide, head, lacking)
    both = numbers(rows, "_duty_ls") * numbers(rows, "_duty_m") * numbers(rows, "power_kw") > 0
    if both.any():
        answer = sheet.ask(
            "device",
            "power_kw",
            _("It has a rated flow and head, and a power that may be its motor's."),
            both,
            word="rated",
            proposed="point",
            proposal=_("its rated flow and head"),
            choices=("power",),
        )
        unused = "power_kw" if answer == "point" else "_duty_ls"
        rows[unused] = np.where(both, np.nan, rows[unused])


def settle_speeds(sheet: Sheet) -> None:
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
