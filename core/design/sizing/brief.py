"""What a design must meet, and the pressures and load cases that follow from it."""

from dataclasses import dataclass

import numpy as np

from ...columns import Array, numbers
from ...demand.sources import Demand
from ...hydraulics.criteria import common_limits, own_needs_m, with_needs
from ...hydraulics.results import Limits
from ...hydraulics.solution import Solution
from ...i18n import _
from ...io.table import Source
from ...network.model import Network, is_kind
from ...problems import Log
from ..review.loads import Criteria, Loads, hydrant_rows
from .problem import MARGIN_M, Case
from .search import Effort


@dataclass(frozen=True, kw_only=True, eq=False)
class Brief:
    """What a design must meet."""

    min_pressure_m: float = 10.0
    max_pressure_m: float = 40.0
    min_velocity_ms: float = 0.5
    max_velocity_ms: float | None = None
    storeys: int | None = None
    pressure_field: str | None = None
    storeys_field: str | None = None
    transit_pressure_m: float | None = None
    """For a junction that serves nobody; 0 if it is not given."""
    existing_field: str | None = None
    hydrants: Source | None = None
    fire_ls: float = 17.0
    residual_m: float = 10.0
    reinforce: str | None = None
    """How an existing pipe may be helped: by a parallel one, or by its replacement."""
    design_flow: bool = False
    route_share: float | None = None
    hour: float | None = None

    @property
    def has_rule(self) -> bool:
        """Whether branches are sized for a design flow."""
        return self.design_flow or self.route_share is not None


def design_limits(network: Network, brief: Brief, log: Log) -> Limits:
    """The limits of a design. Those that it is not sized for give way to those that it is."""
    criteria = vars(brief) | {"transit_pressure_m": brief.transit_pressure_m or 0.0}
    if brief.max_pressure_m <= common_limits(criteria, yielding=True).min_pressure_m:
        del criteria["max_pressure_m"]
    if brief.min_velocity_ms >= (brief.max_velocity_ms or Limits.max_velocity_ms):
        criteria["min_velocity_ms"] = 0.0
    limits = common_limits(criteria, yielding=True)
    return with_needs(limits, network, own_needs_m(network, criteria, log))


def criteria_met(design: Solution, brief: Brief) -> dict[str, float]:
    """What a design was judged by where that is not in its brief, for later runs to judge alike."""
    limits, nodes = design.limits or Limits(), design.network.nodes
    criteria = {
        name: getattr(limits, name)
        for name in ("max_pressure_m", "min_velocity_ms")
        if getattr(limits, name) != getattr(brief, name)
    }
    if (is_kind(nodes, "junction") & (numbers(nodes, "serves", 1) <= 0)).any():
        criteria["transit_pressure_m"] = brief.transit_pressure_m or 0.0
    return criteria


def check_options(brief: Brief, effort: Effort, demand: Demand, log: Log) -> None:
    """Report the options that mean nothing."""
    if brief.has_rule and (demand.method != "length" or demand.total_ls is None):
        text = _("The rule for branches needs a total demand that is allocated by length.")
        log.error("option", text, _("Give the total, and choose that allocation."))
    for name in (
        "min_pressure_m",
        "max_velocity_ms",
        "fire_ls",
        "residual_m",
        "time_limit_s",
        "tries",
        "seed",
    ):
        value = (vars(brief) | vars(effort))[name]
        may_be_zero = name in ("min_pressure_m", "residual_m", "seed")
        if value is not None and not (value >= 0 if may_be_zero else value > 0):
            text = _("The option {name} cannot be {value}.").format(name=name, value=value)
            log.error(
                "option",
                text,
                _("Give zero or more.") if may_be_zero else _("Give a number above zero."),
            )


def criteria_of(
    network: Network, brief: Brief, limits: Limits, demand: Demand, log: Log
) -> Criteria:
    """A brief, as the review takes it."""
    return Criteria(
        limits=limits,
        max_velocity_ms=brief.max_velocity_ms,
        transit_m=brief.transit_pressure_m or 0.0,
        fire_ls=brief.fire_ls,
        residual_m=brief.residual_m,
        hydrants=hydrant_rows(brief.hydrants, network, demand.reading, log),
    )


def load_cases(loads: Loads, flat: Network, fed: Array, log: Log) -> list[Case]:
    """The peak hour, then each fire, with the heads that the review will ask of the nodes."""
    nodes, criteria = flat.nodes, loads.criteria
    draws = numbers(nodes, "demand_ls", 0) > 0
    draws[criteria.hydrants] = True
    text, cure = _("No water can reach it, whatever the diameters."), _("Join it to a source.")
    log.each("error", "unsupplied", nodes[draws & ~fed], text, cure)
    if not draws.any():
        text = _("No node has a demand, so there is nothing to size the pipes for.")
        log.error("no-demand", text, _("Fill in the demands, or give zones or a total demand."))
    log.raise_errors()

    def heads(pressure_m: Array) -> Array:
        above = np.nan_to_num(pressure_m[: len(nodes)]) / flat.options.specific_gravity
        return np.asarray(numbers(nodes, "elev_m", 0) + above + MARGIN_M)

    fires = (Case(heads(loads.in_fire_m(n)), n, criteria.fire_ls) for n in criteria.hydrants)
    return [Case(heads(loads.needs_m)), *fires]
