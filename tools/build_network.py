"""The tool build_network."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.i18n import N_
from .kit.declaration import Parameter, Results, Tool
from .shared.network import (
    NETWORK,
)
from .shared.outputs import ASSUMPTIONS, network_outputs

if TYPE_CHECKING:
    from .kit.run import Run


def _steps(run: Run) -> Results:
    from ..core.hydraulics.solution import Solution
    from ..core.report.summary import network_line

    network = run.network_with_settings()
    return run.deliver(Solution(network, tuple(run.log)), [network_line(network)])


TOOL = Tool(
    id="build_network",
    title=N_("Build network"),
    group="network",
    help=N_(
        "Makes a network in Seguia’s fields and units (m, mm, L/s) from your layers, and "
        "stores it as a GeoPackage. Your own columns are kept, and your layers are not "
        "changed.\n"
        "Nodes are created where there are none. Loose ends are joined within the tolerance "
        "(m). A pipe is split where another ends on it or a node lies on it; pipes that "
        "merely cross stay apart. Copies and pipes of no length are dropped. Every repair is "
        "a point in the Repairs layer."
    ),
    declared=(
        *NETWORK,
        *network_outputs(stored=True),
        Parameter("OUTPUT_REPAIRS", "sink", "repairs", N_("Repairs"), of="point"),
        replace(ASSUMPTIONS, default=False),
    ),
    steps=_steps,
)
