"""The tool analyse_network."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.i18n import N_
from .kit.declaration import Parameter, Results, Tool
from .shared.criteria import (
    LIMITS,
    NODE_NEEDS,
)
from .shared.demand import DEMAND
from .shared.network import (
    NETWORK,
)
from .shared.outputs import AREAS, ASSUMPTIONS, CUSTOMERS, WARNINGS, network_outputs
from .shared.simulation import SIMULATION

if TYPE_CHECKING:
    from .kit.run import Run


def _steps(run: Run) -> Results:
    from ..core.hydraulics.analysis import analysed
    from ..core.progress import part
    from ..core.report.summary import headline_figures, summary_of

    network, step = run.network_with_settings(), part(run.progress, 0.3, 0.8)
    result = analysed(network, run.demand(network), run.limits(network), run.log, step)
    figures = headline_figures(result.network) | {"UNALLOCATED": float(result.unallocated_ls)}
    return run.deliver(result, summary_of(result)) | figures


TOOL = Tool(
    id="analyse_network",
    title=N_("Analyse network"),
    group="hydraulics",
    help=N_(
        "Allocates the demand to the nodes, solves the hydraulics with EPANET 2.2, and draws "
        "pressures (m) and velocities (m/s) against your limits.\n"
        "Fields and units are recognised from the layers as they are, and the log says which "
        "column was taken for what. Each doubt is a question with a proposed answer.\n"
        "With customers, each goes to its nearest pipe; with zones, each node takes the demand of "
        "the ground nearest to it (bisector method); with only a total (L/s), demand follows pipe "
        "length; else the nodes’ own demands are used.\n"
        "Parts cut off from every source are marked unsupplied. A duration of 0 gives the steady "
        "state. In an extended-period simulation, each feature shows its worst moment, and the map "
        "plays on the Temporal Controller."
    ),
    declared=(
        *NETWORK,
        *DEMAND,
        *LIMITS,
        *NODE_NEEDS,
        *SIMULATION,
        *network_outputs(stored=False),
        AREAS,
        Parameter("OUTPUT_SERIES", "output", "series", N_("Every value at every time"), of="csv"),
        WARNINGS,
        CUSTOMERS,
        ASSUMPTIONS,
    ),
    numbers=(
        ("LOWEST_PRESSURE", N_("Lowest pressure (m)")),
        ("HIGHEST_PRESSURE", N_("Highest pressure (m)")),
        ("NODES_OUT", N_("Junctions out of limits or unsupplied")),
        ("PIPES_OUT", N_("Pipes out of limits")),
        ("UNALLOCATED", N_("Demand that no node could take (L/s)")),
    ),
    steps=_steps,
)
