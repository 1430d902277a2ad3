"""Where a run's demand comes from."""

from dataclasses import dataclass, field

from ..io.table import ReadOptions, Source
from .customers import USUAL_REACH_M
from .zones import USUAL_ALLOWANCE_LPD

METHODS = ("table", "bisector", "length", "customers")


@dataclass(frozen=True, kw_only=True, eq=False)
class Demand:
    """Where the demand comes from."""

    allocation: str | None = None
    """"table", "bisector", "length" or "customers". By default that of the customers, else
    bisector with zones, and length with only a total."""
    zones: Source | None = None
    """Polygons with a demand, a population or a density; with none of these, a boundary."""
    facilities: Source | None = None
    """Points with a demand, which comes on top of the rest."""
    total_ls: float | None = None
    """If given, the zones' or the table's values serve only as proportions."""
    allowance_lpd: float = USUAL_ALLOWANCE_LPD
    """Litres per person and day."""
    keep_existing: bool = False
    """Add to the nodes' own demands instead of replacing them."""
    demand_kind: str | None = None
    """"average-day", "peak-day" or "peak-hour": what the demands are that do not tell it."""
    customers: Source | None = None
    """Meters, addresses or buildings, with a volume, a head count, a category or nothing."""
    customer_reach_m: float = USUAL_REACH_M
    """A customer farther than this from every distribution pipe gets nothing."""
    barriers: Source | None = None
    """Lines, or polygons' edges, that the bisector's cells do not cross."""
    reading: ReadOptions = field(default_factory=ReadOptions)

    @property
    def method(self) -> str:
        """The allocation that applies."""
        usual = "table" if self.total_ls is None else "length"
        if self.customers is not None:
            return self.allocation or "customers"
        return self.allocation or ("bisector" if self.zones is not None else usual)


@dataclass(frozen=True, kw_only=True, eq=False)
class CountedDemand(Demand):
    """A demand for nodes that already hold that of some customers."""

    counted: Demand


def replaces_own(demand: Demand) -> bool:
    """Whether the demands that come out owe nothing to those that the nodes had."""
    return demand.method != "table" and not demand.keep_existing
