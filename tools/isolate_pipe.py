"""The tool isolate_pipe."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.i18n import N_
from .kit.declaration import Need, Parameter, Results, Tool, one_of
from .shared.criteria import (
    LIMITS,
    NODE_NEEDS,
)
from .shared.demand import DEMAND
from .shared.network import (
    NETWORK,
    SHUTOFFS,
    VALVE_REACH,
)
from .shared.outputs import CUSTOMERS, NOTE, WARNINGS, network_outputs
from .shared.simulation import HOUR, INSTANT, PRESSURE_DRIVEN, SIMULATION

if TYPE_CHECKING:
    from .kit.run import Run


_PIPE: Parameter[str | None] = Parameter("PIPE", "text", "pipe", N_("Id of the burst pipe"))
_STUCK: Parameter[str | None] = Parameter(
    "STUCK", "text", "stuck", N_("Stuck valves, separated by commas")
)


def _steps(run: Run) -> Results:
    from ..core.hydraulics.results import check_limits
    from ..core.operations.baseline import baseline
    from ..core.operations.isolation import burst_at, isolate, with_stuck
    from ..core.operations.segments import read_valves
    from ..core.report.notes.outages import shutoff_findings
    from .kit.checks import names_in

    network = run.prepared().network
    limits = run.limits(network)
    check_limits(limits, run.log)
    run.log.raise_errors()
    burst = burst_at(network, (run.value(_PIPE) or "").strip(), run.point("location", network))
    valves = read_valves(
        run.source("shutoffs"), network, run.value(VALVE_REACH), run.options, run.log
    )
    base = baseline(network, run.value(HOUR), run.log, run.waiting, pressure_driven=None)
    shutoff = isolate(base, with_stuck(valves, names_in(run.value(_STUCK))), burst, limits, run.log)
    return run.present(shutoff_findings(shutoff))


TOOL = Tool(
    id="isolate_pipe",
    title=N_("Isolate a pipe"),
    group="operations",
    help=N_(
        "Gives the valves to close around a burst, all that loses water, downstream too, the "
        "demand and the people cut off, and the pressures elsewhere meanwhile.\n"
        "A pipe given by its id is taken to burst in its longest part between valves. Without a "
        "layer of isolation valves, the network's own valves are used. The panel does the same "
        "with a click on the map."
    ),
    declared=(
        *NETWORK,
        SHUTOFFS,
        _PIPE,
        Parameter("LOCATION", "point", "location", N_("Place of the burst, instead of an id")),
        _STUCK,
        VALVE_REACH,
        *DEMAND,
        *LIMITS,
        *NODE_NEEDS,
        *INSTANT,
        one_of(SIMULATION, "DEMAND_MODEL"),
        *PRESSURE_DRIVEN,
        HOUR,
        Parameter(
            "OUTPUT_VALVES", "sink", "shutoffs", N_("Isolation valves"), default=True, of="point"
        ),
        Parameter("OUTPUT_OUTAGE", "sink", "outage", N_("Without water"), default=True, of="line"),
        *network_outputs(stored=False),
        *NOTE,
        WARNINGS,
        replace(CUSTOMERS, label=N_("Customers cut off"), help=""),
    ),
    needs=(Need("PIPE", N_("The burst is missing."), unless=("LOCATION",)),),
    numbers=(
        ("VALVE_COUNT", N_("Valves to close")),
        ("NODES_CUT", N_("Nodes cut off")),
        ("DEMAND_CUT", N_("Demand lost (L/s)")),
        ("PEOPLE_CUT", N_("People cut off")),
        ("LOWEST_PRESSURE", N_("Lowest pressure (m)")),
        ("CUSTOMERS_CUT", N_("Customers cut off")),
    ),
    steps=_steps,
)
