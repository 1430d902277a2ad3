"""The design criteria: pressures, velocities, fire, and what each node needs."""

from typing import Any

from ...core.i18n import N_
from ..kit.declaration import Parameter, number, rare
from .demand import DEMAND
from .simulation import SIMULATION

FIRE_FLOW = number("FIRE_FLOW", "fire_ls", N_("Fire flow (L/s)"), 17.0, stored=True)

RESIDUAL = number(
    "RESIDUAL",
    "residual_m",
    N_("Minimum residual pressure during a fire (m)"),
    10.0,
    sign="not negative",
    stored=True,
)

HYDRANTS: Parameter[Any] = Parameter(
    "HYDRANTS",
    "layer",
    "hydrants",
    N_("Hydrants"),
    N_("Points, each taken at the nearest junction; or a table of node ids."),
    of="point table",
    stored=True,
)

HOSE_REACH = number("HOSE_REACH", "hose_m", N_("Hydrant coverage radius (m)"), 150.0, stored=True)
FIRE_RESERVE = number(
    "FIRE_RESERVE", "reserve_m3", N_("Fire reserve (m³)"), 120.0, sign="not negative", stored=True
)

MIN_PRESSURE = number(
    "MIN_PRESSURE",
    "min_pressure_m",
    N_("Minimum pressure (m)"),
    10.0,
    sign="not negative",
    stored=True,
)
LIMITS = (
    MIN_PRESSURE,
    number("MAX_PRESSURE", "max_pressure_m", N_("Maximum pressure (m)"), 40.0, stored=True),
    number(
        "MIN_VELOCITY",
        "min_velocity_ms",
        N_("Minimum velocity (m/s)"),
        0.5,
        sign="not negative",
        stored=True,
    ),
    number("MAX_VELOCITY", "max_velocity_ms", N_("Maximum velocity (m/s)"), 1.5, stored=True),
)
PRESETS = (
    (N_("New network, low buildings"), (10.0, 40.0, 0.5, 1.5)),
    (N_("New network, town or slopes"), (20.0, 60.0, 0.1, 1.5)),
    (N_("Network in service"), (10.0, 100.0, 0.0, 2.5)),
)
"""Values for `LIMITS`. The last are Seguia's choice: what is laid is judged only by what harms it
or its customers, and a PN10 pipe holds about 100 m."""
NODE_NEEDS = (
    number(
        "STOREYS",
        "storeys",
        N_("Upper floors, instead of a pressure"),
        None,
        N_("0 for a ground floor only, which needs 8 m."),
        sign="whole",
        advanced=True,
        stored=True,
    ),
    rare(
        "PRESSURE_FIELD",
        "field",
        "pressure_field",
        N_("Field with a node's minimum pressure (m)"),
        of="NODES",
        stored=True,
    ),
    rare(
        "STOREYS_FIELD",
        "field",
        "storeys_field",
        N_("Field with a node's upper floors"),
        of="NODES",
        stored=True,
    ),
    number(
        "TRANSIT_PRESSURE",
        "transit_pressure_m",
        N_("Minimum pressure where nobody is served (m)"),
        None,
        N_("For junctions whose serves field says no. If empty, the common minimum; 0 in sizing."),
        sign="not negative",
        advanced=True,
        stored=True,
    ),
)

_ALL: tuple[Parameter[Any], ...] = (
    *LIMITS,
    *NODE_NEEDS,
    FIRE_FLOW,
    RESIDUAL,
    HOSE_REACH,
    FIRE_RESERVE,
    HYDRANTS,
    *DEMAND,
    *SIMULATION,
)
STORED = {parameter.key: parameter for parameter in _ALL if parameter.stored}
"""Every setting that a study keeps, by its name there."""
