"""The one declaration of every field. Reading, checks, aliases and the reference follow it."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from ..i18n import N_

NODE_KINDS = ("junction", "reservoir", "tank")
LINK_KINDS = ("pipe", "pump", "valve")
VALVE_TYPES = ("prv", "psv", "pbv", "fcv", "tcv", "gpv")
PIPE_ROLES = ("distribution", "transmission", "service")
MATERIALS = (
    "hdpe",
    "pvc",
    "ductile iron",
    "cast iron",
    "steel",
    "asbestos cement",
    "concrete",
    "grp",
    "copper",
)

WORDS = {
    "junction": N_("Junction"),
    "reservoir": N_("Reservoir"),
    "tank": N_("Tank"),
    "pipe": N_("Pipe"),
    "pump": N_("Pump"),
    "valve": N_("Valve"),
    "open": N_("Open"),
    "closed": N_("Closed"),
    "cv": N_("Check valve"),
    "active": N_("Regulating"),
    "prv": N_("Pressure reducing"),
    "psv": N_("Pressure sustaining"),
    "pbv": N_("Pressure breaking"),
    "fcv": N_("Flow control"),
    "tcv": N_("Throttle"),
    "gpv": N_("General purpose"),
    "distribution": N_("Distribution pipe"),
    "transmission": N_("Transmission main"),
    "service": N_("Service line"),
    "inactive": N_("Inactive"),
    "far": N_("Out of reach"),
    "hdpe": N_("HDPE"),
    "pvc": N_("PVC"),
    "ductile iron": N_("Ductile iron"),
    "cast iron": N_("Cast iron"),
    "steel": N_("Steel"),
    "asbestos cement": N_("Asbestos cement"),
    "concrete": N_("Concrete"),
    "grp": N_("Glass-reinforced plastic"),
    "copper": N_("Copper"),
    "good": N_("Good"),
    "fair": N_("Fair"),
    "poor": N_("Poor"),
    "ok": N_("Within limits"),
    "low": N_("Too low"),
    "high": N_("Too high"),
    "unsupplied": N_("Unsupplied"),
    "error": N_("Error"),
    "warning": N_("Warning"),
    "repair": N_("Repair"),
    "air valve": N_("Air valve"),
    "washout": N_("Washout"),
    "break tank": N_("Break-pressure tank"),
    "bend": N_("Bend"),
    "tee": N_("Tee"),
    "cross": N_("Cross"),
    "end": N_("Closed end"),
    "reducer": N_("Reducer"),
    "vapour": N_("Vapour pressure"),
    "pass": N_("Passes"),
    "fail": N_("Fails"),
    "unsolved": N_("Did not converge"),
    "close": N_("To close"),
    "spare": N_("Need not be closed"),
    "stuck": N_("Stuck"),
    "burst": N_("Burst"),
    "isolated": N_("Shut off"),
    "downstream": N_("Dry downstream"),
    "graph": N_("The network's layout"),
    "engine": N_("Simulation"),
    "pressure": N_("Pressure (m)"),
    "flow": N_("Flow (L/s)"),
    "peak": N_("Peak hour"),
    "rest": N_("At rest"),
    "fire": N_("Fire"),
    "day": N_("Peak day"),
    "supply": N_("Unsupplied demand"),
    "min-pressure": N_("Minimum pressure"),
    "residual": N_("Residual pressure"),
    "made-worse": N_("Customers already short"),
    "vacuum": N_("Pressure in the mains"),
    "max-pressure": N_("Maximum pressure"),
    "class": N_("Pressure class"),
    "velocity": N_("Maximum velocity"),
    "pump-curve": N_("Pump within its curve"),
    "pump-lift": N_("Head asked of a pump"),
    "tank-empty": N_("Lowest depth in a tank"),
    "tank-falls": N_("Lasting fall of a tank's level"),
}
"""How the stored values of choices are shown."""


@dataclass(frozen=True)
class Field:
    """A column. Its name carries its unit and fits a shapefile's 10 characters."""

    name: str
    label: str
    type: Literal["text", "real", "flag"] = "real"
    _: KW_ONLY
    kinds: tuple[str, ...] = ()
    """The kinds of feature it applies to; empty for all."""
    quantity: str = ""
    """The family of units it may be read in."""
    choices: tuple[str, ...] = ()
    sign: Literal["any", "positive", "not negative"] = "any"
    always: bool = False
    """Present in every network, even when empty."""
    suggestions: tuple[str, ...] = ()
    """What a form offers for a text that may be anything."""


