"""The jobs that take a network and give a result: checking, allocating and the main one."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from .demand.allocation import Allocator, Demand
from .hydraulics.recording import Simulation
from .hydraulics.results import Limits, check_limits, with_results, without_results
from .hydraulics.simulation import Solver, check_size
from .i18n import _
from .network.audit import Audit
from .network.checks import check_solvable
from .network.model import Array, Network, numbers
from .network.patterns import complete_patterns
from .network.references import with_frames
from .problems import Log, Problem
from .progress import Progress, part, silent
from .report.summary import settings_lines
from .result import Result


def check_network(network: Network, *, log: Log | None = None) -> list[Problem]:
    """Every error, doubt and repair, without refusing anything."""
    log = Log() if log is None else log
    check_solvable(complete_patterns(network, log), log)
    if not log.refused & {"nodes", "pipes"}:
        Audit(network, log).full()
    found = [*log.of("error"), *log.of("warning"), *log.of("repair")]
    return [problem for problem in found if problem.code != "node-created"]


def allocate_demands(
    network: Network, demand: Demand, *, log: Log | None = None, progress: Progress = silent
) -> Result:
    """Share demand among the nodes. Raises `DataError` with every reason it cannot."""
    log = Log() if log is None else log
    # The result is the caller's to edit, so it may share no column with the input.
    network = replace(network, nodes=network.nodes.copy(), links=network.links.copy())
    allocator = Allocator(without_results(network), demand, log)
    log.raise_errors()
    allocated = allocator.allocate(progress)
    return Result(allocated, tuple(log), allocator.service_areas, allocator.unallocated_ls)


def prepared(network: Network, demand: Demand, log: Log, progress: Progress) -> Result:
    """A network that is checked and has its demands, ready for the engine."""
    return _prepare(network, demand, log, progress, over_time=False)[0]


def _prepare(
    network: Network, demand: Demand, log: Log, progress: Progress, *, over_time: bool
) -> tuple[Result, Array]:
    network = complete_patterns(without_results(network), log)
    ends = check_solvable(network, log, needs_shapes=over_time)
    allocator = Allocator(network, demand, log)
    log.raise_errors()
    if over_time:
        check_size(network, log)
        log.raise_errors()
    allocated = allocator.allocate(progress)
    for line in settings_lines(allocated.options):
        log.note(line)
    return Result(allocated, (), allocator.service_areas, allocator.unallocated_ls), ends


def analyse_network(
    network: Network,
    demand: Demand | None = None,
    limits: Limits | None = None,
    *,
    log: Log | None = None,
    progress: Progress = silent,
) -> Result:
    """Allocate the demand, solve the hydraulics and judge the results against the limits.

    Raises `DataError` with every reason it cannot, those already in `log` included.
    """
    with closing(Analysis()) as analysis:
        return analysis.run(
            network, demand or Demand(), limits or Limits(), Log() if log is None else log, progress
        )


class Analysis:
    """The main job, which can be done again quickly after values change."""

    def __init__(self) -> None:
        self._solver = Solver()
        self._last: Result | None = None
        self._before_solving: tuple[Problem, ...] = ()

    def close(self) -> None:
        """Free the engine."""
        self._solver.close()

    def run(
        self, network: Network, demand: Demand, limits: Limits, log: Log, progress: Progress
    ) -> Result:
        """Check, allocate, solve and judge."""
        check_limits(limits, log)
        ready, ends = _prepare(network, demand, log, part(progress, 0, 0.4), over_time=True)
        network = ready.network
        self._before_solving = tuple(log)
        self._last = replace(ready, limits=limits)
        simulation = self._solver.solve(network, ends, log, part(progress, 0.4, 0.95))
        return self._judged(self._last, simulation, log, progress)

    def run_again(
        self, changes: Mapping[tuple[str, str], Mapping[int, Any]], progress: Progress
    ) -> Result:
        """The last run with valid new values, given by layer and field, then by row.

        They may be diameters, roughness, demands, pipes opened or closed, and the user's own.
        """
        if self._last is None:
            raise RuntimeError("there is no run to repeat")
        network, log = self._last.network, Log()
        for (layer, field), values in changes.items():
            rows = getattr(network, layer).copy(deep=False)
            column = rows[field].to_numpy(
                dtype=float if rows[field].dtype.kind == "f" else object, copy=True
            )
            column[list(values)] = list(values.values())
            rows[field] = column
            network = with_frames(network, {layer: rows})
        self._last = replace(self._last, network=network)
        simulation = self._solver.solve_again(network, log, progress)
        result = self._judged(self._last, simulation, log, progress)
        return replace(result, problems=self._before_solving + result.problems)

    @staticmethod
    def _judged(unsolved: Result, simulation: Simulation, log: Log, progress: Progress) -> Result:
        network = with_results(unsolved.network, simulation, unsolved.limits or Limits())
        _warn_of_results(network, log)
        progress(1.0)
        return replace(unsolved, network=network, problems=tuple(log), _simulation=simulation)


def _warn_of_results(network: Network, log: Log) -> None:
    nodes, options = network.nodes, network.options
    asks = np.any(numbers(nodes, "demand_ls", 0)) or np.any(numbers(nodes, "emitter", 0))
    if not asks and "demands" not in network.tables:
        text = _("No node has a demand, so these are the pressures with no water used.")
        log.warn("no-demand", text, _("Fill in the demands, or give zones or a total demand."))
    if options.quality != "none" and not options.duration_h:
        log.note(_("Water quality is computed only in a run over time."))
    if "rules" in network.tables and not options.duration_h:
        log.note(_("As in EPANET, rules act only in a run over time."))
