"""The tool export_inp."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.i18n import N_, _
from .kit.declaration import Parameter, Results, Tool
from .shared.demand import DEMAND
from .shared.network import (
    NETWORK,
)
from .shared.simulation import SIMULATION

if TYPE_CHECKING:
    from .kit.run import Run

_SUPPLIED_ONLY: Parameter[bool] = Parameter(
    "SUPPLIED_ONLY",
    "flag",
    "supplied_only",
    N_("Leave out the parts that are joined to no source"),
    N_("As an analysis does. EPANET cannot solve a file that holds them."),
)


def _steps(run: Run) -> Results:
    from ..core.demand.allocation import Allocator
    from ..core.io.formats.inp.export import without_islands, write_inp
    from ..core.network.topology import drawing_nodes
    from ..core.network.traces import length_trace
    from ..core.progress import part
    from ..core.report.summary import network_line

    network, path = run.network_with_settings(), run.outputs.files["inp_file"]
    allocator = Allocator(network, run.demand(network), run.log)
    if not run.log.of("error"):  # else the export adds its own checks, then refuses
        network = allocator.allocate(part(run.progress, 0.3, 0.8))
    if run.value(_SUPPLIED_ONLY):
        network = without_islands(network, run.log)
    if not drawing_nodes(network).any():
        text = _("No node has a demand, so the file has none.")
        run.log.warn("no-demand", text, _("Give the study, or zones or a total demand."))
    write_inp(network, path, run.log)
    longer_pct = network.options.singular_pct
    run.leave_traces(network, *([length_trace(network, longer_pct)] if longer_pct else []))
    run.summary.append(network_line(network))
    return {"OUTPUT": str(path)}


TOOL = Tool(
    id="export_inp",
    title=N_("Export EPANET file"),
    group="network",
    help=N_(
        "Writes a network as an EPANET input file (.inp), with its patterns, curves, "
        "controls, options, vertices, tags, descriptions and labels. Flows are in L/s, or in "
        "the unit of the file that the network came from. The demand and the "
        "settings of its study are written too.\n"
        "Your ids are kept where EPANET allows them: at most 31 characters, without spaces, "
        "semicolons or quotes. The log lists the others with their new ids."
    ),
    declared=(
        *NETWORK,
        *(replace(one, advanced=True) for one in (*DEMAND, *SIMULATION)),
        _SUPPLIED_ONLY,
        Parameter(
            "OUTPUT", "output", "inp_file", N_("EPANET file"), default=True, of="inp", required=True
        ),
    ),
    steps=_steps,
)