def by_name(*fields: Field) -> dict[str, Field]:
    return {field.name: field for field in fields}


_JUNCTION, _RESERVOIR, _TANK = ("junction",), ("reservoir",), ("tank",)
_PIPE, _PUMP, _VALVE = ("pipe",), ("pump",), ("valve",)

_ID = Field("id", N_("Id"), "text", always=True)
_SECTOR = Field("sector", N_("Sector"), "text")
_POPULATION = Field("population", N_("Population"), sign="not negative")
_DEMAND = Field("demand_ls", N_("Demand (L/s)"), quantity="flow", sign="not negative")
_AREA = Field("area_ha", N_("Service area (ha)"))
_PATTERN = Field("pattern", N_("Pattern"), "text")
_DESCRIPTION = Field("descr", N_("Description"), "text")
_COMMON = (
    Field("tag", N_("Tag"), "text"),
    _DESCRIPTION,
    Field("schematic", N_("Position is schematic"), "flag"),
    Field("active", N_("Active"), "flag"),
    Field("assumed", N_("Fields that were assumed"), "text"),
)

NODES = by_name(
    _ID,
    Field("kind", N_("Kind"), "text", choices=NODE_KINDS, always=True),
    Field("elev_m", N_("Elevation (m)"), quantity="level", always=True),
    Field("demand_ls", N_("Demand (L/s)"), kinds=_JUNCTION, quantity="flow", always=True),
    Field("head_m", N_("Head (m)"), kinds=_RESERVOIR + _TANK, quantity="level", always=True),
    Field("serves", N_("Serves customers"), "flag", kinds=_JUNCTION),
    _SECTOR,
    Field("pattern", N_("Pattern"), "text", kinds=_JUNCTION + _RESERVOIR),
    Field("category", N_("Demand category"), "text", kinds=_JUNCTION),
    Field("emitter", N_("Emitter (L/s at 1 m)"), kinds=_JUNCTION, sign="not negative"),
    Field(
        "level_m",
        N_("Initial water depth (m)"),
        kinds=_RESERVOIR + _TANK,
        quantity="level",
        sign="not negative",
    ),
    Field(
        "min_lev_m",
        N_("Minimum water depth (m)"),
        kinds=_TANK,
        quantity="level",
        sign="not negative",
    ),
    Field(
        "max_lev_m",
        N_("Maximum water depth (m)"),
        kinds=_TANK,
        quantity="level",
        sign="not negative",
    ),
    Field("tank_d_m", N_("Tank diameter (m)"), kinds=_TANK, quantity="level", sign="not negative"),
    Field(
        "min_vol_m3", N_("Minimum volume (m³)"), kinds=_TANK, quantity="volume", sign="not negative"
    ),
    Field("vol_curve", N_("Volume curve"), "text", kinds=_TANK),
    Field("overflow", N_("May overflow"), "flag", kinds=_TANK),
    Field(
        "mixing",
        N_("Mixing model"),
        "text",
        kinds=_TANK,
        choices=("mixed", "2comp", "fifo", "lifo"),
    ),
    Field("mix_frac", N_("Mixing fraction"), kinds=_TANK, sign="not negative"),
    Field("bulk_coef", N_("Bulk reaction (per day)"), kinds=_TANK),
    Field("init_qual", N_("Initial quality"), sign="not negative"),
    Field(
        "src_type",
        N_("Quality source"),
        "text",
        choices=("concen", "mass", "setpoint", "flowpaced"),
    ),
    Field("src_qual", N_("Source strength")),
    Field("src_patt", N_("Source pattern"), "text"),
    *_COMMON,
)

