"""The floors, depths and heads of tanks and reservoirs, from whichever a table holds."""

import numpy as np

from ...columns import Array, numbers
from ...i18n import _
from ...network import schema
from ...network.model import is_kind
from ...questions import as_number, how_to_answer, names_for, reply_to
from ..recognise.sheet import Sheet
from ..recognise.unit_guide import UnitGuide

_SAME_LEVEL_M = 0.011
"""Seguia's choice: levels are given to the centimetre."""
_DEEPEST_M = 60.0
"""Seguia's choice: above the tallest standpipes."""
_TALLEST_WALL_M = 10.0
"""Seguia's choice: a tank that is higher than this is more likely a tower."""


def _raise_towers(sheet: Sheet, guide: UnitGuide) -> None:
    """Ask whether a height is that of a tower, unless the floor or the water level is given."""
    rows, heights = sheet.rows, sheet.candidates("tower_m")
    floors = [m for m in sheet.candidates("elev_m") if m.column == sheet.columns.get("elev_m")]
    if not heights or sheet.is_written or any(match.rank == 0 for match in floors):
        return
    lacks_head = numbers(rows, "head_m", 0) == 0
    found = guide.levels(sheet, schema.Field("tower_m", "", sign="positive"), lacks_head)
    is_plain = heights[0].rank == 0 or sheet.role == "reservoirs"
    if found is None or not (raised := found > (0 if is_plain else _TALLEST_WALL_M)).any():
        return
    answer = sheet.ask(
        "which-level",
        "tower_m",
        _("A height of {value:g} m may be that of a tower.").format(value=found[raised][0]),
        raised,
        word="tower",
        proposed="add",
        proposal=_("add it to the ground level"),
        choices=("ignore",),
    )
    if answer == "add":
        rows["_tower_m"] = np.where(raised, found, 0)
        rows["elev_m"] = numbers(rows, "elev_m") + rows["_tower_m"]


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


def _supply_pressures(sheet: Sheet, where: Array) -> Array:
    """A supply from another network is known by its pressure; NaN where none is given."""
    found = sheet.number(schema.Field("supply_pressure", "", sign="positive"), None, where, "bar")
    return np.full(len(sheet), np.nan) if found is None else found


def settle_levels(sheet: Sheet, guide: UnitGuide) -> None:
    """Give each reservoir its head and each tank its depth, from whichever the table holds."""
    rows = sheet.rows
    _raise_towers(sheet, guide)
    _settle_depths(sheet, numbers(rows, "elev_m"))
    floor, head, depth = (numbers(rows, name) for name in ("elev_m", "head_m", "level_m"))
    if not sheet.is_own and not np.nan_to_num(head).any():
        head = np.full(len(rows), np.nan)  # a column of zeros waits for results
    headless = is_kind(rows, "reservoir") & np.isnan(head)
    if sheet.role == "reservoirs" and not sheet.is_written and (headless & ~np.isnan(floor)).any():
        head = np.where(headless, floor + _supply_pressures(sheet, headless), head)
        headless &= np.isnan(head)
    answer = reply_to(sheet.options, names_for("reservoirs", "head_m"), "")
    if not np.isnan(level := as_number(answer or "")):
        head, headless = np.where(headless, level, head), np.zeros(len(rows), dtype=bool)
    sheet.log.each(
        "warning",
        "head-from-elevation",
        rows[headless & np.isnan(depth) & ~np.isnan(floor)],
        _("It has no water level, so its elevation is taken as one."),
        _("If the water stands higher, give its level in a head_m column.")
        + " "
        + how_to_answer("reservoirs.head_m", "", _("LEVEL"))
        + ".",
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
