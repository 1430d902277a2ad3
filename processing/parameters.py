"""The parameters that algorithms share, declared once."""

from dataclasses import replace
from typing import Any

from ..core.i18n import N_
from .parameter import Parameter, number, rare

_STORED = N_("As stored with the network")

CRS = rare("CRS", "crs", "crs", N_("CRS of layers that state none"))
ENCODING = rare(
    "ENCODING",
    "text",
    "encoding",
    N_("Encoding of text files"),
    N_("For a file that states none, such as cp1256."),
)

HEADLOSS = rare(
    "HEADLOSS",
    "choice",
    "headloss",
    N_("Head-loss formula"),
    choices=(
        (None, N_("The one that the roughness suits")),
        ("hazen-williams", N_("Hazen-Williams")),
        ("darcy-weisbach", N_("Darcy-Weisbach")),
        ("chezy-manning", N_("Chezy-Manning")),
    ),
)

NETWORK = (
    Parameter(
        "NODES",
        "layer",
        "nodes",
        N_("Nodes"),
        N_("Points or a table, with elevations. Without them, nodes are created where pipes end."),
        of="point table",
    ),
    Parameter(
        "PIPES",
        "layer",
        "pipes",
        N_("Pipes"),
        N_("Lines or a table, with diameters; or Seguia's links layer."),
        of="line table",
        required=True,
    ),
    Parameter(
        "RESERVOIRS",
        "layer",
        "reservoirs",
        N_("Reservoirs"),
        N_("Sources at a fixed water level, unless they are among the nodes."),
        of="point table",
    ),
    rare("TANKS", "layer", "tanks", N_("Tanks"), of="point table"),
    rare(
        "PUMPS",
        "layer",
        "pumps",
        N_("Pumps"),
        N_("Lines, or points on a pipe."),
        of="point line table",
    ),
    rare(
        "VALVES",
        "layer",
        "valves",
        N_("Valves"),
        N_("Lines, or points on a pipe."),
        of="point line table",
    ),
    rare(
        "TABLES",
        "file",
        "tables",
        N_("Patterns, curves and controls"),
        N_("A GeoPackage. By default, the one that the nodes come from."),
        of="gpkg",
    ),
    rare(
        "FIELDS",
        "mapping",
        "mapping",
        N_("Field mapping"),
        N_(
            "Overrides what is recognised. A field is written like diam_mm or pipes.diam_mm. The "
            "column “-” means none."
        ),
    ),
    HEADLOSS,
    rare(
        "DIAMETERS",
        "choice",
        "diameters",
        N_("Diameters"),
        choices=(
            (None, N_("As the names and values show")),
            ("inner", N_("Inner")),
            ("nominal", N_("Nominal (outer, for plastics)")),
        ),
    ),
    rare(
        "PIPE_CATALOGUE",
        "layer",
        "pipe_catalogue",
        N_("Pipe catalogue"),
        N_("A table of material, nominal_mm, pn and diam_mm, instead of the built-in one."),
        of="table",
    ),
    rare(
        "DEFAULT_DIAMETER", "number", "default_diam_mm", N_("Diameter of pipes that have none (mm)")
    ),
    rare(
        "TOLERANCE",
        "number",
        "tolerance_m",
        N_("Tolerance (m)"),
        N_("Loose pipe ends are joined to what lies within it."),
        0.5,
    ),
    rare("DROP_ABANDONED", "flag", "drop_abandoned", N_("Leave out abandoned pipes")),
    rare("DROP_SERVICE_LINES", "flag", "drop_service_lines", N_("Leave out service lines")),
    CRS,
    rare(
        "DECIMAL",
        "choice",
        "decimal",
        N_("Decimal mark"),
        choices=((None, N_("As the values show")), (".", N_("Point")), (",", N_("Comma"))),
    ),
    ENCODING,
)

