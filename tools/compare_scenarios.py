"""The tool compare_scenarios."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.i18n import N_, _
from .kit.declaration import Parameter, Results, Tool
from .shared.criteria import LIMITS, NODE_NEEDS
from .shared.demand import DEMAND
from .shared.network import CATALOGUE, NETWORK
from .shared.outputs import DIFFERENCES, NOTE
from .shared.simulation import SIMULATION, THREADS

if TYPE_CHECKING:
    from ..core.design.alternatives import Case
    from .kit.run import Run

_SCENARIOS: Parameter[str | None] = Parameter(
    "SCENARIOS",
    "text",
    "scenarios",
    N_("Scenarios to compare"),
    N_("Their names, with commas between. If empty, all of them."),
)
_PRICES = replace(CATALOGUE, help=N_("It gives the cost of the pipes that each scenario lays."))


def _names(run: Run) -> list[str]:
    from ..core.network.scenarios import lineage, name_of
    from ..core.problems import refusal
    from .kit.checks import names_in

    typed = run.value(_SCENARIOS) or ""
    words = [typed] if typed in run.scenarios else names_in(typed)
    asked = [name_of(run.scenarios, word) for word in words] or ["", *run.scenarios]
    for name in asked:
        lineage(run.scenarios, name)
    if len(names := list(dict.fromkeys([run.scenario, *asked]))) < 2:
        text = _("There is nothing to compare.")
        raise refusal("scenario", text, _("Name a scenario of the study."))
    return names


def _case(run: Run, name: str) -> Case:
    from ..core.design.alternatives import Case
    from ..core.problems import DataError, Log
    from ..core.progress import part

    log, inputs = run.log if name == run.scenario else Log(), None
    try:
        job = (
            run
            if name == run.scenario
            else run.in_scenario(name, log, part(run.progress, 0.3, 0.3))
        )
        network = job.network_with_settings()
        inputs = network, job.demand(network), job.limits(network)
    except DataError as error:
        for problem in error.problems:
            log.add(problem)
    base = _("Base network")
    while base in run.scenarios:
        base = f"({base})"
    return Case(name=name or base, log=log, inputs=inputs)


def _steps(run: Run) -> Results:
    from ..core.design.alternatives import compare_cases
    from ..core.progress import part
    from ..core.report.notes.alternatives import alternatives_findings

    cases = [_case(run, name) for name in _names(run)]
    prices = run.prices() if run.value(_PRICES) else None
    step = part(run.progress, 0.3, 0.8)
    found = compare_cases(cases, prices, run.value(THREADS), run.options, run.log, step)
    return run.present(alternatives_findings(found))


TOOL = Tool(
    id="compare_scenarios",
    title=N_("Compare scenarios"),
    group="hydraulics",
    help=N_(
        "Analyses scenarios side by side, and gives one table of their pressures, breaches of the "
        "limits, energy and cost, with maps of what each changes.\n"
        "They are set against the base network, or against the one given as “Scenario”. A value "
        "given here applies to all of them."
    ),
    declared=(
        _SCENARIOS,
        *NETWORK,
        _PRICES,
        *DEMAND,
        *LIMITS,
        *NODE_NEEDS,
        *SIMULATION,
        THREADS,
        *DIFFERENCES,
        *NOTE,
    ),
    numbers=(
        ("COMPARED", N_("Scenarios compared")),
        ("UNSOLVED", N_("Scenarios that could not be solved")),
    ),
    steps=_steps,
)
