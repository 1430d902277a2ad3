"""The main job: checks a network, shares its demand, solves it and judges the results."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from ..columns import Array, is_one_of, numbers
from ..demand.allocation import Allocator
from ..demand.loading import warn_of_average
from ..demand.sources import Demand
from ..i18n import _
from ..network.activity import without_inactive, without_their_rows
from ..network.checks import check_solvable
from ..network.marks import is_draft
from ..network.mentions import with_frames
from ..network.model import Network, is_kind, link_ends
from ..network.options import DARCY_WEISBACH, Options
from ..network.patterns import complete_patterns
from ..problems import IMPLAUSIBLE, Log, Problem, aside, listed
from ..progress import Progress, part, silent
from ..questions import how_to_answer
from .instant import at_hour, choose_hour, warn_if_peak_is_missed
from .plausibility import judge_data, judge_results
from .recording import Simulation
from .results import Limits, check_limits, with_results, without_results
from .simulation import Solver, check_size
from .solution import Solution

_BACKWARDS_M = 1.0
"""Seguia's choice: more than two levels differ by where a valve is merely idle."""


def settings_lines(options: Options) -> Iterator[str]:
    """The assumptions that shape the figures."""
    yield _("Head loss by {formula}; minor losses {pct:g} %; peak factor {factor:g}.").format(
        formula=options.headloss.title(), pct=options.singular_pct, factor=options.peak_factor
    )
    if options.headloss == DARCY_WEISBACH:
        yield _("Roughness in mm; viscosity {value:.4g} m²/s.").format(value=options.viscosity_m2s)
    if options.pattern:
        yield _("Demands without a pattern of their own follow “{name}”.").format(
            name=options.pattern
        )
    if options.pressure_driven:
        text = _("Pressure-driven demand: none at {low:.3g} m, all of it from {high:.3g} m.")
        yield text.format(low=options.no_supply_m, high=options.full_supply_m)


def prepared(network: Network, demand: Demand, log: Log, progress: Progress) -> Solution:
    """A network that is checked and has its demands, ready for the engine."""
    return _prepare(network, demand, log, progress, over_time=False)[0]


def _prepare(
    network: Network, demand: Demand, log: Log, progress: Progress, *, over_time: bool
) -> tuple[Solution, Array]:
    network = without_their_rows(without_inactive(without_results(network), log))
    network = complete_patterns(network, log)
    ends = check_solvable(network, log, needs_shapes=over_time)
    allocator = Allocator(network, demand, log)
    log.raise_errors()
    if over_time:
        check_size(network, log)
        log.raise_errors()
    allocated = allocator.allocate(progress)
    for line in settings_lines(allocated.options):
        log.note(line)
    judge_data(allocated, log)
    return Solution(allocated, (), allocator.service_areas, allocator.unallocated_ls), ends


def analysed(
    network: Network, demand: Demand, limits: Limits, log: Log, progress: Progress = silent
) -> Solution:
    """One run of the main job."""
    with closing(Analysis()) as analysis:
        return analysis.run(network, demand, limits, log, progress)


def analysed_at_peak(ready: Solution, limits: Limits, log: Log, progress: Progress) -> Solution:
    """The same for a prepared network; a single instant is taken at its highest demand."""
    network = ready.network
    if not network.options.duration_h and (hour := choose_hour(network, None, log, peak=True)):
        network = at_hour(network, hour, log, part(progress, 0, 0))
    found = analysed(network, Demand(), limits, log, progress)
    return replace(found, service_areas=ready.service_areas, unallocated_ls=ready.unallocated_ls)