DEMAND = (
    Parameter(
        "ZONES",
        "layer",
        "zones",
        N_("Population zones, or boundary"),
        N_(
            "Polygons with a demand, a population or a density. With none of these, the total "
            "demand is spread over them."
        ),
        of="polygon",
    ),
    Parameter(
        "TOTAL_DEMAND",
        "number",
        "total_ls",
        N_("Total demand (L/s)"),
        N_("If given, the zones' values serve only as proportions."),
    ),
    Parameter(
        "ALLOWANCE",
        "number",
        "allowance_lpd",
        N_("Allowance (L per person and day)"),
        N_("Turns population into demand when no total is given."),
        150.0,
    ),
    rare(
        "ALLOCATION",
        "choice",
        "allocation",
        N_("Allocation"),
        N_("Automatic is bisector with zones, length with only a total, and else the table."),
        choices=(
            (None, N_("Automatic")),
            ("table", N_("The table's demands")),
            ("bisector", N_("Bisector")),
            ("length", N_("Pipe length")),
        ),
    ),
    rare(
        "FACILITIES",
        "layer",
        "facilities",
        N_("Facilities"),
        N_("Points with a demand, which comes on top of the rest."),
        of="point table",
    ),
    rare("KEEP_DEMANDS", "flag", "keep_existing", N_("Add to the nodes' own demands")),
)

LIMITS = (
    Parameter("MIN_PRESSURE", "number", "min_pressure_m", N_("Least pressure (m)"), default=10.0),
    Parameter(
        "MAX_PRESSURE", "number", "max_pressure_m", N_("Greatest pressure (m)"), default=40.0
    ),
    Parameter("MIN_VELOCITY", "number", "min_velocity_ms", N_("Least velocity (m/s)"), default=0.5),
    Parameter(
        "MAX_VELOCITY", "number", "max_velocity_ms", N_("Greatest velocity (m/s)"), default=1.5
    ),
)

SIMULATION = (
    Parameter(
        "PEAK_FACTOR",
        "number",
        "peak_factor",
        N_("Peak factor"),
        N_("Multiplies every demand. By default as stored with the network, else 1."),
    ),
    Parameter(
        "DURATION",
        "number",
        "duration_h",
        N_("Duration (h)"),
        N_("0 for a single instant. By default as stored with the network, else 0."),
    ),
    rare("SINGULAR_LOSSES", "number", "singular_pct", N_("Singular losses (% of the linear ones)")),
    rare(
        "TEMPERATURE",
        "number",
        "temperature_c",
        N_("Water temperature (°C)"),
        N_("Sets the viscosity, for Darcy-Weisbach."),
    ),
    rare(
        "DEMAND_MODEL",
        "choice",
        "pressure_driven",
        N_("Demand model"),
        choices=((None, _STORED), (False, N_("Fixed demands")), (True, N_("Pressure-driven"))),
    ),
    rare(
        "NO_SUPPLY_PRESSURE",
        "number",
        "no_supply_m",
        N_("Pressure at which a node gets nothing (m)"),
    ),
    rare(
        "FULL_SUPPLY_PRESSURE",
        "number",
        "full_supply_m",
        N_("Pressure from which it gets all its demand (m)"),
    ),
    rare("REPORT_STEP", "number", "report_step_h", N_("Report step (h)")),
    rare(
        "PATTERN",
        "text",
        "pattern",
        N_("Demand pattern"),
        N_("For demands without their own. “daily” is built in."),
    ),
    rare(
        "QUALITY",
        "choice",
        "quality",
        N_("Water quality"),
        choices=(
            (None, _STORED),
            ("none", N_("None")),
            ("age", N_("Water age")),
            ("chemical", N_("Chlorine")),
            ("trace", N_("Source tracing")),
        ),
    ),
    rare("TRACE_NODE", "text", "trace_node", N_("Node whose water is traced")),
    rare("CHLORINE", "number", "source_quality", N_("Chlorine in reservoirs and tanks (mg/L)")),
    rare(
        "BULK_REACTION",
        "number",
        "bulk_coef",
        N_("Bulk reaction (per day)"),
        N_("Negative for decay, such as -0.5."),
    ),
)


def network_outputs(*, stored: bool) -> tuple[Parameter, ...]:
    """Nodes, links and GeoPackage. By default a `stored` network gives only the last."""
    return (
        Parameter("OUTPUT_NODES", "sink", "nodes", N_("Nodes"), default=not stored, of="point"),
        Parameter("OUTPUT_LINKS", "sink", "links", N_("Links"), default=not stored, of="line"),
        Parameter(
            "OUTPUT",
            "output",
            "geopackage",
            N_("Everything in one GeoPackage"),
            default=stored,
            of="gpkg",
        ),
    )


