"""The public functions that take a network: checking, allocating and analysing."""

from dataclasses import fields, replace

from .demand.allocation import Allocator
from .demand.settings import demand_of, found_beside, plan_demand, study_with, with_counted
from .demand.sources import Demand
from .hydraulics.analysis import analysed
from .hydraulics.criteria import limits_of, own_needs_m, with_needs
from .hydraulics.plausibility import judge_data
from .hydraulics.results import Limits, without_results
from .io.answers import studied
from .network.activity import without_their_rows
from .network.audit import Audit
from .network.checks import check_solvable
from .network.model import Network
from .network.patterns import complete_patterns
from .network.study import Study, overlaid
from .problems import Log, Problem
from .progress import Progress, silent
from .result import Result, as_result


def check_network(network: Network, *, log: Log | None = None) -> list[Problem]:
    """Every error, doubt and repair, without refusing anything."""
    log = Log() if log is None else log
    network = without_their_rows(network)
    check_solvable(complete_patterns(network, log), log)
    if not log.refused & {"nodes", "pipes"}:
        Audit(network, log).full()
        judge_data(network, log)
    found = [*log.of("error"), *log.of("warning"), *log.of("repair")]
    return [problem for problem in found if problem.code != "node-created"]


def allocate_demands(
    network: Network, demand: Demand, *, log: Log | None = None, progress: Progress = silent
) -> Result:
    """Share demand among the nodes. Raises `DataError` with every reason it cannot."""
    log = Log() if log is None else log
    # The result is the caller's to edit, so it may share no column with the input.
    network = replace(network, nodes=network.nodes.copy(), links=network.links.copy())
    network, demand = _with_demand(network, demand, log)
    allocator = Allocator(without_results(network), demand, log)
    log.raise_errors()
    allocated = allocator.allocate(progress)
    return Result(allocated, tuple(log), allocator.service_areas, allocator.unallocated_ls)


def analyse_network(
    network: Network,
    demand: Demand | None = None,
    limits: Limits | None = None,
    *,
    log: Log | None = None,
    progress: Progress = silent,
) -> Result:
    """Allocate the demand, solve the hydraulics and judge the results against the limits.

    Without `demand` or `limits`, those of the network's study apply; with them, the result's study
    holds them. Raises `DataError` with every reason it cannot, those already in `log` included.
    """
    log = Log() if log is None else log
    network, demand = _with_demand(network, demand, log)
    if limits is None:
        limits = limits_of(network, log)
    else:
        # A usual value that was merely left in place is no criterion for sizing.
        stated = {
            field.name: getattr(limits, field.name)
            for field in fields(Limits)
            if getattr(limits, field.name) != field.default or field.name in network.study.settings
        }
        if "storeys" in network.study.settings:
            stated["min_pressure_m"] = limits.min_pressure_m
        network = replace(network, study=overlaid(network.study, Study(stated)))
        limits = with_needs(limits, network, own_needs_m(network, network.study.settings, log))
    return as_result(analysed(network, demand, limits, log, progress))


def _with_demand(network: Network, demand: Demand | None, log: Log) -> tuple[Network, Demand]:
    """The demand to share, and the network with the study that it will then have."""
    study = network.study
    if demand is not None:
        found = {role: link.source for role, link in found_beside(network, vars(demand)).items()}
        demand = replace(
            demand,
            customers=found.get("customers", demand.customers),
            zones=found.get("zones", demand.zones),
        )
        return replace(network, study=study_with(network, demand)), demand
    plan = plan_demand(network, study, {}, log)
    demand = with_counted(demand_of(plan.acts_on, studied(study.answers)), plan)
    return replace(network, study=plan.study), demand
