"""Tries a design, which was sized for one instant, over the whole of the model's run."""

import numpy as np

from ...hydraulics.instant import over_time
from ...hydraulics.recording import Simulation
from ...hydraulics.results import pressures_m
from ...hydraulics.simulation import check_size, solve
from ...i18n import _
from ...network.model import Array, Network, is_kind, numbers
from ...problems import DataError, Log, aside

_DAY_H, _WEEK_H = 24.0, 168.0
_SLIGHT_M = 0.01
_FAILURES = ("tank-empty", "no-convergence")


def holds_over_time(
    designed: Network, instant: Simulation, fed: Array, least_m: Array, hour: float, log: Log
) -> bool:
    """Whether every junction has its pressure at the `instant` of this `hour` and throughout, and
    no tank runs empty. What fails is logged. A model of one instant that varies runs for a day."""
    options, told = designed.options, aside(log)
    hours = max(min(options.duration_h or (_DAY_H if hour else 0.0), _WEEK_H), hour)
    heads, times_h = instant.head_m, np.array([hour])
    if hours:
        timed = over_time(designed, hours).with_options(pressure_driven=False, report_start_h=0.0)
        try:
            check_size(timed, told)
            told.raise_errors()
            run = solve(timed, told)
        except DataError as error:
            text = _("The design could not be tried over time: {reason}")
            log.warn("too-low", text.format(reason=error.problems[0].text))
            return False
        heads, times_h = np.vstack([heads, run.head_m]), np.append(times_h, run.times_s / 3600)
    for problem in told.of("warning"):
        log.add(problem)
    pressures = pressures_m(designed, heads)
    # A junction without a demand lacks nothing while a pump or a valve shuts it off.
    draws = numbers(designed.nodes, "demand_ls", 0) > 0
    lack = np.where(np.isnan(pressures), least_m * draws, least_m - pressures)
    short = fed & is_kind(designed.nodes, "junction") & (lack.max(axis=0) > _SLIGHT_M)
    log.each(
        "warning",
        "too-low",
        designed.nodes[short],
        _("It lacks {lack:.2f} m at {hour:g} h of the design's run over time."),
        _("Sizing looks at one instant. Enlarge the mains that fill the tanks, or size that hour."),
        lack=lack.max(axis=0)[short],
        hour=times_h[lack.argmax(axis=0)][short].round(2),
    )
    return not short.any() and not any(problem.code in _FAILURES for problem in told)
