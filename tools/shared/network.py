"""A network's layers, the way that they are read, and the layers that go with them."""

from dataclasses import replace
from typing import Any

from ...core.i18n import N_
from ..kit.declaration import TABLES, Parameter, number, rare
from .answers import ASSUME, VALUES

CRS = rare("CRS", "crs", "crs", N_("CRS of layers that state none"), stored=True)

ENCODING = rare(
    "ENCODING",
    "text",
    "encoding",
    N_("Encoding of text files"),
    N_("For a file that states none, such as cp1256."),
    stored=True,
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
    stored=True,
)

RASTER: Parameter[Any] = Parameter(
    "RASTER",
    "raster",
    "raster",
    N_("Elevation raster"),
    N_("Ground levels for the nodes and customers that have none."),
)

NETWORK: tuple[Parameter[Any], ...] = (
    Parameter(
        "NETWORK_FILE",
        "file",
        "network_file",
        N_("File that holds the layers"),
        N_(
            "A GeoPackage, a ZIP, a KML or an EPANET file, instead of the layers. They are found "
            "in it by their names, fields and geometry."
        ),
    ),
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
        of="point polygon table",
    ),
    rare("TANKS", "layer", "tanks", N_("Tanks"), of="point polygon table"),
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
    RASTER,
    ASSUME,
    VALUES,
    TABLES,
    rare(
        "FIELDS",
        "mapping",
        "mapping",
        N_("Field mapping"),
        N_(
            "Overrides what is recognised. A field is written like diam_mm or pipes.diam_mm. The "
            "column “-” means none."
        ),
        choices=(("field", N_("Field")), ("column", N_("Column")), ("unit", N_("Unit"))),
        stored=True,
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
        stored=True,
    ),
    rare(
        "PIPE_CATALOGUE",
        "layer",
        "pipe_catalogue",
        N_("Pipe catalogue"),
        N_("A table of material, nominal_mm, pn and diam_mm, instead of the built-in one."),
        of="table",
        stored=True,
    ),
    rare(
        "DEFAULT_DIAMETER",
        "number",
        "default_diam_mm",
        N_("Diameter of pipes that have none (mm)"),
        sign="positive",
        stored=True,
    ),
    rare(
        "TOLERANCE",
        "number",
        "tolerance_m",
        N_("Tolerance (m)"),
        N_("Loose pipe ends are joined to what lies within it."),
        default=0.5,
        sign="not negative",
        stored=True,
    ),
    rare("DROP_ABANDONED", "flag", "drop_abandoned", N_("Leave out abandoned pipes"), stored=True),
    rare(
        "DROP_SERVICE_LINES",
        "flag",
        "drop_service_lines",
        N_("Leave out service lines"),
        stored=True,
    ),
    CRS,
    rare(
        "DECIMAL",
        "choice",
        "decimal",
        N_("Decimal separator"),
        choices=((None, N_("As the values show")), (".", N_("Point")), (",", N_("Comma"))),
        words=("auto", "point", "comma"),
        stored=True,
    ),
    ENCODING,
)

OPTIONAL_NETWORK = tuple(replace(parameter, required=False) for parameter in NETWORK)

READING = tuple(p for p in NETWORK if p.name in ("FIELDS", "CRS", "DECIMAL", "ENCODING"))
"""For the tools that read tables but no network."""

CATALOGUE: Parameter[Any] = Parameter(
    "CATALOGUE",
    "layer",
    "prices",
    N_("Price list"),
    N_("A table of diameters with a price per metre, and maybe a material and a roughness."),
    of="table",
)

EXISTING: Parameter[Any] = Parameter(
    "EXISTING_FIELD",
    "field",
    "existing_field",
    N_("Field that says yes for existing pipes"),
    of="PIPES",
)

SHUTOFFS: Parameter[Any] = Parameter(
    "SHUTOFFS",
    "layer",
    "shutoffs",
    N_("Isolation valves"),
    N_("Points on or near pipes. A column named stuck marks those that cannot be closed."),
    of="point",
)

VALVE_REACH = number(
    "VALVE_REACH",
    "reach_m",
    N_("Maximum distance from a valve to its pipe (m)"),
    5.0,
    advanced=True,
)
