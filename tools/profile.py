"""The tool profile."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.i18n import N_
from .kit.declaration import Parameter, Results, Tool
from .shared.demand import DEMAND
from .shared.mains import (
    COVER,
    RELIEF,
)
from .shared.network import (
    NETWORK,
)
from .shared.outputs import CHART, FITTINGS, NOTE, WARNINGS
from .shared.simulation import HOUR, INSTANT

if TYPE_CHECKING:
    from .kit.run import Run


_PATH: Parameter[str] = Parameter(
    "PATH", "text", "path", N_("Nodes of the path, such as R-1, J-20"), required=True
)


def _steps(run: Run) -> Results:
    from ..core.design.mains.profile import section_through
    from ..core.report.notes.profile import profile_findings
    from .kit.checks import names_in

    stops = names_in(run.value(_PATH))
    network = run.prepared().network
    section = section_through(
        network,
        stops,
        run.value(HOUR),
        run.ground(),
        run.value(COVER),
        run.value(RELIEF),
        run.log,
        run.waiting,
    )
    return run.present(profile_findings(section))


TOOL = Tool(
    id="profile",
    title=N_("Longitudinal profile"),
    group="reports",
    help=N_(
        "Solves the network, and draws the ground, the pipe, the static line and the hydraulic "
        "grade line (HGL) along the shortest path through the nodes that you name, over the usual "
        "band of figures. It proposes air valves at the high points and washouts at the low ones.\n"
        "Without a raster or Z values, the ground runs straight from node to node."
    ),
    declared=(
        *NETWORK,
        _PATH,
        COVER,
        RELIEF,
        *DEMAND,
        *INSTANT,
        HOUR,
        replace(CHART, name="OUTPUT", default=True),
        FITTINGS,
        *NOTE,
        WARNINGS,
    ),
    numbers=(
        ("PATH_LENGTH", N_("Length (m)")),
        ("AIR_VALVES", N_("Air valves")),
        ("WASHOUTS", N_("Washouts")),
    ),
    steps=_steps,
)
