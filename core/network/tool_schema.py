"""The fields of the layers that the design and operations tools read and write."""

from ..i18n import N_
from .schema import LAYERS, LINK_KINDS, NODE_KINDS, ZONES, Field, by_name

_NODES, _LINKS = LAYERS["nodes"], LAYERS["links"]


def _links(*names: str) -> list[Field]:
    return [_LINKS[name] for name in names]


def _verdict(*choices: str) -> Field:
    return Field("verdict", N_("Verdict"), "text", choices=choices)


_ID = _NODES["id"]
_CHAINAGE = Field("chain_m", N_("Distance from the start (m)"))
_LOST = Field("lost_ls", N_("Demand lost (L/s)"))
_CRITERIA = (
    *("supply", "min-pressure", "residual", "made-worse", "vacuum", "max-pressure"),
    *("class", "velocity", "pump-curve", "pump-lift", "tank-empty", "tank-falls"),
)
_DIFFERENCES = (
    Field("scenario", N_("Scenario"), "text"),
    Field("first", N_("First")),
    Field("second", N_("Second")),
    Field("diff", N_("Second minus first")),
)

CENSUS_ZONES = by_name(
    ZONES["population"],
    ZONES["density"],
    ZONES["sector"],
    Field("growth", N_("Growth (% a year)")),
    Field("allowance", N_("Per-capita demand (L per person and day)"), sign="positive"),
    Field("facil_m3d", N_("Other facilities (m³/d)"), sign="not negative"),
)
"""What a zone may hold for a forecast of the water demand."""

TOOL_LAYERS = {
    "needs": by_name(
        _ID,
        ZONES["population"],
        Field("mean_m3d", N_("Average day (m³/d)")),
        Field("peak_m3d", N_("Peak day (m³/d)")),
        Field("demand_ls", N_("Peak hour (L/s)")),
        ZONES["sector"],
    ),
    "loops": by_name(
        _ID,
        Field("pipes", N_("Pipes"), "text"),
        Field("closure_m", N_("Closure (m)")),
        _NODES["schematic"],
    ),
    "fittings": by_name(
        Field("kind", N_("Kind"), "text", choices=("air valve", "washout", "break tank")),
        _CHAINAGE,
        _NODES["elev_m"],
        Field("pipe", N_("Pipe"), "text"),
    ),
    "route": by_name(
        _ID,
        _CHAINAGE,
        *_links("length_m", "diam_mm", "nominal_mm", "pn"),
        _NODES["press_min"],
        _NODES["press_max"],
        _verdict("ok", "low", "high", "vapour"),
    ),
    "blocks": by_name(
        _ID,
        Field(
            "fitting",
            N_("Fitting"),
            "text",
            choices=("bend", "tee", "cross", "end", "reducer", "valve"),
        ),
        Field("outer_mm", N_("Outer diameter (mm)")),
        Field("other_mm", N_("Other diameter (mm)")),
        Field("angle_deg", N_("Angle turned (°)")),
        Field("test_bar", N_("Test pressure (bar)")),
        Field("thrust_kn", N_("Thrust (kN)")),
        Field("azimuth", N_("Its azimuth (°)")),
        Field("area_m2", N_("Bearing area (m²)")),
        Field("side_m", N_("Side of a square face (m)")),
    ),
    "fire": by_name(
        _ID,
        Field("node", N_("Node"), "text"),
        Field("fire_ls", N_("Available fire flow (L/s)")),
        Field("limit_node", N_("Limiting node"), "text"),
        Field("press_req", N_("Pressure at the required flow (m)")),
        _verdict("pass", "fail", "unsolved"),
    ),
    "findings": by_name(
        _ID,
        Field("kind", N_("Kind"), "text", choices=NODE_KINDS + LINK_KINDS),
        Field("criterion", N_("Criterion"), "text", choices=_CRITERIA),
        Field("load_case", N_("Load case"), "text", choices=("peak", "rest", "fire", "day")),
        Field("value", N_("Value")),
        Field("limit_val", N_("Limit")),
        Field("margin", N_("Margin")),
        Field("unit", N_("Unit"), "text"),
        Field("problem", N_("Description"), "text"),
        Field("remedy", N_("Usual remedy"), "text"),
    ),
    "uncovered": by_name(Field("area_ha", N_("Area (ha)"))),
    "shutoffs": by_name(
        _ID,
        Field("pipe", N_("Pipe"), "text"),
        Field("action", N_("Action"), "text", choices=("close", "spare", "stuck")),
    ),
    "outage": by_name(
        *_links("id", "length_m", "diam_mm"),
        Field("state", N_("State"), "text", choices=("burst", "isolated", "downstream")),
    ),
    "criticality": by_name(
        *_links("id", "diam_mm"),
        Field("segment", N_("Segment"), "text"),
        Field("rank", N_("Rank")),
        _LOST,
        Field("lost_pct", N_("Share of the demand (%)")),
        Field("cut_nodes", N_("Nodes cut off")),
        Field("customers", N_("Customers cut off")),
        Field("cut_off", N_("Their ids"), "text"),
        Field("method", N_("Found by"), "text", choices=("graph", "engine", "unsolved")),
    ),
    "residuals": by_name(
        _ID,
        Field("quantity", N_("Quantity"), "text", choices=("pressure", "flow")),
        Field("time_h", N_("Time (h)")),
        Field("measured", N_("Measured")),
        Field("before", N_("Computed before")),
        Field("after", N_("Computed after")),
        Field("residual", N_("Computed minus measured")),
        Field("sigmas", N_("Residual over the measurement error")),
    ),
    "changes": by_name(
        _ID,
        Field("kind", N_("Kind"), "text", choices=NODE_KINDS + LINK_KINDS),
        Field("change", N_("Change"), "text"),
    ),
    "node_differences": by_name(_ID, *_DIFFERENCES),
    "link_differences": by_name(*_links("id", "diam_mm"), *_DIFFERENCES),
}
