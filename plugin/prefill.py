"""What a tool's dialog starts with: what it was last given, and what earlier steps found."""

from collections.abc import Mapping
from typing import Any

from ..core.i18n import _
from ..tools.kit.registry import TOOLS

Runs = Mapping[str, Mapping[str, Any]]
_OF_A_PUMPED_MAIN = ("FLOW", "LENGTH", "STATIC_HEAD", "START_LEVEL", "END_LEVEL", "PUMPING_HOURS")
FED_BY = {"bill_of_quantities": "size_tank"}
"""The tool that feeds each, if it is not the forecast of the demand."""
FED_BY |= dict.fromkeys(("pump_duty", "water_hammer"), "size_rising_main")
_M3D_PER_LS = 86.4
"""By definition."""


def fed_by_others(tool: str, runs: Runs) -> dict[str, Any]:
    """By parameter, the results of other tools that this one takes."""

    def of(other: str, part: str = "figures") -> Mapping[str, Any]:
        return runs.get(other, {}).get(part, {})

    needs, tank, main = of("water_needs"), of("size_tank"), of("size_rising_main")
    typed, fed = of("size_rising_main", "given"), dict[str, Any]()
    if tool == "size_tank":
        fed = {"DAILY_VOLUME": needs.get("PEAK_DAY")}
    elif tool == "size_gravity_main" and needs.get("PEAK_DAY"):
        fed = {"FLOW": needs["PEAK_DAY"] / _M3D_PER_LS}
    elif tool == "size_by_velocity":
        fed = {"FLOW": needs.get("PEAK_FLOW")}
    elif tool == "size_rising_main":
        fed = {"PUMPING_HOURS": of("size_tank", "given").get("PUMPING_HOURS")}
        if needs.get("PEAK_DAY"):
            hours = fed["PUMPING_HOURS"] or TOOLS[tool].named["PUMPING_HOURS"].default or 24
            fed["FLOW"] = needs["PEAK_DAY"] / _M3D_PER_LS * 24 / float(hours)
    elif tool in ("pump_duty", "water_hammer"):
        fed = {name: typed.get(name) for name in _OF_A_PUMPED_MAIN}
        fed |= {"DIAMETER": main.get("MAIN_DIAMETER"), "PRESSURE_CLASS": main.get("MAIN_CLASS")}
    elif tool == "bill_of_quantities" and tank.get("CELL_COUNT"):
        item = _("Tank cell of {volume:g} m³").format(volume=tank["CELL_VOLUME"])
        fed = {"ITEMS": [item, f"{tank['CELL_COUNT']:g}", ""]}
    rounded = {k: round(v, 2) if isinstance(v, float) else v for k, v in fed.items()}
    return {name: value for name, value in rounded.items() if value is not None}


def _is_taken(given: Any, fed: Any) -> bool:
    return bool(given[:2] == fed[:2] if isinstance(given, list) else given == fed)


def taken_from_others(tool: str, given: Mapping[str, Any], runs: Runs) -> dict[str, Any]:
    """Those of them that a run was given as they are."""
    fed = fed_by_others(tool, runs)
    return {name: value for name, value in fed.items() if _is_taken(given.get(name), value)}


def starting_values(tool: str, runs: Runs) -> dict[str, Any]:
    """What was typed last time; but what came from another tool follows that tool."""
    last = runs.get(tool, {})
    values = dict(last.get("given", {}))
    for name, value in fed_by_others(tool, runs).items():
        earlier = last.get("fed", {}).get(name)
        if not values.get(name) or (isinstance(value, list) and not any(values[name])):
            values[name] = value
        elif earlier is not None and earlier != value:
            values[name] = (
                [*value, *values[name][len(value) :]] if isinstance(value, list) else value
            )
    return values
