"""The tool size_pipes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..core.i18n import N_
from .kit.declaration import Parameter, Results, Tool, number, one_of, rare
from .shared.criteria import (
    FIRE_FLOW,
    HYDRANTS,
    LIMITS,
    MIN_PRESSURE,
    NODE_NEEDS,
    RESIDUAL,
)
from .shared.demand import DEMAND
from .shared.network import (
    CATALOGUE,
    EXISTING,
    NETWORK,
)
from .shared.outputs import NOTE, WARNINGS, network_outputs
from .shared.review import FAILURES, FINDINGS, MAX_VELOCITY
from .shared.simulation import HOUR, INSTANT, THREADS

if TYPE_CHECKING:
    from .kit.run import Run

_REINFORCE: Parameter[str | None] = Parameter(
    "REINFORCE",
    "choice",
    "reinforce",
    N_("Existing pipes"),
    N_("To reinforce with no field for existing pipes, every pipe that has a diameter is one."),
    choices=(
        (None, N_("Keep them as they are")),
        ("parallel", N_("Keep them, or lay a parallel pipe")),
        ("replace", N_("Keep them, or replace them")),
    ),
    words=("keep", "parallel", "replace"),
)
_ROUTE_SHARE = number(
    "ROUTE_SHARE",
    "route_share",
    N_("Share of Qr in a branch's design flow"),
    None,
    N_("Instead of 0.55. With 1, branches are sized for Qt + Qr."),
    within=(0.5, 1),
    advanced=True,
)


def _steps(run: Run) -> Results:
    from ..core.design.sizing.brief import Brief, criteria_met
    from ..core.design.sizing.pipes import size_pipes
    from ..core.design.sizing.search import Effort
    from ..core.hydraulics.solution import by_diameter
    from ..core.progress import part
    from ..core.report.notes.pipes import sizing_findings

    network, brief = (
        run.network_with_settings(),
        run.inputs(Brief, hydrants=run.source("hydrants")),
    )
    demand = run.demand(network)
    if brief.has_rule and run.held.keys() - {"allocation"} == {"total_ls"}:
        # The nodes hold the study's total already, and the rule must share it again.
        stated: dict[str, Any] = run.held
        demand = replace(demand, **stated)
    step = part(run.progress, 0.3, 0.8)
    sizing = size_pipes(network, demand, run.prices(), brief, run.inputs(Effort), run.log, step)
    run.pass_on(**criteria_met(sizing.result, brief))
    findings = sizing_findings(replace(sizing, result=by_diameter(sizing.result)))
    return run.present_despite_cancel(findings, designed=sizing.result.network)


TOOL = Tool(
    id="size_pipes",
    title=N_("Size pipes"),
    group="design",
    help=N_(
        "Chooses from a price list the cheapest diameters and classes that give every junction its "
        "minimum pressure at the peak, keep under the maximum velocity, meet a fire at each "
        "hydrant, refill the tanks and hold the pressure at rest. The pipes' own diameters are "
        "ignored, unless they are marked as existing; those may be reinforced.\n"
        "A branched network gets the exact optimum. A looped one is searched until nothing "
        "improves or time is up; Cancel keeps the best design so far. It ends with the review. Low "
        "velocities are shown, not prevented."
    ),
    declared=(
        *NETWORK,
        replace(CATALOGUE, required=True),
        *DEMAND,
        MIN_PRESSURE,
        one_of(NODE_NEEDS, "STOREYS", advanced=False),
        MAX_VELOCITY,
        EXISTING,
        HYDRANTS,
        *NODE_NEEDS[1:],
        replace(FIRE_FLOW, advanced=True),
        replace(RESIDUAL, advanced=True),
        rare("DESIGN_FLOW", "flag", "design_flow", N_("Size a branched network for Qt + 0.55 Qr")),
        one_of(LIMITS, "MAX_PRESSURE", advanced=True),
        one_of(LIMITS, "MIN_VELOCITY", advanced=True),
        *INSTANT,
        replace(
            HOUR,
            help=N_(
                "Demands, pumps and valves are those of a run at this hour. If empty, the peak."
            ),
        ),
        number("TIME_LIMIT", "time_limit_s", N_("Time limit (s)"), 55.0),
        number(
            "TRIES",
            "tries",
            N_("Tries"),
            None,
            N_("A set amount of work, which gives the same design on every run."),
            sign="count",
            advanced=True,
        ),
        number("SEED", "seed", N_("Seed"), 0, sign="whole", advanced=True),
        THREADS,
        _REINFORCE,
        _ROUTE_SHARE,
        *network_outputs(stored=True),
        *NOTE,
        WARNINGS,
        FINDINGS,
    ),
    numbers=(("COST", N_("Cost")), ("TRIES_DONE", N_("Tries")), FAILURES),
    steps=_steps,
)
