"""The parameters of a route, which the tools for transmission mains share."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core.i18n import N_, _
from ..kit.declaration import Need, Parameter, number, one_of, rare
from .network import OPTIONAL_NETWORK, RASTER
from .simulation import SIMULATION

if TYPE_CHECKING:
    from ...core.design.mains.pipeline import Main
    from ..kit.run import Run

COVER = number(
    "COVER", "cover_m", N_("Depth of the pipe's axis (m)"), 1.0, within=(0, 50), advanced=True
)


RELIEF = number(
    "RELIEF", "relief_m", N_("Minimum rise or dip that gets a fitting (m)"), 0.5, advanced=True
)
FLOW = number("FLOW", "flow_ls", N_("Flow (L/s)"), required=True)
LENGTH = number(
    "LENGTH",
    "length_m",
    N_("Length (m)"),
    None,
    N_("Instead of a route on the map."),
    within=(0.01, 1e7),
)
DIAMETER = number(
    "DIAMETER",
    "diam_mm",
    N_("Inner diameter (mm)"),
    None,
    N_("If given, it replaces that of the route's pipes."),
    within=(5, 20_000),
)
STATIC_HEAD = number(
    "STATIC_HEAD",
    "static_m",
    N_("Static head (m)"),
    None,
    N_("If empty, it comes from the levels or from the route."),
    within=(0, 10_000),
)
LEVELS = (
    STATIC_HEAD,
    number(
        "START_LEVEL",
        "start_m",
        N_("Water level at the start (m)"),
        None,
        N_("If empty, that of the reservoir or tank there, else the ground's."),
        within=(-10_000, 10_000),
    ),
    number(
        "END_LEVEL",
        "end_m",
        N_("Water level at the end (m)"),
        None,
        N_("If empty, that of the reservoir or tank there, else the ground's."),
        within=(-10_000, 10_000),
    ),
)
ROUTE = (
    one_of(
        OPTIONAL_NETWORK,
        "PIPES",
        label=N_("Route"),
        help=N_("A line, or the selected pipes of one main, end to end."),
        of="line table",
    ),
    replace(RASTER, help=""),
    one_of(
        OPTIONAL_NETWORK,
        "NODES",
        help=N_(
            "They give the ground where no raster or Z value does, and the tanks' water levels."
        ),
    ),
    one_of(OPTIONAL_NETWORK, "RESERVOIRS", advanced=True),
    rare(
        "REVERSE",
        "flag",
        "reverse",
        N_("Reverse the route"),
        N_("Pumped water is taken to start at the lower end, and other water at the higher."),
    ),
    COVER,
    number(
        "ROUGHNESS",
        "roughness_mm",
        N_("Roughness (mm)"),
        None,
        N_("If empty, the pipes' own, else 0.1."),
        within=(0, 30),
        advanced=True,
    ),
    one_of(SIMULATION, "SINGULAR_LOSSES", default=15.0, stored=False, sign="any", within=(0, 1000)),
    one_of(SIMULATION, "TEMPERATURE", default=20.0, stored=False),
    # What is said of a route is not kept, as it may not be true of the network's pipes.
    one_of(OPTIONAL_NETWORK, "FIELDS", stored=False),
    one_of(OPTIONAL_NETWORK, "VALUES", stored=False),
    one_of(OPTIONAL_NETWORK, "ASSUME", advanced=True),
    *(
        one
        for one in OPTIONAL_NETWORK
        if one.name in ("DIAMETERS", "PIPE_CATALOGUE", "TOLERANCE", "CRS", "DECIMAL", "ENCODING")
    ),
)
PRESSURE_CLASS = number(
    "PRESSURE_CLASS", "class_bar", N_("Pressure class (bar)"), 10.0, within=(1, 400)
)
SURGE = number(
    "SURGE",
    "surge_m",
    N_("Margin for surge (m)"),
    0.0,
    N_("The class must hold this much more than the steady pressure."),
    within=(0, 10_000),
)
EFFICIENCY = number("EFFICIENCY", "efficiency_pct", N_("Efficiency (%)"), 70.0, within=(5, 100))
MOTOR_MARGIN = number(
    "MOTOR_MARGIN",
    "motor_margin_pct",
    N_("Margin of the motor (%)"),
    15.0,
    N_("Over the most that its pump takes."),
    within=(0, 100),
    advanced=True,
)
PUMPING_HOURS = number(
    "PUMPING_HOURS", "pumping_h", N_("Pumping hours a day"), 24.0, within=(0.1, 24)
)
OUTPUT_ROUTE: Parameter[None] = Parameter(
    "OUTPUT_ROUTE", "sink", "route", N_("Pressures along the route"), default=True, of="line"
)
MAIN_NUMBERS = (
    ("MAIN_DIAMETER", N_("Inner diameter (mm)")),
    ("MAIN_VELOCITY", N_("Velocity (m/s)")),
)
MAKE_NUMBERS = (
    ("MAIN_NOMINAL", N_("Nominal diameter (mm)")),
    ("MAIN_CLASS", N_("Pressure class (bar)")),
)
CLASS_NEEDED = ("CLASS_NEEDED", N_("Highest class needed (bar)"))
NEEDS_LENGTH = Need(
    "LENGTH", N_("Either a length or a route on the map is needed."), unless=("PIPES",)
)
NEEDS_LEVELS = Need(
    "STATIC_HEAD", N_("The static head is missing."), unless=("START_LEVEL END_LEVEL", "PIPES")
)


def given_main(run: Run, *, downhill: bool, **changes: Any) -> Main:
    """The main of a run, from the map or from typed numbers."""
    has_points = any(run.value(one_of(ROUTE, name)) is not None for name in ("NODES", "RESERVOIRS"))
    main = run.main(downhill=downhill, **changes)
    if has_points and main.route.nodes is None:
        text = _("There is no route, so the levels of the nodes and reservoirs are not used.")
        run.log.warn("level-unused", text)
    return main