AREAS = Parameter(
    "OUTPUT_AREAS", "sink", "service_areas", N_("Service areas"), default=True, of="polygon"
)

WARNINGS = Parameter(
    "OUTPUT_WARNINGS",
    "sink",
    "warnings",
    N_("Hydraulic warnings"),
    N_("The features that EPANET warns of. A temporary layer is opened only if there are any."),
    default=True,
    of="point",
)

NOTE = (
    Parameter("OUTPUT_NOTE", "output", "note", N_("Calculation note"), default=True, of="html"),
    Parameter("OUTPUT_WORKBOOK", "output", "workbook", N_("Workbook"), of="xlsx"),
)

INSTANT = tuple(
    parameter
    for parameter in SIMULATION
    if parameter.key in ("peak_factor", "singular_pct", "temperature_c")
)
"""The settings that bear on a single instant with fixed demands."""

OPTIONAL_NETWORK = tuple(replace(parameter, required=False) for parameter in NETWORK)
READING = tuple(p for p in NETWORK if p.name in ("FIELDS", "CRS", "DECIMAL", "ENCODING"))
"""For the algorithms that read tables but no network."""

RASTER = Parameter("RASTER", "raster", "raster", N_("Elevation raster"))
COVER = number(
    "COVER", "cover_m", N_("Depth of the pipe's axis (m)"), 1.0, within=(0, 50), advanced=True
)
FIRE_FLOW = number("FIRE_FLOW", "fire_ls", N_("Fire flow (L/s)"), 17.0)
RESIDUAL = number(
    "RESIDUAL", "residual_m", N_("Least pressure during a fire (m)"), 10.0, sign="not negative"
)
CATALOGUE = Parameter(
    "CATALOGUE",
    "layer",
    "prices",
    N_("Price list"),
    N_("A table of diameters with a price per metre, and maybe a material and a roughness."),
    of="table",
)


def one_of(group: tuple[Parameter, ...], name: str, **changes: Any) -> Parameter:
    """A parameter of a shared group, with some changes."""
    return replace(next(parameter for parameter in group if parameter.name == name), **changes)


HOUR = number(
    "HOUR",
    "hour",
    N_("Hour"),
    None,
    N_("Demands, tanks, pumps and valves are those of a run at this hour. If empty, the start."),
    within=(0, 10_000),
    advanced=True,
)
THREADS = number(
    "THREADS",
    "threads",
    N_("Threads"),
    None,
    N_("If empty, one per core. The results are the same."),
    sign="count",
    within=(1, 256),
    advanced=True,
)
HYDRANTS = Parameter(
    "HYDRANTS",
    "layer",
    "hydrants",
    N_("Hydrants"),
    N_("Points, each taken at the nearest junction; or a table of node ids."),
    of="point table",
)
EXISTING = Parameter(
    "EXISTING_FIELD",
    "field",
    "existing_field",
    N_("Field that says yes for existing pipes"),
    of="PIPES",
)
RELIEF = number(
    "RELIEF", "relief_m", N_("Least rise or dip that gets a fitting (m)"), 0.5, advanced=True
)
FITTINGS = Parameter(
    "OUTPUT_FITTINGS", "sink", "fittings", N_("Proposed fittings"), default=True, of="point"
)
CHART = Parameter("OUTPUT_CHART", "output", "chart", N_("Drawing"), of="picture")
SHUTOFFS = Parameter(
    "SHUTOFFS",
    "layer",
    "shutoffs",
    N_("Shut-off valves"),
    N_("Points on or near pipes. A column named stuck marks those that cannot be closed."),
    of="point",
)
VALVE_REACH = number(
    "VALVE_REACH",
    "reach_m",
    N_("Greatest distance from a valve to its pipe (m)"),
    5.0,
    advanced=True,
)
PRESSURE_DRIVEN = tuple(p for p in SIMULATION if p.key in ("no_supply_m", "full_supply_m"))