LINKS = by_name(
    _ID,
    Field("kind", N_("Kind"), "text", choices=LINK_KINDS, always=True),
    Field("from_node", N_("From node"), "text", always=True),
    Field("to_node", N_("To node"), "text", always=True),
    Field(
        "length_m", N_("Length (m)"), kinds=_PIPE, quantity="length", sign="positive", always=True
    ),
    Field(
        "diam_mm",
        N_("Inner diameter (mm)"),
        kinds=_PIPE + _VALVE,
        quantity="bore",
        sign="positive",
        always=True,
    ),
    Field("material", N_("Material"), "text", kinds=_PIPE, suggestions=MATERIALS),
    Field("nominal_mm", N_("Nominal diameter (mm)"), kinds=_PIPE, quantity="bore", sign="positive"),
    Field("pn", N_("Pressure class (bar)"), kinds=_PIPE, sign="positive"),
    Field(
        "roughness",
        N_("Roughness"),
        kinds=_PIPE,
        quantity="roughness",
        sign="positive",
        always=True,
    ),
    Field("minor_loss", N_("Minor loss coefficient"), kinds=_PIPE + _VALVE, sign="not negative"),
    Field("status", N_("Status"), "text", choices=("open", "closed", "cv", "active"), always=True),
    Field("sides", N_("Sides served"), kinds=_PIPE, sign="not negative"),
    Field("pipe_role", N_("Role"), "text", kinds=_PIPE, choices=PIPE_ROLES),
    Field("bulk_coef", N_("Bulk reaction (per day)"), kinds=_PIPE),
    Field("wall_coef", N_("Wall reaction"), kinds=_PIPE),
    Field("curve", N_("Curve"), "text", kinds=_PUMP + _VALVE),
    Field("power_kw", N_("Power (kW)"), kinds=_PUMP, quantity="power", sign="positive"),
    Field("speed", N_("Relative speed"), kinds=_PUMP, sign="not negative"),
    Field("pattern", N_("Speed pattern"), "text", kinds=_PUMP),
    Field("eff_curve", N_("Efficiency curve"), "text", kinds=_PUMP),
    Field("price_kwh", N_("Price per kWh"), kinds=_PUMP, sign="not negative"),
    Field("price_patt", N_("Price pattern"), "text", kinds=_PUMP),
    Field("valve_type", N_("Valve type"), "text", kinds=_VALVE, choices=VALVE_TYPES),
    Field("setting", N_("Setting (m, L/s or coefficient)"), kinds=_VALVE),
    *_COMMON,
)

ASSETS = by_name(
    Field("year_laid", N_("Year laid"), sign="positive"),
    Field("condition", N_("Condition"), "text", suggestions=("good", "fair", "poor")),
    Field("notes", N_("Notes"), "text"),
)
"""For managers. A new network has them; to the engine they are columns like the user's own."""

DEMAND_KIND = by_name(
    Field("mean_pct", N_("Share of the demand that is a population's average use (%)")),
    Field("peak_pct", N_("Share of the demand that stands for a peak hour (%)")),
    Field("hour_fact", N_("Peak hour over that share")),
    Field("day_fact", N_("Peak day over that share")),
)
ALLOCATION = by_name(
    _AREA,
    _POPULATION,
    Field("point_pct", N_("Facilities' share of the demand (%)")),
    *DEMAND_KIND.values(),
)

_VERDICTS = ("ok", "low", "high", "unsupplied")
_QUALITY = Field("quality", N_("Water quality"))

NODE_RESULTS = by_name(
    Field("press_m", N_("Pressure (m)")),
    Field("supply_ls", N_("Supply (L/s)")),
    Field("verdict", N_("Verdict"), "text", choices=(*_VERDICTS, "inactive")),
    Field("press_min", N_("Minimum pressure (m)")),
    Field("t_min_h", N_("Time of minimum pressure (h)")),
    Field("press_max", N_("Maximum pressure (m)")),
    Field("t_max_h", N_("Time of maximum pressure (h)")),
    _QUALITY,
    Field("press_ts", N_("Pressure over time"), "text"),
    Field("press_need", N_("Minimum pressure needed (m)")),
)

