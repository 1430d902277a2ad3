"""The algorithm seguia:analyse_network."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..core.i18n import N_
from .base import Algorithm
from .parameter import Parameter
from .parameters import AREAS, DEMAND, LIMITS, NETWORK, SIMULATION, WARNINGS, network_outputs

if TYPE_CHECKING:
    from .run import Run


class AnalyseNetwork(Algorithm):
    ID = "analyse_network"
    TITLE = N_("Analyse network")
    GROUP = "hydraulics"
    HELP = N_(
        "Shares the demand among the nodes, solves the hydraulics with EPANET 2.2, and draws "
        "pressures (m) and velocities (m/s) against your limits.\n"
        "Fields and units are recognised from the layers as they are, and the log says which "
        "column was taken for what. With zones, each node takes the demand of the ground "
        "nearest to it (bisector method); with only a total (L/s), demand follows pipe "
        "length; with neither, the nodes’ own demands are used.\n"
        "Parts cut off from every source are marked unsupplied. With a duration, each feature "
        "shows its worst moment, and the map plays on the Temporal Controller."
    )
    PARAMETERS = (
        *NETWORK,
        *DEMAND,
        *LIMITS,
        *SIMULATION,
        *network_outputs(stored=False),
        AREAS,
        Parameter("OUTPUT_SERIES", "output", "series", N_("Every value at every time"), of="csv"),
        WARNINGS,
    )
    NUMBERS = (
        ("LOWEST_PRESSURE", N_("Lowest pressure (m)")),
        ("HIGHEST_PRESSURE", N_("Highest pressure (m)")),
        ("NODES_OUT", N_("Junctions out of limits or unsupplied")),
        ("PIPES_OUT", N_("Pipes out of limits")),
        ("UNALLOCATED", N_("Demand that no node could take (L/s)")),
    )

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core.analysis import analyse_network
        from ..core.progress import part
        from ..core.report.summary import headline_figures

        network, step = run.network_with_settings(), part(run.progress, 0.3, 0.8)
        result = analyse_network(network, run.demand(), run.limits(), log=run.log, progress=step)
        figures = headline_figures(result.network) | {"UNALLOCATED": float(result.unallocated_ls)}
        return run.deliver(result, result.summary()) | figures
