"""Where the demand comes from."""

from typing import Any

from ...core.i18n import N_
from ..kit.declaration import Parameter, rare

DEMAND: tuple[Parameter[Any], ...] = (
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
        stored=True,
    ),
    Parameter(
        "CUSTOMERS",
        "layer",
        "customers",
        N_("Customers"),
        N_(
            "Meters, addresses or buildings, with a volume, a head count, a category or nothing. "
            "Each goes to the nearest distribution pipe."
        ),
        of="point polygon table",
        stored=True,
    ),
    Parameter(
        "TOTAL_DEMAND",
        "number",
        "total_ls",
        N_("Total demand (L/s)"),
        N_("If given, the zones' or the customers' values serve only as proportions."),
        sign="not negative",
        stored=True,
    ),
    Parameter(
        "ALLOWANCE",
        "number",
        "allowance_lpd",
        N_("Per-capita demand (L per person and day)"),
        N_("Turns population into demand when no total is given."),
        default=150.0,
        sign="positive",
        stored=True,
    ),
    rare(
        "ALLOCATION",
        "choice",
        "allocation",
        N_("Allocation"),
        N_(
            "Automatic is by customer if there are any, bisector with zones, length with only a "
            "total, and else the table."
        ),
        choices=(
            (None, N_("Automatic")),
            ("table", N_("The table's demands")),
            ("bisector", N_("Bisector")),
            ("length", N_("Pipe length")),
            ("customers", N_("Customers")),
        ),
        stored=True,
    ),
    rare(
        "FACILITIES",
        "layer",
        "facilities",
        N_("Facilities"),
        N_("Points with a demand, which comes on top of the rest."),
        of="point table",
        stored=True,
    ),
    rare(
        "BARRIERS",
        "layer",
        "barriers",
        N_("Barriers"),
        N_("Rivers, or the edges of pressure zones, which the bisector's cells do not cross."),
        of="line polygon",
        stored=True,
    ),
    rare(
        "CUSTOMER_REACH",
        "number",
        "customer_reach_m",
        N_("Maximum distance from a customer to a pipe (m)"),
        default=100.0,
        sign="positive",
        stored=True,
    ),
    rare("KEEP_DEMANDS", "flag", "keep_existing", N_("Add to the nodes' own demands"), stored=True),
    rare(
        "DEMAND_KIND",
        "choice",
        "demand_kind",
        N_("Kind of demand"),
        N_(
            "What the demands of a table, a total, zones or facilities are. A population gives an "
            "average day, and the zones of “Water demand” a peak hour, whatever is stated here."
        ),
        choices=(
            (None, N_("Not stated")),
            ("average-day", N_("Average day")),
            ("peak-day", N_("Peak day")),
            ("peak-hour", N_("Peak hour")),
        ),
        stored=True,
    ),
)