LINK_RESULTS = by_name(
    Field("flow_ls", N_("Flow (L/s)")),
    Field("veloc_ms", N_("Velocity (m/s)")),
    Field("hloss_m", N_("Head loss (m)")),
    Field("hloss_mkm", N_("Unit head loss (m/km)")),
    Field("verdict", N_("Verdict"), "text", choices=(*_VERDICTS, "closed", "warning", "inactive")),
    Field("veloc_max", N_("Maximum velocity (m/s)")),
    Field("t_max_h", N_("Time of maximum velocity (h)")),
    _QUALITY,
    Field("energy_kwh", N_("Energy (kWh)"), kinds=_PUMP),
    Field("cost", N_("Energy cost"), kinds=_PUMP),
    Field("veloc_ts", N_("Velocity over time"), "text"),
)

ZONES = by_name(
    _ID,
    _DEMAND,
    _POPULATION,
    Field("density", N_("Density (people/ha)"), quantity="density", sign="not negative"),
    _SECTOR,
)
FACILITIES = by_name(_ID, _DEMAND, _SECTOR, _PATTERN)
CUSTOMERS = by_name(
    _ID,
    Field("pipe", N_("Pipe"), "text"),
    Field("along_pct", N_("Place along the pipe (%)")),
    Field("gap_m", N_("Distance to the pipe (m)")),
    _DEMAND,
    _POPULATION,
    Field("category", N_("Demand category"), "text"),
    _PATTERN,
    NODES["elev_m"],
    NODE_RESULTS["press_m"],
    Field("verdict", N_("Verdict"), "text", choices=(*_VERDICTS, "far")),
)
SERVICE_AREAS = by_name(_ID, _AREA, _POPULATION, _DEMAND)

PROBLEMS = by_name(
    Field("severity", N_("Severity"), "text", choices=("error", "warning", "repair")),
    Field("code", N_("Code"), "text"),
    Field("layer", N_("Layer"), "text"),
    Field("feature", N_("Feature"), "text"),
    Field("field", N_("Field"), "text"),
    Field("problem", N_("Description"), "text"),
    Field("cure", N_("Fix"), "text"),
)

TABLES = {
    "patterns": by_name(
        _ID, Field("step", N_("Step")), Field("factor", N_("Factor")), _DESCRIPTION
    ),
    "curves": by_name(
        _ID,
        Field("kind", N_("Kind"), "text", choices=("pump", "efficiency", "volume", "headloss")),
        Field("x", N_("Flow (L/s) or depth (m)")),
        Field("y", N_("Head (m), efficiency (%) or volume (m³)")),
        _DESCRIPTION,
    ),
    "demands": by_name(
        Field("node", N_("Node"), "text"),
        Field("demand_ls", N_("Demand (L/s)")),
        _PATTERN,
        Field("category", N_("Demand category"), "text"),
    ),
    "controls": by_name(
        Field("link", N_("Link"), "text"),
        Field("setting", N_("Status or setting"), "text"),
        Field("trigger", N_("Trigger"), "text", choices=("above", "below", "time", "clocktime")),
        Field("node", N_("Node"), "text"),
        Field("value", N_("Level or pressure (m), or time (h)")),
    ),
    "rules": by_name(
        Field("rule", N_("Rule"), "text"),
        Field("clause", N_("Clause"), "text", choices=("if", "and", "or", "then", "else")),
        Field("object", N_("Object"), "text", choices=("node", "link", "system")),
        _ID,
        Field("attribute", N_("Attribute"), "text"),
        Field("relation", N_("Relation"), "text", choices=("=", "<>", "<", ">", "<=", ">=")),
        Field("value", N_("Value"), "text"),
        Field("priority", N_("Priority")),
    ),
    "labels": by_name(
        Field("x", N_("X")),
        Field("y", N_("Y")),
        Field("text", N_("Text"), "text"),
        Field("node", N_("Node"), "text"),
    ),
}
"""The small tables. Row order counts in `controls` and `rules`."""

LAYERS = {
    "nodes": NODES | ALLOCATION | NODE_RESULTS,
    "links": LINKS | LINK_RESULTS,
    "service_areas": SERVICE_AREAS,
    "problems": PROBLEMS,
    "repairs": PROBLEMS,
    "assumptions": PROBLEMS,
    "customers": CUSTOMERS,
    "warnings": PROBLEMS | by_name(Field("label", N_("Label"), "text")),
}
"""Every field of every layer that Seguia writes."""
