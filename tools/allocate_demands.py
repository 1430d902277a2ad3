"""The tool allocate_demands."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.i18n import N_
from .kit.declaration import Results, Tool
from .shared.demand import DEMAND
from .shared.network import (
    NETWORK,
)
from .shared.outputs import AREAS, ASSUMPTIONS, CUSTOMERS, network_outputs

if TYPE_CHECKING:
    from .kit.run import Run


def _steps(run: Run) -> Results:
    from ..core.analysis import allocate_demands
    from ..core.progress import part

    network, step = run.network_with_settings(), part(run.progress, 0.3, 0.8)
    result = allocate_demands(network, run.demand(network), log=run.log, progress=step)
    return run.deliver(result, result.summary()) | {"UNALLOCATED": float(result.unallocated_ls)}


TOOL = Tool(
    id="allocate_demands",
    title=N_("Allocate demands"),
    group="demand",
    help=N_(
        "Allocates demand (L/s) to the junctions, and keeps the total.\n"
        "Bisector method (Thiessen): each node serves the ground nearest to it, and takes from "
        "each zone the share of the zone’s area that lies there. A zone holds a demand, a "
        "population, or a density in people per hectare. With a sector field, a zone goes only to "
        "the nodes of its sector.\n"
        "By length: each end of a pipe takes half of the pipe’s share, counted once for each side "
        "that it serves (the sides field).\n"
        "Customers go to the nearest distribution pipe, whose two nodes share each one by its "
        "place along it. "
        "Facilities go to the nearest node. Demand that no node can take is reported."
    ),
    declared=(*NETWORK, *DEMAND, *network_outputs(stored=False), AREAS, CUSTOMERS, ASSUMPTIONS),
    numbers=(("UNALLOCATED", N_("Demand that no node could take (L/s)")),),
    steps=_steps,
)
