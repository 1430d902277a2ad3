"""The layers and files that several tools write."""

from typing import Any

from ...core.i18n import N_
from ..kit.declaration import Parameter


def network_outputs(*, stored: bool) -> tuple[Parameter[None], ...]:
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


AREAS: Parameter[Any] = Parameter(
    "OUTPUT_AREAS", "sink", "service_areas", N_("Service areas"), default=True, of="polygon"
)

WARNINGS: Parameter[Any] = Parameter(
    "OUTPUT_WARNINGS",
    "sink",
    "warnings",
    N_("Hydraulic warnings"),
    N_("The features that EPANET warns of. A temporary layer is opened only if there are any."),
    default=True,
    of="point",
)

ASSUMPTIONS: Parameter[Any] = Parameter(
    "OUTPUT_ASSUMPTIONS",
    "sink",
    "assumptions",
    N_("Assumptions"),
    N_("What was assumed, feature by feature. A temporary layer is opened only if there are any."),
    default=True,
    of="point",
)

CUSTOMERS: Parameter[Any] = Parameter(
    "OUTPUT_CUSTOMERS",
    "sink",
    "customers",
    N_("Customers"),
    N_("Who hangs on which pipe, if the demand comes from customers."),
    default=True,
    of="point",
)

NOTE: tuple[Parameter[Any], ...] = (
    Parameter("OUTPUT_NOTE", "output", "note", N_("Calculation note"), default=True, of="html"),
    Parameter("OUTPUT_WORKBOOK", "output", "workbook", N_("Workbook"), of="xlsx"),
)

DIFFERENCES: tuple[Parameter[Any], ...] = (
    Parameter(
        "OUTPUT_NODES",
        "sink",
        "node_differences",
        N_("Differences at the nodes"),
        default=True,
        of="point",
    ),
    Parameter(
        "OUTPUT_LINKS",
        "sink",
        "link_differences",
        N_("Differences in the links"),
        default=True,
        of="line",
    ),
)

FITTINGS: Parameter[Any] = Parameter(
    "OUTPUT_FITTINGS", "sink", "fittings", N_("Proposed fittings"), default=True, of="point"
)

CHART: Parameter[Any] = Parameter("OUTPUT_CHART", "output", "chart", N_("Drawing"), of="picture")