class Analysis:
    """The main job, which can be done again quickly after values change."""

    def __init__(self) -> None:
        self._solver = Solver()
        self._last: Solution | None = None
        self._before_solving: tuple[Problem, ...] = ()
        self._names = Log()

    def close(self) -> None:
        """Free the engine."""
        self._solver.close()

    def run(
        self, network: Network, demand: Demand, limits: Limits, log: Log, progress: Progress
    ) -> Solution:
        """Check, allocate, solve and judge."""
        check_limits(limits, log)
        ready, ends = _prepare(network, demand, log, part(progress, 0, 0.4), over_time=True)
        network = ready.network
        warn_of_average(network, log)
        warn_if_peak_is_missed(network, log)
        self._names = aside(log)
        self._before_solving = tuple(one for one in log if one.code != IMPLAUSIBLE)
        self._last = replace(ready, limits=limits)
        simulation = self._solver.solve(network, ends, log, part(progress, 0.4, 0.95))
        return self._judged(self._last, simulation, log, progress)

    def run_again(
        self, changes: Mapping[tuple[str, str], Mapping[int, Any]], progress: Progress
    ) -> Solution:
        """The last run with valid new values, given by layer and field, then by row.

        They may be diameters, roughness, demands, pipes opened or closed, and the user's own.
        """
        if self._last is None:
            raise RuntimeError("there is no run to repeat")
        network, log = self._last.network, aside(self._names)
        for (layer, field), values in changes.items():
            rows = getattr(network, layer).copy(deep=False)
            column = rows[field].to_numpy(
                dtype=float if rows[field].dtype.kind == "f" else object, copy=True
            )
            column[list(values)] = list(values.values())
            rows[field] = column
            network = with_frames(network, {layer: rows})
        self._last = replace(self._last, network=network)
        judge_data(network, log)
        simulation = self._solver.solve_again(network, log, progress)
        result = self._judged(self._last, simulation, log, progress)
        return replace(result, problems=self._before_solving + result.problems)

    @staticmethod
    def _judged(
        unsolved: Solution, simulation: Simulation, log: Log, progress: Progress
    ) -> Solution:
        network = with_results(unsolved.network, simulation, unsolved.limits or Limits())
        _warn_of_results(network, log)
        judge_results(network, log)
        progress(1.0)
        return replace(unsolved, network=network, problems=tuple(log), _simulation=simulation)


def _warn_of_exchange(network: Network, log: Log) -> None:
    """Assumed levels may make sources fill one another through pipes that are shut in truth."""
    supplies, junctions = numbers(network.nodes, "supply_ls", 0), is_kind(network.nodes, "junction")
    filling = np.flatnonzero(~junctions & (supplies < 0))
    if -supplies[filling].sum() > supplies[junctions].sum() > 0:
        text = _(
            "Higher sources send {flow:.3g} L/s into lower ones, which is more than the "
            "demand: {names}."
        )
        names = network.nodes["id"].to_numpy()[filling[np.argsort(supplies[filling])]]
        cure = _(
            "Check their levels, and look for a float valve, a closed valve or a pump that is "
            "missing."
        )
        log.warn(
            "exchange", text.format(flow=-supplies[filling].sum(), names=listed(names, 3)), cure
        )


def _warn_of_directions(network: Network, log: Log) -> None:
    """A reducing valve that was given as a point follows its pipe, which may be drawn backwards."""
    links = network.links
    shut = is_one_of(links, "valve_type", "prv") & is_one_of(links, "verdict", "closed")
    if not (shut := shut & is_one_of(links, "status", "active")).any():
        return
    heads, ends = numbers(network.nodes, "head_m"), link_ends(network)
    for row in np.flatnonzero(shut & (heads[ends[:, 1]] > heads[ends[:, 0]] + _BACKWARDS_M)):
        name = links["id"].iloc[row]
        if f"{name}_out" in (links["from_node"].iloc[row], links["to_node"].iloc[row]):
            text = _(
                "It is shut, with more head at its outlet than at its inlet: it may face the "
                "wrong way."
            )
            cure = f"{how_to_answer('direction', name, 'reverse')}.".replace("{", "{{").replace(
                "}", "}}"
            )
            log.each("warning", "device-turned", links.iloc[[row]], text, cure)


def _warn_of_results(network: Network, log: Log) -> None:
    nodes, options = network.nodes, network.options
    asks = np.any(numbers(nodes, "demand_ls", 0)) or np.any(numbers(nodes, "emitter", 0))
    if not asks and "demands" not in network.tables:
        text = _("No node has a demand, so these are the pressures with no water used.")
        log.warn("no-demand", text, _("Fill in the demands, or give zones or a total demand."))
    _warn_of_directions(network, log)
    if is_draft(network) and not options.duration_h:
        _warn_of_exchange(network, log)
    if options.quality != "none" and not options.duration_h:
        log.note(_("Water quality is computed only in an extended-period simulation."))
    if "rules" in network.tables and not options.duration_h:
        log.note(_("As in EPANET, rules act only in an extended-period simulation."))
